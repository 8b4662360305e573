// Package faults runs the program on small inputs shaped like those that agencies publish, each of
// which is easy to misread, and checks the value that a careful reader would get.
package faults

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rsuplan/internal/cli"
	"rsuplan/internal/testkit"
	"rsuplan/model"
)

// trial is one command, run in a copy of a folder of testdata.
type trial struct {
	folder string
	// command is split at spaces; --out, --json and --quiet are added to it.
	command string
	// exit is the exit code wanted.
	exit  int
	check func(*outcome)
}

// outcome is what a trial's command left. Its methods fail the test.
type outcome struct {
	*testing.T
	// said holds the errors, warnings, assumptions and hints, in lower case.
	said string
	// stdout is the --json object, and out its common members.
	stdout []byte
	out    struct {
		Cells, Departures, Vehicles int
		Date                        string
		Warnings, Assumed, Hints    []string
	}
	// target is the file or folder given to --out.
	target string
}

func try(t *testing.T, trials []trial) {
	for _, tr := range trials {
		t.Run(tr.folder, func(t *testing.T) { tr.check(tr.run(t)) })
	}
}

func (tr trial) run(t *testing.T) *outcome {
	work, home := t.TempDir(), t.TempDir()
	o := &outcome{T: t, target: filepath.Join(work, "out")}
	o.must(os.CopyFS(work, os.DirFS(filepath.Join(testkit.Root(), "test", "faults", "testdata", tr.folder))))
	t.Chdir(work)
	for _, name := range []string{"HOME", "XDG_CACHE_HOME", "LocalAppData"} {
		t.Setenv(name, home)
	}
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "RSUPLAN_") {
			t.Setenv(name, "") // restores it after the test
			o.must(os.Unsetenv(name))
		}
	}

	args := strings.Fields(tr.command)
	if args[0] == "grid" {
		o.target += ".json"
	}
	var stdout, stderr bytes.Buffer
	exit := cli.Program{Stdout: &stdout, Stderr: &stderr}.Run(t.Context(), append(args, "--out", o.target, "--json", "--quiet"))
	if exit != tr.exit {
		t.Fatalf("%s\nexited with %d, want %d\n%s%s", tr.command, exit, tr.exit, &stdout, &stderr)
	}
	o.stdout = []byte(cmp.Or(stdout.String(), "{}"))
	o.must(json.Unmarshal(o.stdout, &o.out))
	o.said = strings.ToLower(strings.Join(slices.Concat([]string{stderr.String()}, o.out.Warnings, o.out.Assumed, o.out.Hints), "\n"))
	return o
}

func (o *outcome) must(err error) {
	o.Helper()
	if err != nil {
		o.Fatal(err)
	}
}

// says checks that each part was said, in either case.
func (o *outcome) says(parts ...string) {
	o.Helper()
	for _, part := range parts {
		if !strings.Contains(o.said, strings.ToLower(part)) {
			o.Errorf("%q is missing from:\n%s", part, o.said)
		}
	}
}

func (o *outcome) is(what string, got, want int) {
	o.Helper()
	if got != want {
		o.Errorf("%s: got %d, want %d\n%s", what, got, want, o.said)
	}
}

// near allows 2% either way.
func (o *outcome) near(what string, got, want float64) {
	o.Helper()
	if !(math.Abs(got-want) <= 0.02*math.Abs(want)) {
		o.Errorf("%s: got %g, want %g\n%s", what, got, want, o.said)
	}
}

// file returns a file that plan or export wrote.
func (o *outcome) file(name string) string {
	o.Helper()
	data, err := os.ReadFile(filepath.Join(o.target, name))
	if errors.Is(err, fs.ErrNotExist) {
		o.Fatalf("%s was not written\n%s", name, o.said)
	}
	o.must(err)
	return string(data)
}

func (o *outcome) plan() *model.Plan {
	o.Helper()
	plan, err := model.ReadPlan(strings.NewReader(o.file("plan.json")))
	o.must(err)
	return plan
}

// instance returns what grid wrote.
func (o *outcome) instance() *model.Instance {
	o.Helper()
	in, err := model.ReadInstance(strings.NewReader(o.file("")))
	o.must(err)
	return in
}

// total is the instance's weight over all cells and slots.
func (o *outcome) total() float64 {
	o.Helper()
	in, total := o.instance(), 0.0
	for period, values := range in.Weights.Values {
		slots := min(in.Weights.PeriodSlots, in.Slots-period*in.Weights.PeriodSlots)
		for _, value := range values {
			total += value * float64(slots)
		}
	}
	return total
}

// cellsVisited checks how many cells each vehicle visits, the fewest first.
func (o *outcome) cellsVisited(want ...int) {
	o.Helper()
	var got []int
	for _, vehicle := range o.instance().Transit {
		cells := map[int]bool{}
		for _, visit := range vehicle.Visits {
			cells[visit.Cell] = true
		}
		got = append(got, len(cells))
	}
	if slices.Sort(got); !slices.Equal(got, want) {
		o.Errorf("the vehicles visit %v cells, want %v\n%s", got, want, o.said)
	}
}

// slotsInService lists the slots in which any vehicle is on the map.
func (o *outcome) slotsInService() []int {
	o.Helper()
	var slots []int
	for _, vehicle := range o.instance().Transit {
		for _, visit := range vehicle.Visits {
			for slot := visit.First; slot <= visit.Last; slot++ {
				slots = append(slots, slot)
			}
		}
	}
	slices.Sort(slots)
	return slices.Compact(slots)
}

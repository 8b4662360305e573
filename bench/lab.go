package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"rsuplan/model"
)

// lab runs programs and measures them. After the first failure it runs no more, and prints nothing.
type lab struct {
	shared, scratch string
	err             error
}

// measure is one whole process.
type measure struct {
	seconds, megabytes float64
	output             []byte
}

// scenario is what both rsuplan and the reference tools are asked.
type scenario struct {
	Instance     string  `json:"instance"`
	Budget       int     `json:"budget"`
	Static       int     `json:"cost_static"`
	Transit      int     `json:"cost_transit"`
	Controllable int     `json:"cost_controllable"`
	Window       int     `json:"window_slots"`
	Optimum      float64 `json:"optimum_nstc"`
}

func (s scenario) String() string {
	return fmt.Sprintf("budget %d, costs %d/%d/%d, window %d", s.Budget, s.Static, s.Transit, s.Controllable, s.Window)
}

// words are the scenario as the reference tools take it.
func (s scenario) words() []string {
	return append([]string{s.Instance}, strings.Fields(fmt.Sprint(s.Budget, s.Static, s.Transit, s.Controllable, s.Window))...)
}

func (l *lab) path(name string) string { return filepath.Join(l.scratch, name) }
func (l *lab) tool(name string) string { return filepath.Join(l.shared, "tools", name) }

func (l *lab) fail(err error) {
	if l.err == nil {
		l.err = err
	}
}

func (l *lab) print(line string) {
	if l.err == nil {
		fmt.Println(line)
	}
}

func (l *lab) run(name string, args ...string) measure {
	if l.err != nil {
		return measure{}
	}
	var stdout, stderr bytes.Buffer
	cmd := exec.Command(name, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	began := time.Now()
	if err := cmd.Run(); err != nil {
		l.fail(fmt.Errorf("%s: %w\n%s%s", cmd, err, &stdout, &stderr))
		return measure{}
	}
	return measure{time.Since(began).Seconds(), peakMegabytes(cmd.ProcessState), stdout.Bytes()}
}

// median returns the middle one, by time, of some runs.
func median(runs int, run func() measure) measure {
	all := make([]measure, runs)
	for i := range all {
		all[i] = run()
	}
	slices.SortFunc(all, func(a, b measure) int { return cmp.Compare(a.seconds, b.seconds) })
	return all[runs/2]
}

// cold runs an rsuplan command with an empty store.
func (l *lab) cold(args ...string) measure {
	l.fail(os.RemoveAll(l.path("store")))
	return l.run(l.path("rsuplan"), append(args, "--store", l.path("store"))...)
}

// plan returns the median of some cold runs, and their plan.
func (l *lab) plan(s scenario, runs int, flags ...string) (measure, *model.Plan) {
	w := s.words()
	args := append([]string{
		"plan", "--instance", w[0], "--cost-static", w[2], "--cost-transit", w[3],
		"--cost-controllable", w[4], "--window", w[5] + "m", "--out", l.path("out"),
	}, flags...)
	if s.Budget > 0 {
		args = append(args, "--budget", w[1])
	}
	m := median(runs, func() measure { return l.cold(args...) })
	text, err := os.ReadFile(filepath.Join(l.path("out"), "plan.json"))
	l.fail(err)
	plan, err := model.ReadPlan(bytes.NewReader(text))
	if l.fail(err); err != nil {
		return m, &model.Plan{}
	}
	return m, plan
}

// baseline returns one run of the reference solver, and its score.
func (l *lab) baseline(mode string, s scenario) (measure, float64) {
	m := l.run(l.path("baseline"), append([]string{mode}, s.words()...)...)
	fields := strings.Fields(string(m.output))
	if at := slices.Index(fields, mode); at >= 0 && at+1 < len(fields) {
		score, err := strconv.ParseFloat(fields[at+1], 64)
		l.fail(err)
		return m, score
	}
	l.fail(fmt.Errorf("the baseline printed no %s score: %s", mode, m.output))
	return m, 0
}

// generated returns the path of a generated city, and makes it if need be.
func (l *lab) generated(cells, vehicles int) string {
	path := l.path(fmt.Sprintf("city-%d.json", cells))
	if _, err := os.Stat(path); err != nil {
		// Through the shell, so that this process stays small: a child's peak memory starts at its parent's.
		l.run("sh", "-c", `python3 "$0" "$1" 1440 "$2" 1 > "$3"`, l.tool("make_instance.py"), strconv.Itoa(cells), strconv.Itoa(vehicles), path)
	}
	return path
}

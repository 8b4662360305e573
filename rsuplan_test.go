package rsuplan_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rsuplan"
	"rsuplan/internal/cli"
	"rsuplan/internal/demo"
	"rsuplan/internal/testkit"
	"rsuplan/model"
)

const village = "--osm testdata/village.osm --range 100"

// flags reads words such as "--budget 20 --window 15m".
func flags(line string) rsuplan.Flags {
	all := rsuplan.Flags{}
	for pair := range slices.Chunk(strings.Fields(line), 2) {
		name := strings.TrimPrefix(pair[0], "--")
		all[name] = append(all[name], pair[1])
	}
	return all
}

func planned(t *testing.T, cityFlags, scenarioFlags string) (*rsuplan.City, *rsuplan.Result) {
	t.Helper()
	city, err := rsuplan.Load(t.Context(), flags(cityFlags), nil)
	if err != nil {
		t.Fatal(err)
	}
	result, err := city.Plan(t.Context(), flags(scenarioFlags), nil)
	if err != nil {
		t.Fatal(err)
	}
	return city, result
}

func sameFiles(t *testing.T, paths []string, err error, dir string) {
	t.Helper()
	if entries, _ := os.ReadDir(dir); err != nil || len(paths) == 0 || len(paths) != len(entries) {
		t.Fatalf("%v: wrote %q, and the command %v", err, paths, entries)
	}
	for _, path := range paths {
		ours, errOurs := os.ReadFile(path)
		theirs, errTheirs := os.ReadFile(filepath.Join(dir, filepath.Base(path)))
		if err := errors.Join(errOurs, errTheirs); err != nil || !bytes.Equal(ours, theirs) {
			t.Errorf("%s differs from the command's: %v", filepath.Base(path), err)
		}
	}
}

func TestFilesAreTheCommandsByteForByte(t *testing.T) {
	t.Parallel()
	town := t.TempDir()
	if _, _, err := demo.Write(town); err != nil {
		t.Fatal(err)
	}
	withBuses := "--osm " + filepath.Join(town, "town.osm") + " --gtfs " + filepath.Join(town, "gtfs.zip") + " --slot 5m --name Town"
	for name, test := range map[string][2]string{
		"the example":      {village, "--budget 20 --window 15m"},
		"cells with sites": {village, "--budget 45 --window 15m --effort fast --sites testdata/sites.csv"},
		"cells with buses": {withBuses, "--budget 50 --cost-transit 3 --window 15m --effort fast"},
		"a council's terms": {withBuses + " --priority " + filepath.Join(town, "priority.csv"),
			"--budget 40 --phases 20 --years 2 --upkeep-static 1 --effort fast --districts " + filepath.Join(town, "districts.geojson")},
		"streets":            {village + " --model streets", "--budget 50 --window 15m --shift 07:00-09:00 --effort fast"},
		"streets with sites": {village + " --model streets", "--budget 20 --sites testdata/sites.csv"},
		"streets with buses": {"--model streets " + withBuses, "--budget 50 --cost-transit 3 --window 15m --max-controllable 0 --effort fast"},
	} {
		t.Run(name, func(t *testing.T) {
			if name == "streets with buses" {
				testkit.Full(t)
			}
			store := t.TempDir()
			command := func(line string) string {
				out := t.TempDir()
				var errs bytes.Buffer
				program := cli.Program{Build: rsuplan.BuildID(), Stdout: io.Discard, Stderr: &errs}
				if code := program.Run(t.Context(), append(strings.Fields(line), "--store", store, "--out", out)); code != 0 {
					t.Fatalf("exit %d: %s", code, &errs)
				}
				return out
			}
			city, result := planned(t, test[0], test[1])
			reported := command("plan " + test[0] + " " + test[1])
			paths, err := city.WriteReport(filepath.Join(t.TempDir(), "new"), result)
			sameFiles(t, paths, err, reported)
			paths, err = city.Export(t.TempDir(), "csv", result)
			sameFiles(t, paths, err, command("export --format csv --plan "+reported+" "+strings.Replace(test[0], " --name Town", "", 1)))
		})
	}
}

func TestEvaluateScoresAsPlannedAndUnderOtherTerms(t *testing.T) {
	city, result := planned(t, village, "--budget 40 --window 15m --effort fast")
	same, err := city.Evaluate(t.Context(), result.Plan, nil)
	if err != nil || math.Abs(same.NSTC-result.Plan.NSTC) > 1e-12 || same.Cost != result.Plan.Cost {
		t.Fatalf("%+v, %v; the plan states %g", same, err, result.Plan.NSTC)
	}
	strict, err := city.Evaluate(t.Context(), result.Plan, flags("--window 1m --delay 0,0.5 --trials 3"))
	if err != nil || strict.NSTC >= same.NSTC || len(strict.Delay) != 2 || strict.Delay[1].P != 0.5 || math.Abs(strict.Delay[0].NSTC-strict.NSTC) > 1e-12 {
		t.Errorf("%+v, %v", strict, err)
	}
}

func TestProgressIsHeardAndCancellingStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var phases []string
	city, err := rsuplan.Load(ctx, flags(village), func(phase string, _, _ int) { phases = append(phases, phase) })
	if err != nil || !slices.Equal(phases, []string{"reading", "gridding"}) {
		t.Fatalf("heard %q, %v", phases, err)
	}
	_, planErr := city.Plan(ctx, flags("--budget 90 --window 15m"), func(string, int, int) { cancel() })
	_, loadErr := rsuplan.Load(ctx, flags(village), nil)
	for _, err := range []error{planErr, loadErr} {
		if _, input := errors.AsType[*rsuplan.InputError](err); input || !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}

func TestBadInputIsAnInputError(t *testing.T) {
	city, result := planned(t, village, "--budget 20")
	load := func(line string) error { return second(rsuplan.Load(t.Context(), flags(line), nil)) }
	plan := func(line string) error { return second(city.Plan(t.Context(), flags(line), nil)) }
	misfit := *result.Plan
	misfit.Static = []model.StaticUnit{{Cell: 9999}}
	for words, err := range map[string]error{
		"no map is given":        load(""),
		"nowhere.osm":            load("--osm nowhere.osm"),
		"sites.csv":              load("--osm testdata/sites.csv"),
		`did you mean "gtfs"`:    load(village + " --gfts feed.zip"),
		"Plan the scenario":      load(village + " --budget 5"),
		"no budget":              plan(""),
		"multiple of the slot":   plan("--budget 5 --window 90s"),
		"the street model":       plan("--budget 5 --shift 07:00-09:00"),
		"names cell 9999":        second(city.Evaluate(t.Context(), &misfit, nil)),
		"cells are numbered":     second(city.WriteReport(t.TempDir(), &rsuplan.Result{Plan: &misfit})),
		`there is no format "x"`: second(city.Export(t.TempDir(), "x", result)),
		"the file is empty":      second(model.ReadPlan(strings.NewReader(""))),
	} {
		var input *rsuplan.InputError
		if !errors.As(err, &input) || !strings.Contains(input.Error(), words) {
			t.Errorf("got %v, want an input error with %q", err, words)
		}
	}
}

func second[T any](_ T, err error) error { return err }

func TestAnInputIsNotOverwritten(t *testing.T) {
	dir := t.TempDir()
	sites, text := filepath.Join(dir, "plan.geojson"), `{"type": "Point", "coordinates": [10.498, 50.25]}`
	if err := os.WriteFile(sites, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("HOME", dir)
	t.Setenv("USERPROFILE", dir)
	city, result := planned(t, village, "--budget 20 --sites ~/plan.geojson")
	_, err := city.WriteReport(dir, result)
	entries, _ := os.ReadDir(dir)
	if kept, _ := os.ReadFile(sites); err == nil || string(kept) != text || len(entries) != 1 {
		t.Errorf("%v; the folder holds %v", err, entries)
	}
}

func TestNoQueueOrStoreIsLinked(t *testing.T) {
	output, err := exec.Command(testkit.Program(t, "go"), "list", "-deps", ".").Output()
	if err != nil {
		t.Fatal(err)
	}
	for _, service := range []string{"nats-io", "minio", "rsuplan/internal/pipeline"} {
		if bytes.Contains(output, []byte(service)) {
			t.Errorf("the package depends on %s", service)
		}
	}
}

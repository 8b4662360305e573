package demo

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"rsuplan/aggregator"
	"rsuplan/gridder"
	"rsuplan/ingest"
	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
	"rsuplan/internal/testkit"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func written(t *testing.T, dir string) (config.City, config.Scenario) {
	t.Helper()
	c, s, err := Write(dir)
	if err != nil {
		t.Fatal(err)
	}
	return c, s
}

func gridded(t *testing.T, settings config.City) *city.City {
	t.Helper()
	var read []*source.Data
	for _, req := range must(ingest.Requests(settings)) {
		read = append(read, must(ingest.Read(t.Context(), req)))
	}
	return must(gridder.Build(t.Context(), settings, read))
}

func TestAllThreeKindsEarnAPlace(t *testing.T) {
	testkit.Full(t)
	settings, scenario := written(t, t.TempDir())
	c := gridded(t, settings)
	params, _, err := gridder.Params(c, scenario, nil, nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	plan := must(aggregator.Plan(t.Context(), c.Instance, params, aggregator.Options{Algorithm: scenario.Algorithm, Effort: scenario.Effort}))
	if len(plan.Static) == 0 || len(plan.Transit) == 0 || len(plan.Controllable) == 0 {
		t.Errorf("the plan has %d static, %d transit and %d controllable units", len(plan.Static), len(plan.Transit), len(plan.Controllable))
	}
}

func TestEveryFileIsReadWithoutAWarning(t *testing.T) {
	dir := t.TempDir()
	settings, scenario := written(t, dir)
	settings.Counts = []string{filepath.Join(dir, "counts.csv")}
	c := gridded(t, settings)
	places := func(name string) *source.Data {
		return must(ingest.Read(t.Context(), must(ingest.PlaceRequest(filepath.Join(dir, name), "", settings.Limits))))
	}
	params, notes, err := gridder.Params(c, scenario, places("depots.csv"), nil, places("sites.csv"))
	if notes.Merge(c.Notes); err != nil || len(notes.Warnings) > 0 || c.MeasuredShare == 0 || len(params.DepotCells) != 2 || len(params.Sites) < 20 {
		t.Errorf("got %+v with %v, %v", params, notes.Warnings, err)
	}
	settings.Counts, settings.Boundary = nil, filepath.Join(dir, "boundary.geojson")
	if old := gridded(t, settings); len(old.Notes.Warnings) > 0 || len(old.Instance.Cells) > len(c.Instance.Cells)/3 {
		t.Errorf("the old town has %d cells, with %v", len(old.Instance.Cells), old.Notes.Warnings)
	}
}

func TestTheTownOnItsStreets(t *testing.T) {
	dir := t.TempDir()
	settings, scenario, err := WriteStreets(dir)
	if err != nil {
		t.Fatal(err)
	}
	settings.Counts, settings.Poles = []string{filepath.Join(dir, "counts.csv")}, "signals"
	c := gridded(t, settings)
	in := c.Network
	if len(c.Notes.Warnings) > 0 || len(in.Buildings) < 1000 || len(in.Underground) == 0 || len(in.Sites) != len(signals()) {
		t.Errorf("%d buildings, %d points underground, %d sites, and %v", len(in.Buildings), len(in.Underground), len(in.Sites), c.Notes.Warnings)
	}
	next, oneWay := map[int32][]int32{}, 0
	for _, l := range in.Links {
		next[l.From] = append(next[l.From], l.To)
	}
	seen := map[int32]bool{in.Sites[0]: true}
	for queue := []int32{in.Sites[0]}; len(queue) > 0; queue = queue[1:] {
		for _, to := range next[queue[0]] {
			if !slices.Contains(next[to], queue[0]) {
				oneWay++
			}
			if !seen[to] {
				seen[to], queue = true, append(queue, to)
			}
		}
	}
	if oneWay < 100 || len(seen) < len(in.Points)*99/100 {
		t.Errorf("a car gets to %d of %d points, by %d one-way links", len(seen), len(in.Points), oneWay)
	}
	places := func(name string) *source.Data {
		return must(ingest.Read(t.Context(), must(ingest.PlaceRequest(filepath.Join(dir, name), "", settings.Limits))))
	}
	params, notes, err := gridder.Params(c, scenario, places("depots.csv"), nil, places("sites.csv"))
	if err != nil || len(notes.Warnings) > 0 || len(params.DepotCells) != 2 || len(params.Sites) != 29 {
		t.Errorf("got %+v with %v, %v", params, notes.Warnings, err)
	}
}

func TestTheFilesAreTheSameEveryTime(t *testing.T) {
	first, second := t.TempDir(), t.TempDir()
	for _, dir := range []string{first, second, second} {
		written(t, dir)
	}
	entries := must(os.ReadDir(second))
	for _, entry := range entries {
		if name := entry.Name(); !bytes.Equal(must(os.ReadFile(filepath.Join(first, name))), must(os.ReadFile(filepath.Join(second, name)))) {
			t.Errorf("%s differs", name)
		}
	}
	if len(entries) != 9 {
		t.Errorf("the files are %v", entries)
	}
}

func TestAUsersOwnFileIsNotOverwritten(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "counts.csv"), []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, _, err := Write(dir); !fault.IsInput(err) || len(must(os.ReadDir(dir))) != 1 {
		t.Errorf("got %v, and the folder holds %v", err, must(os.ReadDir(dir)))
	}
}

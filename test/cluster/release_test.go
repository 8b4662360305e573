package cluster

import (
	"bytes"
	"encoding/json"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"rsuplan/internal/city"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/source"
	"rsuplan/internal/testkit"
)

func releasedBinary() string { return filepath.Join(scratch, "rsuplan-released") }

var buildReleased = sync.OnceValue(func() error { return testkit.BuildReleased(releasedBinary()) })

// released returns the same cluster as the first release's program sees it.
func (c *cluster) released() *cluster {
	c.t.Helper()
	must(c.t, buildReleased())
	old := *c
	old.program = releasedBinary()
	return &old
}

func (c *cluster) runs() (runs []status) {
	c.t.Helper()
	var listed struct{ Runs []status }
	must(c.t, json.Unmarshal([]byte(c.rsuplan(0, "status", "--json").stdout), &listed))
	return listed.Runs
}

func TestAStoreOfTheReleaseIsListedFetchedAndPlannedIn(t *testing.T) {
	prepare(t)
	dir, region, before := t.TempDir(), smallRegion(t), t.TempDir()
	c := &cluster{t: t, program: binary(), env: []string{"RSUPLAN_STORE=" + dir}}
	c.released().rsuplan(0, "plan", region, "--out", before)
	wantEveryObjectToOpen(t, dir)

	runs := c.runs()
	if len(runs) != 1 || runs[0].State != "done" || runs[0].Done != 4 {
		t.Fatalf("listed %+v", runs)
	}
	again, fetched := t.TempDir(), t.TempDir()
	c.rsuplan(0, "plan", region, "--out", again)
	wantReference(t, region, again)
	if grids := len(readTree(t, filepath.Join(dir, "cache", "cities"))); grids != 4 {
		t.Errorf("the store has %d grids, not two from each build", grids)
	}

	c.rsuplan(0, "fetch", runs[0].Run, "--out", fetched)
	got, want := readTree(t, fetched), readTree(t, before)
	for name, data := range want {
		// The summary is written anew from the run's records; the plans are as they were stored.
		if len(got[name]) == 0 || strings.Contains(name, "/") && !bytes.Equal(got[name], data) {
			t.Errorf("%s is not what the release wrote", name)
		}
	}
	wantText(t, string(got["summary.csv"]), "old-town", "half-hourly")
}

func wantEveryObjectToOpen(t *testing.T, dir string) {
	t.Helper()
	for name, sealed := range readTree(t, filepath.Join(dir, "cache", "sources")) {
		payload, err := runstore.SourceFormat.Unseal(sealed)
		must(t, err)
		if _, err := source.Decode(payload); err != nil {
			t.Errorf("source %s: %v", name, err)
		}
	}
	for name, sealed := range readTree(t, filepath.Join(dir, "cache", "cities")) {
		payload, err := runstore.CityFormat.Unseal(sealed)
		must(t, err)
		if _, err := city.Decode(payload); err != nil {
			t.Errorf("city %s: %v", name, err)
		}
	}
}

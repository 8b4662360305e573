package pipeline_test

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"rsuplan/aggregator"
	"rsuplan/gridder"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/pipeline"
)

func TestOnePlanIsWhatTheSolverGivesDirectly(t *testing.T) {
	t.Parallel()
	v := village(t, "Ash", 1, 40)
	c := pipeline.Open(pipeline.Options{Store: newSpy(t), Concurrency: 1})
	defer c.Close()
	id, err := c.Submit(t.Context(), regionOf(v), pipeline.SubmitOptions{Single: true})
	check(t, err)
	_, files := finish(t, c, id, pipeline.Done)
	if names := slices.Sorted(maps.Keys(files)); !slices.Equal(names, []string{"plan.geojson", "plan.json", "report.html"}) {
		t.Fatalf("fetched %v", names)
	}

	city, err := c.City(t.Context(), id, 0)
	check(t, err)
	params, _, err := gridder.Params(city, v.Scenarios[0].Scenario, nil, nil, nil)
	check(t, err)
	direct, err := aggregator.Plan(t.Context(), city.Instance, params, aggregator.Options{Algorithm: "best", Effort: "fast"})
	check(t, err)
	city.Describe(direct)
	var want bytes.Buffer
	check(t, direct.WriteJSON(&want))
	if files["plan.json"] != want.String() {
		t.Errorf("got\n%s\nwant\n%s", files["plan.json"], &want)
	}
	if plan, _, err := c.Plan(t.Context(), id, 0, 0); err != nil || plan.NSTC != direct.NSTC {
		t.Errorf("Plan gives %+v, %v", plan, err)
	}
}

func TestARegionLiesInTheStoreAsItIsFetched(t *testing.T) {
	t.Parallel()
	s := newSpy(t)
	status, files := planEmbedded(t, s, twoVillages(t), pipeline.Done)
	if len(files) != 3*3+2 || files["São João/budget 40/plan.json"] == "" || files[status.Cities[1].Scenarios[0].Dir+"/report.html"] == "" {
		t.Errorf("fetched %v", slices.Sorted(maps.Keys(files)))
	}
	if !maps.Equal(files, tree(t, filepath.Join(s.String(), "plans", status.Run))) {
		t.Error("the store holds other files")
	}
	if written := s.written(); written["sources"] != 2 || written["cities"] != 2 || written["solved"] != 3 {
		t.Errorf("two cities and three plans wrote %v", written)
	}
}

func TestOnlyWhatChangedIsDoneAgain(t *testing.T) {
	t.Parallel()
	s := newSpy(t)
	_, first := planEmbedded(t, s, twoVillages(t), pipeline.Done)
	s.written()
	// The same files in other folders.
	if _, second := planEmbedded(t, s, twoVillages(t), pipeline.Done); !maps.Equal(first, second) {
		t.Error("cached results differ from fresh ones")
	}
	if written := s.written(); len(written) != 0 {
		t.Errorf("an unchanged region wrote %v", written)
	}

	cold, dearer := newSpy(t), regionOf(village(t, "renamed", 1, 44))
	planEmbedded(t, cold, dearer, pipeline.Done)
	planEmbedded(t, s, dearer, pipeline.Done)
	if warm, cold := s.written(), cold.written(); warm["sources"]+warm["cities"] != 0 || warm["jobs"] >= cold["jobs"] {
		t.Errorf("a second budget wrote %v, and on an empty store %v", warm, cold)
	}

	planEmbedded(t, s, regionOf(village(t, "same", 1, 26), village(t, "changed", 3, 26)), pipeline.Done)
	if written := s.written(); written["sources"] != 1 || written["solved"] != 1 {
		t.Errorf("one changed city wrote %v", written)
	}
}

func TestNotesTravelWithCachedResults(t *testing.T) {
	t.Parallel()
	s, v := newSpy(t), village(t, "Ash", 1, 26)
	v.Scenarios[0].Scenario.Sites = writeFile(t, "sites.csv", "cell\n1\n4\n")
	for range 2 {
		status, _ := planEmbedded(t, s, regionOf(v), pipeline.Done)
		if city := status.Cities[0]; len(city.Notes.Read) == 0 || !strings.Contains(strings.Join(city.Scenarios[0].Notes.Read, ""), "2 sites") {
			t.Errorf("got %+v", city)
		}
	}
}

func TestBadInputFailsAlone(t *testing.T) {
	t.Parallel()
	broken, mixed := village(t, "broken", 1, 26, 40), village(t, "mixed", 2, 26, 30, 40)
	broken.City.Instance = writeFile(t, "cut.json", `{"format": "rsuplan-instance/1", "slots"`)
	mixed.Scenarios[0].Scenario.Window = 90 * time.Second
	mixed.Scenarios[1].Scenario.Depots = writeFile(t, "depots.csv", "nothing,useful\na,b\n")
	status, files := planEmbedded(t, newSpy(t), regionOf(broken, mixed), pipeline.Failed)
	scenarios := slices.Concat(status.Cities[0].Scenarios, status.Cities[1].Scenarios)
	for i, cause := range []string{"cut.json", "cut.json", "--window", "depots.csv"} {
		if s := scenarios[i]; s.State != pipeline.Failed || !strings.Contains(s.Cause, cause) || !fault.IsInput(s.Err) || !strings.Contains(files["summary.csv"], cause) {
			t.Errorf("want %s blamed, got %+v", cause, s)
		}
	}
	if status.Done != 1 || status.Failed != 4 || len(files) != 3+2 || files["mixed/budget 40/plan.json"] == "" {
		t.Errorf("%d done and %d failed, in %v", status.Done, status.Failed, slices.Sorted(maps.Keys(files)))
	}
}

func TestEveryPathIsCheckedBeforeAnythingIsQueued(t *testing.T) {
	t.Parallel()
	s, region := newSpy(t), regionOf(village(t, "good", 1, 26), village(t, "a", 2, 26), village(t, "b", 3, 26))
	region.Cities[1].City.Instance += ".gone"
	region.Cities[2].Scenarios[0].Scenario.Sites = filepath.Join(t.TempDir(), "absent.csv")
	c := pipeline.Open(pipeline.Options{Store: s})
	defer c.Close()
	_, err := c.Submit(t.Context(), region, pipeline.SubmitOptions{})
	if !fault.IsInput(err) || !strings.Contains(err.Error(), ".gone") || !strings.Contains(err.Error(), "absent.csv") {
		t.Errorf("got %v", err)
	}
	if stored := s.files(t, ""); len(stored) != 0 {
		t.Errorf("stored %v", stored)
	}
}

func TestDamagedObjectsAreBuiltAgain(t *testing.T) {
	t.Parallel()
	s, region := newSpy(t), twoVillages(t)
	_, want := planEmbedded(t, s, region, pipeline.Done)
	fresh := s.written()
	s.spoil(t, "cache/")
	if _, got := planEmbedded(t, s, region, pipeline.Done); !maps.Equal(got, want) {
		t.Error("the plans differ")
	}
	if again := s.written(); again["sources"] != fresh["sources"] || again["cities"] != fresh["cities"] || again["solved"] < fresh["solved"] {
		t.Errorf("rebuilt %v of %v", again, fresh)
	}
}

func TestAFullStoreIsAnErrorAndNotAWait(t *testing.T) {
	t.Parallel()
	for _, prefix := range []string{"runs/", "cache/sources/", "cache/jobs/", "cache/solved/", "plans/", "state/"} {
		s := newSpy(t)
		s.intercept(func(_ context.Context, key string, write bool) error {
			if write && strings.HasPrefix(key, prefix) {
				return syscall.ENOSPC
			}
			return nil
		})
		c := pipeline.Open(pipeline.Options{Store: s})
		id, err := c.Submit(t.Context(), regionOf(village(t, "Ash", 1, 26)), pipeline.SubmitOptions{})
		if err == nil {
			_, err = c.Wait(t.Context(), id, nil)
		}
		if !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("full at %s: got %v", prefix, err)
		}
		c.Close()
	}
}

func TestAFileThatChangesIsNotCachedUnderItsOldHash(t *testing.T) {
	t.Parallel()
	s, v := newSpy(t), village(t, "Ash", 1, 26)
	other, err := os.ReadFile(village(t, "Ash", 5, 26).City.Instance)
	check(t, err)
	s.intercept(func(_ context.Context, key string, write bool) error {
		if write && strings.HasPrefix(key, "runs/") {
			return os.WriteFile(v.City.Instance, append(other, "    "...), 0o600)
		}
		return nil
	})
	status, _ := planEmbedded(t, s, regionOf(v), pipeline.Failed)
	if cause := status.Cities[0].Cause; !strings.Contains(cause, "changed") || len(s.written()) != 0 {
		t.Errorf("the cause is %q", cause)
	}
}

func TestCommandsShareABoundedCache(t *testing.T) {
	t.Parallel()
	const limit = 40 << 10
	s, region := newSpy(t), twoVillages(t)
	_, want := planEmbedded(t, newSpy(t), region, pipeline.Done)
	command := func() {
		c := pipeline.Open(pipeline.Options{Store: s, CacheBytes: limit})
		if _, got := finish(t, c, submit(t, c, region), pipeline.Done); !maps.Equal(got, want) {
			t.Error("the plans differ")
		}
		check(t, c.Close())
	}
	var together sync.WaitGroup
	for range 3 {
		together.Go(command)
	}
	together.Wait()
	command()
	if cached := len(s.files(t, "cache/")); cached == 0 || cached*4096 > limit {
		t.Errorf("%d objects are cached", cached)
	}
	if left := slices.Concat(s.files(t, "plans/"), s.files(t, "runs/"), s.files(t, "state/")); len(left) != 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestWaitTellsOfEveryPlan(t *testing.T) {
	t.Parallel()
	c := pipeline.Open(pipeline.Options{Store: newSpy(t)})
	defer c.Close()
	var over []int
	_, err := c.Wait(t.Context(), submit(t, c, twoVillages(t)), func(e pipeline.Event) {
		if e.State == pipeline.Done && e.Plans == 3 && e.City != "" && e.Scenario != "" {
			over = append(over, e.Over)
		}
	})
	if err != nil || !slices.Equal(over, []int{1, 2, 3}) {
		t.Errorf("got %v, %v", over, err)
	}
}

func TestGrid(t *testing.T) {
	t.Parallel()
	s, settings := newSpy(t), village(t, "Ash", 1).City
	grid := func(settings config.City) error {
		c := pipeline.Open(pipeline.Options{Store: s})
		defer c.Close()
		city, err := c.Grid(t.Context(), "Ash", settings, nil)
		if err == nil && len(city.Instance.Cells) != 6 {
			t.Errorf("%d cells", len(city.Instance.Cells))
		}
		return err
	}
	for i, want := range []int{1, 0, 1} {
		if i == 2 {
			s.spoil(t, "cache/")
		}
		check(t, grid(settings))
		if written := s.written(); written["cities"] != want || written["jobs"] != 0 {
			t.Errorf("call %d wrote %v", i, written)
		}
	}
	settings.Instance = writeFile(t, "bad.json", "{")
	if err := grid(settings); !fault.IsInput(err) {
		t.Errorf("got %v", err)
	}
	if runs := s.files(t, "runs/"); len(runs) != 0 {
		t.Errorf("gridding left runs: %v", runs)
	}
}

func TestAnInterruptedRunReadsAsCancelled(t *testing.T) {
	t.Parallel()
	s := newSpy(t)
	reached, _ := s.holdAt("plans/")
	c := pipeline.Open(pipeline.Options{Store: s})
	id := submit(t, c, twoVillages(t))
	<-reached
	check(t, c.Close())
	later := pipeline.Open(pipeline.Options{Store: s})
	defer later.Close()
	if runs, err := later.Runs(t.Context(), 10); err != nil || len(runs) != 1 || runs[0].Run != id || runs[0].State != pipeline.Cancelled {
		t.Errorf("got %+v, %v", runs, err)
	}
	for _, unknown := range []string{"20200101-000000-aaaaaaaa", "../runs/" + id} {
		if _, err := later.Status(t.Context(), unknown); !fault.IsInput(err) {
			t.Errorf("run %s gave %v", unknown, err)
		}
	}
}

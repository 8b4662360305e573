package cluster

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"rsuplan/internal/testkit/testservers"
)

const (
	goodCity = "São Tomé/東京 >.*"
	badCity  = "no-service"
)

// oneBadCity is a region with a fault that only a worker can find.
func oneBadCity(t testing.TB) string {
	return writeBesideTown(t, "one-bad-city.yaml", `defaults: {budget: 100, cost-transit: 6, window: 15m, effort: fast}
cities:
  - {name: "`+goodCity+`", osm: town.osm, gtfs: gtfs.zip}
  - {name: `+badCity+`, osm: town.osm, gtfs: gtfs.zip, date: 1990-01-02}
`)
}

func TestOneBadCityFailsAloneAndIsNotRetried(t *testing.T) {
	c := newCluster(t)
	w := c.worker()
	run, out := c.submit(oneBadCity(t)), t.TempDir()
	wantText(t, c.rsuplan(3, "status", run, "--wait").text(), goodCity, badCity, "1990-01-02")
	c.rsuplan(3, "fetch", run, "--out", out)
	wantText(t, string(readTree(t, out)["summary.csv"]), goodCity, badCity, "1990-01-02")
	if plans, _ := filepath.Glob(c.object("plans/" + run + "/*東京*/default/plan.json")); len(plans) != 1 {
		t.Errorf("a person looking in the bucket finds %q", plans)
	}
	if retries := w.metric(`rsuplan_task_seconds_count{outcome="retried"`); retries != 0 {
		t.Errorf("%v tasks were tried again", retries)
	}
}

func TestCancelAndRetry(t *testing.T) {
	c := newCluster(t)
	w := c.worker(others("cover")...)
	run := c.submit(smallRegion(t))
	wantText(t, c.rsuplan(0, "status", run).text(), "o worker serves cover")
	cover := c.with("RSUPLAN_CONCURRENCY=1").trapped("cover", 1)
	cover.awaitSprung("cover")
	testservers.Eventually(t, "cover tasks to queue up", func() bool { return cover.metric(`rsuplan_queue_depth{role="cover"}`) > 0 })

	c.rsuplan(0, "cancel", run)
	cover.Restore()
	testservers.Eventually(t, "the work to stop", func() bool {
		return w.metric("rsuplan_tasks_running")+cover.metric("rsuplan_tasks_running")+cover.metric("rsuplan_queue_depth") == 0
	})
	wantText(t, c.status(run).State, "cancelled")
	c.rsuplan(0, "retry", run)
	c.finish(run, smallRegion(t))
}

func TestOnlyWhatIsMissingOrDamagedIsMadeAgain(t *testing.T) {
	c := newCluster(t)
	w, region := c.worker(), manyTowns(t, 2)
	first := c.submit(region)
	c.finish(first, region)
	work := func() int { return len(w.Lines(taskStarted)) - w.started("aggregator") }
	once := work()
	c.finish(c.submit(region), region)
	if again := work() - once; again != 0 {
		t.Errorf("an unchanged region took %d more tasks", again)
	}

	damaged := 0
	for key, data := range readTree(t, c.object("cache")) {
		if bytes.HasPrefix(data, []byte("rsuplan-sealed")) {
			data[len(data)-1]++
			must(t, os.WriteFile(c.object("cache/"+key), data, 0o666))
			damaged++
		}
	}
	w.Stop()
	w = c.worker()
	c.finish(c.submit(region), region)
	if w.started("ingest") == 0 || w.started("gridder") == 0 || w.started("path") == 0 {
		t.Errorf("%d damaged objects were not all made again", damaged)
	}

	c.rsuplan(0, "prune", "--older-than", "0s")
	for key := range readTree(t, c.object("")) {
		if strings.HasPrefix(key, "cache/") {
			t.Fatalf("%s outlived the pruning", key)
		}
	}
	c.finish(first, region)
}

func TestATaskThatKeepsKillingItsWorkerEndsAsAFailure(t *testing.T) {
	c := newCluster(t)
	c.worker(others("gridder")...)
	run := c.submit(manyTowns(t, 1))
	for deaths := 0; ; deaths++ {
		victim := c.trapped("gridder", 1)
		testservers.Eventually(t, "the task to be taken or given up", func() bool {
			return victim.Holding() || len(victim.Lines(taskFinished)) > 0
		})
		if !victim.Holding() {
			t.Logf("the task was given up after %d deaths", deaths)
			break
		}
		if victim.Kill(); deaths == 6 {
			t.Fatal("the task is never given up")
		}
	}
	wantText(t, c.rsuplan(3, "status", run, "--wait").text(), "town-0", "worker")
}

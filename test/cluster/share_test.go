package cluster

import (
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"rsuplan/internal/testkit/testservers"
)

// quickRegion has cities that differ in their radio range, under scenarios that differ in their budget.
func quickRegion(t testing.TB, cities, scenarios int) string {
	text := "defaults: {osm: town.osm, gtfs: gtfs.zip, slot: 10m, effort: fast, cost-controllable: 15}\ncities:\n"
	for i := range cities {
		text += fmt.Sprintf("  - {name: town-%d, range: %d}\n", i, 600+10*cities+i)
	}
	text += "scenarios:\n"
	for i := range scenarios {
		text += fmt.Sprintf("  - {name: budget-%d, budget: %[1]d}\n", 30+i)
	}
	return writeBesideTown(t, fmt.Sprintf("quick-%dx%d.yaml", cities, scenarios), text)
}

func TestASmallRunDoesNotWaitForALargeOne(t *testing.T) {
	prepare(t)
	for name, test := range map[string]struct{ cities, gridded int }{"while it is read": {120, 0}, "while it is planned": {8, 8}} {
		t.Run(name, func(t *testing.T) {
			c := newCluster(t)
			// The worker stands still at its first plan, however long the second submit takes.
			begun, submitted := make(chan struct{}), make(chan struct{})
			begin := sync.OnceFunc(func() { close(begun) })
			large := c.submit(quickRegion(t, test.cities, 120/test.cities))
			w := c.through(func(r request) refusal {
				if r.is(http.MethodPut, "plans/") {
					begin()
					c.hold(submitted)
				}
				return refusal{}
			}).with("RSUPLAN_CONCURRENCY=1").launch(nil)
			c.hold(begun)
			testservers.Eventually(t, "the cities to be gridded", func() bool { return len(w.Lines(taskFinished, ofRole("gridder"))) >= test.gridded })
			small := c.submit(quickRegion(t, 1, 1))
			close(submitted)

			w.WaitFor(taskFinished, ofRole("aggregator"), small)
			ahead := slices.IndexFunc(w.Lines(taskFinished, ofRole("aggregator")), func(line string) bool { return strings.Contains(line, small) })
			if t.Logf("%d of 120 plans were done first", ahead); ahead >= 20 {
				t.Error("the small run waited")
			}
			c.rsuplan(0, "cancel", large)
			c.finish(small, quickRegion(t, 1, 1))
		})
	}
}

func TestARunWhoseStoreIsGoneCanBeCancelled(t *testing.T) {
	c := newCluster(t)
	run := c.submit(smallRegion(t))
	must(t, os.RemoveAll(c.object("")))
	w := c.launch(nil)
	w.WaitFor("is not in this worker's store")

	wantText(t, c.rsuplan(0, "cancel", run).stdout, "its tasks are dropped")
	testservers.Eventually(t, "an empty queue", func() bool { return queue(t, c.nats).CachedInfo().State.Msgs == 0 })
	w.awaitProbe("/readyz", http.StatusOK)
	wantText(t, c.rsuplan(2, "cancel", run).stderr, "there is no run")
}

func TestACityGoesToTheWorkerWithRoomForIt(t *testing.T) {
	c := newCluster(t).withDefaultLease()
	roomy := c.worker()
	tight := c.with("RSUPLAN_CITY_MEMORY=1KiB").worker()
	c.finish(c.submit(smallRegion(t)), smallRegion(t))
	if took := tight.started("aggregator") + tight.started("path") + tight.started("cover"); took > 0 {
		t.Errorf("a worker with no room for a city took %d of its tasks", took)
	}
	// With nobody better, it does what it can.
	roomy.Stop()
	c.finish(c.submit(quickRegion(t, 2, 1)), quickRegion(t, 2, 1))
}

package cluster

import (
	"bytes"
	"net/http"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"rsuplan/internal/testkit/testservers"
)

// warnings are what status says holds a run up, unwrapped.
func (c *cluster) warnings(run string) string { return strings.Join(c.status(run).Warnings, "\n") }

func (c *cluster) awaitWarning(run string, parts ...string) {
	c.t.Helper()
	testservers.Eventually(c.t, "status to say "+parts[0], func() bool { return strings.Contains(c.warnings(run), parts[0]) })
	wantText(c.t, c.warnings(run), parts...)
}

// stalling returns the cluster as seen by workers that store two plans, and no more until resumed.
func (c *cluster) stalling() (stalled *cluster, awaitStall, resume func()) {
	var plans atomic.Int32
	reached, resumed := make(chan struct{}), make(chan struct{})
	stalled = c.through(func(r request) refusal {
		if r.is(http.MethodPut, "plans/") && strings.HasSuffix(r.key, "/plan.json") {
			if n := plans.Add(1); n > 2 {
				if n == 3 {
					close(reached)
				}
				c.hold(resumed)
				// What a stopped worker was sending must not arrive after its heir's.
				return unavailable
			}
		}
		return refusal{}
	})
	return stalled, func() { c.hold(reached) }, sync.OnceFunc(func() {
		plans.Store(-1 << 20)
		close(resumed)
	})
}

// With a single try, a task that an upgrade cost anything would fail its plan.
func upgrading(t *testing.T) *cluster { return newCluster(t).with("RSUPLAN_TASK_TRIES=1") }

func TestARunOfTheReleaseFinishesWhileOneOfItsWorkersIsLeft(t *testing.T) {
	c := upgrading(t)
	stalled, awaitStall, resume := c.released().stalling()
	first := stalled.worker()
	stalled.worker()
	old := c.released().submit(smallRegion(t))
	awaitStall()
	first.Stop()
	heir := c.worker()
	resume()

	c.finish(c.submit(smallRegion(t)), smallRegion(t))
	c.rsuplan(0, "status", old, "--wait")
	if tasks := heir.Lines(taskStarted, old); len(tasks) > 0 {
		t.Errorf("a new worker filled the release's keys: %s", tasks[0])
	}
}

func TestARunOfTheReleaseSaysWhatItWaitsForAndIsMovedOver(t *testing.T) {
	c := upgrading(t)
	stalled, awaitStall, resume := c.released().stalling()
	workers := []*worker{stalled.worker(), stalled.worker()}
	region := smallRegion(t)
	run := c.released().submit(region)
	awaitStall()
	testservers.Eventually(t, "two plans", func() bool { return c.status(run).Done == 2 })
	for i, w := range workers {
		w.Stop()
		workers[i] = c.worker()
	}
	resume()
	c.awaitWarning(run, "the others are of build ", "needs workers of the first release", "rsuplan retry "+run)
	c.released().awaitWarning(run, "a later rsuplan", "upgrade this rsuplan too")
	if stranded := workers[0].metric("rsuplan_queue_other_builds"); stranded == 0 {
		t.Error("the metrics do not show the tasks that are left behind")
	}

	kept := t.TempDir()
	c.rsuplan(1, "fetch", run, "--out", kept)
	wantText(t, c.rsuplan(0, "retry", run).text(), "moves from the first release", "queued again: 2")
	out := t.TempDir()
	c.rsuplan(0, "status", run, "--wait")
	c.rsuplan(0, "fetch", run, "--out", out)
	before, got := readTree(t, kept), readTree(t, out)
	for name, want := range reference(t, region) {
		if before[name] != nil {
			want = before[name]
		}
		if filepath.Dir(name) != "." && !bytes.Equal(got[name], want) {
			t.Errorf("%s is neither the release's finished plan nor this build's", name)
		}
	}
	testservers.Eventually(t, "an empty queue", func() bool { return queue(t, c.nats).CachedInfo().State.Msgs == 0 })
}

func TestANewClientIsToldThatTheWorkersAreOld(t *testing.T) {
	c := upgrading(t)
	old := c.released().worker()
	submitted := c.rsuplan(0, "submit", smallRegion(t))
	run := strings.TrimSpace(submitted.stdout)
	wantText(t, strings.Join(strings.Fields(submitted.stderr), " "), "no worker serves")
	c.awaitWarning(run, "the others are of the first release", "Start one with this same program")
	c.worker()
	c.finish(run, smallRegion(t))
	if tasks := old.Lines(taskStarted); len(tasks) > 0 {
		t.Errorf("the release filled this build's keys: %s", tasks[0])
	}
}

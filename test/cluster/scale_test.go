package cluster

import "testing"

func TestOneWorkerWithOneSlotGivesTheEmbeddedPlans(t *testing.T) {
	c := newCluster(t)
	c.with("RSUPLAN_CONCURRENCY=1").worker()
	out := t.TempDir()
	c.rsuplan(0, "plan", town("region.yaml"), "--out", out)
	wantReference(t, town("region.yaml"), out)
}

func TestFiveWorkersGiveTheEmbeddedPlans(t *testing.T) {
	c := newCluster(t)
	var workers []*worker
	for range 5 {
		workers = append(workers, c.with("RSUPLAN_CONCURRENCY=1").worker())
	}
	c.finish(c.submit(town("region.yaml")), town("region.yaml"))
	for i, w := range workers {
		if len(w.Lines(taskStarted)) == 0 {
			t.Errorf("worker %d took no part", i)
		}
	}
}

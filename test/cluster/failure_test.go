package cluster

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"rsuplan/internal/testkit/testservers"
)

// halfway starts a run of the small region, and returns when it is stuck in a path task, with some
// rounds done. Restoring the trap lets it go on.
func (c *cluster) halfway() (run string, path *trap, rest *worker) {
	c.t.Helper()
	path, rest = c.trapped("path", 5), c.worker(others("path")...)
	run = c.submit(smallRegion(c.t))
	path.awaitSprung("path")
	return run, path, rest
}

// awaitRetaken waits until w has taken a task of the role that another had before, and returns when.
func (w *worker) awaitRetaken(role string) time.Time {
	w.t.Helper()
	testservers.Eventually(w.t, "a "+role+" task to be retaken", func() bool {
		return w.metric(`rsuplan_task_retries_total{role="`+role+`"}`) > 0
	})
	return time.Now()
}

func TestKillEachRoleInMidTask(t *testing.T) {
	prepare(t)
	for _, role := range roles {
		t.Run(role, func(t *testing.T) {
			c := newCluster(t).withDefaultLease()
			victim := c.trapped(role, 1)
			c.worker(others(role)...)
			run := c.submit(smallRegion(t))
			victim.awaitSprung(role)
			victim.Kill()
			killed := time.Now()

			if wait := c.worker(role).awaitRetaken(role).Sub(killed); wait > 30*time.Second {
				t.Errorf("the task was retaken only after %v", wait)
			} else {
				t.Logf("the task was retaken after %v", wait)
			}
			c.finish(run, smallRegion(t))
		})
	}
}

func TestAStreetPlanOutlivesAKilledWorker(t *testing.T) {
	prepare(t)
	region := writeBesideTown(t, "streets.yaml", `
defaults: {model: streets, budget: 90, cost-transit: 8, cost-controllable: 20, window: 30m, effort: fast}
cities:
  - {name: old-town, osm: town.osm, gtfs: gtfs.zip, boundary: boundary.geojson}
`)
	for _, role := range []string{"path", "cover"} {
		t.Run(role, func(t *testing.T) {
			c := newCluster(t)
			victim := c.trapped(role, 2)
			// The gridder stands apart, so that the solver meets the city as the store has it.
			c.worker("ingest", "gridder")
			c.worker(others(role, "ingest", "gridder")...)
			run := c.submit(region)
			victim.awaitSprung(role)
			victim.Kill()
			c.worker(role).awaitRetaken(role)
			c.finish(run, region)
			wantText(t, string(reference(t, region)["old-town/default/plan.json"]), "rsuplan-street-plan")
		})
	}
}

func TestKillTheCoordinatorBetweenRounds(t *testing.T) {
	c := newCluster(t)
	path, coordinator := c.trapped("path", 5), c.worker("aggregator")
	c.worker(others("path", "aggregator")...)
	run := c.submit(town("region.yaml"))
	path.awaitSprung("path")
	coordinator.Kill()
	if coordinator.inHand("aggregator") == 0 {
		t.Fatal("the coordinator held no plan")
	}
	path.Restore()
	c.worker("aggregator")
	c.finish(run, town("region.yaml"))
}

func TestSIGTERMHandsWorkBackAtOnce(t *testing.T) {
	c := newCluster(t).withDefaultLease()
	run, path, _ := c.halfway()
	heir := c.worker("path")
	stopped := time.Now()
	if state := path.Stop(); !state.Success() {
		t.Errorf("the worker ended with %v", state)
	}
	if wait := heir.awaitRetaken("path").Sub(stopped); wait > 8*time.Second {
		t.Errorf("the task was retaken only after %v, as if its lease had to run out", wait)
	}
	c.finish(run, smallRegion(t))
}

func TestNATSRestart(t *testing.T) {
	c := newCluster(t).with("RSUPLAN_TASK_TRIES=1")
	run, path, rest := c.halfway()
	c.nats.Kill()
	// The jobs in hand end while nobody can be told of them.
	path.Restore()
	rest.awaitProbe("/readyz", http.StatusServiceUnavailable)
	rest.awaitProbe("/healthz", http.StatusOK)
	c.nats.Restart()
	c.finish(run, smallRegion(t))
	rest.awaitProbe("/readyz", http.StatusOK)
}

func TestS3Restart(t *testing.T) {
	// With a single try, a task blamed for the outage would fail its plan.
	c := newCluster(t).with("RSUPLAN_TASK_TRIES=1")
	run, path, rest := c.halfway()
	c.s3.Kill()
	path.Restore()
	rest.awaitProbe("/readyz", http.StatusServiceUnavailable)
	path.WaitFor(taskFinished, `"outcome":"handed-back"`)
	c.s3.Restart()
	c.finish(run, smallRegion(t))
}

func TestWorkersMayStartBeforeTheServers(t *testing.T) {
	c := newCluster(t)
	c.nats.Kill()
	c.s3.Kill()
	w := c.launch(nil)
	w.awaitProbe("/readyz", http.StatusServiceUnavailable)
	c.nats.Restart()
	c.s3.Restart()
	w.awaitProbe("/readyz", http.StatusOK)
	c.finish(c.submit(smallRegion(t)), smallRegion(t))
}

func TestAWorkerCutOffAndLetBack(t *testing.T) {
	prepare(t)
	for _, role := range []string{"path", "aggregator"} {
		t.Run(role, func(t *testing.T) {
			c := newCluster(t)
			toNATS := testservers.NewProxy(t, c.nats.Addr, nil)
			victim := c.with("RSUPLAN_NATS=nats://"+toNATS.Addr).trapped(role, 1)
			c.worker(others(role)...)
			run := c.submit(smallRegion(t))
			victim.awaitSprung(role)
			toNATS.Cut()

			// It comes back with stale writes and acknowledgements for a task that another now has.
			heir := c.worker(role)
			heir.awaitRetaken(role)
			toNATS.Restore()
			victim.Restore()
			c.finish(run, smallRegion(t))

			heir.Stop()
			next := manyTowns(t, 1)
			c.finish(c.submit(next), next)
			c.finish(run, smallRegion(t))
		})
	}
}

func TestEveryMessageDeliveredTwice(t *testing.T) {
	c := newCluster(t)
	c = c.with("RSUPLAN_NATS=nats://"+testservers.NewProxy(t, c.nats.Addr, doubleMessages).Addr, "RSUPLAN_CONCURRENCY=1")
	conn, err := nats.Connect(c.nats.Addr)
	must(t, err)
	defer conn.Close()
	acks, err := conn.SubscribeSync("$JS.ACK.>")
	must(t, errors.Join(err, conn.Flush()))
	c.worker()
	c.worker()
	c.finish(c.submit(smallRegion(t)), smallRegion(t))
	const plans = 4
	for settled := 0; settled < 2*plans; {
		ack, err := acks.NextMsg(testservers.Patience)
		if err != nil {
			t.Fatalf("%d plans were handed out only %d times", plans, settled)
		} else if strings.Contains(ack.Subject, "aggregator") && string(ack.Data) == "+ACK" {
			settled++
		}
	}
}

func TestLossOfOneNodeOfThree(t *testing.T) {
	prepare(t)
	nodes := testservers.NATSCluster(t)
	var urls []string
	for _, node := range nodes {
		urls = append(urls, "nats://"+node.Addr)
	}
	c := clusterOf(t, nodes[0], testservers.S3(t, nil)).with("RSUPLAN_NATS=" + strings.Join(urls, ","))
	run, path, _ := c.halfway()
	// The node that leads the queue is the one whose loss hurts most.
	var leader int
	_, err := fmt.Sscanf(queue(t, nodes[0]).CachedInfo().Cluster.Leader, "n%d", &leader)
	must(t, err)
	nodes[leader].Kill()
	path.Restore()
	c.finish(run, smallRegion(t))
}

func queue(t *testing.T, server *testservers.Server) jetstream.Stream {
	conn, err := nats.Connect(server.Addr)
	must(t, err)
	t.Cleanup(conn.Close)
	js, err := jetstream.New(conn)
	must(t, err)
	stream, err := js.Stream(t.Context(), "RSUPLAN")
	must(t, err)
	return stream
}

// modified returns when each file under dir was written.
func modified(t *testing.T, dir string) map[string]time.Time {
	times := map[string]time.Time{}
	for name := range readTree(t, dir) {
		info, err := os.Stat(filepath.Join(dir, name))
		must(t, err)
		times[name] = info.ModTime()
	}
	return times
}

func TestNATSStorageWiped(t *testing.T) {
	c := newCluster(t)
	_, path, rest := c.halfway()
	rest.Kill()
	path.Kill()
	c.nats.Kill()
	must(t, os.RemoveAll(c.nats.Dir))
	c.nats.Restart()

	held := modified(t, c.object("cache"))
	c.worker()
	c.finish(c.submit(smallRegion(t)), smallRegion(t))
	now := modified(t, c.object("cache"))
	for key, when := range held {
		if !now[key].Equal(when) {
			t.Errorf("%s was made again", key)
		}
	}
	if len(held) < 5 || len(now) <= len(held) {
		t.Errorf("S3 held %d objects at the loss and %d at the end", len(held), len(now))
	}
}

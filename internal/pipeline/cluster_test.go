package pipeline_test

import (
	"context"
	"maps"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"rsuplan/internal/pipeline"
	"rsuplan/internal/pipeline/queue/queuetest"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/testkit"
	"rsuplan/internal/testkit/testservers"
)

func startCluster(t *testing.T, adjust ...func(*server.Options)) *cluster {
	t.Parallel()
	return newCluster(t, queuetest.Start(t, adjust...))
}

func (c *cluster) status(id string) *pipeline.Status {
	c.t.Helper()
	status, err := c.client.Status(c.t.Context(), id)
	check(c.t, err)
	return status
}

func TestOneSlotServesARunThatNoClientWaitsFor(t *testing.T) {
	c, region := startCluster(t), twoVillages(t)
	c.lease = time.Hour
	gone := c.newClient()
	id := submit(t, gone, region)
	check(t, gone.Close())
	for _, city := range region.Cities {
		check(t, os.Remove(city.City.Instance))
	}
	if status := c.status(id); status.State != pipeline.Queued || !slices.Equal(status.Unserved, pipeline.Roles()) {
		t.Errorf("with no worker: %+v", status)
	}
	c.addWorker()
	testservers.Eventually(t, "the summary", func() bool { return len(c.store.files(t, "plans/"+id+"/summary.csv")) == 1 })
	_, files := finish(t, c.client, id, pipeline.Done)
	wantAsEmbedded(t, twoVillages(t), files)
}

func TestAWorkerForEachRole(t *testing.T) {
	c, region := startCluster(t), twoVillages(t)
	for _, role := range []string{"ingest", "gridder", "aggregator", "aggregator", "cover"} {
		c.addWorker(role)
	}
	id := submit(t, c.client, region)
	testservers.Eventually(t, "only the path role to be missed", func() bool {
		status := c.status(id)
		return status.State == pipeline.Running && slices.Equal(status.Unserved, []string{"path"}) &&
			strings.Contains(status.Warnings[0], "--roles path")
	})
	c.addWorker("path")
	_, files := finish(t, c.client, id, pipeline.Done)
	wantAsEmbedded(t, region, files)
}

func TestJobsTooLargeForAMessageGoThroughTheStore(t *testing.T) {
	c, region := startCluster(t, func(o *server.Options) { o.MaxPayload = 4 << 10 }), twoVillages(t)
	c.addWorker()
	_, files := finish(t, c.client, submit(t, c.client, region), pipeline.Done)
	wantAsEmbedded(t, region, files)
	if !slices.ContainsFunc(c.store.files(t, "cache/jobs/"), func(path string) bool { return strings.HasSuffix(path, "-request") }) {
		t.Error("no job was stored")
	}
}

func TestEveryMessageTwice(t *testing.T) {
	c, region := startCluster(t), twoVillages(t)
	conn, err := nats.Connect(c.nats.URL, nats.NoEcho())
	check(t, err)
	defer conn.Close()
	var copies atomic.Int32
	_, err = conn.Subscribe("rsuplan.>", func(msg *nats.Msg) {
		copies.Add(1)
		_ = conn.Publish(msg.Subject, msg.Data)
	})
	check(t, err)
	check(t, conn.Flush())
	first, _ := c.addWorker()
	c.addWorker()
	testservers.Eventually(t, "the stream", func() bool { return first.Ready(t.Context()) == nil })
	_, files := finish(t, c.client, submit(t, c.client, region), pipeline.Done)
	wantAsEmbedded(t, region, files)
	if copies.Load() < 10 {
		t.Errorf("only %d messages were copied", copies.Load())
	}
}

func TestARunOutlivesATroubleAtEveryStage(t *testing.T) {
	t.Parallel()
	region := twoVillages(t)
	_, want := planEmbedded(t, newSpy(t), region, pipeline.Done)
	troubles := map[string]func(c *cluster, stopWorker, release func()){
		"worker replaced": func(c *cluster, stopWorker, release func()) {
			stopWorker()
			release()
			c.addWorker()
		},
		"NATS restarted": func(c *cluster, _, release func()) {
			c.nats.Stop()
			release()
			c.nats.Resume()
		},
		"NATS wiped": func(c *cluster, _, release func()) {
			c.nats.Stop()
			c.nats.Wipe()
			c.nats.Resume()
			release()
		},
	}
	for name, trouble := range troubles {
		for _, stage := range []string{"cache/sources/", "cache/cities/", "cache/jobs/", "plans/", "state/"} {
			t.Run(name+" at "+stage, func(t *testing.T) {
				if stage != "cache/jobs/" {
					testkit.Full(t)
				}
				c := startCluster(t)
				reached, release := c.store.holdAt(stage)
				id := submit(t, c.client, region)
				_, stop := c.addWorker()
				<-reached
				trouble(c, stop, release)
				// Nobody waits, so the workers are on their own.
				testservers.Eventually(t, "the run's end", func() bool { return len(c.store.files(t, "state/"+id+"/ended")) == 1 })
				if _, got := finish(t, c.client, id, pipeline.Done); !maps.Equal(got, want) {
					t.Error("the plans differ")
				}
			})
		}
	}
}

func TestAnOutageOfTheStoreIsWaitedOut(t *testing.T) {
	c, region := startCluster(t), twoVillages(t)
	c.lease = 100 * time.Millisecond
	id := submit(t, c.client, region)
	// Each operation is tried about four times before its task is handed back.
	var refusals atomic.Int32
	c.store.intercept(func(_ context.Context, key string, write bool) error {
		if write && strings.HasPrefix(key, "cache/cities/") && refusals.Add(1) < 15 {
			return store.ErrUnavailable
		}
		return nil
	})
	c.addWorker()
	_, files := finish(t, c.client, id, pipeline.Done)
	wantAsEmbedded(t, region, files)
}

func TestACoordinatorStoresAgainACityThatItsWorkersFindDamaged(t *testing.T) {
	c, region := startCluster(t), regionOf(village(t, "Ash", 1, 26))
	c.addWorker("ingest", "gridder", "aggregator")
	conn, err := nats.Connect(c.nats.URL)
	check(t, err)
	defer conn.Close()
	tasks, err := conn.SubscribeSync("rsuplan.task.*.path.>")
	check(t, err)
	check(t, conn.Flush())
	id := submit(t, c.client, region)
	_, err = tasks.NextMsg(testservers.Patience)
	check(t, err)
	c.store.spoil(t, "cache/cities/")
	c.addWorker("path", "cover")
	_, files := finish(t, c.client, id, pipeline.Done)
	wantAsEmbedded(t, region, files)
}

func TestADamagedUploadIsSentAgainByTheNextSubmit(t *testing.T) {
	c, region := startCluster(t), regionOf(village(t, "Ash", 1, 26))
	id := submit(t, c.client, region)
	c.store.spoil(t, "cache/inputs/")
	c.addWorker()
	if status, _ := finish(t, c.client, id, pipeline.Failed); !strings.Contains(status.Cities[0].Cause, "submit again") {
		t.Errorf("the cause is %q", status.Cities[0].Cause)
	}
	finish(t, c.client, submit(t, c.client, region), pipeline.Done)

	if again, err := c.client.Retry(t.Context(), id); err != nil || again != 1 {
		t.Fatalf("retried %d, %v", again, err)
	}
	_, files := finish(t, c.client, id, pipeline.Done)
	wantAsEmbedded(t, region, files)
}

func TestCancelAndRetry(t *testing.T) {
	c, region := startCluster(t), twoVillages(t)
	reached, release := c.store.holdAt("cache/jobs/")
	id := submit(t, c.client, region)
	c.addWorker()
	<-reached
	check(t, c.client.Cancel(t.Context(), id))
	status, files := finish(t, c.client, id, pipeline.Cancelled)
	if status.Cities[0].Scenarios[0].State != pipeline.Cancelled || len(files) != 2 || !strings.Contains(files["summary.csv"], "cancelled") {
		t.Errorf("got %+v and %q", status.Cities, files["summary.csv"])
	}
	release()
	if again, err := c.client.Retry(t.Context(), id); err != nil || again != 3 {
		t.Fatalf("retried %d, %v", again, err)
	}
	_, files = finish(t, c.client, id, pipeline.Done)
	wantAsEmbedded(t, region, files)

	check(t, c.client.Cancel(t.Context(), id))
	if again, err := c.client.Retry(t.Context(), id); err != nil || again != 0 || c.status(id).State != pipeline.Done {
		t.Errorf("a finished run was disturbed: %d, %v", again, err)
	}
}

func TestADamagedPlanIsNotFetchedAndIsRetried(t *testing.T) {
	c := startCluster(t)
	_, stop := c.addWorker()
	id := submit(t, c.client, twoVillages(t))
	_, want := finish(t, c.client, id, pipeline.Done)
	stop()
	c.store.spoil(t, "plans/"+id+"/São João/budget 26/plan.json")
	c.store.spoil(t, "state/"+id+"/outcomes/1-0")
	status, files := finish(t, c.client, id, pipeline.Failed)
	if status.Failed != 2 || len(files) != 3+2 || !strings.Contains(status.Cities[0].Cause, "rsuplan retry "+id) {
		t.Errorf("got %+v", status.Cities)
	}
	if again, err := c.client.Retry(t.Context(), id); err != nil || again != 2 {
		t.Fatalf("retried %d, %v", again, err)
	}
	c.addWorker()
	if _, got := finish(t, c.client, id, pipeline.Done); !maps.Equal(got, want) {
		t.Error("the plans differ")
	}
}

func TestPruneSparesPlansAndOpenRuns(t *testing.T) {
	c := startCluster(t)
	_, stop := c.addWorker()
	done := submit(t, c.client, twoVillages(t))
	_, want := finish(t, c.client, done, pipeline.Done)
	stop()
	cached := len(c.store.files(t, "cache/"))
	open := submit(t, c.client, regionOf(village(t, "Elm", 7, 26)))

	prune := func(age time.Duration, dryRun bool, objects, left int) {
		t.Helper()
		pruned, err := c.client.Prune(t.Context(), age, dryRun)
		if got := len(c.store.files(t, "cache/")); err != nil || pruned.Objects != objects || got != left {
			t.Errorf("pruned %+v and left %d, %v; want %d and %d", pruned, got, err, objects, left)
		}
	}
	prune(time.Hour, false, 0, cached+1)
	prune(0, true, cached, cached+1)
	prune(0, false, cached, 1)
	if _, got := finish(t, c.client, done, pipeline.Done); !maps.Equal(got, want) {
		t.Error("pruning changed the plans")
	}
	c.addWorker()
	finish(t, c.client, open, pipeline.Done)
}

func TestAWorkerWaitsForNATSAndSaysWhenItIsReady(t *testing.T) {
	c := startCluster(t)
	c.nats.Stop()
	w, _ := c.addWorker()
	if w.Ready(t.Context()) == nil {
		t.Error("ready with no NATS")
	}
	c.nats.Resume()
	testservers.Eventually(t, "readiness", func() bool { return w.Ready(t.Context()) == nil })
	c.nats.Stop()
	testservers.Eventually(t, "unreadiness", func() bool { return w.Ready(t.Context()) != nil })
}

package cluster

import (
	"fmt"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/minio/minio-go/v7/pkg/signer"

	"rsuplan/internal/testkit/testservers"
)

func TestClientsWaitForTheStore(t *testing.T) {
	c, region, out := newCluster(t), quickRegion(t, 1, 1), t.TempDir()
	c.worker()
	// One operation is three requests, so each command meets an outage of four operations.
	var outage atomic.Int32
	shaky := c.through(func(request) refusal { return unavailable.when(outage.Add(-1) >= 0) })
	outage.Store(12)
	submitted := shaky.rsuplan(0, "submit", region)
	run := strings.TrimSpace(submitted.stdout)
	wantText(t, submitted.stderr, "ServiceUnavailable", "trying")
	c.rsuplan(0, "status", run, "--wait")
	outage.Store(12)
	shaky.rsuplan(0, "fetch", run, "--out", out)
	wantReference(t, region, out)
}

func TestASubmitThatFailsNamesTheRunItLeaves(t *testing.T) {
	c, region := newCluster(t), quickRegion(t, 1, 1)
	// The store turns away everything once the run is open, so the run cannot be cancelled either.
	var open atomic.Bool
	failed := c.through(func(r request) refusal {
		defer open.CompareAndSwap(false, r.is(http.MethodPut, "open/"))
		return denied.when(open.Load())
	}).rsuplan(1, "submit", region)
	run := strings.TrimSpace(failed.stdout)
	if run == "" || !strings.Contains(failed.stderr, "may yet go on") {
		t.Fatalf("the run goes on unnamed: %+v", failed)
	}
	c.worker()
	c.finish(run, region)
}

// age makes everything in the store a week old.
func (c *cluster) age() {
	for name := range readTree(c.t, c.object("")) {
		must(c.t, os.Chtimes(c.object(name), time.Time{}, time.Now().Add(-7*24*time.Hour)))
	}
}

// used is a cluster that has planned a region, a week ago, and has no worker now.
func used(t *testing.T) (c *cluster, region string) {
	c, region = newCluster(t), quickRegion(t, 1, 1)
	w := c.worker()
	c.finish(c.submit(region), region)
	w.Stop()
	c.age()
	return c, region
}

func TestPruneSparesARunSubmittedMeanwhile(t *testing.T) {
	c, region := used(t)
	deleting, proceed := make(chan struct{}), make(chan struct{})
	arrive, release := sync.OnceFunc(func() { close(deleting) }), sync.OnceFunc(func() { close(proceed) })
	prune := testservers.Start(t, "prune", c.through(func(r request) refusal {
		if r.is(http.MethodDelete, "cache/") {
			arrive()
			c.hold(proceed)
		}
		return refusal{}
	}).env, c.program, "prune", "--older-than", "1d")
	c.hold(deleting)
	// The prune has chosen what to delete. It goes on when the submit is over, or is seen to wait for it.
	run := c.through(func(r request) refusal {
		if r.is(http.MethodHead, "pruning/") {
			release()
		}
		return refusal{}
	}).submit(region)
	release()
	if state := prune.Wait(); !state.Success() {
		t.Fatal(state)
	}
	c.worker()
	c.finish(run, region)
}

func TestPruneSparesWhatWasJustReused(t *testing.T) {
	c, region := used(t)
	solved := readTree(t, c.object("cache/solved"))
	c.worker()
	c.finish(c.submit(region), region)
	c.rsuplan(0, "prune", "--older-than", "1d")
	if kept := readTree(t, c.object("cache/solved")); len(kept) == 0 || !maps.EqualFunc(kept, solved, func(_, _ []byte) bool { return true }) {
		t.Errorf("%d of %d solved plans are kept", len(kept), len(solved))
	}
}

func TestPruneNeedsNoLeaveToListUploads(t *testing.T) {
	c, _ := used(t)
	pruned := c.through(func(r request) refusal { return denied.when(r.URL.Query().Has("uploads")) }).rsuplan(0, "prune", "--older-than", "1d")
	wantText(t, pruned.text(), "Removed", "s3:ListBucketMultipartUploads")
	if left, _ := filepath.Glob(c.object("cache/inputs/*")); len(left) > 0 {
		t.Errorf("left %q", left)
	}
}

func TestMonitoringShowsAWorkerThatCannotWrite(t *testing.T) {
	c, region := newCluster(t), quickRegion(t, 1, 1)
	var full atomic.Bool
	w := c.through(func(r request) refusal { return denied.when(full.Load() && r.Method == http.MethodPut) }).worker()
	full.Store(true)
	run := c.submit(region)
	w.WaitFor(taskFinished, `"outcome":"handed-back"`)
	w.awaitProbe("/readyz", http.StatusServiceUnavailable)
	testservers.Eventually(t, "the map and the feed to count as waiting", func() bool { return w.metric("rsuplan_queue_depth") == 2 })
	c.awaitWarning(run, "AccessDenied")

	full.Store(false)
	c.finish(run, region)
	w.awaitProbe("/readyz", http.StatusOK)
}

func TestKeysThatExpireInMidRun(t *testing.T) {
	c, region := newCluster(t), quickRegion(t, 1, 1)
	var over atomic.Bool
	gateway := c.through(func(r request) refusal {
		token := r.Header.Get("X-Amz-Security-Token")
		// The server behind knows no temporary keys, so it is given a request signed with lasting ones.
		r.Header.Del("X-Amz-Security-Token")
		r.Header = signer.SignV4(*r.Request, c.s3.AccessKey, c.s3.SecretKey, "", "us-east-1").Header
		return expired.when(over.Load() && token == "evening-token")
	})
	file := filepath.Join(t.TempDir(), "credentials")
	issue := func(token string) {
		must(t, os.WriteFile(file, fmt.Appendf(nil, "[default]\naws_access_key_id = %s\naws_secret_access_key = %s\naws_session_token = %s\n",
			c.s3.AccessKey, c.s3.SecretKey, token), 0o600))
	}
	issue("evening-token")
	fixed := gateway.with("AWS_SESSION_TOKEN=evening-token").worker()
	renewing := gateway.with("RSUPLAN_S3_CREDENTIALS=file", "AWS_SHARED_CREDENTIALS_FILE="+file, "AWS_SECRET_ACCESS_KEY=").worker("path", "cover", "aggregator")
	c.finish(c.submit(region), region)

	over.Store(true)
	region = quickRegion(t, 2, 1)
	run := c.submit(region)
	c.awaitWarning(run, "temporary keys have expired", "--s3-credentials")
	fixed.Stop()
	renewing.awaitProbe("/readyz", http.StatusServiceUnavailable)
	issue("night-token")
	c.worker("ingest", "gridder")
	c.finish(run, region)
}

package pipeline_test

import (
	"strings"
	"testing"

	"rsuplan/internal/pipeline"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/testkit/testservers"
)

// ofBuild returns the same cluster as another build of the program sees it.
func (c *cluster) ofBuild(build string) *cluster {
	other := *c
	other.build = build
	other.client = other.newClient()
	return &other
}

func TestARunWaitsForItsOwnBuildOrIsMoved(t *testing.T) {
	c, region := startCluster(t), twoVillages(t)
	region.Cities[0].Scenarios[0].Scenario.Sites = writeFile(t, "sites.csv", "cell\n1\n4\n")
	old, heir, stranger := c.ofBuild("old"), c.ofBuild("heir"), c.ofBuild("stranger")
	id := submit(t, old.client, region)
	heir.addWorker()
	testservers.Eventually(t, "the builds to be named", func() bool {
		return strings.Contains(strings.Join(old.status(id).Warnings, ""), "needs workers of build old; the others are of build heir")
	})
	if _, err := stranger.client.Retry(t.Context(), id); err == nil || heir.status(id).Build != "old" {
		t.Errorf("a build with no workers took the run: %v", err)
	}
	if written := c.store.written(); written["sources"] > 0 {
		t.Errorf("another build filled the run's keys: %v", written)
	}

	if again, err := heir.client.Retry(t.Context(), id); err != nil || again != 3 {
		t.Fatalf("retried %d, %v", again, err)
	}
	_, files := finish(t, old.client, id, pipeline.Done)
	wantAsEmbedded(t, region, files)
	c.store.written()
	finish(t, heir.client, submit(t, heir.client, region), pipeline.Done)
	if written := c.store.written(); written["sources"]+written["cities"]+written["solved"] > 0 {
		t.Errorf("the moved run had other keys than its new build gives: %v", written)
	}
}

func TestARunWithAnUnknownSettingIsNotMoved(t *testing.T) {
	c := startCluster(t)
	id := submit(t, c.ofBuild("later").client, twoVillages(t))
	format := store.Format{Name: "run", Version: 2}
	record, err := format.Get(t.Context(), c.store, "runs/"+id)
	check(t, err)
	check(t, c.store.Put(t.Context(), "runs/"+id, format.Seal([]byte(strings.Replace(string(record), `"settings":{`, `"settings":{"novel":1,`, 1))), store.Quick))
	if _, err := c.client.Retry(t.Context(), id); err == nil || !strings.Contains(err.Error(), "novel") || c.status(id).Build != "later" {
		t.Errorf("got %v", err)
	}
}

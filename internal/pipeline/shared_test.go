package pipeline_test

import (
	"context"
	"errors"
	"maps"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"rsuplan/internal/config"
	"rsuplan/internal/pipeline"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/testkit"
	"rsuplan/internal/testkit/testservers"
)

const sharedSum = 34

// sharing has the cities share a budget in their first scenario, and each have its own in the second.
func sharing(cities ...config.RegionCity) config.Region {
	return config.Region{Cities: cities, SharedBudgets: map[int]float64{0: sharedSum}}
}

func sharingVillages(t testing.TB) config.Region {
	return sharing(village(t, "Ash", 1, 0, 14), village(t, "Elm", 60, 0, 14), village(t, "Oak", 9, 0, 14))
}

func TestEachCityGetsThePlanOfItsPart(t *testing.T) {
	t.Parallel()
	s, region := newSpy(t), sharingVillages(t)
	status, files := planEmbedded(t, s, region, pipeline.Done)
	s.written()
	if _, again := planEmbedded(t, s, region, pipeline.Done); !maps.Equal(again, files) || len(s.written()) > 0 {
		t.Error("the same region was not served from the cache")
	}

	alone, spent := sharingVillages(t), 0.0
	alone.SharedBudgets = nil
	for i, city := range status.Cities {
		outcome := city.Scenarios[0].Outcome
		alone.Cities[i].Scenarios[0].Scenario.Budget, spent = outcome.Budget, spent+outcome.Budget
		if share := outcome.Share; share.Sum != sharedSum || share.NextTraffic <= 0 || city.Scenarios[1].Outcome.Share != nil {
			t.Errorf("%s has the share %+v", city.Name, share)
		}
	}
	if spent > sharedSum || spent <= sharedSum-4 {
		t.Errorf("the parts come to %v", spent)
	}
	_, want := planEmbedded(t, newSpy(t), alone, pipeline.Done)
	for name := range want {
		if strings.HasSuffix(name, "plan.json") && files[name] != want[name] {
			t.Errorf("%s is not the plan for that budget alone", name)
		}
	}
}

func TestASplitOutlivesATroubleInEveryRound(t *testing.T) {
	t.Parallel()
	region := sharingVillages(t)
	_, want := planEmbedded(t, newSpy(t), region, pipeline.Done)
	for name, trouble := range map[string]func(c *cluster, id string){
		"workers replaced": func(*cluster, string) {},
		"NATS wiped": func(c *cluster, _ string) {
			c.nats.Stop()
			c.nats.Wipe()
			c.nats.Resume()
		},
		"cancelled and retried": func(c *cluster, id string) {
			check(c.t, c.client.Cancel(c.t.Context(), id))
			_, err := c.client.Retry(c.t.Context(), id)
			check(c.t, err)
		},
		"records damaged": func(c *cluster, id string) { c.store.spoil(c.t, "state/"+id+"/splits/") },
		"pruned": func(c *cluster, _ string) {
			if pruned, err := c.client.Prune(c.t.Context(), 0, false); err != nil || pruned.Objects > 0 {
				c.t.Errorf("pruned %+v, %v", pruned, err)
			}
		},
	} {
		for _, write := range []string{"rounds/1", "trials/2/", "rounds/3"} {
			t.Run(name+" at "+write, func(t *testing.T) {
				if write != "trials/2/" {
					testkit.Full(t)
				}
				c := startCluster(t)
				id := submit(t, c.client, region)
				reached, release := c.store.holdAt("state/" + id + "/splits/0/" + write)
				_, stop := c.addWorker()
				<-reached
				stop()
				release()
				trouble(c, id)
				c.addWorker()
				c.addWorker()
				// Nobody waits, so the workers are on their own.
				testservers.Eventually(t, "the run's end", func() bool { return len(c.store.files(t, "state/"+id+"/ended")) == 1 })
				if _, got := finish(t, c.client, id, pipeline.Done); !maps.Equal(got, want) {
					t.Errorf("the plans differ:\n%s\n%s", got["summary.csv"], want["summary.csv"])
				}
			})
		}
	}
}

func TestTheOthersShareWhatAFailedCityLeavesUntilItIsRetried(t *testing.T) {
	c, region := startCluster(t), sharingVillages(t)
	id := submit(t, c.client, region)
	file, err := os.Open(region.Cities[1].City.Instance)
	check(t, err)
	defer file.Close()
	hash, err := runstore.Hash(t.Context(), file)
	check(t, errors.Join(err, c.store.Delete(t.Context(), runstore.InputKey(hash))))

	// The split stands still in its second round.
	reached, release := c.store.holdAt("state/" + id + "/splits/0/trials/1/")
	c.addWorker()
	<-reached
	if _, err := c.client.Retry(t.Context(), id); err == nil || !strings.Contains(err.Error(), "wait until the run is over") {
		t.Errorf("a retry in mid-split gave %v", err)
	}
	release()
	status, files := finish(t, c.client, id, pipeline.Failed)
	if spent := status.Cities[0].Scenarios[0].Outcome.Cost + status.Cities[2].Scenarios[0].Outcome.Cost; status.Failed != 2 || spent <= sharedSum-4 {
		t.Errorf("%d plans failed, and the others spend %v", status.Failed, spent)
	}
	if !strings.Contains(files["index.html"], "These could not: Elm.") {
		t.Error("the page does not say who is left out")
	}

	finish(t, c.client, submit(t, c.client, regionOf(village(t, "Elm", 60, 4))), pipeline.Done) // uploads the file again
	if again, err := c.client.Retry(t.Context(), id); err != nil || again != 4 {
		t.Fatalf("retried %d, %v", again, err)
	}
	_, files = finish(t, c.client, id, pipeline.Done)
	wantAsEmbedded(t, region, files)

	// A city that has its part is planned again by itself.
	c.store.spoil(t, "state/"+id+"/outcomes/1-0")
	if again, err := c.client.Retry(t.Context(), id); err != nil || again != 1 {
		t.Fatalf("retried %d, %v", again, err)
	}
	if _, again := finish(t, c.client, id, pipeline.Done); !maps.Equal(again, files) {
		t.Error("the plans differ")
	}
}

func TestTheLastCityToFailLetsTheSplitGoOn(t *testing.T) {
	c, bad := startCluster(t), village(t, "Elm", 2, 0, 14)
	// With no search for lost runs in the test's time, only the failure itself can begin the next round.
	c.lease = testservers.Patience * 2
	bad.Scenarios[0].Scenario.Existing = writeFile(t, "units.csv", "cell\n99\n")
	id := submit(t, c.client, sharing(village(t, "Ash", 1, 0, 14), bad))
	var ashTried atomic.Bool
	c.store.intercept(func(_ context.Context, key string, write bool) error {
		if write && strings.HasSuffix(key, "/outcomes/1-0") {
			testservers.Eventually(t, "the first trials", func() bool { return len(c.store.files(t, "state/"+id+"/splits/0/trials/0/")) == 1 })
			ashTried.Store(true)
		}
		return nil
	})
	c.addWorker()
	testservers.Eventually(t, "the run's end", func() bool { return len(c.store.files(t, "state/"+id+"/ended")) == 1 })
	if status := c.status(id); !ashTried.Load() || status.Failed != 1 || status.Cities[0].Scenarios[0].Outcome.Cost <= sharedSum/2 {
		t.Errorf("got %+v", status.Cities)
	}
}

func TestInstancesOfBothModelsShareNothing(t *testing.T) {
	t.Parallel()
	street := village(t, "Elm", 1, 0, 14)
	street.City.Instance = writeFile(t, "street.json", `{"format": "rsuplan-streets/1", "slots": 2, "slot_seconds": 60, "range_meters": 100,
		"points": [[0, 0], [50, 0]], "links": [], "sites": [0], "weights": {"period_slots": 2, "scale": [1, 2], "profiles": [[3]]}}`)
	status, _ := planEmbedded(t, newSpy(t), sharing(village(t, "Ash", 1, 0, 14), street), pipeline.Failed)
	for _, city := range status.Cities {
		if !strings.Contains(city.Scenarios[0].Cause, `"Ash" is planned in cells and city "Elm" on streets`) || city.Scenarios[1].State != pipeline.Done {
			t.Errorf("got %+v", city)
		}
	}
}

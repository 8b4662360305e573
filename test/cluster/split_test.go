package cluster

import (
	"net/http"
	"strings"
	"sync"
	"testing"
)

func TestASharedBudgetOutlivesAKilledWorker(t *testing.T) {
	prepare(t)
	for model, terms := range map[string]string{"cells": "range: 400, slot: 5m", "streets": "spacing: 100, max-controllable: 0"} {
		t.Run(model, func(t *testing.T) {
			region := writeBesideTown(t, "shared-"+model+".yaml", `
defaults: {osm: town.osm, gtfs: gtfs.zip, shared-budget: 60, cost-transit: 5, cost-controllable: 15, window: 30m, effort: fast, model: `+model+`, `+terms+`}
cities:
  - {name: main-roads, roads: major}
  - {name: old-town, boundary: boundary.geojson}
`)
			c := newCluster(t)
			// The victim dies with all of a round's trials stored, and the next round not yet begun.
			reached, killed := make(chan struct{}), make(chan struct{})
			reach := sync.OnceFunc(func() { close(reached) })
			victim := c.through(func(r request) refusal {
				caught := r.is(http.MethodPut, "state/") && strings.HasSuffix(r.key, "/rounds/2")
				if caught {
					reach()
					c.hold(killed)
				}
				return unavailable.when(caught)
			}).worker()
			run := c.submit(region)
			c.hold(reached)
			victim.Kill()
			close(killed)
			c.worker()
			c.worker()
			c.finish(run, region)
			wantText(t, c.rsuplan(0, "status", run).stdout, "Of the 60 that is shared", "Next money adds")
		})
	}
}

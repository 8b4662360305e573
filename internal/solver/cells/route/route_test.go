package route

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/solvetest"
	"rsuplan/model"
)

// score checks the routes as a plan, and returns their NSTC.
func score(t *testing.T, scenario *layout.Scenario, routes ...problem.Route) float64 {
	t.Helper()
	plan := &model.Plan{Params: scenario.Params}
	plan.Params.Budget = 1e6
	for _, route := range routes {
		plan.Controllable = append(plan.Controllable, model.ControllableUnit{Visits: scenario.Visits(route)})
	}
	if _, err := model.Check(scenario.Instance, plan); err != nil {
		t.Fatal(err)
	}
	return scenario.Score(problem.Selection{Routes: routes})
}

func routesOnly(k, window int, closed bool) model.Params {
	return model.Params{Budget: float64(k), CostControllable: 1, MaxStatic: new(0), MaxTransit: new(0), WindowSlots: window, ClosedTours: closed}
}

func find(scenario *layout.Scenario, width int) problem.Route {
	return Find(scenario.NewCover(), scenario.Ends.Closed, Sources(scenario.View, scenario.Ends), width)
}

// allPairs is the paper's DP: the heaviest path from each cell to each, on edges that weigh half of
// each end, with the halves missing at the day's ends put back. Results are shares of all weight.
func allPairs(in *model.Instance) [][]float64 {
	near, total := solvetest.Neighbours(in), 0.0
	for slot := range in.Slots {
		for cell := range in.Cells {
			total += solvetest.Weight(in, cell, slot)
		}
	}
	pairs := make([][]float64, len(in.Cells))
	for source := range pairs {
		dist := slices.Repeat([]float64{math.Inf(-1)}, len(in.Cells))
		dist[source] = solvetest.Weight(in, source, 0) / 2
		for slot := 1; slot < in.Slots; slot++ {
			next := slices.Repeat([]float64{math.Inf(-1)}, len(in.Cells))
			for cell := range next {
				for _, from := range near[cell] {
					next[cell] = max(next[cell], dist[from]+(solvetest.Weight(in, from, slot-1)+solvetest.Weight(in, cell, slot))/2)
				}
			}
			dist = next
		}
		for cell := range dist {
			dist[cell] = (dist[cell] + solvetest.Weight(in, cell, in.Slots-1)/2) / total
		}
		pairs[source] = dist
	}
	return pairs
}

func TestOneSlotRoutesEqualBruteForce(t *testing.T) {
	solvetest.Seeded(200, func(seed int, r *rand.Rand) {
		in, params := solvetest.City(r, 1+r.IntN(7), 1+r.IntN(5), 0), routesOnly(1, 1, seed%2 == 0)
		scenario := layout.New(in).Scenario(params)
		if got, want := score(t, scenario, find(scenario, 0)), solvetest.NewExhaustive(in, params).Optimum(); math.Abs(got-want) > 1e-12 {
			t.Fatalf("seed %d: the route scores %g, the best path %g", seed, got, want)
		}
	})
}

func TestOneSlotRoutesEqualTheAllPairsDP(t *testing.T) {
	solvetest.Seeded(60, func(seed int, r *rand.Rand) {
		in := solvetest.City(r, 1+r.IntN(60), 1+r.IntN(70), 0)
		var open, closed, fromDepots float64
		depots := r.Perm(len(in.Cells))[:1+r.IntN(len(in.Cells))/8]
		for source, row := range allPairs(in) {
			if open, closed = max(open, slices.Max(row)), max(closed, row[source]); slices.Contains(depots, source) {
				fromDepots = max(fromDepots, row[source])
			}
		}
		atDepots := routesOnly(1, 1, false)
		atDepots.DepotCells = depots
		for i, params := range []model.Params{routesOnly(1, 1, false), routesOnly(1, 1, true), atDepots} {
			scenario := layout.New(in).Scenario(params)
			if got, want := score(t, scenario, find(scenario, 0)), []float64{open, closed, fromDepots}[i]; math.Abs(got-want) > 1e-12 {
				t.Fatalf("seed %d, %+v: the route scores %g, want %g", seed, params, got, want)
			}
		}
	})
}

func TestWindowedRoutesMeetBruteForceUnderTheCeiling(t *testing.T) {
	solvetest.Seeded(200, func(seed int, r *rand.Rand) {
		in := solvetest.City(r, 1+r.IntN(7), 2+r.IntN(5), 0)
		params := routesOnly(1, 2+r.IntN(in.Slots-1), seed%3 == 0)
		scenario := layout.New(in).Scenario(params)
		got, best := score(t, scenario, find(scenario, 4096)), solvetest.NewExhaustive(in, params).Optimum()
		ceiling := scenario.Share(NewPass(scenario.View).Ceiling(layout.NewWeights(scenario.View), scenario.Ends))
		if got > best+1e-12 || ceiling < best || !params.ClosedTours && got < best-1e-12 {
			t.Fatalf("seed %d: route %g, best %g, ceiling %g", seed, got, best, ceiling)
		}
	})
}

func TestTracedWalksEarnWhatTheSweepSays(t *testing.T) {
	solvetest.Seeded(60, func(seed int, r *rand.Rand) {
		in := solvetest.City(r, 1+r.IntN(300), 1+r.IntN(90), 0)
		scenario := layout.New(in).Scenario(routesOnly(1, 1+r.IntN(40), false))
		s := NewPass(scenario.View)
		s.Run(layout.NewWeights(scenario.View), Forward, nil)
		most := s.Most(nil)
		s.Run(layout.NewWeights(scenario.View), Backward, nil)
		walk, earned := s.walkFrom(richest(s.final(), scenario.Spots)), int64(0)
		for _, leg := range s.legs {
			Earned(scenario.View, leg, walk[leg.First:leg.End], func(spot problem.Spot, j int) { earned += int64(scenario.Row(j)[spot]) })
		}
		if score(t, scenario, walk); earned != most || s.Most(nil) != most {
			t.Fatalf("seed %d: the walk earns %d; the passes say %d and %d", seed, earned, most, s.Most(nil))
		}
	})
}

func TestLongSearchesAndMendsStayFeasible(t *testing.T) {
	solvetest.Seeded(60, func(seed int, r *rand.Rand) {
		in := solvetest.City(r, 1+r.IntN(200), 2+r.IntN(120), 0)
		scenario := layout.New(in).Scenario(routesOnly(1, 2+r.IntN(in.Slots), seed%2 == 0))
		route := find(scenario, 1+r.IntN(16))
		ceiling := scenario.Share(NewPass(scenario.View).Ceiling(layout.NewWeights(scenario.View), scenario.Ends))
		first := r.IntN(in.Slots) * r.IntN(2)
		end := in.Slots - r.IntN(in.Slots-first)*r.IntN(2)
		mended := slices.Concat(route[:first], Mend(scenario.NewCover(), route, scenario.Ends.Closed, first, end, 1+r.IntN(16)), route[end:])
		if best := max(score(t, scenario, route), score(t, scenario, mended)); best > ceiling {
			t.Fatalf("seed %d: a route scores %g, over the ceiling %g", seed, best, ceiling)
		}
	})
}

func grown(t *testing.T, scenario *layout.Scenario, k int) *Flow {
	t.Helper()
	flow := NewFlow(scenario.NewCover())
	for range k {
		if err := flow.Grow(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	return flow
}

func TestFlowEqualsBruteForce(t *testing.T) {
	solvetest.Seeded(150, func(seed int, r *rand.Rand) {
		in, k := solvetest.City(r, 1+r.IntN(5), 1+r.IntN(4), 0), 1+r.IntN(3)
		scenario := layout.New(in).Scenario(routesOnly(k, 1, false))
		got, want := score(t, scenario, grown(t, scenario, k).Routes()...), solvetest.NewExhaustive(in, scenario.Params).Optimum()
		if math.Abs(got-want) > 1e-12 {
			t.Fatalf("seed %d: %d routes score %g, want %g", seed, k, got, want)
		}
	})
}

// Equal primal and dual values prove a flow optimal where brute force cannot reach.
func TestFlowMeetsItsOwnMultipliers(t *testing.T) {
	solvetest.Seeded(40, func(seed int, r *rand.Rand) {
		in, k := solvetest.City(r, 2+r.IntN(400), 1+r.IntN(80), 0), 1+r.IntN(9)
		scenario := layout.New(in).Scenario(routesOnly(k, 1, false))
		flow := grown(t, scenario, k)
		patches, err := flow.Multipliers(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		multipliers, s := &layout.Weights{View: scenario.View, Patches: patches}, NewPass(scenario.View)
		s.Raise(multipliers)
		dual := int64(k) * s.Ceiling(multipliers, scenario.Ends)
		for slot, row := range patches {
			for _, patch := range row {
				dual += int64(scenario.Row(slot)[patch.Spot]) - int64(patch.Weight)
			}
		}
		if got := score(t, scenario, flow.Routes()...); got > scenario.Share(dual) || got < 0.999*scenario.Share(dual) {
			t.Fatalf("seed %d: %d routes score %g; their multipliers allow %g", seed, k, got, scenario.Share(dual))
		}
	})
}

// Passes and covers are pooled. Where a search stops depends on its work, so even that must not depend
// on what the memory last held.
func TestUsedMemoryChangesNothing(t *testing.T) {
	solvetest.Seeded(20, func(seed int, r *rand.Rand) {
		in, params := solvetest.City(r, 50+r.IntN(500), 20+r.IntN(60), 0), routesOnly(1, 1+r.IntN(40), seed%2 == 0)
		fresh, used := layout.New(in).Scenario(params), layout.New(in).Scenario(params)
		other := used.NewCover()
		for range 2 {
			other.Add(other.Stays(Find(other, false, used.Spots, 64), 0), 0)
		}
		other.Release()
		a, b := fresh.NewCover(), used.NewCover()
		if !slices.Equal(Find(a, params.ClosedTours, fresh.Spots, 8), Find(b, params.ClosedTours, used.Spots, 8)) || a.Work != b.Work {
			t.Fatalf("seed %d: the routes differ, or their work: %d and %d", seed, a.Work, b.Work)
		}
	})
}

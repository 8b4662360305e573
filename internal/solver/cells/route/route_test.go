package route

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/solvetest"
	"rsuplan/model"
)

// score checks the routes as a plan, and returns their NSTC.
func score(t *testing.T, terms *problem.Terms, routes ...problem.Route) float64 {
	t.Helper()
	plan := &model.Plan{Params: terms.Params}
	plan.Params.Budget = 1e6
	for _, route := range routes {
		plan.Controllable = append(plan.Controllable, model.ControllableUnit{Visits: terms.Visits(route)})
	}
	if _, err := model.Check(terms.Instance, plan); err != nil {
		t.Fatal(err)
	}
	return terms.Score(problem.Selection{Routes: routes})
}

func routesOnly(k, window int, closed bool) model.Params {
	return model.Params{Budget: float64(k), CostControllable: 1, MaxStatic: new(0), MaxTransit: new(0), WindowSlots: window, ClosedTours: closed}
}

func find(terms *problem.Terms, width int) problem.Route {
	return Find(terms.NewCover(), terms.Ends.Closed, Sources(terms.View, terms.Ends), width)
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
		terms := problem.New(in).Terms(params)
		if got, want := score(t, terms, find(terms, 0)), solvetest.NewExhaustive(in, params).Optimum(); math.Abs(got-want) > 1e-12 {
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
			terms := problem.New(in).Terms(params)
			if got, want := score(t, terms, find(terms, 0)), []float64{open, closed, fromDepots}[i]; math.Abs(got-want) > 1e-12 {
				t.Fatalf("seed %d, %+v: the route scores %g, want %g", seed, params, got, want)
			}
		}
	})
}

func TestWindowedRoutesMeetBruteForceUnderTheCeiling(t *testing.T) {
	solvetest.Seeded(200, func(seed int, r *rand.Rand) {
		in := solvetest.City(r, 1+r.IntN(7), 2+r.IntN(5), 0)
		params := routesOnly(1, 2+r.IntN(in.Slots-1), seed%3 == 0)
		terms := problem.New(in).Terms(params)
		got, best := score(t, terms, find(terms, 4096)), solvetest.NewExhaustive(in, params).Optimum()
		ceiling := terms.Share(NewSweep(terms.View).Ceiling(problem.NewWeights(terms.View), terms.Ends))
		if got > best+1e-12 || ceiling < best || !params.ClosedTours && got < best-1e-12 {
			t.Fatalf("seed %d: route %g, best %g, ceiling %g", seed, got, best, ceiling)
		}
	})
}

func TestTracedWalksEarnWhatTheSweepSays(t *testing.T) {
	solvetest.Seeded(60, func(seed int, r *rand.Rand) {
		in := solvetest.City(r, 1+r.IntN(300), 1+r.IntN(90), 0)
		terms := problem.New(in).Terms(routesOnly(1, 1+r.IntN(40), false))
		s := NewSweep(terms.View)
		s.Run(problem.NewWeights(terms.View), Forward, nil)
		most := s.Most(nil)
		s.Run(problem.NewWeights(terms.View), Backward, nil)
		walk, earned := s.walkFrom(richest(s.final(), terms.Spots)), int64(0)
		for _, leg := range s.legs {
			Earned(terms.View, leg, walk[leg.First:leg.End], func(spot problem.Spot, j int) { earned += int64(terms.Row(j)[spot]) })
		}
		if score(t, terms, walk); earned != most || s.Most(nil) != most {
			t.Fatalf("seed %d: the walk earns %d; the sweeps say %d and %d", seed, earned, most, s.Most(nil))
		}
	})
}

func TestLongSearchesAndMendsStayFeasible(t *testing.T) {
	solvetest.Seeded(60, func(seed int, r *rand.Rand) {
		in := solvetest.City(r, 1+r.IntN(200), 2+r.IntN(120), 0)
		terms := problem.New(in).Terms(routesOnly(1, 2+r.IntN(in.Slots), seed%2 == 0))
		route := find(terms, 1+r.IntN(16))
		ceiling := terms.Share(NewSweep(terms.View).Ceiling(problem.NewWeights(terms.View), terms.Ends))
		first := r.IntN(in.Slots) * r.IntN(2)
		end := in.Slots - r.IntN(in.Slots-first)*r.IntN(2)
		mended := slices.Concat(route[:first], Mend(terms.NewCover(), route, terms.Ends.Closed, first, end, 1+r.IntN(16)), route[end:])
		if best := max(score(t, terms, route), score(t, terms, mended)); best > ceiling {
			t.Fatalf("seed %d: a route scores %g, over the ceiling %g", seed, best, ceiling)
		}
	})
}

func grown(t *testing.T, terms *problem.Terms, k int) *Flow {
	t.Helper()
	flow := NewFlow(terms.NewCover())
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
		terms := problem.New(in).Terms(routesOnly(k, 1, false))
		got, want := score(t, terms, grown(t, terms, k).Routes()...), solvetest.NewExhaustive(in, terms.Params).Optimum()
		if math.Abs(got-want) > 1e-12 {
			t.Fatalf("seed %d: %d routes score %g, want %g", seed, k, got, want)
		}
	})
}

// Equal primal and dual values prove a flow optimal where brute force cannot reach.
func TestFlowMeetsItsOwnPrices(t *testing.T) {
	solvetest.Seeded(40, func(seed int, r *rand.Rand) {
		in, k := solvetest.City(r, 2+r.IntN(400), 1+r.IntN(80), 0), 1+r.IntN(9)
		terms := problem.New(in).Terms(routesOnly(k, 1, false))
		flow := grown(t, terms, k)
		patches, err := flow.Prices(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		prices, s := &problem.Weights{View: terms.View, Patches: patches}, NewSweep(terms.View)
		s.Raise(prices)
		dual := int64(k) * s.Ceiling(prices, terms.Ends)
		for slot, row := range patches {
			for _, patch := range row {
				dual += int64(terms.Row(slot)[patch.Spot]) - int64(patch.Weight)
			}
		}
		if got := score(t, terms, flow.Routes()...); got > terms.Share(dual) || got < 0.999*terms.Share(dual) {
			t.Fatalf("seed %d: %d routes score %g; their prices allow %g", seed, k, got, terms.Share(dual))
		}
	})
}

// Sweeps and covers are pooled. Where a search stops depends on its work, so even that must not depend
// on what the memory last held.
func TestUsedMemoryChangesNothing(t *testing.T) {
	solvetest.Seeded(20, func(seed int, r *rand.Rand) {
		in, params := solvetest.City(r, 50+r.IntN(500), 20+r.IntN(60), 0), routesOnly(1, 1+r.IntN(40), seed%2 == 0)
		fresh, used := problem.New(in).Terms(params), problem.New(in).Terms(params)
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

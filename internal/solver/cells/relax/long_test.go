package relax

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/cells/route"
	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/solvetest"
	"rsuplan/model"
)

// tighteners are the two relaxations, each whether or not [Tighten] would choose it, and its own choice.
var tighteners = map[string]func(context.Context, *layout.Scenario, problem.Selection, int64) (int64, problem.Relaxation, error){
	"chosen":    Tighten,
	"stretches": byStretches,
	"pieces": func(ctx context.Context, t *layout.Scenario, plan problem.Selection, work int64) (int64, problem.Relaxation, error) {
		s := newPieceSearch(t, plan)
		s.open()
		proven, err := s.run(ctx, plan, work)
		return proven, pieceRelaxation{s.fixed, s.routes, plan.Routes}, err
	},
}

func greedyRoutes(t *layout.Scenario, count int) problem.Selection {
	cover, plan := t.NewCover(), problem.Selection{}
	for range count {
		r := route.Find(cover, t.Ends.Closed, route.Sources(t.View, t.Ends), 32)
		cover.Add(cover.Stays(r, 0), 0)
		plan.Routes = append(plan.Routes, r)
	}
	plan.Value = cover.Value
	return plan
}

// routesOnly returns params for so many routes: open, closed or from depots, and at times beside a unit that exists.
func routesOnly(r *rand.Rand, in *model.Instance, routes, window int) model.Params {
	p := model.Params{Budget: float64(routes), CostControllable: 1, MaxStatic: new(0), MaxTransit: new(0), WindowSlots: window}
	switch r.IntN(4) {
	case 0:
		p.ClosedTours = true
	case 1:
		p.DepotCells = r.Perm(len(in.Cells))[:1+r.IntN(min(2, len(in.Cells)))]
	}
	if r.IntN(4) == 0 {
		p.ExistingCells = []int{r.IntN(len(in.Cells))}
	}
	return p
}

func TestTheLongOptimumEqualsBruteForce(t *testing.T) {
	solvetest.Seeded(100, func(seed int, r *rand.Rand) {
		in, routes := solvetest.City(r, 1+r.IntN(5), 1+r.IntN(5), 0), 1+r.IntN(2)
		params := routesOnly(r, in, routes, 1+r.IntN(in.Slots))
		if got, want := solvetest.LongOptimum(in, params, routes), solvetest.NewExhaustive(in, params).Optimum(); math.Abs(got-want) > 1e-12 {
			t.Fatalf("seed %d: the DP gives %g, and brute force %g", seed, got, want)
		}
	})
}

func TestBoundsHoldOnDaysOfSeveralStretches(t *testing.T) {
	// Some windows divide a stretch, some do not, and some take several.
	windows := []int{1, 2, 3, 4, 5, 5, 6, 6, 7, 8, 9, 16, 17, 24, 40}
	near := map[string]int{}
	solvetest.Seeded(8*len(windows), func(seed int, r *rand.Rand) {
		routes := 1 + r.IntN(4)/3
		in := solvetest.City(r, []int{8, 4}[routes-1]+r.IntN(6/routes), 17+r.IntN(24), 0)
		params := routesOnly(r, in, routes, min(in.Slots, windows[seed%len(windows)]))
		scenario, optimum := layout.New(in).Scenario(params), solvetest.LongOptimum(in, params, routes)
		plan := greedyRoutes(scenario, routes)
		// A search stops on meeting its plan, which could hide a bound that would go on to fall too far.
		plan.Value -= (plan.Value - scenario.NewCover().Value) / 2
		for name, tighten := range tighteners {
			// The least work leaves a proof too few steps to finish.
			for _, work := range []int64{300, 500_000} {
				proven, _, err := tighten(t.Context(), scenario, plan, work)
				if err != nil || scenario.Share(proven) < optimum {
					t.Fatalf("seed %d, %s, work %d: the bound is %g, and the optimum %g (%v)", seed, name, work, scenario.Share(proven), optimum, err)
				}
				if params.WindowSlots > route.ShortestLoop && optimum < 0.95 && scenario.Share(proven) < 1.01*optimum {
					near[name]++
				}
			}
		}
	})
	// Only a bound that comes near the optimum would be caught by a small error.
	for name := range tighteners {
		if t.Logf("%s: %d bounds within 1%% of the optimum", name, near[name]); near[name] < 10 {
			t.Fail()
		}
	}
}

func TestCirclingABusyBlockDoesNotLoosenTheBound(t *testing.T) {
	// Two busy blocks lie too far apart for a route to cover both in a window. Half a route that goes
	// round each twice would cover both.
	in := &model.Instance{Slots: 32, SlotSeconds: 60, Weights: model.Weights{PeriodSlots: 32, Values: make([][]float64, 1)}}
	for i := range 2 * 14 {
		weight := 1.0
		if x := i / 2; x < 2 || x >= 12 {
			weight = 100
		}
		in.Cells, in.Weights.Values[0] = append(in.Cells, [2]int{i / 2, i % 2}), append(in.Weights.Values[0], weight)
	}
	scenario := layout.New(in).Scenario(model.Params{Budget: 1, CostControllable: 1, MaxStatic: new(0), WindowSlots: 8})
	plan := greedyRoutes(scenario, 1)
	proven, _, err := Tighten(t.Context(), scenario, plan, 1_000_000)
	if err != nil || proven < plan.Value || proven > plan.Value+plan.Value/100 {
		t.Errorf("the plan covers %d, and the bound is %d (%v)", plan.Value, proven, err)
	}
}

package relax

import (
	"math/rand/v2"
	"testing"

	"rsuplan/internal/solver/bound"
	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/cells/route"
	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/solvetest"
	"rsuplan/model"
)

// The proof must hold at any multipliers, not only at the good ones that the search finds.
func TestAnyMultipliersGiveATrueBound(t *testing.T) {
	solvetest.Seeded(300, func(seed int, r *rand.Rand) {
		in := solvetest.City(r, 1+r.IntN(4), 1+r.IntN(3), r.IntN(4))
		params := solvetest.Params(r, in)
		scenario := layout.New(in).Scenario(params)
		base := scenario.NewCover().TrackTransit()
		multipliers := layout.NewWeights(scenario.View)
		multipliers.Emptied = scenario.Existing
		for j := range scenario.Windows {
			for _, spot := range scenario.Spots {
				if weight := base.Left(spot, j); weight > 0 && r.IntN(3) > 0 {
					multipliers.Patches[j] = append(multipliers.Patches[j], layout.Patch{Spot: spot, Weight: r.Uint32N(weight + 1)})
				}
			}
		}
		worth := valueAt(base, multipliers)
		worth.Route = route.NewPass(scenario.View).Ceiling(multipliers, scenario.Ends)
		optimum := solvetest.NewExhaustive(in, params).Optimum()
		if proven := scenario.Share(min(bound.Prove(scenario.Constraints, worth), Quick(scenario))); proven < optimum {
			t.Fatalf("seed %d: the bound is %g, and the optimum %g", seed, proven, optimum)
		}
	})
}

// Nights with a hundredth of the day's traffic once made the search for multipliers diverge.
func TestMultipliersSettleOnADayWithAQuietNight(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	in := &model.Instance{Slots: 480, SlotSeconds: 60, Weights: model.Weights{PeriodSlots: 120, Values: make([][]float64, 4)}}
	for i := range 100 {
		in.Cells = append(in.Cells, [2]int{i % 10, i / 10})
		weight := r.ExpFloat64()
		for period, level := range []float64{1, 100, 1, 100} {
			in.Weights.Values[period] = append(in.Weights.Values[period], level*weight)
		}
	}
	scenario := layout.New(in).Scenario(model.Params{Budget: 80, CostStatic: 10, CostControllable: 40, WindowSlots: 15})
	cover, plan := scenario.NewCover(), problem.Selection{}
	for range 2 {
		plan.Routes = append(plan.Routes, route.Find(cover, false, scenario.Spots, 32))
		plan.Value += cover.Add(cover.Stays(plan.Routes[len(plan.Routes)-1], 0), 0)
	}
	for name, tighten := range tighteners {
		proven, relaxation, err := tighten(t.Context(), scenario, plan, 15_000_000)
		if err != nil {
			t.Fatal(err)
		}
		if routes := len(relaxation.Draw(r).Routes); proven < plan.Value || proven >= Quick(scenario) || routes > 3 {
			t.Errorf("%s: plan %d, bound %d, quick bound %d; the relaxation buys %d routes", name, plan.Value, proven, Quick(scenario), routes)
		}
	}
}

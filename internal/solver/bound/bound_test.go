package bound

import (
	"math/rand/v2"
	"testing"

	"rsuplan/internal/solver/cells/route"
	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/solvetest"
	"rsuplan/model"
)

// The proof must hold at any prices, not only at the good ones that the search finds.
func TestAnyPricesGiveATrueBound(t *testing.T) {
	solvetest.Seeded(300, func(seed int, r *rand.Rand) {
		in := solvetest.City(r, 1+r.IntN(4), 1+r.IntN(3), r.IntN(4))
		params := solvetest.Params(r, in)
		terms := problem.New(in).Terms(params)
		base := terms.NewCover().TrackTransit()
		prices := problem.NewWeights(terms.View)
		prices.Emptied = terms.Existing
		for j := range terms.Windows {
			for _, spot := range terms.Spots {
				if weight := base.Left(spot, j); weight > 0 && r.IntN(3) > 0 {
					prices.Patches[j] = append(prices.Patches[j], problem.Patch{Spot: spot, Weight: r.Uint32N(weight + 1)})
				}
			}
		}
		worth := valueAt(base, prices)
		worth.route = route.NewSweep(terms.View).Ceiling(prices, terms.Ends)
		optimum := solvetest.NewExhaustive(in, params).Optimum()
		if bound := terms.Share(min(prove(terms, worth), Quick(terms))); bound < optimum {
			t.Fatalf("seed %d: the bound is %g, and the optimum %g", seed, bound, optimum)
		}
	})
}

// Nights with a hundredth of the day's traffic once made the search for prices diverge.
func TestPricesSettleOnADayWithAQuietNight(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	in := &model.Instance{Slots: 480, SlotSeconds: 60, Weights: model.Weights{PeriodSlots: 120, Values: make([][]float64, 4)}}
	for i := range 100 {
		in.Cells = append(in.Cells, [2]int{i % 10, i / 10})
		weight := r.ExpFloat64()
		for period, level := range []float64{1, 100, 1, 100} {
			in.Weights.Values[period] = append(in.Weights.Values[period], level*weight)
		}
	}
	terms := problem.New(in).Terms(model.Params{Budget: 80, CostStatic: 10, CostControllable: 40, WindowSlots: 15})
	cover, plan := terms.NewCover(), problem.Selection{}
	for range 2 {
		plan.Routes = append(plan.Routes, route.Find(cover, false, terms.Spots, 32))
		plan.Value += cover.Add(cover.Stays(plan.Routes[len(plan.Routes)-1], 0), 0)
	}
	bound, leads, err := Tighten(t.Context(), terms, plan, 15_000_000)
	if err != nil || bound < plan.Value || bound >= Quick(terms) || leads.routes > 3 {
		t.Errorf("%v: plan %d, bound %d, quick bound %d; the relaxation buys %g routes", err, plan.Value, bound, Quick(terms), leads.routes)
	}
}

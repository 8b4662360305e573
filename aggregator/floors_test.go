package aggregator

import (
	"testing"

	solver "rsuplan/internal/solver/streets"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

func TestABetterPlanFoundWithTheFloorLiftedIsKeptIfItMeetsTheFloor(t *testing.T) {
	// The first point is a district, and a pole serves only its own point.
	for budget, want := range map[float64]float64{1: 0.25, 2: 1} {
		p := solver.New(&streets.Instance{
			Slots: 1, SlotSeconds: 60, Range: 10, Points: [][2]float64{{0, 0}, {50, 0}}, Sites: []int32{0, 1},
			Weights: streets.Weights{PeriodSlots: 1, Profiles: [][]float64{{1}}, Scale: []float64{1, 3}},
		})
		params := model.Params{
			Budget: 1, CostStatic: 1, CostControllable: 9, WindowSlots: 1, MinDistrictCoverage: 0.5,
			Districts: []model.District{{Name: "Quay", Cells: [][2]int{{0, 0}}}},
		}
		if err := p.Validate(params); err != nil {
			t.Fatal(err)
		}
		c := newCoordinator(p, params, Options{Algorithm: algorithmBest, Effort: effortFast}, inProcess(p), nil)
		out, err := c.withinBudget(t.Context(), params)
		if err != nil {
			t.Fatal(err)
		}
		// Money to spare stands for what an earlier search missed.
		params.Budget = budget
		out.scenario = c.scenario(params)
		if err := c.priceFloor(t.Context(), out); err != nil || out.scenario.Score(out.best) != want {
			t.Errorf("a budget of %g covers %g, not %g: %v", budget, out.scenario.Score(out.best), want, err)
		}
	}
}

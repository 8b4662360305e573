package evaluate

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"rsuplan/internal/city"
	"rsuplan/internal/fault"
	"rsuplan/internal/output/delay"
	"rsuplan/internal/testkit/block"
	"rsuplan/model"
)

// phased buys the pole, then the bus, then the route, and states false figures for them.
func phased() *model.Plan {
	plan := block.Plan()
	plan.Params.Phases, plan.Phases = []float64{10, 25}, make([]model.Phase, 3)
	plan.Static[0].Phase, plan.Transit[0].Phase, plan.Controllable[0].Phase = 1, 2, 3
	plan.Params.Districts = []model.District{{Name: "Corner", Cells: [][2]int{{0, 1}}}, {Name: "Far", Cells: [][2]int{{7, 7}}}}
	plan.Params.MinDistrictCoverage, plan.Districts = 0.2, []model.DistrictCoverage{{Name: "Corner", NSTC: 0.5}, {Name: "Far", NSTC: 0.5}}
	return plan
}

// withPriority counts the far point 13 times.
func withPriority() *city.City {
	c := block.City()
	c.Priority = &city.Priority{Plain: [][]float64{slices.Clone(c.Network.Weights.Scale)}}
	c.Network.Weights.Scale[7] = 13
	return c
}

func TestPhasesDistrictsAndThePlainShareAreRecounted(t *testing.T) {
	result, err := Run(t.Context(), withPriority(), phased(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprintf("%.4g %.4g %.4g %s %.4g %s", result.NSTC, *result.PlainNSTC, result.Phases, result.Districts[1].Name,
		[]float64{result.Districts[0].NSTC, result.Districts[1].NSTC}, result.Notes.WarningLines())
	if want := "0.305 0.6125 [{10 10 0.15} {25 20 0.23} {50 50 0.305}] Far [1 0.1] [the plan's floor of 20.0% is not reached in Far]"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestBrokenPhasesAreRefused(t *testing.T) {
	for phase, want := range map[int]string{0: "C1 is in none of the plan's 3 phases", 4: "C1 is in none", 2: "phase 2 the plan costs 50, over the sum of 25"} {
		plan := phased()
		plan.Controllable[0].Phase = phase
		if _, err := Run(t.Context(), block.City(), plan, Options{}); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("phase %d: got %v, want %q", phase, err, want)
		}
	}
}

func TestPriorityHoldsNobodyUp(t *testing.T) {
	c := block.City()
	// The pole covers point 0 whatever befalls the others, so its weight only rescales the score.
	c.Priority, c.Network.Weights.Scale[0] = &city.Priority{Plain: [][]float64{slices.Clone(c.Network.Weights.Scale)}}, 93
	var lost [2]float64
	for i, c := range []*city.City{block.City(), c} {
		result, err := Run(t.Context(), c, block.Plan(), Options{Delay: delay.Options{Probabilities: []float64{0.5}, Trials: 20}})
		if err != nil {
			t.Fatal(err)
		}
		lost[i] = (result.NSTC - result.Delay[0].NSTC) * c.Network.TotalWeight()
	}
	if fmt.Sprintf("%.6f", lost[0]) != fmt.Sprintf("%.6f", lost[1]) || lost[0] == 0 {
		t.Errorf("delay loses %g of the plain weight, and %g beside a priority", lost[0], lost[1])
	}
}

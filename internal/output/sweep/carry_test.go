package sweep

import (
	"slices"
	"testing"

	"rsuplan/internal/city"
	"rsuplan/internal/output/scene"
	"rsuplan/model"
)

func TestAPlanIsNotCarriedPastAFloorOrAPhase(t *testing.T) {
	c := &city.City{Instance: row()}
	counted := func(params model.Params, cells ...int) Result {
		result := poles(params, cells...)
		for i := range result.Plan.Static {
			result.Plan.Static[i].Phase = i + 1
		}
		s, err := scene.New(c, result.Plan)
		if err == nil {
			result.Plan.Phases, err = s.Phases()
		}
		if err != nil {
			t.Fatal(err)
		}
		for _, district := range s.Districts() {
			result.Plan.Districts = append(result.Plan.Districts, district.DistrictCoverage)
		}
		return result
	}
	floor := func(share float64) model.Params {
		return model.Params{Districts: []model.District{{Name: "West", Cells: [][2]int{{0, 1}}}}, MinDistrictCoverage: share}
	}
	phased := func(price, first float64) model.Params {
		return model.Params{Budget: 20, CostStatic: price, Phases: []float64{first}}
	}
	for name, test := range map[string]struct {
		own, other Result
		carried    bool
	}{
		"below the floor":     {counted(floor(0.5), 1, 2), counted(floor(0), 0, 4), false},
		"above the floor":     {counted(floor(0.5), 0, 1), counted(floor(0), 1, 4), true},
		"a worse first phase": {counted(phased(10, 10), 3, 1), counted(phased(5, 10), 2, 4), false},
		"a dear first phase":  {counted(phased(10, 5)), counted(phased(5, 5), 4, 3), false},
		"better in each":      {counted(phased(10, 10), 3, 1), counted(phased(5, 10), 4, 2), true},
	} {
		best, from := bestFor(c, []Result{test.own, test.other}, 0)
		want := counted(test.own.Plan.Params)
		if test.carried {
			want = counted(test.own.Plan.Params, best.Static[0].Cell, best.Static[1].Cell)
		}
		sameFigures := func(a, b model.Phase) bool { return a.Cost == b.Cost && a.NSTC == b.NSTC }
		if (from == 1) != test.carried || test.carried && (!slices.Equal(best.Districts, want.Plan.Districts) || !slices.EqualFunc(best.Phases, want.Plan.Phases, sameFigures)) {
			t.Errorf("%s: got %+v", name, best)
		}
	}
}

func TestAFloorsCostIsToldFromTheBestPlanOfTheSweep(t *testing.T) {
	params := model.Params{Budget: 1, CostStatic: 1, Districts: []model.District{{Name: "West", Cells: [][2]int{{0, 0}}}}}
	free, dear := poles(params, 4), poles(params, 3, 4)
	free.Plan.Districts = []model.DistrictCoverage{{Name: "West"}}
	params.MinDistrictCoverage = 1
	own := poles(params, 0)
	own.Plan.NSTCWithoutFloor = new(0.2)
	if best, from := bestFor(&city.City{Instance: row()}, []Result{own, free, dear}, 0); from != 0 || *best.NSTCWithoutFloor != 0.5 {
		t.Errorf("got plan %d, and %g without the floor", from, *best.NSTCWithoutFloor)
	}
}

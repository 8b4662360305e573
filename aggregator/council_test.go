package aggregator_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"rsuplan/aggregator"
	"rsuplan/internal/fault"
	"rsuplan/internal/solver/cells"
	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/solvetest"
	solver "rsuplan/internal/solver/streets"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

// tiny is a city of either model that brute force can solve. Some of its places have a priority.
type tiny struct {
	*problem.Problem
	params     model.Params
	exhaustive func(model.Params) *solvetest.Exhaustive
	check      func(*model.Plan) (float64, error)
	// score counts only the places that are wanted.
	score func(p *model.Plan, wanted func(place int) bool) float64
}

func newTiny(seed int, r *rand.Rand) tiny {
	priority := func() float64 { return []float64{1, 1, 1, 0.3, 7.7}[r.IntN(5)] }
	if seed%4 == 0 {
		in := solvetest.Town(r, 4+r.IntN(5), 1+r.IntN(3), r.IntN(4))
		in.Range = 70
		for point := range in.Weights.Scale {
			in.Weights.Scale[point] *= priority()
		}
		c := tiny{Problem: solver.New(in), params: solvetest.TownParams(r, in)}
		c.params.Districts = solvetest.Districts(r, len(in.Points))
		c.exhaustive = func(p model.Params) *solvetest.Exhaustive { return solvetest.NewTownExhaustive(in, p) }
		c.check = func(p *model.Plan) (float64, error) { return streets.Check(in, p) }
		c.score = func(p *model.Plan, wanted func(int) bool) float64 {
			part := *in
			part.Weights.Scale = only(in.Weights.Scale, wanted)
			if part.TotalWeight() == 0 {
				return math.NaN()
			}
			return streets.Score(&part, p.Params.WindowSlots, in.Units(p)...)
		}
		return c
	}
	in := solvetest.City(r, 3+r.IntN(3), 1+r.IntN(3), r.IntN(4))
	for cell := range in.Cells {
		factor := priority()
		for _, row := range in.Weights.Values {
			row[cell] *= factor
		}
	}
	c := tiny{Problem: cells.New(in), params: solvetest.Params(r, in)}
	c.params.Districts = solvetest.Districts(r, len(in.Cells))
	c.exhaustive = func(p model.Params) *solvetest.Exhaustive { return solvetest.NewExhaustive(in, p) }
	c.check = func(p *model.Plan) (float64, error) { return model.Check(in, p) }
	c.score = func(p *model.Plan, wanted func(int) bool) float64 {
		part := *in
		part.Weights.Values = nil
		for _, row := range in.Weights.Values {
			part.Weights.Values = append(part.Weights.Values, only(row, wanted))
		}
		return model.Score(&part, p.Params.WindowSlots, p.Units(in)...)
	}
	return c
}

func only(weights []float64, wanted func(int) bool) []float64 {
	weights = slices.Clone(weights)
	for place := range weights {
		if !wanted(place) {
			weights[place] = 0
		}
	}
	return weights
}

// solve returns a plan whose districts have been recounted, or nil if no plan met the floor.
func (c tiny) solve(t *testing.T, seed int, params model.Params) *model.Plan {
	t.Helper()
	p, err := aggregator.Solve(t.Context(), c.Problem, params, aggregator.Options{}, nil, nil)
	if fault.IsInput(err) && strings.Contains(err.Error(), `the most that "district `) {
		return nil
	}
	if err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	for d, district := range params.Districts {
		// A district with no traffic scores NaN here, and passes.
		score := c.score(p, func(place int) bool { return solvetest.Holds(district, place) })
		if math.Abs(score-p.Districts[d].NSTC) > 1e-12 || score < params.MinDistrictCoverage-1e-11 {
			t.Fatalf("seed %d: %+v scores %g under a floor of %g", seed, p.Districts[d], score, params.MinDistrictCoverage)
		}
	}
	return p
}

func TestFlooredPlanOptimumAndBoundAreInOrder(t *testing.T) {
	var binding, optimal, tighter, impossible int
	solvetest.Seeded(300, func(seed int, r *rand.Rand) {
		c := newTiny(seed, r)
		c.params.MinDistrictCoverage = float64(1+r.IntN(10)) / 10
		all := c.exhaustive(c.params)
		fair, possible := all.WithFloor(c.params.Districts, c.params.MinDistrictCoverage)
		binds := possible && fair.Optimum() < all.Optimum()-1e-9
		if !binds && seed%25 != 0 {
			return
		}
		p := c.solve(t, seed, c.params)
		switch {
		case !possible && p == nil:
			impossible++
		case p != nil && (p.NSTC > fair.Optimum()+1e-12 || p.NSTCBound < fair.Optimum()-1e-12 || *p.NSTCWithoutFloor > all.Optimum()+1e-12):
			t.Fatalf("seed %d: plan %g, optimum %g, bound %g", seed, p.NSTC, fair.Optimum(), p.NSTCBound)
		case binds:
			if binding++; p != nil && p.NSTC > fair.Optimum()-1e-12 {
				optimal++
			}
			if p != nil && p.NSTCBound < all.Optimum() {
				tighter++
			}
		}
	})
	t.Logf("of %d floors that bind, %d are met optimally and %d lower the bound; %d are impossible", binding, optimal, tighter, impossible)
	if optimal < binding*9/10 || binding < 20 || tighter == 0 || impossible == 0 {
		t.Fail()
	}
}

func TestATargetAndAFloorAreMetTogether(t *testing.T) {
	var possibles, cheapest int
	solvetest.Seeded(40, func(seed int, r *rand.Rand) {
		c := newTiny(seed, r)
		c.params.Budget = 1e6
		fair, _ := c.exhaustive(c.params).WithFloor(c.params.Districts, 0.6)
		c.params.Budget, c.params.TargetCoverage, c.params.MinDistrictCoverage = 0, 0.3, 0.6
		if least := fair.Cheapest(0.3); !math.IsInf(least, 1) {
			possibles++
			if p := c.solve(t, seed, c.params); p != nil && p.NSTC > 0.3-1e-12 && p.Cost <= least+1e-9 {
				cheapest++
			}
		}
	})
	if cheapest < possibles*9/10 || possibles < 20 {
		t.Errorf("%d of %d plans are the cheapest possible", cheapest, possibles)
	}
}

func TestEachPhaseIsAPlanForItsOwnSum(t *testing.T) {
	var phases, shares float64
	solvetest.Seeded(60, func(seed int, r *rand.Rand) {
		c := newTiny(seed, r)
		c.params.Budget, c.params.Phases, c.params.MinDistrictCoverage = 11, []float64{3, 7}, 0.2*float64(seed%2)
		whole := c.solve(t, seed, c.params)
		if whole == nil {
			return
		}
		if len(whole.Phases) != 3 || whole.Phases[2] != (model.Phase{Budget: 11, Cost: whole.Cost, NSTC: whole.NSTC, NSTCBound: whole.NSTCBound}) {
			t.Fatalf("seed %d: the phases %+v do not end in the plan", seed, whole.Phases)
		}
		for i, phase := range whole.Phases[:2] {
			p := *whole
			p.Params.Budget, p.Params.Phases = phase.Budget, nil
			p.Static = slices.DeleteFunc(slices.Clone(p.Static), func(u model.StaticUnit) bool { return u.Phase > i+1 })
			p.Transit = slices.DeleteFunc(slices.Clone(p.Transit), func(u model.TransitUnit) bool { return u.Phase > i+1 })
			p.Controllable = slices.DeleteFunc(slices.Clone(p.Controllable), func(u model.ControllableUnit) bool { return u.Phase > i+1 })
			cost, err := c.check(&p)
			score, optimum := c.score(&p, func(int) bool { return true }), c.exhaustive(p.Params).Optimum()
			if err != nil || math.Abs(cost-phase.Cost) > 1e-9 || math.Abs(score-phase.NSTC) > 1e-12 || phase.NSTCBound < optimum-1e-12 {
				t.Fatalf("seed %d: %+v costs %g and scores %g of %g: %v", seed, phase, cost, score, optimum, err)
			}
			phases, shares = phases+1, shares+(score+1e-12)/(optimum+1e-12)
		}
	})
	if shares < 0.97*phases || phases < 60 {
		t.Errorf("%g phases reach %g of their optima", phases, shares/phases)
	}
}

// The best single site is in the middle of a road, and the best two are at its ends.
func TestAnEarlyPhaseMayChangeTheWholePlan(t *testing.T) {
	in := &streets.Instance{
		Slots: 1, SlotSeconds: 60, Range: 60, Sites: []int32{1, 3, 5},
		Weights: streets.Weights{PeriodSlots: 1, Profiles: [][]float64{{1}}, Scale: []float64{1, 0, 10, 0, 10, 0, 1}},
	}
	for i := range in.Weights.Scale {
		in.Points = append(in.Points, [2]float64{50 * float64(i), 0})
	}
	p := planStreets(t, in, model.Params{Budget: 2, CostStatic: 1, CostControllable: 9, WindowSlots: 1, Phases: []float64{1}}, aggregator.Options{})
	if math.Abs(p.Phases[0].NSTC-20.0/22) > 1e-9 || math.Abs(p.NSTC-21.0/22) > 1e-9 || p.NSTCBound < 1 {
		t.Errorf("%+v", p.Phases)
	}
}

func TestAMissedFloorNamesTheDistrictAndTheMostReached(t *testing.T) {
	params := model.Params{
		Budget: 3, CostStatic: 1, CostControllable: 9, WindowSlots: 1, MinDistrictCoverage: 0.5,
		Districts: []model.District{{Name: "Quay", Cells: [][2]int{{0, 1}}}, {Name: "Hill", Cells: [][2]int{{2, 7}}}},
	}
	_, err := aggregator.Solve(t.Context(), solver.New(ring()), params, aggregator.Options{}, nil, nil)
	if !fault.IsInput(err) || !strings.Contains(err.Error(), `"Hill" reached`) || !strings.Contains(err.Error(), "33.33%") {
		t.Error(err)
	}
}

// In these cities the cheapest plan is found under emphasised weights.
func TestATargetWithAFloorIsBoundedAsItsBudgetIs(t *testing.T) {
	for _, seed := range []int{1899, 1987, 2203, 2385} {
		r := rand.New(rand.NewPCG(uint64(seed), 1))
		c := newTiny(seed, r)
		c.params.MinDistrictCoverage, c.params.MaxControllable = float64(1+r.IntN(10))/10, new(seed%2)
		c.params.Budget, c.params.TargetCoverage = 0, 0.05
		p := c.solve(t, seed, c.params)
		c.params.Budget, c.params.TargetCoverage = p.Params.Budget, 0
		if same := c.solve(t, seed, c.params); p.NSTCBound > same.NSTCBound+0.02 {
			t.Errorf("seed %d: the bound is %g, and %g for the same budget", seed, p.NSTCBound, same.NSTCBound)
		}
	}
}

func TestAFloorImpliesOnlyWhatOverlappingDistrictsMustHave(t *testing.T) {
	for want, runs := range map[float64][][2]int{0.25: {{0, 1}, {2, 5}}, 0.125: {{0, 2}, {0, 2}}, 0.5: {{0, 11}}} {
		params := model.Params{WindowSlots: 1, MinDistrictCoverage: 0.5}
		for _, run := range runs {
			params.Districts = append(params.Districts, model.District{Cells: [][2]int{run}})
		}
		if got := solver.New(ring()).Scenario(params).ImpliedByFloor(); math.Abs(got-want) > 1e-12 {
			t.Errorf("%v imply %g, not %g", runs, got, want)
		}
	}
}

// Under so high a floor a second pole in the small district lowers the fines more than a first in the large one.
func TestAFloorFarOutOfReachStillNamesTheMostForEveryDistrict(t *testing.T) {
	in := ring()
	in.Weights.Scale[11] = 0.5
	in.Sites = []int32{0, 1, 11}
	params := model.Params{
		Budget: 2, CostStatic: 1, CostControllable: 9, WindowSlots: 1, MinDistrictCoverage: 1,
		Districts: []model.District{{Name: "Quay", Cells: [][2]int{{0, 2}}}, {Name: "Hill", Cells: [][2]int{{3, 11}}}},
	}
	_, err := aggregator.Solve(t.Context(), solver.New(in), params, aggregator.Options{}, nil, nil)
	if !fault.IsInput(err) || !strings.Contains(err.Error(), `"Hill" reached`) || !strings.Contains(err.Error(), "5.88%") {
		t.Error(err)
	}
}

package aggregator_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"rsuplan/aggregator"
	"rsuplan/internal/solver/solvetest"
	solver "rsuplan/internal/solver/streets"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

func planStreets(t testing.TB, in *streets.Instance, params model.Params, options aggregator.Options) *model.Plan {
	t.Helper()
	p, err := aggregator.Solve(t.Context(), solver.New(in), params, options, nil, nil)
	if err != nil {
		t.Fatalf("%+v: %v", params, err)
	}
	placed, _ := in.With(params.AddedPoints)
	cost, err := streets.Check(in, p)
	if score := streets.Score(placed, p.Params.WindowSlots, placed.Units(p)...); err != nil || math.Abs(cost-p.Cost) > 1e-6 || math.Abs(score-p.NSTC) > 1e-12 {
		t.Fatalf("%+v: %v; cost %g, stated %g; score %g, stated %g", params, err, cost, p.Cost, score, p.NSTC)
	}
	return p
}

func TestStreetPlanOptimumAndBoundAreInOrder(t *testing.T) {
	const trials = 200
	shares, informative := 0.0, 0
	solvetest.Seeded(trials, func(seed int, r *rand.Rand) {
		in := solvetest.Town(r, 2+r.IntN(7), 1+r.IntN(3), r.IntN(4))
		if seed%3 > 0 {
			// With the usual ranges most plans would cover the whole of so small a town.
			in.Range = 70
		}
		params := solvetest.TownParams(r, in)
		if seed%2 == 0 {
			// One route and little else, so that the bound rests on routes.
			params.Budget, params.CostControllable, params.CostStatic, params.CostTransit, params.Sites = 5, 4, 6, 1, nil
		}
		optimum := solvetest.NewTownExhaustive(in, params).Optimum()
		for _, options := range []aggregator.Options{{}, {Algorithm: "paper", Effort: "fast"}} {
			p := planStreets(t, in, params, options)
			if p.NSTC > optimum+1e-12 || p.NSTCBound < optimum-1e-12 {
				t.Fatalf("seed %d, %+v: plan %g, optimum %g, bound %g", seed, options, p.NSTC, optimum, p.NSTCBound)
			}
			if options.Algorithm == "" {
				shares += (p.NSTC + 1e-12) / (optimum + 1e-12)
			} else if p.NSTCBound < 0.99 {
				informative++
			}
		}
	})
	if shares < 0.99*trials || informative < trials/4 {
		t.Errorf("plans reach %g of the optimum, and %d of %d bounds say anything", shares/trials, informative, trials)
	}
}

// Days this long have loops, and towns this large have chains of links.
func TestLongDaysGiveLegalRoutesUnderEveryConstraint(t *testing.T) {
	looped := 0
	solvetest.Seeded(24, func(seed int, r *rand.Rand) {
		in := solvetest.Town(r, []int{30, 600}[seed%4/3], 60+r.IntN(200), 3)
		params := solvetest.TownParams(r, in)
		params.Budget, params.CostControllable, params.CostStatic, params.MaxControllable = 9, 3, 5, nil
		params.WindowSlots = []int{1, 4, 15, 1000}[r.IntN(4)]
		fast := planStreets(t, in, params, aggregator.Options{Effort: "fast"})
		for _, route := range fast.Controllable {
			if len(route.Passes) > 100 {
				looped++
			}
		}
		if seed%6 != 0 {
			return
		}
		normal := planStreets(t, in, params, aggregator.Options{})
		if normal.NSTC > fast.NSTCBound || fast.NSTC > normal.NSTCBound {
			t.Errorf("seed %d: fast gives %g under %g, and normal %g under %g", seed, fast.NSTC, fast.NSTCBound, normal.NSTC, normal.NSTCBound)
		}
		if again := planStreets(t, in, params, aggregator.Options{}); !reflect.DeepEqual(again, normal) {
			t.Errorf("seed %d: two runs differ", seed)
		}
	})
	if looped < 12 {
		t.Errorf("only %d long routes were tried", looped)
	}
}

// ring is a one-way ring road of 12 points that takes one window to drive, with traffic all along it.
func ring() *streets.Instance {
	in := &streets.Instance{Slots: 200, SlotSeconds: 60, Range: 50, Weights: streets.Weights{PeriodSlots: 200, Profiles: [][]float64{{1}}}}
	for i := range int32(12) {
		angle := float64(i) * math.Pi / 6
		in.Points, in.Weights.Scale = append(in.Points, [2]float64{500 * math.Cos(angle), 500 * math.Sin(angle)}), append(in.Weights.Scale, 1)
		in.Links, in.Sites = append(in.Links, streets.Link{From: i, To: (i + 1) % 12, Seconds: 25}), append(in.Sites, i)
	}
	return in
}

func TestOneVehicleCoversARingRoadAndTheBoundKnowsItsSpeed(t *testing.T) {
	params := model.Params{Budget: 1, CostStatic: 2, CostControllable: 1, WindowSlots: 5}
	if p := planStreets(t, ring(), params, aggregator.Options{}); p.NSTC < 1-1e-9 {
		t.Errorf("the ring is covered %g", p.NSTC)
	}
	// In a minute a vehicle passes at most three points, and is at a fourth a moment before or after.
	params.WindowSlots = 1
	if p := planStreets(t, ring(), params, aggregator.Options{}); p.NSTC < 0.19 || p.NSTCBound > 0.34 {
		t.Errorf("with one-minute windows the plan covers %g, under a bound of %g", p.NSTC, p.NSTCBound)
	}
}

func TestAScenariosOwnPointsReachTheStreets(t *testing.T) {
	params := model.Params{
		Budget: 5, CostControllable: 9, WindowSlots: 1, ExistingCells: []int{12}, Sites: []model.Site{{Cell: 13, Cost: 4}, {Cell: 14, Cost: 1}},
		AddedPoints: []model.AddedPoint{{Point: 12, X: 520}, {Point: 13, Y: 520}, {Point: 14}},
	}
	p := planStreets(t, ring(), params, aggregator.Options{})
	if len(p.Static) != 1 || p.Static[0].Cell != 13 || math.Abs(p.NSTC-2.0/12) > 1e-9 || p.NSTCBound > p.NSTC+1e-3 {
		t.Errorf("%+v", p)
	}
}

func TestAStreetTargetIsReached(t *testing.T) {
	p := planStreets(t, ring(), model.Params{TargetCoverage: 0.25, CostStatic: 1, CostControllable: 9, WindowSlots: 1}, aggregator.Options{})
	if p.Cost != 3 || p.NSTC < 0.25-1e-9 {
		t.Errorf("%g for %g", p.NSTC, p.Cost)
	}
}

func TestADepotOffTheRoadsSendsOutNoRoute(t *testing.T) {
	params := model.Params{Budget: 1, CostStatic: 2, CostControllable: 1, WindowSlots: 5, DepotCells: []int{12}, AddedPoints: []model.AddedPoint{{Point: 12}}}
	if p := planStreets(t, ring(), params, aggregator.Options{Effort: "fast"}); len(p.Controllable) > 0 {
		t.Errorf("%+v", p.Controllable)
	}
}

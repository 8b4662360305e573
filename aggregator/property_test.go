package aggregator_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"rsuplan/aggregator"
	"rsuplan/internal/solver/solvetest"
	"rsuplan/model"
)

// plan returns a plan that is feasible and states its own figures truly.
func plan(t testing.TB, in *model.Instance, params model.Params, options aggregator.Options) *model.Plan {
	t.Helper()
	p, err := aggregator.Plan(t.Context(), in, params, options)
	if err != nil {
		t.Fatalf("%+v: %v", params, err)
	}
	cost, err := model.Check(in, p)
	if score := model.Score(in, p.Params.WindowSlots, p.Units(in)...); err != nil || math.Abs(cost-p.Cost) > 1e-6 || math.Abs(score-p.NSTC) > 1e-12 {
		t.Fatalf("%+v: %v; cost %g, stated %g; score %g, stated %g", params, err, cost, p.Cost, score, p.NSTC)
	}
	return p
}

func text(t testing.TB, p *model.Plan) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := p.WriteJSON(&out); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func tinyCity(r *rand.Rand) *model.Instance {
	return solvetest.City(r, 1+r.IntN(4), 1+r.IntN(3), r.IntN(4))
}

func TestPlanOptimumAndBoundAreInOrder(t *testing.T) {
	const trials = 400
	optimal := 0
	solvetest.Seeded(trials, func(seed int, r *rand.Rand) {
		in := tinyCity(r)
		params := solvetest.Params(r, in)
		optimum := solvetest.NewExhaustive(in, params).Optimum()
		for _, options := range []aggregator.Options{{}, {Algorithm: "paper", Effort: "fast"}} {
			p := plan(t, in, params, options)
			if p.NSTC > optimum+1e-12 || p.NSTCBound < optimum-1e-12 {
				t.Fatalf("seed %d, %+v: plan %g, optimum %g, bound %g", seed, options, p.NSTC, optimum, p.NSTCBound)
			}
			if options.Algorithm == "" && p.NSTC > optimum-1e-12 {
				optimal++
			}
		}
	})
	if optimal < trials*99/100 {
		t.Errorf("only %d of %d plans are optimal", optimal, trials)
	}
}

// A bound is worked out apart from the plan, so a poor plan's bound must hold for a better plan too.
func TestBoundsHoldOnDaysOfManyLegs(t *testing.T) {
	solvetest.Seeded(8, func(seed int, r *rand.Rand) {
		in := solvetest.City(r, 6+r.IntN(20), 17+r.IntN(30), 5)
		params := solvetest.Params(r, in)
		params.CostStatic, params.CostControllable = 3, 4
		best := plan(t, in, params, aggregator.Options{})
		for _, effort := range []string{"fast", "normal"} {
			paper := plan(t, in, params, aggregator.Options{Algorithm: "paper", Effort: effort})
			if paper.NSTC > best.NSTC || paper.NSTCBound < best.NSTC {
				t.Fatalf("seed %d: paper %g with bound %g, best %g", seed, paper.NSTC, paper.NSTCBound, best.NSTC)
			}
		}
	})
}

func TestBestBeatsEachAlternativeAndWastesNothing(t *testing.T) {
	solvetest.Seeded(100, func(seed int, r *rand.Rand) {
		in := solvetest.City(r, 1+r.IntN(12), 1+r.IntN(20), r.IntN(6))
		p := plan(t, in, solvetest.Params(r, in), aggregator.Options{Effort: "fast"})
		for _, other := range p.Alternatives {
			if other.NSTC > p.NSTC {
				t.Fatalf("seed %d: %s scores %g, the plan %g", seed, other.Name, other.NSTC, p.NSTC)
			}
		}
		var adds []float64
		for _, u := range p.Static {
			adds = append(adds, u.Adds)
		}
		for _, u := range p.Transit {
			adds = append(adds, u.Adds)
		}
		for _, u := range p.Controllable {
			adds = append(adds, u.Adds)
		}
		for i, stated := range adds {
			units := p.Units(in)
			units[len(p.Params.ExistingCells)+i] = nil
			if lost := p.NSTC - model.Score(in, p.Params.WindowSlots, units...); lost <= 0 || math.Abs(lost-stated) > 1e-9 {
				t.Fatalf("seed %d: unit %d adds %g, and the plan says %g", seed, i, lost, stated)
			}
		}
	})
}

func TestAlgorithmOneKeepsItsGuarantee(t *testing.T) {
	solvetest.Seeded(200, func(seed int, r *rand.Rand) {
		in := tinyCity(r)
		params := solvetest.Params(r, in)
		params.WindowSlots = 1
		got, optimum := plan(t, in, params, aggregator.Options{Algorithm: "paper", Effort: "fast"}).NSTC, solvetest.NewExhaustive(in, params).Optimum()
		if got < (1-1/math.E)/2*optimum {
			t.Fatalf("seed %d: %g of an optimum of %g", seed, got, optimum)
		}
	})
}

func TestShardsDoNotChangeOneSlotRoutes(t *testing.T) {
	solvetest.Seeded(40, func(seed int, r *rand.Rand) {
		in := solvetest.City(r, 2+r.IntN(40), 1+r.IntN(40), 0)
		params := model.Params{Budget: 4, CostControllable: 1, MaxStatic: new(0), ClosedTours: seed%2 == 0}
		want := plan(t, in, params, aggregator.Options{Algorithm: "paper", Effort: "fast", PathShards: 1})
		for _, shards := range []int{2, 7, 1000} {
			if got := plan(t, in, params, aggregator.Options{Algorithm: "paper", Effort: "fast", PathShards: shards}); !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d: %d shards give\n%s\nand one gives\n%s", seed, shards, text(t, got), text(t, want))
			}
		}
	})
}

func TestTargetIsReachedCheaplyOrComesAsNearAsItCan(t *testing.T) {
	const trials = 150
	cheapest := 0
	solvetest.Seeded(trials, func(seed int, r *rand.Rand) {
		in := tinyCity(r)
		params := solvetest.Params(r, in)
		params.Budget = 1e6
		all := solvetest.NewExhaustive(in, params)
		params.Budget, params.TargetCoverage = 0, float64(1+r.IntN(10))/10
		p, least := plan(t, in, params, aggregator.Options{}), all.Cheapest(params.TargetCoverage)
		if want := min(params.TargetCoverage, all.Optimum()); p.NSTC < want-1e-12 {
			t.Fatalf("seed %d: the plan covers %g, and %g can be had", seed, p.NSTC, want)
		}
		if p.Params.TargetCoverage != params.TargetCoverage || p.Params.Budget < p.Cost {
			t.Fatalf("seed %d: params %+v for a cost of %g", seed, p.Params, p.Cost)
		}
		if p.Cost <= least+1e-9 {
			cheapest++
		}
	})
	if cheapest < trials*95/100 {
		t.Errorf("only %d of %d plans are the cheapest possible", cheapest, trials)
	}
}

func TestATargetsCostPaysForItsUnitsAtAwkwardPrices(t *testing.T) {
	for _, c := range []struct {
		units       int
		price, cost float64
	}{{4, 1e5 / 3, 4e5 / 3}, {900, 10.1, 9090}, {200, 49_999.9, 9_999_980}} {
		p := plan(t, evenCity(2*c.units), model.Params{TargetCoverage: 0.5, CostStatic: c.price, MaxControllable: new(0)}, aggregator.Options{Effort: "fast"})
		if len(p.Static) != c.units || p.Cost != c.cost {
			t.Errorf("%+v: %d units cover %g for %v", c, len(p.Static), p.NSTC, p.Cost)
		}
	}
}

func TestABudgetBuysAllThatItExactlyPaysFor(t *testing.T) {
	for _, budget := range []float64{0.7, 330, 999_000, 1e6, 9_999_800, 1e7, 1e9, 1e13} {
		p := plan(t, evenCity(20), model.Params{Budget: budget, CostStatic: budget / 10, MaxControllable: new(0)}, aggregator.Options{Effort: "fast"})
		if len(p.Static) != 10 || p.NSTCBound < 0.5 {
			t.Errorf("%v buys %d units at a tenth of it, under a bound of %g", budget, len(p.Static), p.NSTCBound)
		}
	}
}

// evenCity has one slot, and the same weight in every cell.
func evenCity(cells int) *model.Instance {
	in := &model.Instance{Slots: 1, SlotSeconds: 60, Weights: model.Weights{PeriodSlots: 1, Values: [][]float64{slices.Repeat([]float64{1}, cells)}}}
	for i := range cells {
		in.Cells = append(in.Cells, [2]int{i % 40, i / 40})
	}
	return in
}

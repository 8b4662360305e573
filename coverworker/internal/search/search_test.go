package search

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/solvetest"
	"rsuplan/model"
)

func randomCity(r *rand.Rand, sites, vehicles, routes int) *setCity {
	const elements = 24
	c := &setCity{}
	for range elements {
		c.weights = append(c.weights, 1+r.Int64N(20))
	}
	for kind, count := range []int{sites, vehicles, routes} {
		for range count {
			c.sets[kind] = append(c.sets[kind], set(r.Uint64()&r.Uint64()&(1<<elements-1)))
		}
	}
	return c
}

func randomParams(r *rand.Rand) model.Params {
	price := func() float64 { return float64(2 + r.IntN(6)) }
	return model.Params{Budget: float64(4 + r.IntN(14)), CostStatic: price(), CostTransit: price(), CostControllable: price()}
}

// apart returns a city in which each site, and then each vehicle, has an element to itself.
func apart(sites, vehicles []int64) *setCity {
	c := &setCity{}
	for kind, weights := range [][]int64{sites, vehicles} {
		for _, weight := range weights {
			c.sets[kind], c.weights = append(c.sets[kind], 1<<len(c.weights)), append(c.weights, weight)
		}
	}
	return c
}

// checkPlan fails unless a plan is within its scenario, and states its value and cost truly.
func checkPlan(t *testing.T, c *setCity, s *problem.Scenario, plan problem.Selection) {
	t.Helper()
	var cost problem.Money
	for kind, count := range []int{len(plan.Static), len(plan.Transit), len(plan.Routes)} {
		if cost += problem.Money(count) * s.Price[kind]; count > s.Limit[kind] {
			t.Fatalf("%+v passes the limits %v", plan, s.Limit)
		}
	}
	if value := c.union(c.setsOf(plan)); cost != plan.Cost || cost > s.Budget || value != plan.Value {
		t.Fatalf("%+v covers %d, and costs %d of %d", plan, value, cost, s.Budget)
	}
}

func checkNoneIdle(t *testing.T, c *setCity, plan problem.Selection) {
	t.Helper()
	for i := range c.setsOf(plan) {
		if c.union(slices.Delete(c.setsOf(plan), i, i+1)) == plan.Value {
			t.Fatalf("unit %d of %+v adds nothing", i, plan)
		}
	}
}

func TestLazyGreedyBuysWhatThePlainOneDoes(t *testing.T) {
	solvetest.Seeded(200, func(seed int, r *rand.Rand) {
		c := randomCity(r, 20, 20, 0)
		s := c.scenario(randomParams(r))
		lazy, plain := newSolution(s, problem.TrackGains), newSolution(s, problem.TrackGains)
		lazy.fill(merit)
		for {
			var best *unit
			most := 0.0
			plain.eachFixed(func(kind problem.Kind, id int32) {
				if m := float64(plain.cover.Gain(kind, id)) / float64(s.Price[kind]); m > most && plain.fits(kind, s.Price[kind]) {
					best, most = plain.fixed(kind, id), m
				}
			})
			if best == nil {
				break
			}
			plain.add(best)
		}
		if got, want := lazy.selection(), plain.selection(); !slices.Equal(got.Static, want.Static) || !slices.Equal(got.Transit, want.Transit) {
			t.Fatalf("seed %d: bought %+v, and the plain greedy %+v", seed, got, want)
		}
	})
}

func TestGreedyTakesWhatIsFreeAndSkipsWhatIsBanned(t *testing.T) {
	b := newSolution(apart([]int64{9, 8, 7}, []int64{1}).scenario(model.Params{Budget: 1, CostStatic: 1}), problem.TrackGains)
	b.fill(merit, b.fixed(problem.Static, 0))
	if got := b.selection(); !slices.Equal(got.Static, []problem.Spot{1}) || len(got.Transit) != 1 {
		t.Errorf("bought %+v", got)
	}
}

func TestBudgetedGreedyKeepsItsGuarantees(t *testing.T) {
	solvetest.Seeded(100, func(seed int, r *rand.Rand) {
		each, guarantee := 5, 1-1/math.E
		if seed%4 == 0 {
			each, guarantee = fewCandidates, guarantee/2
		}
		c, params := randomCity(r, each, each, 0), randomParams(r)
		params.Budget = min(params.Budget, 4*min(params.CostStatic, params.CostTransit))
		s := c.scenario(params)
		plan, optimum := Around(s, nil), c.optimum(s)
		checkPlan(t, c, s, plan)
		// Every three are tried as a start, so a budget for no more is spent as well as it can be.
		if each == 5 && params.Budget < 4*min(params.CostStatic, params.CostTransit) {
			guarantee = 1
		}
		if float64(plan.Value) < guarantee*float64(optimum) {
			t.Fatalf("seed %d: %d of an optimum of %d", seed, plan.Value, optimum)
		}
	})
}

func TestOneDearUnitBeatsABargainThatRulesItOut(t *testing.T) {
	for _, sites := range []int{1, fewCandidates + 1} {
		c := apart(append(slices.Repeat([]int64{1}, sites-1), 90), []int64{2})
		if plan := Around(c.scenario(model.Params{Budget: 100, CostStatic: 100, CostTransit: 1}), nil); plan.Value != 90 {
			t.Errorf("among %d sites: %+v", sites, plan)
		}
	}
}

func TestPaperIgnoresTheRoutesAndAroundDoesNot(t *testing.T) {
	c := apart([]int64{9, 5}, nil)
	c.sets[problem.Controllable] = c.sets[problem.Static][:1]
	s, routes := c.scenario(model.Params{Budget: 2, CostStatic: 1, CostControllable: 1}), []problem.Route{{0}}
	if paper, around := Paper(s, routes), Around(s, routes); paper.Value != 9 || around.Value != 14 {
		t.Errorf("Algorithm 1 gives %+v, and the greedy around the routes %+v", paper, around)
	}
}

func TestEvictionTakesTheWeakest(t *testing.T) {
	c := apart([]int64{8, 4, 6}, []int64{3, 1})
	for name, test := range map[string]struct {
		params model.Params
		kept   []int
		left   int64
	}{
		"for its price":        {model.Params{Budget: 5, CostStatic: 2, CostTransit: 1}, nil, 8 + 6 + 3},
		"but not what is kept": {model.Params{Budget: 7, CostStatic: 2, CostTransit: 1}, []int{4}, 8 + 6 + 3 + 1},
		"nor what is free":     {model.Params{Budget: 2, CostStatic: 2}, nil, 8 + 3 + 1},
		"of a crowded kind":    {model.Params{Budget: 99, CostStatic: 2, CostTransit: 1, MaxStatic: new(2)}, nil, 8 + 6 + 3 + 1},
	} {
		s := &searcher{solution: newSolution(c.scenario(test.params), problem.TrackLosses)}
		s.addAll(problem.Selection{Static: []problem.Spot{0, 1, 2}, Transit: []int32{0, 1}})
		var kept []*unit
		for _, i := range test.kept {
			kept = append(kept, s.units[i])
		}
		if gone := s.evict(kept); s.Value != test.left || len(gone)+len(s.units) != 5 {
			t.Errorf("%s: %d went, and left %+v", name, len(gone), s.selection())
		}
	}
}

func TestTidyingDropsTheDearerTwinAndSpendsItsMoney(t *testing.T) {
	c := apart([]int64{8, 4}, nil)
	c.sets[problem.Transit] = c.sets[problem.Static][:1]
	b := newSolution(c.scenario(model.Params{Budget: 3, CostStatic: 2, CostTransit: 1}), problem.TrackLosses)
	b.addAll(problem.Selection{Static: []problem.Spot{0}, Transit: []int32{0}})
	if b.tidy(); !slices.Equal(b.selection().Static, []problem.Spot{1}) || b.Value != 12 {
		t.Errorf("left %+v", b.selection())
	}
}

func TestLocalSearchFindsTheOptimumOfSmallCities(t *testing.T) {
	const trials = 100
	greedy, searched := 0, 0
	solvetest.Seeded(trials, func(seed int, r *rand.Rand) {
		c, params := randomCity(r, 6, 6, 5), randomParams(r)
		if seed%3 == 0 {
			params.MaxTransit = new(1)
		}
		s := c.scenario(params)
		start, optimum := Around(s, nil), c.optimum(s)
		plan, err := Improve(t.Context(), s, start, Effort{Work: 100_000, Ceiling: optimum})
		if err != nil || plan.Value < start.Value {
			t.Fatalf("seed %d: %v; from %+v to %+v", seed, err, start, plan)
		}
		checkPlan(t, c, s, plan)
		checkNoneIdle(t, c, plan)
		if start.Value == optimum {
			greedy++
		}
		if plan.Value == optimum {
			searched++
		}
	})
	if searched < trials*95/100 || greedy > trials*80/100 {
		t.Errorf("of %d plans, %d began as the optimum and %d ended so", trials, greedy, searched)
	}
}

func TestATargetIsReachedAndThenCheapened(t *testing.T) {
	const trials, target = 60, 0.7
	greedy, searched := 0, 0
	solvetest.Seeded(trials, func(seed int, r *rand.Rand) {
		c, params := randomCity(r, 5, 5, 3), randomParams(r)
		params.Budget = 100
		s, least := c.scenario(params), problem.Money(math.MaxInt64)
		c.eachPlan(s, func(value int64, cost problem.Money) {
			if c.Share(value) >= target {
				least = min(least, cost)
			}
		})
		start := Reach(s, nil, target)
		plan, err := Improve(t.Context(), s, start, Effort{Work: 100_000, Target: target})
		if err != nil || min(c.Score(start), c.Score(plan)) < target || plan.Cost > start.Cost {
			t.Fatalf("seed %d: %v; from %+v to %+v", seed, err, start, plan)
		}
		checkPlan(t, c, s, plan)
		checkNoneIdle(t, c, plan)
		if start.Cost == least {
			greedy++
		}
		if plan.Cost == least {
			searched++
		}
	})
	if searched < trials*90/100 || greedy > trials*80/100 {
		t.Errorf("of %d plans, %d began as the cheapest and %d ended so", trials, greedy, searched)
	}
}

func TestReachStopsAtTheTargetOrWhenNothingAdds(t *testing.T) {
	c := apart([]int64{5, 3, 1}, []int64{1})
	s := c.scenario(model.Params{Budget: 100, CostStatic: 1, MaxTransit: new(0)})
	for target, want := range map[float64]int64{0.5: 5, 0.51: 8, 1: 9} {
		if plan := Reach(s, nil, target); plan.Value != want {
			t.Errorf("a target of %g gives %+v", target, plan)
		}
	}
}

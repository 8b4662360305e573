package aggregator

import (
	"cmp"
	"context"
	"math"
	"slices"

	"rsuplan/internal/solver/job"
	"rsuplan/internal/solver/problem"
)

const (
	// emphasisRounds is how often the districts are weighed again at the least effort. Each stage adds half.
	emphasisRounds = 4
	// A district's weight changes by at most firstStep in a round, and never counts more than mostEmphasis times.
	firstStep, mostEmphasis = 3, 4096
	// mixStarts is how many plans the search under the floor starts from.
	mixStarts = 3
)

// judged is a plan with its true score, and that of its worst district up to the floor.
type judged struct {
	problem.Selection
	score, lowest float64
	districts     []float64
}

func judge(t *problem.Scenario, plan problem.Selection) judged {
	j := judged{Selection: plan, score: t.Score(plan), districts: t.DistrictScores(plan)}
	if j.lowest = slices.Min(j.districts); problem.Reaches(j.lowest, t.Floor()) {
		j.lowest = t.Floor()
	}
	return j
}

// fairestFirst sorts the plans that meet the floor by score, and behind them the rest by how near they come.
func fairestFirst(plans []judged) {
	slices.SortStableFunc(plans, func(a, b judged) int {
		return cmp.Or(cmp.Compare(b.lowest, a.lowest), cmp.Compare(b.score, a.score))
	})
}

// meetFloor turns the best plan with no floor into the best with one. Plans for a city in which short districts
// count for more supply routes, starts and a bound; searches that fine a shortfall do the rest.
func (c *coordinator) meetFloor(ctx context.Context, out *outcome, all []stage, known []problem.Selection) error {
	t := out.scenario
	plans := []judged{judge(t, out.best)}
	if plans[0].lowest == t.Floor() {
		return nil
	}
	unit, rounds := workUnit(t, out.best), emphasisRounds+len(all)*emphasisRounds/2
	advance := c.phase("the districts' floor", rounds+1+len(all))
	w := newWeighing(len(t.Params.Districts))
	last := plans[0]
	for round := range rounds {
		w.adjust(last.districts, t.Floor())
		answer, err := c.cover(ctx, job.CoverOrder{Step: job.Improve, Params: t.Params, Emphasis: w.emphasis, Plan: last.Selection, Seed: round, Work: unit / 2})
		if err != nil {
			return err
		}
		last = judge(t, answer.Plan)
		plans = append(plans, last)
		advance(1)
	}
	for _, plan := range known {
		plans = append(plans, judge(t, plan))
	}

	var orders []job.CoverOrder
	if len(all) > 0 && all[0].boundWork > 0 {
		orders = append(orders, job.CoverOrder{Step: job.Prove, Params: t.Params, Emphasis: w.emphasis, Plan: last.Selection, Work: all[0].boundWork * unit * t.BoundGrowth})
	}
	fairestFirst(plans)
	pool := routesOf(plans)
	for i, start := range plans[:mixStarts] {
		orders = append(orders, job.CoverOrder{Step: job.Mix, Params: t.Params, Plan: start.Selection, Pool: pool, Seed: i, Work: unit, Ceiling: out.bound})
	}
	for i := 0; ; i++ {
		answers, err := c.coverAll(ctx, orders, unheard)
		if err != nil {
			return err
		}
		for n, answer := range answers {
			if orders[n].Step == job.Prove {
				out.bound = min(out.bound, answer.Bound)
			}
			plans = append(plans, judge(t, answer.Plan))
		}
		advance(1)
		if fairestFirst(plans); i == len(all) {
			// Its value may be of emphasised weights, which no other plan's can be compared with.
			out.best = plans[0].Selection
			out.best.Value = int64(plans[0].score / t.Share(1))
			return nil
		}
		s := stage{searches: all[i].searches, searchWork: all[i].searchWork}
		orders = s.orders(t, []problem.Selection{plans[0].Selection}, unit, out.bound, i)
	}
}

// priceFloor searches on from the plan with its floor lifted. That plan has had more search than the one
// with no floor, which would otherwise make the floor look free.
func (c *coordinator) priceFloor(ctx context.Context, out *outcome) error {
	t := out.scenario
	if t.MeetsFloor(out.withoutFloor) {
		return nil
	}
	free := t.Params
	free.MinDistrictCoverage, free.TargetCoverage = 0, 0
	lifted, err := c.cover(ctx, job.CoverOrder{Step: job.Improve, Params: free, Plan: out.best, Work: workUnit(t, out.best), Ceiling: t.Everything()})
	if err != nil {
		return err
	}
	out.withoutFloor = truest(t, out.withoutFloor, lifted.Plan)
	// A better plan that still meets the floor is no cost of the floor's.
	if t.MeetsFloor(lifted.Plan) {
		out.best = truest(t, out.best, lifted.Plan)
	}
	return nil
}

func routesOf(plans []judged) (routes []problem.Route) {
	for _, plan := range plans {
		for _, route := range plan.Routes {
			if !slices.ContainsFunc(routes, sameRoute(route)) {
				routes = append(routes, route)
			}
		}
	}
	return routes
}

func sameRoute(route problem.Route) func(problem.Route) bool {
	return func(other problem.Route) bool { return slices.Equal(route, other) }
}

// weighing seeks the emphasis at which each district just meets its floor, or has none and passes it.
type weighing struct {
	emphasis problem.Emphasis
	// steps shrink whenever a district crosses the floor.
	steps    []float64
	wasShort []bool
}

func newWeighing(districts int) *weighing {
	return &weighing{make(problem.Emphasis, districts), slices.Repeat([]float64{firstStep}, districts), make([]bool, districts)}
}

func (w *weighing) adjust(scores []float64, floor float64) {
	for d, score := range scores {
		if short := score < floor; short != w.wasShort[d] {
			if w.wasShort[d] = short; w.emphasis[d] > 0 {
				w.steps[d] = math.Sqrt(w.steps[d])
			}
		}
		// Coverage follows weight only weakly, hence the cube.
		ratio := floor / score
		change := max(1/w.steps[d], min(w.steps[d], ratio*ratio*ratio))
		w.emphasis[d] = max(1, min(mostEmphasis, (1+w.emphasis[d])*change)) - 1
	}
}

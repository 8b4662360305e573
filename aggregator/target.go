package aggregator

import (
	"context"

	"rsuplan/internal/solver/job"
	"rsuplan/internal/solver/problem"
	"rsuplan/model"
)

const (
	// bisections bounds the budgets tried between one that falls short and one that reaches the target.
	bisections = 12
	// mixesTried bounds the numbers of routes tried at each of those budgets.
	mixesTried = 12
	// unitsBeyondCount is more units than any plan has.
	unitsBeyondCount = 1e7
)

// priced is a plan, what it costs in the user's currency, and whether it reaches the target and the floor.
type priced struct {
	plan    problem.Selection
	cost    float64
	reaches bool
}

// toTarget finds a cheap plan that reaches the target coverage, or else the most that can be reached.
// It then solves for that plan's cost as the budget, which gives the bound and the alternatives.
func (c *coordinator) toTarget(ctx context.Context, params model.Params) (*outcome, error) {
	target := params.TargetCoverage
	params.TargetCoverage = 0
	free := params
	free.MinDistrictCoverage = 0
	// A high floor implies more coverage than a low target, and a greedy plan finds its price far sooner.
	best, err := c.cheapestGreedy(ctx, free, max(target, c.scenario(params).ImpliedByFloor()))
	if err == nil && params.MinDistrictCoverage > 0 && price(c.scenario(free), best.plan, target).reaches {
		best, err = c.payForFloor(ctx, params, best, target)
	}
	if err != nil {
		return nil, err
	}
	cheapening, last := stages(c.options.Effort), stages(c.options.Effort)
	if best.reaches && len(best.plan.Routes) > problem.FewRoutes {
		// So large a plan is far from settled, and a last search for coverage would only overshoot the target.
		cheapening = append(cheapening, last...)
		for i := range last {
			last[i].searches = 0
		}
	}
	for i, s := range cheapening {
		if c.options.Algorithm == algorithmPaper || best.cost == 0 {
			break
		}
		params.Budget = best.cost
		t := c.scenario(params)
		if best.reaches {
			t.Params.TargetCoverage = target
		}
		s.boundWork = 0
		orders := s.orders(t, []problem.Selection{best.plan}, workUnit(t, best.plan), t.Everything(), i)
		answers, err := c.coverAll(ctx, orders, c.phase("cheaper plans", len(orders)))
		if err != nil {
			return nil, err
		}
		for _, answer := range answers {
			best = best.orBetter(price(t, answer.Plan, target))
		}
	}
	params.Budget = best.cost
	best.plan.Cost = c.scenario(params).Budget
	out, err := c.solve(ctx, params, last, best.plan)
	if err != nil {
		return nil, err
	}
	out.scenario.Params.TargetCoverage = target
	return out, nil
}

// payForFloor raises the budget of a plan that reaches the target, until the floor is met too or money no
// longer limits the plan.
func (c *coordinator) payForFloor(ctx context.Context, params model.Params, best priced, target float64) (priced, error) {
	const growth = 1.3
	_, dearest := priceRange(params)
	for params.Budget = best.cost; ; params.Budget = max(params.Budget*growth, params.Budget+dearest) {
		out, err := c.solve(ctx, params, []stage{{}}, best.plan)
		if err != nil {
			return best, err
		}
		if best = price(out.scenario, out.best, target); best.reaches || best.cost+dearest <= params.Budget {
			return best, nil
		}
	}
}

func price(t *problem.Scenario, plan problem.Selection, target float64) priced {
	return priced{plan, t.CostOf(plan), problem.Reaches(t.Score(plan), target) && t.MeetsFloor(plan)}
}

// orBetter prefers a plan that reaches the target, then the cheaper; short of it, the one that covers more.
func (p priced) orBetter(other priced) priced {
	switch {
	case p.reaches != other.reaches:
		if other.reaches {
			return other
		}
	case !p.reaches && other.plan.Value != p.plan.Value:
		if other.plan.Value > p.plan.Value {
			return other
		}
	case other.cost < p.cost:
		return other
	}
	return p
}

// cheapestGreedy doubles the budget until a greedy plan reaches the target or money no longer
// limits it, and then bisects. It turns to [coordinator.reachGreedily] at a budget that pays for many routes.
func (c *coordinator) cheapestGreedy(ctx context.Context, params model.Params, target float64) (priced, error) {
	cheapest, dearest := priceRange(params)
	manyRoutes := func(budget float64) bool {
		params.Budget = budget
		return c.options.Algorithm == algorithmBest && c.scenario(params).Limit[problem.Controllable] > 2*problem.FewRoutes
	}
	unlimited := func() (priced, error) {
		params.Budget = dearest * unitsBeyondCount
		return c.reachGreedily(ctx, c.scenario(params), target)
	}
	if manyRoutes(0) {
		return unlimited()
	}
	best, err := c.greedyAt(ctx, params, 0, target)
	short := 0.0
	for budget := cheapest; err == nil && !best.reaches && budget > 0; budget *= 2 {
		if manyRoutes(budget) {
			return unlimited()
		}
		var found priced
		if found, err = c.greedyAt(ctx, params, budget, target); !found.reaches {
			short = budget
		}
		best = best.orBetter(found)
		if found.cost+dearest <= budget {
			break
		}
	}
	for range bisections {
		if err != nil || !best.reaches || best.cost-short <= cheapest/4 {
			break
		}
		budget := (short + best.cost) / 2
		var found priced
		if found, err = c.greedyAt(ctx, params, budget, target); !found.reaches {
			short = budget
		}
		best = best.orBetter(found)
	}
	return best, err
}

// priceRange returns the least price above 0, or 0 if everything is free; and the greatest.
func priceRange(params model.Params) (cheapest, dearest float64) {
	prices := []float64{params.CostStatic, params.CostTransit, params.CostControllable}
	for _, site := range params.Sites {
		prices = append(prices, site.Cost)
	}
	for _, price := range prices {
		if dearest = max(dearest, price); price > 0 && (cheapest == 0 || price < cheapest) {
			cheapest = price
		}
	}
	return cheapest, dearest
}

// greedyAt returns the best greedy plan for a budget, over a spread of numbers of routes.
func (c *coordinator) greedyAt(ctx context.Context, params model.Params, budget, target float64) (priced, error) {
	params.Budget = budget
	t := c.scenario(params)
	routes, err := c.firstRoutes(ctx, c.rounds, t.Limit[problem.Controllable], unheard)
	if err != nil {
		return priced{}, err
	}
	step := job.Around
	if c.options.Algorithm == algorithmPaper {
		step = job.Paper
	}
	var orders []job.CoverOrder
	for i, mixes := 0, min(len(routes), mixesTried); i <= mixes; i++ {
		k := len(routes) * i / max(1, mixes)
		orders = append(orders, job.CoverOrder{Step: step, Params: params, Plan: problem.Selection{Routes: routes[:k]}})
	}
	answers, err := c.coverAll(ctx, orders, unheard)
	if err != nil {
		return priced{}, err
	}
	best := price(t, answers[0].Plan, target)
	for _, answer := range answers[1:] {
		best = best.orBetter(price(t, answer.Plan, target))
	}
	return best, nil
}

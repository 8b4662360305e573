package aggregator

import (
	"context"

	"golang.org/x/sync/errgroup"

	"rsuplan/internal/solver/bound"
	"rsuplan/internal/solver/job"
	"rsuplan/internal/solver/problem"
)

// draftMany finds the greedy plans for a budget that pays for more than a few routes.
func (c *coordinator) draftMany(ctx context.Context, t *problem.Scenario, d *draft) error {
	if err := c.draftFixedFirst(ctx, t, d); err != nil || d.noRounds {
		return err
	}
	most := t.Limit[problem.Controllable]
	routes, err := c.countedRoutes(ctx, c.rounds, most)
	if err != nil {
		return err
	}
	d.ample = len(routes) < most
	group, ctx := errgroup.WithContext(ctx)
	search := func(step job.Step, plans *[]problem.Selection) {
		group.Go(func() error {
			found, err := c.searchCounts(ctx, job.CoverOrder{Step: step, Params: t.Params}, routes, problem.Selection.Beats)
			*plans = append(*plans, found...)
			return err
		})
	}
	if search(job.Paper, &d.paper); c.options.Algorithm == algorithmBest {
		search(job.Around, &d.around)
	}
	return group.Wait()
}

// draftFixedFirst is for a budget that static and transit units cannot use up. It buys those first, and
// routes for what they leave. If money is left even then, no other mix could cover more.
func (c *coordinator) draftFixedFirst(ctx context.Context, t *problem.Scenario, d *draft) error {
	routePrice := t.Price[problem.Controllable]
	if t.Limit[problem.Static] == 0 || routePrice <= t.Price[problem.Static] {
		// Routes are the cheaper way to cover everything.
		return nil
	}
	answer, err := c.cover(ctx, job.CoverOrder{Step: job.Paper, Params: t.Params})
	plan := answer.Plan
	spare := min(t.Limit[problem.Controllable], int((t.Budget-plan.Cost)/routePrice))
	if err != nil || spare == 0 || !boughtAll(t, plan) || plan.Value < t.Everything()/2 {
		// Where routes must do most of the work, the rounds serve as well.
		return err
	}
	if !bound.Met(plan.Value, t.Everything()) {
		if c.options.Algorithm == algorithmPaper {
			return nil
		}
		r := c.rounds.beside(plan)
		routes, err := c.countedRoutes(ctx, r, spare)
		if err != nil {
			return err
		}
		// The routes may have made some of the other units needless.
		around, err := c.cover(ctx, job.CoverOrder{Step: job.Around, Params: t.Params, Plan: problem.Selection{Routes: routes}})
		if d.around = append(d.around, around.Plan); err != nil || len(routes) == spare {
			return err
		}
	}
	d.paper, d.ample, d.noRounds = append(d.paper, plan), true, true
	return nil
}

// boughtAll reports whether neither its money nor a limit kept a greedy plan from any site or vehicle.
func boughtAll(t *problem.Scenario, plan problem.Selection) bool {
	dearest := t.Price[problem.Transit]
	for _, spot := range t.Sites {
		dearest = max(dearest, t.SitePrice(spot))
	}
	free := func(limit *int, bought int) bool { return limit == nil || *limit == 0 || bought < *limit }
	return plan.Cost+dearest <= t.Budget && free(t.Params.MaxStatic, len(plan.Static)) && free(t.Params.MaxTransit, len(plan.Transit))
}

// countedRoutes is firstRoutes as a phase that the user sees.
func (c *coordinator) countedRoutes(ctx context.Context, r *rounds, k int) ([]problem.Route, error) {
	advance := c.phase("routes", k)
	advance(min(k, len(r.taken.Routes)))
	routes, err := c.firstRoutes(ctx, r, k, advance)
	advance(k - len(routes))
	return routes, err
}

// reachGreedily is for a target that may take many routes. For each number of them that it tries, one job
// buys other units until the target is reached, so no budget has to be guessed.
func (c *coordinator) reachGreedily(ctx context.Context, t *problem.Scenario, target float64) (priced, error) {
	o := job.CoverOrder{Step: job.Reach, Params: t.Params}
	o.Params.TargetCoverage = target
	answer, err := c.cover(ctx, o)
	if err != nil {
		return priced{}, err
	}
	best, most := price(t, answer.Plan, target), t.Limit[problem.Controllable]
	if routePrice := t.Price[problem.Controllable]; best.reaches && routePrice > 0 {
		most = min(most, int(answer.Plan.Cost/routePrice))
	}
	r, goal := c.rounds, int64(target*float64(t.Everything()))
	for len(r.taken.Routes) < most && r.taken.Value <= goal && !r.spent {
		if err := c.extend(ctx, r); err != nil {
			return priced{}, err
		}
	}
	beats := func(a, b problem.Selection) bool {
		a.Value, b.Value = min(a.Value, goal), min(b.Value, goal)
		return a.Beats(b)
	}
	plans, err := c.searchCounts(ctx, o, r.taken.Routes[:min(most, len(r.taken.Routes))], beats)
	if err != nil {
		return priced{}, err
	}
	cheapest := plans[0]
	for _, plan := range plans {
		if beats(plan, cheapest) {
			cheapest = plan
		}
	}
	return best.orBetter(price(t, cheapest, target)), nil
}

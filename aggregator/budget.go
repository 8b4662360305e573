package aggregator

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"rsuplan/internal/solver/bound"
	"rsuplan/internal/solver/job"
	"rsuplan/internal/solver/problem"
	"rsuplan/model"
)

// withinBudget finds the plan that covers most, and its bound.
func (c *coordinator) withinBudget(ctx context.Context, params model.Params) (*outcome, error) {
	return c.solve(ctx, params, stages(c.options.Effort))
}

// solve is withinBudget in some stages, given any further plans that are known to fit. If it finds no plan
// that meets the floor, it returns the nearest.
func (c *coordinator) solve(ctx context.Context, params model.Params, all []stage, known ...problem.Selection) (*outcome, error) {
	free := params
	free.MinDistrictCoverage = 0
	out, err := c.solveWithoutFloor(ctx, c.scenario(free), all, known)
	if err != nil || params.MinDistrictCoverage == 0 {
		return out, err
	}
	out.scenario, out.withoutFloor = c.scenario(params), out.best
	return out, c.meetFloor(ctx, out, all, known)
}

func (c *coordinator) solveWithoutFloor(ctx context.Context, t *problem.Scenario, all []stage, known []problem.Selection) (*outcome, error) {
	d, err := c.draft(ctx, t)
	if err != nil {
		return nil, err
	}
	out := &outcome{scenario: t, bound: d.bound, paper: ranked(d.paper...)[0], alone: d.alone, noRounds: d.noRounds}
	plans := ranked(slices.Concat(known, d.around, []problem.Selection{out.paper}, d.alone[:problem.Controllable])...)
	if len(all) == 0 && t.AlwaysTighten {
		all = []stage{{boundWork: usualBoundWork}}
	}
	unit, jobs := workUnit(t, plans[0]), 0
	if d.ample {
		// Money is not what limits the plan, so the search and the bound have little to find.
		unit = t.WorkUnit
	}
	for i := range all {
		if c.options.Algorithm == algorithmPaper {
			all[i].searches = 0
		}
		if !c.proves() {
			all[i].boundWork = 0
		}
		jobs += all[i].searches + int(min(1, all[i].boundWork))
	}
	advance := c.phase("search and bound", jobs)
	for i, s := range all {
		if bound.Met(plans[0].Value, out.bound) {
			break
		}
		orders := s.orders(t, plans, unit, out.bound, i)
		answers, err := c.coverAll(ctx, orders, advance)
		if err != nil {
			return nil, err
		}
		var found []problem.Selection
		for n, answer := range answers {
			if found = append(found, answer.Plan); orders[n].Step == job.Prove {
				out.bound = min(out.bound, answer.Bound)
			}
		}
		plans, jobs = ranked(append(found, plans...)...), jobs-len(orders)
	}
	advance(jobs)
	if c.options.Algorithm == algorithmPaper {
		out.best = truest(t, append(known, out.paper)...)
		return out, nil
	}

	// Rounded weights rank plans; the true score has the last word, so no simpler plan can score more.
	best := truest(t, slices.Concat(plans[:1], known, []problem.Selection{out.paper}, d.alone[:])...)
	tidied, err := c.cover(ctx, job.CoverOrder{Step: job.Improve, Params: t.Params, Plan: best})
	out.best = tidied.Plan
	// A plan of one kind is also the best found for that kind alone.
	counts := out.best.Counts()
	for kind, count := range counts {
		if count > 0 && count == counts[0]+counts[1]+counts[2] {
			out.alone[kind] = out.best
		}
	}
	return out, err
}

// orders returns a stage's jobs. The bound comes first, since it takes longest.
func (s stage) orders(t *problem.Scenario, plans []problem.Selection, unit, ceiling int64, number int) (orders []job.CoverOrder) {
	if s.boundWork > 0 {
		orders = append(orders, job.CoverOrder{Step: job.Prove, Params: t.Params, Plan: plans[0], Work: s.boundWork * unit * t.BoundGrowth, Ceiling: ceiling})
	}
	// A search seldom changes the number of routes, so each starts from another number if it can.
	var starts []problem.Selection
	for _, plan := range plans {
		if !slices.ContainsFunc(starts, func(start problem.Selection) bool { return len(start.Routes) == len(plan.Routes) }) {
			starts = append(starts, plan)
		}
	}
	for i := range s.searches {
		orders = append(orders, job.CoverOrder{
			Step: job.Improve, Params: t.Params, Plan: starts[i%min(len(starts), 4)],
			Seed: 100*number + i, Work: s.searchWork * unit, Ceiling: ceiling,
		})
	}
	return orders
}

func (c *coordinator) coverAll(ctx context.Context, orders []job.CoverOrder, advance func(int)) ([]job.Answer, error) {
	answers := make([]job.Answer, len(orders))
	group, ctx := errgroup.WithContext(ctx)
	for i, o := range orders {
		group.Go(func() (err error) {
			answers[i], err = c.cover(ctx, o)
			advance(1)
			return err
		})
	}
	return answers, group.Wait()
}

// truest returns the plan with the highest true score, and of those the first that costs least.
func truest(t *problem.Scenario, plans ...problem.Selection) problem.Selection {
	best, most := plans[0], -1.0
	for _, plan := range plans {
		if score := t.Score(plan); score > most || score == most && plan.Cost < best.Cost {
			best, most = plan, score
		}
	}
	return best
}

package aggregator

import (
	"cmp"
	"context"

	"golang.org/x/sync/errgroup"

	"rsuplan/internal/solver/job"
	"rsuplan/internal/solver/problem"
	"rsuplan/model"
)

// rounds is step 1 of Algorithm 1. Each round takes the route that adds most to those before it,
// which is the paper's reset of their weights to zero. The first k routes serve every larger k.
type rounds struct {
	// params is what a route depends on: no price, and no limit.
	params model.Params
	shards int
	routes []problem.Route
	// spent says that another route would add nothing.
	spent bool
}

func newRounds(p *problem.Problem, params model.Params, shards int) rounds {
	r := rounds{params: model.Params{
		WindowSlots: params.WindowSlots, ClosedTours: params.ClosedTours,
		DepotCells: params.DepotCells, ExistingCells: params.ExistingCells, Shift: params.Shift, AddedPoints: params.AddedPoints,
	}}
	t := p.Scenario(r.params)
	r.shards = min(cmp.Or(shards, t.Shards), t.Sources)
	return r
}

// firstRoutes returns the first k routes, or all that add anything if those are fewer.
func (c *coordinator) firstRoutes(ctx context.Context, k int) ([]problem.Route, error) {
	r := &c.rounds
	for len(r.routes) < k && !r.spent {
		answers := make([]job.Answer, r.shards)
		group, ctx := errgroup.WithContext(ctx)
		group.SetLimit(jobsAtOnce)
		for shard := range answers {
			group.Go(func() (err error) {
				body := job.PathOrder{Params: r.params, Taken: r.routes, Shard: shard, Shards: r.shards}.Encode()
				answers[shard], err = c.ask(ctx, job.Job{Role: job.Path, Body: body, Name: "route", Round: len(r.routes) + 1, Shard: shard})
				return err
			})
		}
		if err := group.Wait(); err != nil {
			return nil, err
		}
		// Shards hold the sources in order, so the first of equals is what a single shard would find.
		best := answers[0].Plan
		for _, answer := range answers {
			if answer.Plan.Value > best.Value {
				best = answer.Plan
			}
		}
		if r.spent = best.Value == 0; !r.spent {
			r.routes = append(r.routes, best.Routes...)
		}
	}
	k = min(k, len(r.routes))
	return r.routes[:k:k], nil
}

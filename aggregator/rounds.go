package aggregator

import (
	"cmp"
	"context"

	"golang.org/x/sync/errgroup"

	"rsuplan/internal/solver/job"
	"rsuplan/internal/solver/problem"
	"rsuplan/model"
)

// largestBatch bounds the routes of one path job.
const largestBatch = 64

// rounds is step 1 of Algorithm 1. Each round takes the route that adds most to those before it,
// which is the paper's reset of their weights to zero. The first k routes serve every larger k.
type rounds struct {
	// params is what a route depends on: no price, and no limit.
	params model.Params
	shards int
	// taken is the routes so far, and bought any units that they make way for.
	taken, bought problem.Selection
	// spent says that another route would add nothing, or after many routes only a trace.
	spent bool
}

func newRounds(p *problem.Problem, params model.Params, shards int) *rounds {
	r := &rounds{params: model.Params{
		WindowSlots: params.WindowSlots, ClosedTours: params.ClosedTours,
		DepotCells: params.DepotCells, ExistingCells: params.ExistingCells, Shift: params.Shift, AddedPoints: params.AddedPoints,
	}}
	t := p.Scenario(r.params)
	r.shards = min(cmp.Or(shards, t.Shards), t.Sources)
	existing := t.NewCover(problem.TrackValue)
	defer existing.Release()
	r.taken.Value = existing.Totals().Value
	return r
}

// beside returns new rounds, for what a plan leaves.
func (r *rounds) beside(plan problem.Selection) *rounds {
	return &rounds{params: r.params, shards: r.shards, taken: problem.Selection{Value: plan.Value}, bought: r.bought.With(plan)}
}

// next returns the order for the next routes. A job must first lay out all earlier routes, so after the
// first few it finds a batch. Batches depend only on the round, so every budget gets the same routes.
func (r *rounds) next() job.PathOrder {
	o := job.PathOrder{Params: r.params, Taken: r.taken.Routes, Shards: r.shards, Bought: r.bought}
	if len(o.Taken) >= problem.FewRoutes {
		o.Shards, o.More = 1, min(len(o.Taken)/4, largestBatch)-1
	}
	return o
}

// extend runs the next round, or batch of them.
func (c *coordinator) extend(ctx context.Context, r *rounds) error {
	order := r.next()
	answers := make([]job.Answer, order.Shards)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(jobsAtOnce)
	for shard := range answers {
		group.Go(func() (err error) {
			o := order
			o.Shard = shard
			answers[shard], err = c.ask(ctx, job.Job{Role: job.Path, Body: o.Encode(), Name: "route", Round: len(o.Taken) + 1, Shard: shard})
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	// Shards hold the sources in order, so the first of equals is what a single shard would find.
	best := answers[0].Plan
	for _, answer := range answers {
		if answer.Plan.Value > best.Value {
			best = answer.Plan
		}
	}
	r.taken.Routes, r.taken.Value = append(r.taken.Routes, best.Routes...), r.taken.Value+best.Value
	r.spent = len(best.Routes) <= order.More || order.More > 0 && problem.Trace(best.Value, len(best.Routes), r.taken.Value)
	return nil
}

// firstRoutes returns the first k routes, or all that are worth finding if those are fewer. It tells
// advance how many of the k it has found.
func (c *coordinator) firstRoutes(ctx context.Context, r *rounds, k int, advance func(int)) ([]problem.Route, error) {
	for had := len(r.taken.Routes); had < k && !r.spent; had = len(r.taken.Routes) {
		if err := c.extend(ctx, r); err != nil {
			return nil, err
		}
		advance(min(k, len(r.taken.Routes)) - had)
	}
	k = min(k, len(r.taken.Routes))
	return r.taken.Routes[:k:k], nil
}

func unheard(int) {}

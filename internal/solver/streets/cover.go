package streets

import (
	"context"
	"math/rand/v2"

	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/streets/layout"
	"rsuplan/internal/solver/streets/route"
)

// mendLoss is the most of its worth that a mended route may lose. The search decides whether to keep it.
const mendLoss = 0.05

type cover struct {
	*layout.Cover
	graph func() *route.Graph
	// router is nil until a route is wanted, which spares a plan with none the graph.
	router *route.Router
}

func (t scenario) NewCover(tracking problem.Tracking) problem.Cover {
	return &cover{Cover: t.Scenario.NewCover(tracking), graph: t.graph}
}

func (c *cover) Release() {
	if c.router != nil {
		c.router.Release()
	}
}

func (c *cover) routing() *route.Router {
	if c.router == nil {
		c.router = c.graph().NewRouter(c.Cover)
	}
	return c.router
}

func (c *cover) Find(ctx context.Context, shard, shards int) problem.Route {
	return c.routing().Find(ctx, shard, shards)
}

func (c *cover) Unroll(ctx context.Context) problem.Route { return c.routing().FindFree(ctx) }

// Mend searches a looped route's loop again.
func (c *cover) Mend(ctx context.Context, random *rand.Rand, r problem.Route, held problem.Footprint, tag problem.Tag) (problem.Route, problem.Footprint) {
	floor := int64(float64(c.Remove(held, tag)) * (1 - float64(mendLoss*random.Float64())))
	if other := c.routing().Reloop(ctx, r, floor, random); other != nil {
		footprint := c.Routed(other)
		if c.Add(footprint, tag) >= floor {
			return other, footprint
		}
		c.Remove(footprint, tag)
	}
	c.Add(held, tag)
	return nil, nil
}

// Package pathworker finds the best route from one shard of the places where a route may begin.
//
// Its names are the seam between this module's stages and take internal types. To plan from Go, call
// rsuplan/aggregator.Plan.
package pathworker

import (
	"context"
	"fmt"

	"rsuplan/internal/solver/cells/route"
	"rsuplan/internal/solver/order"
	"rsuplan/internal/solver/problem"
)

// Do does one path job on a city.
func Do(ctx context.Context, p *problem.Problem, body []byte) ([]byte, error) {
	o, err := order.DecodePath(body)
	if err != nil {
		return nil, fmt.Errorf("path job: %w", err)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	t := p.Terms(o.Params)
	cover := t.NewCover()
	defer cover.Release()
	for _, taken := range o.Taken {
		cover.Add(cover.Stays(taken, 0), 0)
	}
	sources := route.Sources(t.View, t.Ends)
	sources = sources[len(sources)*o.Shard/o.Shards : len(sources)*(o.Shard+1)/o.Shards]
	found := route.Find(cover, t.Ends.Closed, sources, route.Width(t.View))
	gain := cover.Add(cover.Stays(found, 0), 0)
	return order.Answer{Plan: problem.Selection{Routes: []problem.Route{found}, Value: gain}}.Encode(), nil
}

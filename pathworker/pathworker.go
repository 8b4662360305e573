// Package pathworker finds the best route from one shard of the places where a route may begin.
//
// Its names are the seam between this module's stages and take internal types. To plan from Go, call
// rsuplan/aggregator.Plan.
package pathworker

import (
	"context"
	"fmt"

	"rsuplan/internal/solver/job"
	"rsuplan/internal/solver/problem"
)

// Do does one path job on a city.
func Do(ctx context.Context, p *problem.Problem, body []byte) ([]byte, error) {
	o, err := job.DecodePath(body)
	if err != nil {
		return nil, fmt.Errorf("path job: %w", err)
	}
	cover := p.Scenario(o.Params).NewCover(problem.TrackValue)
	defer cover.Release()
	for _, taken := range o.Taken {
		cover.Add(cover.Routed(taken), 0)
	}
	found := cover.Find(ctx, o.Shard, o.Shards)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	gain := cover.Add(cover.Routed(found), 0)
	return job.Answer{Plan: problem.Selection{Routes: []problem.Route{found}, Value: gain}}.Encode(), nil
}

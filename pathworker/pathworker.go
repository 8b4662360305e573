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
	cover := p.Scenario(o.Params).Beside(o.Bought.With(problem.Selection{Routes: o.Taken})).NewCover(problem.TrackValue)
	defer cover.Release()
	var found problem.Selection
	for len(found.Routes) <= o.More {
		route := cover.Find(ctx, o.Shard, o.Shards)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		gain := cover.Add(cover.Routed(route), 0)
		if gain == 0 {
			break
		}
		found.Routes, found.Value = append(found.Routes, route), found.Value+gain
	}
	return job.Answer{Plan: found}.Encode(), nil
}

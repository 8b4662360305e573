package search

import (
	"context"

	"rsuplan/internal/solver/problem"
)

// routesSampled bounds the routes of a pool that are tried for one place in a plan.
const routesSampled = 12

// Pick returns the best of a plan's own units that fit the scenario.
func Pick(ctx context.Context, t *problem.Scenario, plan problem.Selection, effort Effort) (problem.Selection, error) {
	return choose(ctx, t, plan, plan, effort)
}

// Mix is [Improve] with every site and vehicle, and with only some routes.
func Mix(ctx context.Context, t *problem.Scenario, start problem.Selection, routes []problem.Route, effort Effort) (problem.Selection, error) {
	return choose(ctx, t, start, problem.Selection{Static: t.Sites, Transit: fleet(t), Routes: routes}, effort)
}

func choose(ctx context.Context, t *problem.Scenario, start, pool problem.Selection, effort Effort) (problem.Selection, error) {
	s := newSearcher(ctx, t.Among(pool), effort)
	defer s.cover.Release()
	s.vehicles = pool.Transit
	for _, route := range pool.Routes {
		s.pool = append(s.pool, s.routed(route))
	}
	s.start(start)
	return s.improve(effort), ctx.Err()
}

// pooledRoute returns the route that adds most, of some drawn from the pool.
func (s *searcher) pooledRoute() (best problem.Route) {
	most := int64(-1)
	for _, i := range s.random.Perm(len(s.pool))[:min(len(s.pool), routesSampled)] {
		u := s.pool[i]
		if gain := s.add(u); gain > most {
			best, most = u.route, gain
		}
		s.remove(u)
	}
	return best
}

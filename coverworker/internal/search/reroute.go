package search

import (
	"slices"

	"rsuplan/internal/solver/problem"
)

func (s *searcher) findRoute() problem.Route {
	if s.pool != nil {
		return s.pooledRoute()
	}
	return s.cover.Find(s.ctx, 0, 1)
}

func (s *searcher) manyRoutes() bool { return s.counts[problem.Controllable] > problem.FewRoutes }

func (s *searcher) addRoute() int64 { return s.add(s.routed(s.findRoute())) }

// rerouteEach plans each route again in turn, until that stops paying or the work reaches end. It keeps
// an old route that has some share of the new one's worth.
func (s *searcher) rerouteEach(end int64, enough float64, find func() problem.Route) {
	const patience = 2
	failures := 0
	for _, u := range s.routes() {
		if s.Work >= end || failures == patience || s.ctx.Err() != nil {
			return
		}
		if lost := s.remove(u); enough*float64(s.add(s.routed(find()))) > float64(lost) {
			failures = 0
			continue
		}
		s.remove(s.units[len(s.units)-1])
		s.add(u)
		failures++
	}
}

// loopShare is how much of a free route's worth a repeating loop must have to be kept: a driver can learn it.
const loopShare = 0.99

// unroll frees the routes whose loops cost more than that. It comes last, since only loops can be mended.
func (s *searcher) unroll() {
	if loops, ok := s.cover.(problem.Unroller); ok {
		s.rerouteEach(s.Work+2*s.scenario.WorkUnit, loopShare, func() problem.Route { return loops.Unroll(s.ctx) })
	}
}

// replan takes off one route or two and finds as many again; or all of them, if a flow is cheap.
func (s *searcher) replan() {
	routes := s.routes()
	if s.flows != nil {
		s.reflow(routes)
		return
	}
	s.random.Shuffle(len(routes), func(i, j int) { routes[i], routes[j] = routes[j], routes[i] })
	routes = routes[:min(len(routes), 1+s.random.IntN(2))]
	for _, u := range routes {
		s.remove(u)
	}
	if len(routes) > 1 && s.chance(2) {
		// The first route found would take the best of both again, so some of that is hidden from it.
		hidden := routes[0].footprint.Part(s.random)
		s.cover.Add(hidden, 0)
		s.addRoute()
		s.cover.Remove(hidden, 0)
		first := s.units[len(s.units)-1]
		s.addRoute()
		s.remove(first)
		routes = routes[:1]
	}
	for range routes {
		s.addRoute()
	}
}

func (s *searcher) reflow(routes []*unit) {
	for _, u := range routes {
		s.remove(u)
	}
	s.addAll(problem.Selection{Routes: s.flows.FindTogether(s.ctx, len(routes))})
}

// mendRoute searches again for a short part of a route.
func (s *searcher) mendRoute() {
	routes := s.routes()
	if len(routes) == 0 {
		s.exchangeFixed()
		return
	}
	u := s.pick(routes)
	if route, footprint := s.cover.Mend(s.ctx, s.random, u.route, u.footprint, u.tag); route != nil {
		changed := *u
		changed.route, changed.footprint = route, footprint
		s.units[slices.Index(s.units, u)] = &changed
	}
}

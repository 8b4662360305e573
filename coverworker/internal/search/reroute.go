package search

import (
	"slices"

	"rsuplan/internal/solver/cells/route"
	"rsuplan/internal/solver/problem"
)

// smallFlow bounds blocks × slots × routes for a flow that is cheap enough to run at each change.
const smallFlow = 20_000

// mendSlots is about the longest part of a route that is searched again, and mendWidth the beam's width.
const mendSlots, mendWidth = 60, 64

func (s *searcher) addRoute() int64 {
	t := s.terms
	return s.add(s.routed(route.Find(s.cover, t.Ends.Closed, route.Sources(t.View, t.Ends), s.width)))
}

// rerouteEach plans each route again in turn, until that stops paying or the work reaches end. The
// greedy found them before the other units were bought, so they overlap those needlessly.
func (s *searcher) rerouteEach(end int64) {
	const patience = 2
	failures := 0
	for _, u := range s.routes() {
		if s.cover.Work >= end || failures == patience || s.ctx.Err() != nil {
			return
		}
		if lost := s.remove(u); s.addRoute() > lost {
			failures = 0
			continue
		}
		s.remove(s.units[len(s.units)-1])
		s.add(u)
		failures++
	}
}

// replan takes off one route or two and finds as many again; or all of them, if a flow is cheap.
func (s *searcher) replan() {
	routes := s.routes()
	if s.flows {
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
		hidden := s.someOf(routes[0].stays)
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

// someOf returns a random stretch of the stays.
func (s *searcher) someOf(stays []problem.Stay) []problem.Stay {
	a, b := s.random.IntN(len(stays)), s.random.IntN(len(stays))
	return stays[min(a, b) : max(a, b)+1]
}

func (s *searcher) reflow(routes []*unit) {
	for _, u := range routes {
		s.remove(u)
	}
	flow := route.NewFlow(s.cover)
	for range routes {
		if flow.Grow(s.ctx) != nil {
			// The search is cancelled, and its result will not be used.
			break
		}
	}
	found := flow.Routes()
	flow.Release()
	s.addAll(problem.Selection{Routes: found})
}

// mendRoute searches again for a short part of a route, with a wider beam than a whole day allows.
func (s *searcher) mendRoute() {
	routes := s.routes()
	if len(routes) == 0 {
		s.exchangeFixed()
		return
	}
	t, u := s.terms, s.pick(routes)
	length := min(t.Slots, 4+s.random.IntN(mendSlots))
	first := min(max(0, s.random.IntN(t.Slots+length/2)-length/2), t.Slots-length)
	end := first + length
	// Only the windows that the part touches are taken off the cover.
	from, to := first/t.Window*t.Window, min(t.Slots, ((end-1)/t.Window+1)*t.Window)
	old := s.cover.Stays(u.route[from:to], from)
	rest := slices.Concat(s.cover.Stays(u.route[from:first], from), s.cover.Stays(u.route[end:to], end))
	before := s.cover.Value
	s.cover.Remove(old, u.tag)
	s.cover.Add(rest, 0)
	part := route.Mend(s.cover, u.route, t.Ends.Closed, first, end, mendWidth)
	s.cover.Remove(rest, 0)
	mended := s.cover.Stays(slices.Concat(u.route[from:first], part, u.route[end:to]), from)
	if s.cover.Add(mended, u.tag); s.cover.Value < before {
		s.cover.Remove(mended, u.tag)
		s.cover.Add(old, u.tag)
	} else if !slices.Equal(part, u.route[first:end]) {
		changed := s.routed(slices.Concat(u.route[:first], part, u.route[end:]))
		changed.tag, s.units[slices.Index(s.units, u)] = u.tag, changed
	}
}

package search

import (
	"slices"

	"rsuplan/internal/solver/problem"
)

func (s *searcher) chance(in int) bool { return s.random.IntN(in) == 0 }

func (s *searcher) pick(units []*unit) *unit { return units[s.random.IntN(len(units))] }

// exchangeFixed changes the static and transit units, and leaves the routes' courses alone.
func (s *searcher) exchangeFixed() {
	if s.chance(2) {
		s.refill(s.dropFixed(1 + s.random.IntN(3)))
		return
	}
	s.refill(s.evict(s.forceFixed(1+s.random.IntN(2), false)))
}

// exchangeAcross changes the mix of kinds or the units in it, and plans routes again to suit.
func (s *searcher) exchangeAcross() {
	var kept, gone []*unit
	routes := s.counts[problem.Controllable]
	switch choice := s.random.IntN(8); {
	case choice == 0 && routes > 0:
		s.remove(s.pick(s.routes()))
		kept = s.forceFixed(s.random.IntN(2), true)
	case choice == 1 && routes < s.scenario.Limit[problem.Controllable] || routes == 0:
		gone = s.dropFixed(s.random.IntN(4))
		s.addRoute()
		kept = s.routes()
	case choice < 5:
		kept = s.forceFixed(1+s.random.IntN(2), true)
	case choice < 7:
		gone = s.dropFixed(1 + s.random.IntN(3))
	}
	if s.chance(2) {
		s.replan()
	}
	s.refill(append(gone, s.evict(kept)...))
	s.replan()
	s.spendRest()
}

// followRelaxation starts afresh from a draw of the relaxation.
func (s *searcher) followRelaxation() {
	s.become(nil)
	s.addAll(s.relaxation.Draw(s.random))
	s.evict(nil)
	if routes := s.routes(); s.flows != nil {
		s.reflow(routes)
	} else {
		for _, u := range routes {
			s.remove(u)
			s.addRoute()
		}
	}
	s.spendRest()
}

// spendRest adds only a few routes, since a change must end soon however cheap they are.
func (s *searcher) spendRest() {
	s.fill(merit)
	for added := 0; added < problem.FewRoutes && s.fits(problem.Controllable, s.scenario.Price[problem.Controllable]); added++ {
		if gain := s.addRoute(); gain == 0 || s.manyRoutes() && problem.Trace(gain, 1, s.Value) {
			break
		}
	}
	s.dropIdle()
}

// refill spends what is left, on other units than those just given up if it can.
func (s *searcher) refill(gone []*unit) {
	rate := merit
	if s.chance(4) {
		rate = byGain
	}
	s.fill(rate, gone...)
	s.fill(merit)
}

// dropFixed removes some static or transit units, more often weak ones, and returns them.
func (s *searcher) dropFixed(count int) (gone []*unit) {
	for range count {
		fixed := slices.DeleteFunc(slices.Clone(s.units), func(u *unit) bool { return u.kind == problem.Controllable })
		if len(fixed) == 0 {
			break
		}
		u := s.pick(fixed)
		for range s.random.IntN(1 + len(fixed)/8) {
			if other := s.pick(fixed); s.strength(other) < s.strength(u) {
				u = other
			}
		}
		s.remove(u)
		gone = append(gone, u)
	}
	return gone
}

func (s *searcher) strength(u *unit) float64 { return merit(s.loss(u), u.price) }

// forceFixed adds some good sites or vehicles whether or not they fit, and returns them. With
// overRoutes they may be chosen for what they cover alone, since routes can make way.
func (s *searcher) forceFixed(count int, overRoutes bool) (added []*unit) {
	t := s.scenario
	for range count {
		kind, choices := problem.Transit, len(s.vehicles)
		if t.Limit[problem.Transit] == 0 || t.Limit[problem.Static] > 0 && s.chance(3) {
			kind, choices = problem.Static, len(s.sites)
		}
		if t.Limit[kind] == 0 {
			break
		}
		alone := overRoutes && s.chance(2)
		best, most := int32(0), 0.0
		for range 1 + s.random.IntN(1+min(choices, 400)/2) {
			id := int32(s.random.IntN(choices))
			if kind == problem.Static {
				id = int32(s.sites[id])
			} else {
				id = s.vehicles[id]
			}
			gain := s.gain(kind, id)
			if alone {
				gain = t.Alone(kind, id)
			}
			if m := merit(gain, s.priceOf(kind, id)); m > most && !holds(s.units, kind, id) {
				best, most = id, m
			}
			s.Work += 3
		}
		if most > 0 {
			added = append(added, s.fixed(kind, best))
			s.add(added[len(added)-1])
		}
	}
	return added
}

// evict removes the weakest units until the plan is within its budget and limits, and returns them.
// The kept ones go last.
func (s *searcher) evict(kept []*unit) (gone []*unit) {
	for {
		crowded := problem.Kinds
		for kind, count := range s.counts {
			if count > s.scenario.Limit[kind] {
				crowded = problem.Kind(kind)
			}
		}
		if crowded == problem.Kinds && s.spent <= s.budget {
			return gone
		}
		var weakest *unit
		var weakestKept bool
		var least float64
		for _, u := range s.units {
			strength, isKept := s.strength(u), slices.Contains(kept, u)
			if crowded != problem.Kinds && u.kind != crowded || crowded == problem.Kinds && u.price == 0 {
				continue
			}
			if weakest == nil || weakestKept && !isKept || weakestKept == isKept && strength < least {
				weakest, weakestKept, least = u, isKept, strength
			}
		}
		s.Work += int64(2 * len(s.units))
		s.remove(weakest)
		gone = append(gone, weakest)
	}
}

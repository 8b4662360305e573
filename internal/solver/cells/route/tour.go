package route

import (
	"cmp"
	"slices"

	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/problem"
)

// passesBetweenCeilings is how many sources are tried before the ceilings of the rest are tightened.
const passesBetweenCeilings = 3

// source is a spot where a tour may begin, and the most that a tour from it can earn.
type source struct {
	spot    problem.Spot
	ceiling int64
}

// outranks orders sources: by value, then by spot, so that shards agree on ties.
func (a source) outranks(b source) bool {
	return a.ceiling > b.ceiling || a.ceiling == b.ceiling && a.spot < b.spot
}

// tighten lowers the sources' ceilings with three passes, and sorts the most promising first.
//
// A tour from s earns no more than the best walk from s, nor the best walk to s. Nor, whatever bonus
// b(u) is paid for ending at u, does it earn more than the best walk from s with its bonus, less b(s).
// Long walks merge, so half of (best from u − best to u) is a bonus that leaves every source but the
// best with a ceiling below the best tour.
func (s *Pass) tighten(w *layout.Weights, sources []source) {
	spots := make([]problem.Spot, len(sources))
	for i := range sources {
		spots[i] = sources[i].spot
	}
	bonus := make([]int64, len(sources))
	lower := func(i int, paid int64) int64 {
		value := int64(s.final()[spots[i]]) - marked
		sources[i].ceiling = min(sources[i].ceiling, value-paid)
		return value
	}
	s.Run(w, Forward, spots)
	for i := range sources {
		bonus[i] = layout.RouteLimit - lower(i, 0)
	}
	s.Run(w, Backward, spots)
	for i, spot := range spots {
		bonus[i] = (bonus[i] + lower(i, 0)) / 2
		s.start[spot] += uint32(bonus[i])
	}
	s.runWith(w, Backward, nil)
	for i := range sources {
		lower(i, bonus[i])
	}
	slices.SortFunc(sources, func(a, b source) int { return cmp.Or(cmp.Compare(b.ceiling, a.ceiling), cmp.Compare(a.spot, b.spot)) })
}

func (s *Pass) rankSources(w *layout.Weights, spots []problem.Spot) []source {
	sources := make([]source, len(spots))
	for i, spot := range spots {
		sources[i] = source{spot, layout.RouteLimit}
	}
	if len(sources) > 1 {
		s.tighten(w, sources)
	}
	return sources
}

// bestTour returns the best closed walk from any of the spots, and what the pass pays for it. It
// takes one pass a source, and skips the sources whose ceilings show that they cannot win.
func (s *Pass) bestTour(w *layout.Weights, spots []problem.Spot) (problem.Route, int64) {
	var tour problem.Route
	best := source{ceiling: -1}
	for live, passes := s.rankSources(w, spots), 1; len(live) > 0; passes++ {
		spot := live[0].spot
		s.Run(w, Backward, []problem.Spot{spot})
		if tried := (source{spot, int64(s.final()[spot]) - marked}); tried.outranks(best) {
			best, tour = tried, s.walkFrom(spot)
		}
		beaten := func(other source) bool { return !other.outranks(best) }
		live = slices.DeleteFunc(live[1:], beaten)
		if passes%passesBetweenCeilings == 0 && len(live) > passesBetweenCeilings {
			s.tighten(w, live)
			live = slices.DeleteFunc(live, beaten)
		}
	}
	return tour, best.ceiling
}

package route

import (
	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/problem"
)

// guidedWindow is the longest window for which the pass's bound steers the beam. Beyond it the bound
// is mostly loops, and would hold a route to cells that it has already covered.
const guidedWindow = 2 * legSlots

// toursTried is how many sources a windowed search tries for a closed tour.
const toursTried = 2

// Sources returns the spots where a route may begin, in order.
func Sources(v *layout.View, ends problem.Ends) []problem.Spot {
	if len(ends.Depots) > 0 {
		return ends.Depots
	}
	return v.Spots
}

// Width returns the beam's width: wider where no pass guides it.
func Width(v *layout.View) int {
	if v.Window > guidedWindow {
		return 128
	}
	return 32
}

// Find returns a route from one of the sources that adds much to the cover: the most possible with a
// one-slot window. Of routes that add the same, it returns the one from the first source.
// Its work is added to the cover's.
func Find(cover *layout.Cover, closed bool, sources []problem.Spot, width int) problem.Route {
	v := cover.View
	s := NewPass(v)
	defer func() {
		cover.Work += s.Work
		s.Release()
	}()
	switch {
	case v.Window == 1 && closed:
		tour, _ := s.bestTour(cover.Uncovered(), sources)
		return tour
	case v.Window == 1:
		s.Run(cover.Uncovered(), Backward, nil)
		return s.walkFrom(richest(s.final(), sources))
	case closed:
		return s.searchTours(cover, sources, width)
	}
	request := search{cover: cover, end: v.Slots, starts: sources, width: width, guided: v.Window <= guidedWindow}
	if request.guided {
		s.Run(cover.Uncovered(), Backward, nil)
	}
	route, _ := s.search(request)
	return route
}

func (s *Pass) searchTours(cover *layout.Cover, spots []problem.Spot, width int) (best problem.Route) {
	v, w := cover.View, cover.Uncovered()
	sources := s.rankSources(w, spots)
	most := int64(-1)
	for _, from := range sources[:min(len(sources), toursTried)] {
		request := search{
			cover: cover, end: v.Slots, starts: []problem.Spot{from.spot}, goal: from.spot,
			width: width, guided: v.Window <= guidedWindow,
		}
		if request.guided {
			s.Run(w, Backward, request.starts)
		}
		if tour, gain := s.search(request); gain > most {
			best, most = tour, gain
		}
	}
	return best
}

// Mend searches again for the slots of a route from first up to end, and returns the part
// found for them. The cover must hold the rest of the route, and not that part.
// The first and last slots of a closed route stay as they are.
func Mend(cover *layout.Cover, route problem.Route, closed bool, first, end, width int) problem.Route {
	v := cover.View
	request := search{cover: cover, first: first, end: end, width: width}
	switch {
	case first > 0:
		request.starts = around(v, route[first-1])
	case closed:
		request.starts = route[:1]
	default:
		request.starts = v.Spots
	}
	switch {
	case end < len(route):
		request.goal, request.slack = route[end], 1
	case closed:
		request.goal = route[0]
	}
	s := NewPass(v)
	part, _ := s.search(request)
	cover.Work += s.Work
	s.Release()
	return part
}

func around(v *layout.View, spot problem.Spot) []problem.Spot {
	spots := []problem.Spot{spot}
	for _, near := range v.Near[spot] {
		if near != 0 {
			spots = append(spots, near)
		}
	}
	return spots
}

// Ceiling returns a value that no route with these ends passes under the weights.
func (s *Pass) Ceiling(w *layout.Weights, ends problem.Ends) int64 {
	sources := Sources(s.view, ends)
	if ends.Closed && len(sources) > 1 {
		return s.rankSources(w, sources)[0].ceiling
	}
	s.Run(w, Backward, ends.Depots)
	return s.Most(ends.Depots)
}

// Most returns the value of the best walk of the last pass, which ran from the given spots, back to
// one of them; or of the best walk of all, if it ran from anywhere.
func (s *Pass) Most(from []problem.Spot) int64 {
	if from == nil {
		return int64(s.final()[richest(s.final(), s.view.Spots)])
	}
	return int64(s.final()[richest(s.final(), from)]) - marked
}

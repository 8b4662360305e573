package route

import (
	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/problem"
)

// shuttleWidth is the beam's width for each slot of the window.
const shuttleWidth = 8

// Shuttle returns a route that drives one path out in a window and back in the next, all day. Where busy
// roads stay busy, that is as good as any. One window's search can afford a far wider beam than a day's,
// so it finds the long roads that [Find] misses. Its work is added to the cover's.
func Shuttle(cover *layout.Cover, closed bool, sources []problem.Spot) problem.Route {
	v := cover.View
	s := NewPass(v)
	width := min(shuttleWidth*v.Window, Width(v)*v.Windows/2)
	path, _ := s.search(search{cover: cover, end: v.Window, starts: sources, width: width, allDay: true})
	cover.Work += s.Work
	s.Release()
	route := make(problem.Route, v.Slots)
	for slot := range route {
		at := slot % (2 * v.Window)
		if at = min(at, 2*v.Window-1-at); closed {
			at = min(at, v.Slots-1-slot)
		}
		route[slot] = path[at]
	}
	return route
}

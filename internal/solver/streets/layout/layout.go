// Package layout is a street instance in the shape that the solver works on: whole-number weights in
// words of 64 points, the links by where they begin, and what some units cover.
package layout

import (
	"math"
	"sync"

	"rsuplan/internal/solver/kernel"
	"rsuplan/internal/solver/problem"
	"rsuplan/internal/streets"
)

// viewsKept bounds the windows for which a layout keeps its weights.
const viewsKept = 2

// Kernels are the fastest that this processor runs.
var Kernels = new(kernel.Fastest())

// Layout is a valid instance, laid out once for all its scenarios. A spot is a point's own number.
// It is safe for concurrent use.
type Layout struct {
	Instance *streets.Instance
	Reach    *streets.Reach
	// Roads is built on first use, which spares a plan with no routes.
	Roads func() *Roads

	views problem.Recent[int, *View]
}

// New lays out a valid instance.
func New(in *streets.Instance) *Layout {
	return &Layout{Instance: in, Reach: in.Reach(), Roads: sync.OnceValue(func() *Roads { return newRoads(in) })}
}

// View returns the weights for windows of the given number of slots.
func (l *Layout) View(window int) *View {
	// A window that outlasts the day holds its last instant too, so it is not the same as one that fits.
	window = max(1, min(window, l.Instance.Slots+1))
	return l.views.Get(window, viewsKept, func() *View { return newView(l, window) })
}

// Bytes estimates the memory that the layout holds once in use, beyond its instance.
func (l *Layout) Bytes() int64 {
	const perPoint, perLink, perPass = 64, 160, 48
	in := l.Instance
	size := int64(len(in.Points))*int64(perPoint+4*viewsKept*len(in.Weights.Profiles[0])) + int64(len(in.Links))*perLink
	for _, vehicle := range in.Transit {
		size += int64(len(vehicle.Passes)) * perPass * viewsKept
	}
	return size
}

// Meters returns the distance between two points.
func (l *Layout) Meters(from, to int32) float64 {
	a, b := l.Instance.Points[from], l.Instance.Points[to]
	// The conversions forbid a fused multiply-add, whose rounding differs between processors.
	return math.Sqrt(float64((a[0]-b[0])*(a[0]-b[0])) + float64((a[1]-b[1])*(a[1]-b[1])))
}

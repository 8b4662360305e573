// Package route finds routes for controllable units: the longest-path DP, closed tours, a beam search
// for windows of several slots, and min-cost flow for several routes at once.
package route

import (
	"sort"

	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/kernel"
	"rsuplan/internal/solver/problem"
)

// legSlots is the most slots between two checkpoints.
const legSlots = 16

// marked is added to the spots where a walk may start, so that it outweighs any walk from elsewhere.
const marked = 2 * layout.RouteLimit

var fastest = kernel.Fastest()

// Leg is the slots from First up to End. It is whole windows, or part of one long window.
type Leg struct{ First, End int }

// Legs cuts the day into legs.
func Legs(v *layout.View) (legs []Leg) {
	span := max(v.Window, legSlots/v.Window*v.Window)
	for first := 0; first < v.Slots; first += span {
		length := min(span, v.Slots-first)
		parts := (length + legSlots - 1) / legSlots
		for i := range parts {
			legs = append(legs, Leg{first + length*i/parts, first + length*(i+1)/parts})
		}
	}
	return legs
}

// Direction is the way that a pass runs through the day.
type Direction bool

// The directions.
const (
	Forward  Direction = false
	Backward Direction = true
)

// Pass is one pass of the DP: for each spot, the most that a walk from the day's start (or back from
// its end) can earn. With a one-slot window that is exact. With a longer one it is an upper bound: a
// walk earns nothing by staying or by turning straight back, but a loop earns its cells again.
//
// Only one plane a leg is kept. A walk is traced by running a leg again, near the walk alone.
type Pass struct {
	view    *layout.View
	kernels kernel.Set
	legs    []Leg
	// Work measures what was done since [Pass.Run], in the units of [layout.Cover.Work].
	Work int64

	direction Direction
	// offset is what the last run added to the walks that count.
	offset      uint32
	rows        layout.RowReader
	start       []uint32
	checkpoints [][]uint32
	// store has planes for each step of a leg; states and earnings describe the leg last replayed.
	store, states [legSlots]kernel.Planes
	earnings      [legSlots][]uint32
	replayed      int

	beam beam
}

// NewPass returns a pass with its memory ready. [Pass.Release] hands that on to the next.
func NewPass(v *layout.View) *Pass {
	if s, ok := v.Scratch.Get().(*Pass); ok {
		s.Work = 0
		return s
	}
	s := &Pass{view: v, kernels: fastest, legs: Legs(v)}
	perStep := 1
	if v.Window > 1 {
		perStep = len(kernel.Planes{}) + 1
	}
	steps := min(legSlots, v.Slots)
	memory := make([]uint32, (1+len(s.legs)+perStep*steps)*v.Size())
	plane := func() (p []uint32) {
		p, memory = memory[:v.Size()], memory[v.Size():]
		return p
	}
	s.start = plane()
	for range s.legs {
		s.checkpoints = append(s.checkpoints, plane())
	}
	for i := range steps {
		if s.store[i][kernel.Best] = plane(); v.Window > 1 {
			s.earnings[i] = plane()
			for side := range kernel.Sides {
				s.store[i][side] = plane()
			}
		}
	}
	return s
}

// Release ends the use of s, and of every plane that it returned.
func (s *Pass) Release() { s.view.Scratch.Put(s) }

// Run passes the whole day. Walks start anywhere if from is nil, and otherwise only at those spots.
func (s *Pass) Run(w *layout.Weights, direction Direction, from []problem.Spot) {
	clear(s.start)
	s.offset = 0
	for _, spot := range from {
		s.start[spot], s.offset = marked, marked
	}
	s.runWith(w, direction, nil)
}

// runWith passes from s.start. It calls after, unless that is nil, with each slot's plane, which it may change.
func (s *Pass) runWith(w *layout.Weights, direction Direction, after func(slot int, plane []uint32)) {
	s.direction = direction
	s.rows.Reset(w)
	for n := range s.legs {
		leg := s.inOrder(n)
		state, steps := s.before(leg), s.legs[leg].End-s.legs[leg].First
		for step := range steps {
			next := s.store[step&1]
			if step == steps-1 {
				next[kernel.Best] = s.checkpoints[leg]
			}
			state = s.advance(leg, step, 1, len(s.view.Blocks)-1, next, &state)
			if after != nil {
				after(s.slot(leg, step), state[kernel.Best])
			}
		}
	}
	for _, patches := range w.Patches {
		s.Work += int64(len(patches))
	}
}

// inOrder returns the nth leg that the pass passes. It is its own inverse.
func (s *Pass) inOrder(n int) int {
	if s.direction == Backward {
		return len(s.legs) - 1 - n
	}
	return n
}

// slot returns the slot of a leg's step.
func (s *Pass) slot(leg, step int) int {
	if s.direction == Backward {
		return s.legs[leg].End - 1 - step
	}
	return s.legs[leg].First + step
}

// opens reports whether a step forgets where walks have been: it begins a leg or a window.
func (s *Pass) opens(leg, step int) bool {
	window := s.view.Window
	return step == 0 || window == 1 || s.slot(leg, step)/window != s.slot(leg, step-1)/window
}

func forgetful(plane []uint32) kernel.Planes { return kernel.Planes{plane, plane, plane, plane, plane} }

func (s *Pass) before(leg int) kernel.Planes {
	if n := s.inOrder(leg); n > 0 {
		return forgetful(s.checkpoints[s.inOrder(n-1)])
	}
	return forgetful(s.start)
}

// advance takes one step on the blocks from first up to end, and returns the state after it.
func (s *Pass) advance(leg, step, first, end int, next kernel.Planes, prev *kernel.Planes) kernel.Planes {
	row := s.rows.Row(s.slot(leg, step) / s.view.Window)
	s.Work += int64(10 + (end-first)/2)
	switch best := next[kernel.Best]; {
	case step == 0 && s.inOrder(leg) == 0:
		for i := first * kernel.Lanes; i < end*kernel.Lanes; i++ {
			best[i] = s.start[i] + row[i]
		}
	case s.opens(leg, step):
		s.kernels.Step(s.view.Blocks, first, end, best, prev[kernel.Best], row)
	default:
		s.Work += int64(10 + 2*(end-first))
		s.states[step] = next
		s.kernels.Turn(s.view.Blocks, first, end, &s.states[step], prev, row)
		return next
	}
	return forgetful(next[kernel.Best])
}

// After returns the plane after the pass has passed a leg. Where walks start only at given spots,
// values carry a common offset, and spots that are out of their reach lie far below.
func (s *Pass) After(leg int) []uint32 { return s.checkpoints[leg] }

func (s *Pass) final() []uint32 { return s.checkpoints[s.inOrder(len(s.legs)-1)] }

// Through sets each spot's value to that of the best whole walk that is there at the end of a leg, or
// to 0 if there is none. The two passes must have run from the same spots.
func Through(forward, backward *Pass, leg int, values []uint32) {
	v := forward.view
	if leg+1 < len(forward.legs) {
		forward.kernels.Step(v.Blocks, 1, len(v.Blocks)-1, values, backward.After(leg+1), forward.After(leg))
	} else {
		for i, value := range forward.After(leg) {
			values[i] = value + backward.start[i]
		}
	}
	if both := 2 * forward.offset; both != 0 {
		for i, value := range values {
			values[i] = value - min(value, both)
		}
	}
}

// legOf returns the leg that holds a slot, or the number of legs if the slot is past the day's end.
func (s *Pass) legOf(slot int) int {
	return sort.Search(len(s.legs), func(leg int) bool { return s.legs[leg].End > slot })
}

package route

import (
	"context"
	"slices"

	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/problem"
)

// Flow is open routes that together add the most to a cover, for a one-slot window: a min-cost flow
// through the whole time-expanded map, grown by successive longest paths.
//
// A path may undo moves of the routes so far, and so run backward in time. Its labels are found by
// Bellman and Ford's method: a vector pass carries them forward, and a pass along the routes carries
// them back, until neither raises one.
type Flow struct {
	cover *layout.Cover
	pass  *Pass
	// moves is by slot, and has one move into that slot for each route.
	moves [][]move
	// weights is what the cover and the routes leave.
	weights *layout.Weights
	// friction is charged for each move undone. It grows with each route, which leaves no cycle of
	// zero value for a path to be traced around, at a cost of a few parts in 100,000.
	friction uint32
	// stale legs hold a label that has not been carried forward.
	stale []bool
	// floor is the least label of a route's last spot.
	floor   uint32
	scratch [2][]uint32
}

// move is one route's step into a slot. In the first slot it comes from spot 0.
type move struct {
	from, to problem.Spot
	// sole is the weight at to that would be lost without this move.
	sole uint32
	// arrive is the best label that reaches to from the slot before; leave, the best label there.
	arrive, leave uint32
	// undo is the label that undoing this move gives to from, in the slot before.
	undo uint32
}

// NewFlow returns a flow of no routes. The cover must not change until [Flow.Release].
func NewFlow(cover *layout.Cover) *Flow {
	v := cover.View
	f := &Flow{
		cover: cover, pass: NewPass(v), moves: make([][]move, v.Slots), weights: cover.Uncovered(),
		friction: 1, scratch: [2][]uint32{make([]uint32, v.Size()), make([]uint32, v.Size())},
	}
	f.stale = make([]bool, len(f.pass.legs))
	f.pass.direction = Forward
	for i := range f.pass.start {
		f.pass.start[i] = marked
	}
	f.restart()
	return f
}

func (f *Flow) restart() {
	for leg := range f.stale {
		f.stale[leg] = true
	}
}

// Release adds the flow's work to the cover's, and ends its use.
func (f *Flow) Release() {
	f.cover.Work += f.pass.Work
	f.pass.Release()
}

// Work measures what the flow has done so far.
func (f *Flow) Work() int64 { return f.pass.Work }

// Grow adds one route, and rearranges the others to suit.
func (f *Flow) Grow(ctx context.Context) error {
	if err := f.settle(ctx); err != nil {
		return err
	}
	added, undone := f.longestPath()
	for _, step := range undone {
		moves := f.moves[step.slot]
		i := slices.IndexFunc(moves, func(m move) bool { return m.from == step.from && m.to == step.to })
		f.moves[step.slot] = slices.Delete(moves, i, i+1)
	}
	for _, step := range added {
		f.moves[step.slot] = append(f.moves[step.slot], move{from: step.from, to: step.to})
	}
	f.friction++
	f.restart()
	f.weights = f.cover.Uncovered()
	visitors := f.scratch[0]
	for slot, moves := range f.moves {
		for _, m := range moves {
			visitors[m.to]++
		}
		for i, m := range moves {
			weight := f.cover.Left(m.to, slot)
			if moves[i] = (move{from: m.from, to: m.to}); visitors[m.to] == 1 {
				moves[i].sole = weight
			}
			if weight > 0 && visitors[m.to] > 0 {
				f.weights.Patches[slot] = append(f.weights.Patches[slot], layout.Patch{Spot: m.to})
			}
			visitors[m.to] = 0
		}
		f.pass.Work += int64(8 * len(moves))
	}
	return nil
}

// Routes returns the flow as routes. Each stays put where it can, which spares kilometres.
func (f *Flow) Routes() []problem.Route {
	routes := make([]problem.Route, len(f.moves[0]))
	for i, m := range f.moves[0] {
		routes[i] = append(make(problem.Route, 0, len(f.moves)), m.to)
	}
	var left []move
	for slot := 1; slot < len(f.moves); slot++ {
		left = append(left[:0], f.moves[slot]...)
		for r, route := range routes {
			i := slices.IndexFunc(left, func(m move) bool { return m.from == route[slot-1] })
			routes[r], left = append(route, left[i].to), slices.Delete(left, i, i+1)
		}
	}
	return routes
}

package route

import (
	"context"
	"slices"

	"rsuplan/internal/solver/cells/layout"
)

// Multipliers returns, by slot, the flow's dual solution: multipliers for the elements on its routes at which no
// route at all is worth more than one more would add, and each of its own is worth just that.
// The flow must not grow afterward.
func (f *Flow) Multipliers(ctx context.Context) ([][]layout.Patch, error) {
	if err := f.settle(ctx); err != nil {
		return nil, err
	}
	final := f.pass.final()
	f.floor, f.stale[len(f.stale)-1] = final[richest(final, f.pass.view.Spots)]-f.friction, true
	if err := f.settle(ctx); err != nil {
		return nil, err
	}
	multipliers := make([][]layout.Patch, len(f.moves))
	for slot, moves := range f.moves {
		for i, m := range moves {
			first := !slices.ContainsFunc(moves[:i], func(other move) bool { return other.to == m.to })
			if first && m.leave-m.arrive < f.cover.Left(m.to, slot) {
				multipliers[slot] = append(multipliers[slot], layout.Patch{Spot: m.to, Weight: m.leave - m.arrive})
			}
		}
	}
	return multipliers, nil
}

// Raise lifts each of w's patches toward the view's weight, as far as it can without making any open
// route worth more than the best one is now. It is for a one-slot window.
func (s *Pass) Raise(w *layout.Weights) {
	onward := make([][]uint32, s.view.Slots)
	clear(s.start)
	s.offset = 0
	s.runWith(w, Backward, func(slot int, plane []uint32) {
		onward[slot] = make([]uint32, len(w.Patches[slot]))
		for i, patch := range w.Patches[slot] {
			onward[slot][i] = plane[patch.Spot] - patch.Weight
		}
	})
	most := uint32(s.Most(nil))
	s.runWith(w, Forward, func(slot int, plane []uint32) {
		for i := range w.Patches[slot] {
			patch := &w.Patches[slot][i]
			lift := min(s.view.Row(slot)[patch.Spot]-patch.Weight, most-plane[patch.Spot]-onward[slot][i])
			patch.Weight += lift
			plane[patch.Spot] += lift
		}
	})
}

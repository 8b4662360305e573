package route

import (
	"rsuplan/internal/solver/kernel"
	"rsuplan/internal/solver/problem"
)

// step is a move in a given slot.
type step struct {
	slot     int
	from, to problem.Spot
}

// longestPath traces the settled labels back from the best end.
func (f *Flow) longestPath() (added, undone []step) {
	s := f.pass
	slot, spot := len(f.moves)-1, richest(s.final(), s.view.Spots)
	var seen replayed
	for slot >= 0 {
		// The path leaves spot in this slot. Either it came from the slot before, or by undoing a move.
		plane, prev := f.planesAround(slot, spot, &seen)
		m := f.undoneAt(slot, spot, plane[spot])
		for m != nil {
			slot, spot = slot+1, m.to
			undone = append(undone, step{slot, m.from, m.to})
			if m.arrive-f.friction == m.undo {
				_, prev = f.planesAround(slot, spot, &seen)
				break
			}
			m = f.undoneAt(slot, spot, m.leave)
		}
		var from problem.Spot
		if slot > 0 {
			from = s.BestNear(prev, spot)
		}
		added = append(added, step{slot, from, spot})
		slot, spot = slot-1, from
	}
	return added, undone
}

// undoneAt returns the move whose undoing gave a spot its label, if one did.
func (f *Flow) undoneAt(slot int, spot problem.Spot, label uint32) *move {
	if slot+1 < len(f.moves) {
		for i := range f.moves[slot+1] {
			if m := &f.moves[slot+1][i]; m.from == spot && m.undo == label {
				return m
			}
		}
	}
	return nil
}

// replayed is the leg that was last run again, and the blocks in which every slot of it is exact.
type replayed struct{ leg, first, end int }

// planesAround returns the settled labels of a slot and of the one before, exact around a spot.
func (f *Flow) planesAround(slot int, spot problem.Spot, seen *replayed) (plane, prev []uint32) {
	s := f.pass
	leg := s.legOf(slot)
	if first, end := s.view.Band(spot, spot, 1); leg != seen.leg || first < seen.first || end > seen.end {
		const margin = legSlots / 2
		seen.leg = leg
		seen.first, seen.end = s.view.Band(spot, spot, margin)
		state, steps := s.before(leg), s.legs[leg].End-s.legs[leg].First
		for step := range steps {
			first, end := s.view.Band(spot, spot, margin+steps-1-step)
			state = s.advance(leg, step, first, end, s.store[step], &state)
			f.raise(s.slot(leg, step), state[kernel.Best])
		}
	}
	step := slot - s.legs[leg].First
	if prev = s.before(leg)[kernel.Best]; step > 0 {
		prev = s.store[step-1][kernel.Best]
	}
	return s.store[step][kernel.Best], prev
}

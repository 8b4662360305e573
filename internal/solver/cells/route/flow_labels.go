package route

import (
	"context"
	"slices"

	"rsuplan/internal/solver/kernel"
)

// settle finds the longest path to every spot in every slot.
func (f *Flow) settle(ctx context.Context) error {
	for slices.Contains(f.stale, true) {
		if err := ctx.Err(); err != nil {
			return err
		}
		f.forward()
		f.backward()
	}
	return nil
}

// forward passes the stale legs, and those after them for as long as labels change.
func (f *Flow) forward() {
	s := f.pass
	s.rows.Reset(f.weights)
	changed := false
	for leg := range s.legs {
		if !changed && !f.stale[leg] {
			continue
		}
		f.stale[leg] = false
		state := s.before(leg)
		for step := range s.legs[leg].End - s.legs[leg].First {
			prev := state[kernel.Best]
			state = s.advance(leg, step, 1, len(s.view.Blocks)-1, s.store[step&1], &state)
			f.passOn(s.slot(leg, step), prev, state[kernel.Best])
		}
		changed = !slices.Equal(state[kernel.Best][1:], s.checkpoints[leg][1:])
		copy(s.checkpoints[leg], state[kernel.Best])
	}
}

// passOn settles, within one slot, the paths that undo a single move: where one route's place is taken,
// it is free to move on. It then raises the plane to the labels that later moves pass back.
func (f *Flow) passOn(slot int, prev, plane []uint32) {
	moves, near, row := f.moves[slot], f.pass.view.Near, f.pass.rows.Row(slot)
	for again := slot > 0; again; {
		again = false
		for i := range moves {
			m := &moves[i]
			if label := plane[m.to] - f.friction; label > prev[m.from] {
				m.undo, prev[m.from], again = label, label, true
				plane[m.from] = max(plane[m.from], label+row[m.from])
				for _, spot := range &near[m.from] {
					plane[spot] = max(plane[spot], label+row[spot])
				}
			}
		}
		f.pass.Work += int64(len(moves))
	}
	for i := range moves {
		moves[i].arrive = plane[moves[i].to]
	}
	f.raise(slot, plane)
	for i := range moves {
		moves[i].leave = plane[moves[i].to]
	}
	f.pass.Work += int64(2 * len(moves))
}

func (f *Flow) raise(slot int, plane []uint32) {
	if slot+1 < len(f.moves) {
		for i := range f.moves[slot+1] {
			m := &f.moves[slot+1][i]
			plane[m.from] = max(plane[m.from], m.undo)
		}
		return
	}
	for _, m := range f.moves[slot] {
		plane[m.to] = max(plane[m.to], f.floor)
	}
}

// backward carries labels back along the routes, and marks the legs in which it raises one.
func (f *Flow) backward() {
	near := f.pass.view.Near
	// here and before hold the labels of the routes' spots in a slot and in the one before it.
	here, before := f.scratch[0], f.scratch[1]
	for slot := len(f.moves) - 1; slot > 0; slot-- {
		moves := f.moves[slot]
		for _, m := range f.moves[slot-1] {
			before[m.to] = m.leave
		}
		for i := range moves {
			before[moves[i].from] = max(before[moves[i].from], moves[i].undo)
		}
		raised := false
		offer := func(m *move, label uint32) {
			if label -= f.friction; label > before[m.from] {
				m.undo, before[m.from], raised = label, label, true
			}
		}
		for i := range moves {
			m := &moves[i]
			m.leave = max(m.leave, here[m.to])
			offer(m, m.leave-m.sole)
		}
		for raised {
			f.stale[f.pass.legOf(slot-1)], raised = true, false
			for i := range moves {
				m := &moves[i]
				n := &near[m.to]
				offer(m, max(before[m.to], before[n[0]], before[n[1]], before[n[2]], before[n[3]]))
			}
			f.pass.Work += int64(2 * len(moves))
		}
		for i := range moves {
			here[moves[i].to] = 0
		}
		here, before = before, here
		f.pass.Work += int64(2 * len(moves))
	}
	for i, m := range f.moves[0] {
		f.moves[0][i].leave = max(m.leave, here[m.to])
	}
	clear(here)
}

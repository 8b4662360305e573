package solvetest

import (
	"math/bits"

	"rsuplan/model"
)

// fleetState is where one or two routes are and began, and the cells covered in the window so far.
type fleetState struct {
	at, from [2]uint8
	covered  uint16
}

// LongOptimum returns the greatest NSTC of the existing units and one or two routes, however long the
// day, by a DP over the sets of cells covered in a window. The instance may have at most 16 cells.
func LongOptimum(in *model.Instance, p model.Params, routes int) float64 {
	near, closed := Neighbours(in), p.ClosedTours || len(p.DepotCells) > 0
	var existing uint16
	for _, cell := range p.ExistingCells {
		existing |= 1 << cell
	}
	states, total := firstStates(in, p, routes, closed), 0.0
	weights := make([]float64, len(in.Cells))
	for slot := range in.Slots {
		for cell := range weights {
			weights[cell] += Weight(in, cell, slot)
			total += Weight(in, cell, slot)
		}
		for r := range routes {
			states = advance(states, func(s fleetState, value float64, reach func(fleetState, float64)) {
				moves := near[s.at[r]]
				if slot == 0 {
					moves = moves[:1]
				}
				for _, cell := range moves {
					next := s
					next.at[r], next.covered = uint8(cell), s.covered|1<<cell
					reach(next, value)
				}
			})
		}
		if (slot+1)%p.WindowSlots == 0 || slot+1 == in.Slots {
			states = advance(states, func(s fleetState, value float64, reach func(fleetState, float64)) {
				for rest := s.covered | existing; rest != 0; rest &= rest - 1 {
					value += weights[bits.TrailingZeros16(rest)]
				}
				reach(fleetState{at: s.at, from: s.from}, value)
			})
			clear(weights)
		}
	}
	best := 0.0
	for s, value := range states {
		if !closed || s.at == s.from {
			best = max(best, value)
		}
	}
	return best / total
}

func firstStates(in *model.Instance, p model.Params, routes int, closed bool) map[fleetState]float64 {
	starts := p.DepotCells
	for cell := 0; cell < len(in.Cells) && len(p.DepotCells) == 0; cell++ {
		starts = append(starts, cell)
	}
	states := map[fleetState]float64{{}: 0}
	for r := range routes {
		states = advance(states, func(s fleetState, _ float64, reach func(fleetState, float64)) {
			for _, cell := range starts {
				if s.at[r] = uint8(cell); closed {
					s.from = s.at
				}
				reach(s, 0)
			}
		})
	}
	return states
}

// advance returns the greatest value with which each state is reached from some states.
func advance(states map[fleetState]float64, from func(s fleetState, value float64, reach func(fleetState, float64))) map[fleetState]float64 {
	next := make(map[fleetState]float64, len(states))
	for s, value := range states {
		from(s, value, func(to fleetState, value float64) { next[to] = max(next[to], value) })
	}
	return next
}

package route

import (
	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/kernel"
	"rsuplan/internal/solver/problem"
)

// Replay runs a leg again so that [Pass.Trace] can follow walks that end it at spots from low to high.
func (s *Pass) Replay(leg int, low, high problem.Spot) { s.replay(leg, low, high, 0) }

// replay leaves the planes exact for margin moves beyond those walks. Farther out they hold leftovers.
func (s *Pass) replay(leg int, low, high problem.Spot, margin int) {
	state, steps := s.before(leg), s.legs[leg].End-s.legs[leg].First
	for step := range steps {
		first, end := s.view.Band(low, high, margin+steps-1-step)
		state = s.advance(leg, step, first, end, s.store[step], &state)
		s.states[step] = state
		if s.view.Window > 1 {
			row := s.rows.Row(s.slot(leg, step) / s.view.Window)
			copy(s.earnings[step][first*kernel.Lanes:], row[first*kernel.Lanes:end*kernel.Lanes])
		}
	}
	s.replayed = leg
}

// Trace fills walk, by slot of the replayed leg, with the best walk that the pass leaves the leg by
// at spot. It returns the walk's spot in the slot that the pass passed just before the leg, or 0 at
// the edge of the day. Ties go to staying, then to the first side, whatever else was traced.
func (s *Pass) Trace(spot problem.Spot, walk problem.Route) problem.Spot {
	leg, plane := s.replayed, kernel.Best
	first := s.legs[leg].First
	for step := len(walk) - 1; step > 0; step-- {
		walk[s.slot(leg, step)-first] = spot
		if s.opens(leg, step) {
			spot, plane = s.BestNear(s.states[step-1][kernel.Best], spot), kernel.Best
		} else {
			spot, plane = s.undoTurn(step, spot, plane)
		}
	}
	walk[s.slot(leg, 0)-first] = spot
	s.Work += int64(3 * len(walk))
	if s.inOrder(leg) == 0 {
		return 0
	}
	return s.BestNear(s.before(leg)[kernel.Best], spot)
}

// BestNear returns the spot itself or its neighbour, whichever has the greatest value.
func (s *Pass) BestNear(plane []uint32, spot problem.Spot) problem.Spot {
	best := spot
	for _, near := range s.view.Near[spot] {
		if near != 0 && plane[near] > plane[best] {
			best = near
		}
	}
	return best
}

// undoTurn finds the state that the kernel's Turn took this one from.
func (s *Pass) undoTurn(step int, spot problem.Spot, plane int) (problem.Spot, int) {
	value, prev := s.states[step][plane][spot], &s.states[step-1]
	if prev[plane][spot] == value {
		return spot, plane
	}
	var back problem.Spot
	for side, near := range s.view.Near[spot] {
		switch {
		case near == 0 || side == plane:
		case prev[side^1][near]+s.earnings[step][spot] == value:
			return near, side ^ 1
		case prev[kernel.Best][near] == value && back == 0:
			back = near
		}
	}
	return back, kernel.Best
}

// Earned calls earn for each slot of a leg's walk in which the pass would pay it.
func Earned(v *layout.View, leg Leg, walk problem.Route, earn func(spot problem.Spot, window int)) {
	var at, cameFrom problem.Spot
	for i, spot := range walk {
		slot := leg.First + i
		if slot%v.Window == 0 {
			at = 0
		}
		if spot == at {
			continue
		}
		if at == 0 || spot != cameFrom {
			earn(spot, slot/v.Window)
		}
		cameFrom, at = at, spot
	}
}

// walkFrom returns the best walk from a spot, after a backward pass.
func (s *Pass) walkFrom(spot problem.Spot) problem.Route {
	route := make(problem.Route, s.view.Slots)
	for i, leg := range s.legs {
		s.Replay(i, spot, spot)
		spot = s.Trace(spot, route[leg.First:leg.End])
	}
	return route
}

// richest returns the first of the spots with the greatest value.
func richest(plane []uint32, spots []problem.Spot) problem.Spot {
	best := spots[0]
	for _, spot := range spots {
		if plane[spot] > plane[best] {
			best = spot
		}
	}
	return best
}

package route

import (
	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/kernel"
	"rsuplan/internal/solver/problem"
)

// replayAround replays a leg of the backward pass wherever the beam can go during it.
func (s *Pass) replayAround(leg, slot int) {
	low, high := s.view.Spots[0], s.view.Spots[len(s.view.Spots)-1]
	if slot > s.beam.first {
		low, high = high, low
		for _, l := range s.beam.labels {
			low, high = min(low, l.spot), max(high, l.spot)
		}
	}
	// The beam moves once before the leg begins, and looks at the neighbours of where it goes.
	s.replay(leg, low, high, 2)
}

// lookahead is a backward pass's state in one slot, and the weights in it.
type lookahead struct {
	planes  *kernel.Planes
	weights []uint32
}

// after bounds what is still to be earned by a walk that came to spot by a side, from a neighbour.
func (a lookahead) after(spot, from problem.Spot, side int) uint32 {
	if a.planes == nil {
		return 0
	}
	value := a.planes[side][spot]
	if best := a.planes[kernel.Best][spot]; side != kernel.Best {
		value = max(value, best-min(best, a.weights[from]))
	}
	return value - min(value, a.weights[spot])
}

// falseHope estimates how much of the lookahead is for spots that the walk has already earned, which
// the pass cannot know. Without it the beam fills with walks that loiter by the richest spots.
func (b *beam) falseHope(v *layout.View, l label, cameBy int, idle bool, weights []uint32) (hope uint32) {
	if idle {
		hope = 2 * weights[l.spot]
	}
	for side, near := range &v.Near[l.spot] {
		if near != 0 && side != cameBy && b.earned(int(l.parent), near) {
			hope += weights[near]
		}
	}
	return hope
}

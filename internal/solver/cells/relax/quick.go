package relax

import (
	"math"
	"slices"

	"rsuplan/internal/solver/bound"
	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/problem"
)

// Quick returns a bound that needs no pass. It caps each window's multipliers at the weight of its nth
// heaviest cell, as if a route could be anywhere in each slot, and tries a few n.
func Quick(t *layout.Scenario) int64 {
	base := t.NewCover()
	defer base.Release()
	// No unit covers more than a cell a slot, nor a static one more than a cell a window.
	reach := max(t.Limit[problem.Static], t.Window*max(t.Limit[problem.Transit], t.Limit[problem.Controllable]))
	best := t.Everything()
	for rank, worse := min(reach, len(t.Spots)-1), false; !worse; rank /= 2 {
		value := bound.Prove(t.Constraints, capped(t, base, rank))
		best, worse = min(best, value), rank == 0 || value > best && rank < min(reach, len(t.Spots)-1)/4
	}
	return best
}

// capped values everything at multipliers capped at each window's weight of the given rank, from 0.
func capped(t *layout.Scenario, base *layout.Cover, rank int) bound.Valuation {
	worth := bound.Valuation{Free: base.Value, Static: make([]int64, t.Size()), Transit: make([]int64, len(t.Fleet))}
	open := slices.DeleteFunc(slices.Clone(t.Spots), func(spot problem.Spot) bool { return base.StaticGain[spot] == 0 })
	caps, keys := make([]uint32, t.Windows), make([]uint64, len(open))
	for _, run := range t.Runs() {
		row, windows := t.Row(run.First), int64(run.End-run.First)
		var limit uint32
		if rank < len(open) {
			for i, spot := range open {
				keys[i] = uint64(row[spot])<<32 | uint64(math.MaxUint32-uint32(i))
			}
			limit = uint32(slices.Min(problem.Greatest(keys, rank+1)) >> 32)
		}
		for _, spot := range open {
			multiplier := min(row[spot], limit)
			worth.Static[spot] += windows * int64(multiplier)
			worth.Free += windows * int64(row[spot]-multiplier)
		}
		for j := run.First; j < run.End; j++ {
			caps[j] = limit
		}
		worth.Route += windows * int64(t.Window) * int64(limit)
	}
	for vehicle, stays := range t.Fleet {
		for _, stay := range stays {
			for j := stay.First; j <= stay.Last && base.StaticGain[stay.Spot] > 0; j++ {
				worth.Transit[vehicle] += int64(min(t.Row(int(j))[stay.Spot], caps[j]))
			}
		}
	}
	return worth
}

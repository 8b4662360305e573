package model

import "slices"

// Score returns the NSTC of the units together: the share of all weight that lies in a cell and
// window that some unit visits. The visits must lie within the instance.
func Score(in *Instance, windowSlots int, units ...Visits) float64 {
	windowSlots = max(1, min(windowSlots, in.Slots))
	// Stays are widened to whole windows and grouped by cell, as first slot<<32 | end slot.
	starts := make([]int, len(in.Cells)+2)
	for _, unit := range units {
		for _, v := range unit {
			starts[v.Cell+2]++
		}
	}
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	stays := make([]uint64, starts[len(starts)-1])
	for _, unit := range units {
		for _, v := range unit {
			first, end := v.First/windowSlots*windowSlots, min(in.Slots, (v.Last/windowSlots+1)*windowSlots)
			stays[starts[v.Cell+1]] = uint64(first)<<32 | uint64(end)
			starts[v.Cell+1]++
		}
	}
	covered := 0.0
	for cell := range in.Cells {
		own := stays[starts[cell]:starts[cell+1]]
		slices.Sort(own)
		reached := 0
		for _, stay := range own {
			if first, end := max(reached, int(stay>>32)), int(uint32(stay)); first < end {
				covered += in.weightBetween(cell, first, end)
				reached = end
			}
		}
	}
	return min(1, covered/in.totalWeight())
}

// weightBetween sums a cell's weight from slot first up to, and not including, slot end.
func (in *Instance) weightBetween(cell, first, end int) float64 {
	sum, span := 0.0, in.Weights.PeriodSlots
	for p := first / span; first < end; p++ {
		stop := min(end, (p+1)*span)
		// The conversion forbids a fused multiply-add, whose rounding differs between processors.
		sum += float64(in.Weights.Values[p][cell] * float64(stop-first))
		first = stop
	}
	return sum
}

func (in *Instance) totalWeight() float64 {
	total, span := 0.0, in.Weights.PeriodSlots
	for p, row := range in.Weights.Values {
		sum := 0.0
		for _, w := range row {
			sum += w
		}
		total += float64(sum * float64(min(span, in.Slots-p*span)))
	}
	return total
}

// Units returns where each unit of the plan is over the day: the existing ones, then Static, Transit
// and Controllable, in order. A transit vehicle that the instance lacks is nowhere.
func (p *Plan) Units(in *Instance) []Visits {
	var units []Visits
	for _, cell := range p.Params.ExistingCells {
		units = append(units, Visits{{cell, 0, in.Slots - 1}})
	}
	for _, unit := range p.Static {
		units = append(units, Visits{{unit.Cell, 0, in.Slots - 1}})
	}
	fleet := in.fleet()
	for _, unit := range p.Transit {
		units = append(units, fleet[unit.ID])
	}
	for _, unit := range p.Controllable {
		units = append(units, unit.Visits)
	}
	return units
}

func (in *Instance) fleet() map[string]Visits {
	fleet := make(map[string]Visits, len(in.Transit))
	for _, v := range in.Transit {
		fleet[v.ID] = v.Visits
	}
	return fleet
}

package report

import "rsuplan/model"

// byKind is an amount split between the kinds of unit.
type byKind [kinds]float64

func (b byKind) sum() float64 { return b[existing] + b[static] + b[transit] + b[controllable] }

// stretch is the traffic of a stretch of time, and how much of it each kind covers.
type stretch struct {
	traffic float64
	covered byKind
}

func merged(stretches []stretch) stretch {
	var all stretch
	for _, s := range stretches {
		all.traffic += s.traffic
		for k, covered := range s.covered {
			all.covered[k] += covered
		}
	}
	return all
}

func (s stretch) shares() byKind {
	var shares byKind
	if s.traffic > 0 {
		for k, covered := range s.covered {
			shares[k] = covered / s.traffic
		}
	}
	return shares
}

// day splits a plan's score by time and by kind, which [model.Score] does not.
type day struct {
	in    *model.Instance
	units []unit
	// citywide is the weight of all cells in one slot of each period.
	citywide []float64
}

func newDay(in *model.Instance, units []unit) day {
	citywide := make([]float64, len(in.Weights.Values))
	for period, weights := range in.Weights.Values {
		sum := 0.0
		for _, weight := range weights {
			sum += weight
		}
		citywide[period] = sum
	}
	return day{in, units, citywide}
}

// windows returns a stretch for each window of the given length. It follows the units, so the work
// does not grow with cells × slots.
func (d day) windows(slots int) []stretch {
	stretches := make([]stretch, (d.in.Slots+slots-1)/slots)
	ahead := make([]model.Visits, len(d.units))
	for i, u := range d.units {
		ahead[i] = u.visits
	}
	// earnedUntil is the end of the last window in which a cell was earned.
	earnedUntil := make([]int, len(d.in.Cells))
	var pieces []piece
	for w := range stretches {
		s, first, end := &stretches[w], w*slots, min(d.in.Slots, (w+1)*slots)
		pieces = d.cut(pieces[:0], first, end)
		for _, p := range pieces {
			s.traffic += float64(d.citywide[p.period] * p.slots) // the conversion forbids a fused multiply-add
		}
		for i, visits := range ahead {
			for len(visits) > 0 && visits[0].First < end {
				if cell := visits[0].Cell; earnedUntil[cell] < end {
					earnedUntil[cell] = end
					for _, p := range pieces {
						s.covered[d.units[i].kind] += float64(d.in.Weights.Values[p.period][cell] * p.slots)
					}
				}
				if visits[0].Last >= end {
					break
				}
				visits = visits[1:]
			}
			ahead[i] = visits
		}
	}
	return stretches
}

// piece is the part of a window that lies in one period.
type piece struct {
	period int
	slots  float64
}

func (d day) cut(pieces []piece, first, end int) []piece {
	length := d.in.Weights.PeriodSlots
	for period := first / length; first < end; period++ {
		stop := min(end, (period+1)*length)
		pieces = append(pieces, piece{period, float64(stop - first)})
		first = stop
	}
	return pieces
}

// rushHour returns the middle slot of the period with the most traffic.
func (d day) rushHour() int {
	busiest := 0
	for period, weight := range d.citywide {
		if weight > d.citywide[busiest] {
			busiest = period
		}
	}
	first := busiest * d.in.Weights.PeriodSlots
	return first + min(d.in.Weights.PeriodSlots, d.in.Slots-first)/2
}

package scene

import (
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/model"
)

// cellGround is a city in cells. A unit is at the centre of its cell.
type cellGround struct {
	in    *model.Instance
	names []string
}

func (g cellGround) Places() int { return len(g.in.Cells) }

func (g cellGround) At(cell int) orb.Point {
	return orb.Point{float64(g.in.Cells[cell][0]) + 0.5, float64(g.in.Cells[cell][1]) + 0.5}
}

func (g cellGround) Street(cell int) string {
	if cell < len(g.names) {
		return g.names[cell]
	}
	return ""
}

func (g cellGround) Traffic(cell, period int) float64 { return g.in.Weights.Values[period][cell] }

func (g cellGround) Heaviest() float64 {
	heaviest := 0.0
	for _, weights := range g.in.Weights.Values {
		heaviest = max(heaviest, slices.Max(weights))
	}
	return heaviest
}

func (g cellGround) Joined(from, to model.Pass) bool { return from.Leave == to.Arrive }

func (g cellGround) lonLats() [][2]float64 { return g.in.Centers }

func (g cellGround) days(plan *model.Plan) []model.Passes {
	var days []model.Passes
	for _, visits := range plan.Units(g.in) {
		stays := make(model.Passes, len(visits))
		for i, v := range visits {
			stays[i] = model.Pass{Point: v.Cell, Arrive: float64(v.First * g.in.SlotSeconds), Leave: float64((v.Last + 1) * g.in.SlotSeconds)}
		}
		slices.SortFunc(stays, func(a, b model.Pass) int { return int(a.Arrive - b.Arrive) })
		days = append(days, stays)
	}
	return days
}

// Visit returns a stay in a cell as its first and last slot.
func (o Outline) Visit(stay model.Pass) model.Visit { return visitOf(stay, o.SlotSeconds) }

func visitOf(stay model.Pass, slotSeconds int) model.Visit {
	return model.Visit{Cell: stay.Point, First: int(stay.Arrive) / slotSeconds, Last: int(stay.Leave)/slotSeconds - 1}
}

func (g cellGround) Score(windowSlots int, days ...model.Passes) float64 {
	units := make([]model.Visits, len(days))
	for i, stays := range days {
		units[i] = make(model.Visits, len(stays))
		for j, stay := range stays {
			units[i][j] = visitOf(stay, g.in.SlotSeconds)
		}
	}
	return model.Score(g.in, windowSlots, units...)
}

// windows follows the units, so the work does not grow with cells × slots.
func (g cellGround) windows(slots int, units []Unit) []Window {
	weights := g.in.Weights.Values
	citywide := make([]float64, len(weights))
	for period := range weights {
		for _, weight := range weights[period] {
			citywide[period] += weight
		}
	}
	ahead := make([]model.Passes, len(units))
	for i, u := range units {
		ahead[i] = u.Stays
	}
	// earnedUntil is the end of the last window in which a cell was earned.
	earnedUntil := make([]float64, len(g.in.Cells))
	windows := make([]Window, (g.in.Slots+slots-1)/slots)
	var pieces []piece
	for index := range windows {
		w, endSlot := &windows[index], min(g.in.Slots, (index+1)*slots)
		end := float64(endSlot * g.in.SlotSeconds)
		pieces = g.cut(pieces[:0], index*slots, endSlot)
		for _, p := range pieces {
			w.Traffic += float64(citywide[p.period] * p.slots) // the conversion forbids a fused multiply-add
		}
		for i, stays := range ahead {
			for len(stays) > 0 && stays[0].Arrive < end {
				if cell := stays[0].Point; earnedUntil[cell] < end {
					earnedUntil[cell] = end
					for _, p := range pieces {
						w.Covered[units[i].Kind] += float64(weights[p.period][cell] * p.slots)
					}
				}
				if stays[0].Leave > end {
					break
				}
				stays = stays[1:]
			}
			ahead[i] = stays
		}
	}
	return windows
}

func (g cellGround) byPlace(slots int, days []model.Passes) (covered, all []float64) {
	covered, all = make([]float64, g.Places()), make([]float64, g.Places())
	var pieces []piece
	weigh := func(cell, first, end int) (weight float64) {
		pieces = g.cut(pieces[:0], first, end)
		for _, p := range pieces {
			weight += float64(g.Traffic(cell, p.period) * p.slots)
		}
		return weight
	}
	stays := slices.Concat(days...)
	slices.SortFunc(stays, func(a, b model.Pass) int { return int(a.Arrive - b.Arrive) })
	earnedUntil := make([]int, g.Places())
	for _, stay := range stays {
		v := visitOf(stay, g.in.SlotSeconds)
		if first, end := max(earnedUntil[v.Cell], v.First/slots*slots), min(g.in.Slots, (v.Last/slots+1)*slots); first < end {
			covered[v.Cell], earnedUntil[v.Cell] = covered[v.Cell]+weigh(v.Cell, first, end), end
		}
	}
	for cell := range all {
		all[cell] = weigh(cell, 0, g.in.Slots)
	}
	return covered, all
}

// piece is the part of a window that lies in one period.
type piece struct {
	period int
	slots  float64
}

func (g cellGround) cut(pieces []piece, first, end int) []piece {
	length := g.in.Weights.PeriodSlots
	for period := first / length; first < end; period++ {
		stop := min(end, (period+1)*length)
		pieces = append(pieces, piece{period, float64(stop - first)})
		first = stop
	}
	return pieces
}

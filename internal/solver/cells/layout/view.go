package layout

import (
	"math"
	"slices"
	"sync"

	"rsuplan/internal/solver/problem"
)

// RouteLimit exceeds what any walk can earn, even one that earns a window's weight in every slot.
// It leaves the kernels' 32 bits room for the offsets that mark where a walk may start.
const RouteLimit = 1 << 29

// View is a problem with time cut into windows. An element is one cell in one window.
//
// Weights are scaled by a power of two and rounded up: whole weights stay exact, what has weight keeps
// some, and a bound on these weights bounds the true ones. Reported scores never come from them.
type View struct {
	*Layout
	Slots, Window, Windows int
	// Day is each spot's weight over all windows.
	Day []int64
	// Fleet is each transit vehicle's elements.
	Fleet [][]Stay
	// Scratch pools the working planes of route searches.
	Scratch sync.Pool

	// rows is indexed by window, then spot. Windows that are alike share a row.
	rows [][]uint32
	// total is all of the true weight, times scale.
	scale, total float64
	covers       sync.Pool
	// riders is built on first use, which spares a worker that only finds routes.
	riders func() *riders
}

// Stay is one spot from window First to window Last, inclusive. A unit's stays never overlap.
type Stay struct {
	Spot        problem.Spot
	First, Last int32
}

func newView(p *Layout, window int) *View {
	slots := p.Instance.Slots
	v := &View{Layout: p, Slots: slots, Window: window, Windows: (slots + window - 1) / window}
	v.scaleWeights()
	v.Fleet = make([][]Stay, len(p.Instance.Transit))
	maker := newStayMaker(v)
	for i, vehicle := range p.Instance.Transit {
		for _, visit := range vehicle.Visits {
			maker.visit(p.SpotOf[visit.Cell], visit.First, visit.Last)
		}
		v.Fleet[i] = maker.take()
	}
	v.riders = sync.OnceValue(func() *riders { return newRiders(v) })
	return v
}

// Run is the windows from First up to End, which have the same weights.
type Run struct {
	First, End int
}

// Runs cuts the day into runs.
func (v *View) Runs() (runs []Run) {
	span := v.Instance.Weights.PeriodSlots
	for j := 0; j < v.Windows; {
		periodEnd := min(v.Slots, (j*v.Window/span+1)*span)
		end := max(j+1, periodEnd/v.Window)
		runs, j = append(runs, Run{j, end}), end
	}
	return runs
}

// trueWeight returns a cell's weight in window j, as the instance has it.
func (v *View) trueWeight(cell, j int) (sum float64) {
	w := v.Instance.Weights
	slot, end := j*v.Window, min(v.Slots, (j+1)*v.Window)
	for period := slot / w.PeriodSlots; slot < end; period++ {
		stop := min(end, (period+1)*w.PeriodSlots)
		sum += float64(w.Values[period][cell] * float64(stop-slot))
		slot = stop
	}
	return sum
}

func (v *View) trueWeights(j int, row []float64) {
	for cell := range row {
		row[cell] = v.trueWeight(cell, j)
	}
}

func (v *View) scaleWeights() {
	runs, exact := v.Runs(), make([]float64, len(v.SpotOf))
	richest := 0.0
	for _, run := range runs {
		v.trueWeights(run.First, exact)
		richest += float64(slices.Max(exact) * float64((run.End-run.First)*v.Window))
	}
	// Rounding up adds less than 1 a slot.
	_, exponent := math.Frexp(float64(RouteLimit-v.Slots-1) / richest)
	v.scale = math.Ldexp(1, exponent-1)

	v.rows, v.Day = make([][]uint32, v.Windows), make([]int64, v.Size())
	for _, run := range runs {
		v.trueWeights(run.First, exact)
		row, sum := make([]uint32, v.Size()), 0.0
		for cell, weight := range exact {
			spot := v.SpotOf[cell]
			row[spot] = uint32(math.Ceil(weight * v.scale))
			v.Day[spot] += int64(row[spot]) * int64(run.End-run.First)
			sum += weight
		}
		v.total += float64(sum * v.scale * float64(run.End-run.First))
		for j := run.First; j < run.End; j++ {
			v.rows[j] = row
		}
	}
}

// Row returns the weights of window j by spot. The caller must not change them.
func (v *View) Row(j int) []uint32 { return v.rows[j] }

// Everything returns the sum of all weights.
func (v *View) Everything() (sum int64) {
	for _, weight := range v.Day {
		sum += weight
	}
	return sum
}

// Share turns an amount of weight into a share of all weight, erring upward.
func (v *View) Share(weight int64) float64 { return min(1, float64(weight)/v.total*(1+1e-9)) }

// stayMaker turns a unit's visits, in time order, into stays.
type stayMaker struct {
	window uint32
	// covered is, by spot, the first window that the stays so far leave open.
	covered []int32
	stays   []Stay
}

func newStayMaker(v *View) *stayMaker {
	return &stayMaker{window: uint32(v.Window), covered: make([]int32, v.Size())}
}

func (m *stayMaker) visit(spot problem.Spot, firstSlot, lastSlot int) {
	first, last := max(m.covered[spot], int32(uint32(firstSlot)/m.window)), int32(uint32(lastSlot)/m.window)
	if first <= last {
		m.stays, m.covered[spot] = append(m.stays, Stay{spot, first, last}), last+1
	}
}

// take returns the stays, and readies m for another unit.
func (m *stayMaker) take() []Stay {
	for _, stay := range m.stays {
		m.covered[stay.Spot] = 0
	}
	stays := slices.Clone(m.stays)
	m.stays = m.stays[:0]
	return stays
}

// AllDay returns the stays of a static unit.
func (v *View) AllDay(spot problem.Spot) []Stay { return []Stay{{spot, 0, int32(v.Windows - 1)}} }

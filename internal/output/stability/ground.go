package stability

import (
	"math/bits"

	"rsuplan/internal/output/scene"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

// ground is a city of either model as sets of bits, one for each place, and their traffic by window.
type ground struct {
	// places lists each bit's place.
	places []int32
	reach  func(place int) streets.Set
	// during returns the first and last window of a stay.
	during func(stay model.Pass) (first, last int)
	// A bit weighs scale[bit] × rows[window][shape[bit]]; day sums the rows.
	scale []float64
	shape []int32
	rows  [][]float64
	day   []float64
}

func newGround(s *scene.Scene) *ground {
	length := min(max(s.Plan.Params.WindowSlots, 1), s.Slots)
	if !s.OnStreets() {
		return cellGround(s, length)
	}
	in, reach, windows := s.Network, s.Network.Reach(), s.Network.Windows(length)
	g := &ground{places: reach.Order, reach: reach.Of, scale: make([]float64, len(reach.Order)), shape: make([]int32, len(reach.Order))}
	g.during = func(stay model.Pass) (int, int) { return windows.Of(stay.Arrive), windows.Of(stay.Leave) }
	for bit, point := range reach.Order {
		g.scale[bit], g.shape[bit] = in.Weights.Scale[point], in.Weights.ProfileOf(int(point))
	}
	g.sumWindows(s, length, len(in.Weights.Profiles), func(shape, period int) float64 { return in.Weights.Profiles[shape][period] })
	return g
}

// cellGround makes each cell a point that reaches only itself, and has a shape in time of its own.
func cellGround(s *scene.Scene, length int) *ground {
	g, sets := new(ground), make([]streets.Set, s.Places())
	for cell := range int32(s.Places()) {
		g.places, g.scale = append(g.places, cell), append(g.scale, 1)
		sets[cell] = streets.Set{Words: []int32{cell / 64}, Bits: []uint64{1 << (cell % 64)}}
	}
	g.shape, g.reach = g.places, func(cell int) streets.Set { return sets[cell] }
	g.during = func(stay model.Pass) (int, int) {
		visit := s.Visit(stay)
		return visit.First / length, visit.Last / length
	}
	g.sumWindows(s, length, s.Places(), s.Traffic)
	return g
}

// sumWindows fills rows and day. Whole windows within one period share a row.
func (g *ground) sumWindows(s *scene.Scene, length, shapes int, inSlot func(shape, period int) float64) {
	g.day = make([]float64, shapes)
	var row []float64
	for first := 0; first < s.Slots; first += length {
		end := min(first+length, s.Slots)
		if first == 0 || end-first < length || (first-length)/s.PeriodSlots != (end-1)/s.PeriodSlots {
			row = make([]float64, shapes)
			for period := first / s.PeriodSlots; period*s.PeriodSlots < end; period++ {
				slots := min(end, (period+1)*s.PeriodSlots) - max(first, period*s.PeriodSlots)
				for shape := range row {
					row[shape] += float64(slots) * inSlot(shape, period)
				}
			}
		}
		g.rows = append(g.rows, row)
		for shape, weight := range row {
			g.day[shape] += weight
		}
	}
}

// footprints calls visit with each word of what a unit serves in each window.
func (g *ground) footprints(day model.Passes, scratch []uint64, visit func(window int, word int32, served uint64)) {
	var touched []int32
	current := 0
	flush := func() {
		for _, word := range touched {
			visit(current, word, scratch[word])
			scratch[word] = 0
		}
		touched = touched[:0]
	}
	for _, stay := range day {
		set := g.reach(stay.Point)
		for window, last := g.during(stay); window <= last && window < len(g.rows); window++ {
			if window != current {
				flush()
				current = window
			}
			for i, word := range set.Words {
				if scratch[word] == 0 {
					touched = append(touched, word)
				}
				scratch[word] |= set.Bits[i]
			}
		}
	}
	flush()
}

// eachBit calls visit with the number of each bit that is set in a word.
func eachBit(word int32, set uint64, visit func(bit int)) {
	for ; set != 0; set &= set - 1 {
		visit(int(word)*64 + bits.TrailingZeros64(set))
	}
}

package layout

import (
	"math"
	"slices"
	"sync"

	"rsuplan/internal/solver/kernel"
	"rsuplan/internal/streets"
)

// View is a layout with time cut into windows. An element is one point in one window.
//
// Weights are scaled by a power of two and rounded up: what has weight keeps some, and a bound on these
// weights bounds the true ones. Reported scores never come from them.
type View struct {
	*Layout
	Window  int
	Windows streets.Windows
	// Weights is indexed by word, then row. Windows that are alike share a row, so it grows with the
	// periods of the traffic and not with the windows.
	Weights Table
	// Day is the weight over all windows, by word. Weighty has a bit for each point with any.
	Day     []kernel.Word
	Weighty []uint64
	// Fleet is built on first use, which spares a worker that only finds routes.
	Fleet func() *Fleet

	// total is all of the true weight, scaled; everything is the sum of the rounded weights.
	total      float64
	everything int64
}

// Table is a value for each point in each window.
type Table struct {
	Words []kernel.Word
	Rows  int
	// RowOf is indexed by window.
	RowOf []int32
}

// Of returns the rows of one word.
func (t Table) Of(word int32) []kernel.Word { return t.Words[int(word)*t.Rows:][:t.Rows] }

func newView(l *Layout, window int) *View {
	v := &View{Layout: l, Window: window, Windows: l.Instance.Windows(window)}
	v.scaleWeights()
	v.Fleet = sync.OnceValue(func() *Fleet { return newFleet(v) })
	return v
}

// profileRows sets the row of each window, and returns each row's sum of each profile and its number of windows.
func (v *View) profileRows() (rows [][]float64, counts []uint32) {
	w := &v.Instance.Weights
	for j := range v.Windows.Count {
		first, end := v.Windows.Slots(j)
		sums := make([]float64, len(w.Profiles))
		for profile := range sums {
			sums[profile] = w.Between(profile, first, end)
		}
		if j == 0 || !slices.Equal(sums, rows[len(rows)-1]) {
			rows, counts = append(rows, sums), append(counts, 0)
		}
		v.Weights.RowOf = append(v.Weights.RowOf, int32(len(rows)-1))
		counts[len(rows)-1]++
	}
	return rows, counts
}

func (v *View) scaleWeights() {
	in, w := v.Instance, &v.Instance.Weights
	rows, counts := v.profileRows()
	days, heaviest := make([]float64, len(w.Profiles)), 0.0
	for profile := range days {
		days[profile] = w.Between(profile, 0, in.Slots)
	}
	for point, scale := range w.Scale {
		heaviest = max(heaviest, scale*days[w.ProfileOf(point)])
	}
	// Rounding up adds less than 1 a window, and a point's whole day must stay within the kernels' limit.
	_, exponent := math.Frexp(float64(kernel.WordLimit-2*v.Windows.Count) / heaviest)
	scale := math.Ldexp(1, exponent-1)
	v.total = in.TotalWeight() * scale

	words := v.Reach.Words()
	v.Weights.Rows, v.Weights.Words = len(rows), make([]kernel.Word, words*len(rows))
	v.Day, v.Weighty = make([]kernel.Word, words), make([]uint64, words)
	for bit, point := range v.Reach.Order {
		word, lane := int32(bit>>6), bit&63
		own, profile, scaled := v.Weights.Of(word), w.ProfileOf(int(point)), w.Scale[point]*scale
		for row, sums := range rows {
			own[row][lane] = uint32(math.Ceil(scaled * sums[profile]))
			v.Day[word][lane] += own[row][lane] * counts[row]
		}
		if day := v.Day[word][lane]; day > 0 {
			v.Weighty[word] |= 1 << lane
			v.everything += int64(day)
		}
	}
}

// Everything returns the sum of all weights.
func (v *View) Everything() int64 { return v.everything }

// Share turns an amount of weight into a share of all weight, erring upward.
func (v *View) Share(weight int64) float64 { return min(1, float64(weight)/v.total*(1+1e-9)) }

// Sum returns the total of a plane over a set.
func Sum(plane []kernel.Word, set streets.Set) int64 { return Kernels.Sum(plane, set.Words, set.Bits) }

package layout

import (
	"slices"

	"rsuplan/internal/solver/kernel"
)

// Covered sets into[i][word] to what is covered in window first+i.
func (c *Cover) Covered(first int, into [][]uint64) {
	for _, masks := range into {
		for word := range masks {
			masks[word] = c.words[word].static
		}
	}
	for word := range c.words {
		for _, m := range c.words[word].movers {
			i, _ := slices.BinarySearch(m.Windows, int32(first))
			for ; i < len(m.Windows) && int(m.Windows[i])-first < len(into); i++ {
				into[int(m.Windows[i])-first][word] |= m.Masks[i]
			}
			c.Work += 4
		}
	}
	c.Work += int64(len(into)*len(c.words)) / wordsPerWork
}

// LeftByPhase returns what is uncovered during the shift, with every so many windows added together.
// It uses spare's memory if it can.
func (c *Cover) LeftByPhase(phases int, spare []kernel.Word) Table {
	t := c.Scenario
	left := Table{Words: slices.Grow(spare[:0], len(c.words)*phases)[:len(c.words)*phases], Rows: phases}
	for window := range t.Windows.Count {
		left.RowOf = append(left.RowOf, int32(window%phases))
	}
	first, end := t.ShiftWindows()
	for word := range int32(len(c.words)) {
		w := &c.words[word]
		clear(c.once)
		c.overlap(w)
		for phase := range phases {
			n := 0
			for window := first + phase; window < end; window, n = window+phases, n+1 {
				c.rows[n], c.masks[n] = t.Weights.RowOf[window], ^(c.once[window] | w.static)
			}
			Kernels.Fold(t.Weights.Of(word), c.rows[:n], c.masks, &left.Of(word)[(first+phase)%phases])
		}
	}
	c.Work += int64(len(c.words) * (end - first) / 2)
	return left
}

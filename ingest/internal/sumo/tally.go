package sumo

import (
	"math"

	"rsuplan/internal/source"
)

// mostPeriods lets a day, and a little over, be tallied by the quarter of an hour.
const mostPeriods = 104

// tally sums amounts by row and period. Periods lengthen as later times come in, so its size follows
// the rows alone.
type tally struct {
	span   source.Span
	period float64
	rows   [][]float64
}

func newTally(span source.Span) *tally {
	span.End = min(span.End, span.Begin+longestSpan)
	return &tally{span: span, period: 60}
}

// lengthen merges periods, going from minutes to 5, 15 and 30 of them, and doubling from there.
func (t *tally) lengthen() {
	factor := 2
	switch t.period {
	case 60:
		factor = 5
	case 300:
		factor = 3
	}
	t.period *= float64(factor)
	for r, row := range t.rows {
		for i, amount := range row {
			row[i] = 0
			row[i/factor] += amount
		}
		t.rows[r] = row[:(len(row)+factor-1)/factor]
	}
}

// add spreads an amount evenly over some seconds from a time, or puts it at that time if they are 0.
// What falls outside the tally's span is dropped.
func (t *tally) add(row int, time, seconds, amount float64) {
	from, to := max(time, t.span.Begin)-t.span.Begin, min(time+seconds, t.span.End)-t.span.Begin
	if time >= t.span.End || to < from || to == from && seconds > 0 {
		return
	}
	for to >= t.period*mostPeriods {
		t.lengthen()
	}
	first := int(from / t.period)
	last := max(first, int(math.Ceil(to/t.period))-1)
	for len(t.rows) <= row {
		t.rows = append(t.rows, nil)
	}
	for len(t.rows[row]) <= last {
		t.rows[row] = append(t.rows[row], 0)
	}
	if seconds == 0 {
		t.rows[row][first] += amount
		return
	}
	for p := first; p <= last; p++ {
		overlap := min(to, float64(p+1)*t.period) - max(from, float64(p)*t.period)
		t.rows[row][p] += amount * overlap / seconds
	}
}

func (t *tally) at(row, period int) float64 {
	if row >= len(t.rows) || period >= len(t.rows[row]) {
		return 0
	}
	return t.rows[row][period]
}

// intervals returns a row's amounts, times scale, in the periods up to end in which seen has any.
func (t *tally) intervals(row int, seen *tally, scale, end float64) []source.Interval {
	if row >= len(seen.rows) {
		return nil
	}
	var intervals []source.Interval
	for p, amount := range seen.rows[row] {
		begin := t.span.Begin + float64(p)*t.period
		if amount > 0 && begin < end {
			span := source.Span{Begin: begin, End: min(begin+t.period, end)}
			intervals = append(intervals, source.Interval{Span: span, Value: t.at(row, p) * scale})
		}
	}
	return intervals
}

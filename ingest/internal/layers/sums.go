package layers

import (
	"cmp"
	"math"
	"slices"
)

// A column that is the sum of others is sought among at most sumColumns, in sumRows rows.
const sumColumns, sumRows = 40, 50

// addends returns, for each of the columns, the longest run of the others that it is the sum of, or nil.
func (s *sheet) addends(columns []int) [][]int {
	runs := make([][]int, len(columns))
	if len(columns) > sumColumns {
		return runs
	}
	format := numberFormat(cmp.Or(s.tallyMarks(columns...).proven(), s.decimal))
	// before[r][i] is the sum of the first i columns of a row.
	before := make([][]float64, min(len(s.rows), sumRows))
	for r := range before {
		before[r] = make([]float64, len(columns)+1)
		for i, c := range columns {
			value, _ := format.read(s.rows[r*len(s.rows)/len(before)].get(c))
			before[r][i+1] = before[r][i] + value
		}
	}
	sum := func(r []float64, from, to int) float64 { return r[to] - r[from] }
	isSum := func(total, from, to int) bool {
		differs := func(r []float64) bool { return math.Abs(sum(r, total, total+1)-sum(r, from, to)) > 0.5 }
		mixed := func(r []float64) bool { return sum(r, from, from+1) > 0 && sum(r, from+1, to) > 0 }
		return (total < from || total >= to) && !slices.ContainsFunc(before, differs) && slices.ContainsFunc(before, mixed)
	}
	for total := range columns {
		for from := range columns {
			for to := from + 2; to <= len(columns); to++ {
				if to-from > len(runs[total]) && isSum(total, from, to) {
					runs[total] = columns[from:to]
				}
			}
		}
	}
	return runs
}

// totalOf finds the one column that is the sum of some neighbouring others, in whatever language.
func (s *sheet) totalOf(columns []int) (found []int) {
	for i, run := range s.addends(columns) {
		if run != nil {
			found = append(found, columns[i])
		}
	}
	if len(found) != 1 {
		return nil
	}
	return found
}

// calendar names the columns that each hold the traffic of one day of the week, or of one month's usual day.
const calendar vocabulary = " mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday thursday friday saturday sunday " +
	"jan feb mar apr may jun jul aug sep oct nov dec january february march april june july august september october november december "

// takenApart returns a column, unless it is a sum of more than a day's motor traffic. Then it returns the
// days or months to average, or the parts to add without people on foot and bicycles.
func (s *sheet) takenApart(total int) ([]int, blend) {
	onFoot := func(c int) bool { return isUnmotorised(s.columns[c].name) }
	dated := func(c int) bool { return s.columns[c].is(calendar) }
	if numeric := s.numericColumns(); slices.ContainsFunc(numeric, onFoot) || slices.ContainsFunc(numeric, dated) {
		run := s.addends(numeric)[slices.Index(numeric, total)]
		if len(run) > 0 && !slices.ContainsFunc(run, func(c int) bool { return !dated(c) }) {
			return run, averaged
		}
		if rest := slices.DeleteFunc(slices.Clone(run), onFoot); len(rest) > 0 && len(rest) < len(run) {
			return rest, added
		}
	}
	return []int{total}, added
}

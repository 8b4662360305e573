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

// motorised returns a column, or if it is a sum that takes in people on foot or bicycles, the rest of that sum.
func (s *sheet) motorised(total int) []int {
	onFoot := func(c int) bool { return isUnmotorised(s.columns[c].name) }
	if numeric := s.numericColumns(); slices.ContainsFunc(numeric, onFoot) {
		run := s.addends(numeric)[slices.Index(numeric, total)]
		if rest := slices.DeleteFunc(slices.Clone(run), onFoot); len(rest) > 0 && len(rest) < len(run) {
			return rest
		}
	}
	return []int{total}
}

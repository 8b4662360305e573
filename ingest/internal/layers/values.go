package layers

import (
	"cmp"
	"slices"
	"strings"

	"rsuplan/internal/fileio/textio"
)

// This file knows a column by its values, where its name says nothing.

// holdsBearings reports whether most rows have a point of the compass in a column, and two of them are opposite.
func (s *sheet) holdsBearings(column int) bool {
	sample, first := s.sample(), map[string]string{}
	bearings, opposite := 0, false
	for _, r := range sample {
		if value := r.get(column); axisOf(value) != "" {
			first[axisOf(value)] = cmp.Or(first[axisOf(value)], value)
			bearings, opposite = bearings+1, opposite || first[axisOf(value)] != value
		}
	}
	return opposite && 2*bearings > len(sample)
}

// splitBearings adds a column for the directions that names such as "Mill Road NB" hold, if a third of
// the names do and some are opposite. It returns that column, or -1.
func (s *sheet) splitBearings() int {
	const bounds vocabulary = " nb sb eb wb northbound southbound eastbound westbound "
	bearing := func(text string) string {
		for word := range strings.FieldsFuncSeq(strings.ToLower(text), func(r rune) bool { return r < 'a' || r > 'z' }) {
			if strings.Contains(word, "b") && bounds.has(word) {
				return word[:1]
			}
		}
		return ""
	}
	sample := s.sample()
	for i, c := range s.columns {
		seen := map[string]int{}
		for _, r := range sample {
			seen[bearing(r.get(i))]++
		}
		if 3*seen[""] <= 2*len(sample) && seen["n"]*seen["s"]+seen["e"]*seen["w"] > 0 {
			s.columns = append(s.columns, column{name: name{title: c.title}, taken: true})
			for j := range s.rows {
				if r := &s.rows[j]; bearing(r.get(i)) != "" {
					r.text += bearing(r.get(i))
					r.cells = append(slices.Clip(r.cells), cell{int32(len(s.columns) - 1), int32(len(r.text))})
				}
			}
			return len(s.columns) - 1
		}
	}
	return -1
}

// holdsYears reports whether a column has only years, and different ones at some place.
func (s *sheet) holdsYears(column int, n name) bool {
	if rank(n) > 0 || isIdentifier(n) || yearIn(n) > 0 {
		return false
	}
	first, varies := map[string]int{}, false
	for i := range s.rows {
		year, _ := textio.Whole([]byte(s.rows[i].get(column)))
		if !isYear(year) {
			return false
		}
		place := s.rows[i].shape.key()
		first[place] = cmp.Or(first[place], year)
		varies = varies || first[place] != year
	}
	return varies
}

// holdsAWhole reports whether one of a column's few values is a word such as "all" or "total".
func (s *sheet) holdsAWhole(column int) bool {
	return s.distinct(column, fewValues+1) <= fewValues &&
		slices.ContainsFunc(s.sample(), func(r *row) bool { return wholes.has(textio.Fold(r.get(column))) })
}

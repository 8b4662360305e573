package layers

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
)

const (
	columnFlag = "--counts-column"
	// A column that is the sum of others is sought among at most sumColumns, in sumRows rows.
	sumColumns = 40
	sumRows    = 50
)

// blend says how the columns of one row make its traffic.
type blend uint8

const (
	added blend = iota
	averaged
	// latest takes the first column that has a value.
	latest
)

// measure is the columns that hold a row's traffic.
type measure struct {
	columns []int
	blend   blend
	// spans gives each column's time of day, when there is a column for each.
	spans []span
}

// namedColumns finds the column that the user named, or several parted by commas or plus signs.
func (s *sheet) namedColumns(asked string) (columns []int, missing string) {
	titles := s.allTitles()
	find := func(title string) int {
		if exact := slices.Index(titles, title); exact >= 0 {
			return exact
		}
		return textio.Index(titles, title)
	}
	if i := find(asked); i >= 0 {
		return []int{i}, ""
	}
	for title := range strings.SplitSeq(strings.ReplaceAll(asked, "+", ","), ",") {
		i := find(strings.TrimSpace(title))
		if i < 0 {
			return nil, cmp.Or(strings.TrimSpace(title), asked)
		}
		columns = append(columns, i)
	}
	return columns, ""
}

func (s *sheet) numericColumns() []int {
	var columns []int
	for i, c := range s.columns {
		if !c.taken && c.folded != "" && s.mostly(i, isNumber) {
			columns = append(columns, i)
		}
	}
	return columns
}

// namedMeasure reads the user's choice: columns, or what the names of hourly columns start with.
func (s *sheet) namedMeasure(asked string) (measure, error) {
	columns, missing := s.namedColumns(asked)
	if missing == "" {
		for _, c := range columns {
			if !s.mostly(c, isNumber) {
				return measure{}, fault.New(s.name, "the column "+s.title(c)+" does not hold numbers",
					"set "+columnFlag+" to one of: "+textio.List(s.titles(s.numericColumns())))
			}
		}
		return measure{columns: columns}, nil
	}
	for _, set := range s.findHourColumns() {
		if set.prefix.folded == textio.Fold(asked) {
			return measure{columns: set.columns, spans: set.spans}, nil
		}
	}
	numeric := s.titles(s.numericColumns())
	cause := fmt.Sprintf("there is no column %q", textio.Show(missing))
	if near := textio.Nearest(missing, numeric); near != "" {
		cause += fmt.Sprintf(" (is %q meant?)", textio.Show(near))
	}
	return measure{}, fault.New(s.name, cause, "set "+columnFlag+" to one of: "+textio.List(numeric))
}

func (s *sheet) hourlyMeasure() (m measure, found bool, err error) {
	sets := s.findHourColumns()
	if len(sets) == 0 {
		return m, false, nil
	}
	prefixes := make([]name, len(sets))
	var titles []string
	for i, set := range sets {
		prefixes[i], titles = set.prefix, append(titles, set.prefix.folded)
	}
	chosen, how := obvious(prefixes)
	if len(sets) == 1 {
		chosen, how = []int{0}, added
	}
	if len(chosen) == 0 || how != added {
		return m, false, fault.New(s.name, "several sets of hourly columns could be the traffic", "set "+columnFlag+" to one of: "+textio.List(titles))
	}
	for _, i := range chosen {
		m.columns, m.spans = append(m.columns, sets[i].columns...), append(m.spans, sets[i].spans...)
	}
	s.assume(fmt.Sprintf("the traffic is the %d columns %s to %s, one for each time of day", len(m.columns), s.title(m.columns[0]), s.title(m.columns[len(m.columns)-1])))
	return m, true, nil
}

// obviousMeasure chooses among the columns that have no other role, or lists them for the user.
func (s *sheet) obviousMeasure() (measure, error) {
	numeric := s.numericColumns()
	likely := slices.DeleteFunc(slices.Clone(numeric), func(c int) bool { return describesPlace(s.columns[c].name) })
	names := make([]name, len(likely))
	for i, c := range likely {
		names[i] = s.columns[c].name
	}
	chosen, how := obvious(names)
	m := measure{blend: how}
	for _, i := range chosen {
		m.columns = append(m.columns, likely[i])
	}
	if len(chosen) == 0 {
		m = measure{columns: s.totalOf(likely)}
	}
	switch {
	case len(numeric) == 0:
		return m, fault.New(s.name, "no column holds a number that could be the traffic (there are: "+textio.List(s.allTitles())+")", "add a column named count")
	case len(m.columns) == 0:
		return m, fault.New(s.name, "it is not clear which column holds the traffic", "set "+columnFlag+" to one of: "+textio.List(s.titles(numeric)))
	case len(m.columns) > 1:
		how := [...]string{added: "the sum", averaged: "the mean", latest: "the latest"}[m.blend]
		s.assume(fmt.Sprintf("the traffic is %s of the columns %s; %s chooses another", how, textio.List(s.titles(m.columns)), columnFlag))
	case len(numeric) > 1 || rank(s.columns[m.columns[0]].name) == 0:
		s.assume(fmt.Sprintf("the traffic is the column %s; %s chooses another", s.title(m.columns[0]), columnFlag))
	}
	return m, nil
}

func describesPlace(n name) bool {
	if n.mentions(traffic) || n.mentions(dailyTotals) || n.mentions(totals) {
		if n, _ = n.without(perPeriod); slices.Contains(n.words, "of") {
			n, _ = n.without(" no nr ")
		}
		if n.mentions(densities) {
			n, _ = n.without(perArea)
		}
	}
	return slices.ContainsFunc(n.words, notTraffic.has) || n.is(notTraffic)
}

// rank says how surely a name stands for all traffic.
func rank(n name) int {
	switch {
	case n.mentions(dailyTotals):
		return 3
	case n.mentions(totals), n.mentions(traffic) && strings.HasSuffix(n.folded, "24h"):
		return 2
	case n.mentions(traffic):
		return 1
	}
	return 0
}

// obvious returns the names that together stand for the traffic, if that is beyond doubt.
func obvious(names []name) ([]int, blend) {
	var best []int
	for i, n := range names {
		switch {
		case len(best) == 0 || rank(n) > rank(names[best[0]]):
			best = []int{i}
		case rank(n) == rank(names[best[0]]):
			best = append(best, i)
		}
	}
	if len(best) <= 1 {
		return best, added
	}
	// Names that differ only in a direction, a side of the junction or a year describe one thing.
	for how, qualifier := range [...]func(name) (name, bool){added: withoutWay, averaged: withoutSide, latest: withoutYear} {
		stem, _ := qualifier(names[best[0]])
		if slices.ContainsFunc(best, func(i int) bool { rest, _ := qualifier(names[i]); return rest.folded != stem.folded }) {
			continue
		}
		bare := slices.DeleteFunc(slices.Clone(best), func(i int) bool { _, qualified := qualifier(names[i]); return qualified })
		if len(bare) == 1 {
			return bare, added
		}
		if len(bare) == 0 {
			slices.SortStableFunc(best, func(a, b int) int { return cmp.Compare(yearIn(names[b]), yearIn(names[a])) })
			return best, blend(how)
		}
	}
	// Of "aadt" and "aadt_cars", the one with nothing added is the whole.
	whole := slices.DeleteFunc(slices.Clone(best), func(i int) bool {
		return slices.ContainsFunc(best, func(j int) bool {
			return j != i && (len(names[j].words) <= len(names[i].words) || !slices.Contains(names[j].words, names[i].folded))
		})
	})
	return whole, added
}

func withoutWay(n name) (name, bool) {
	rest, found := n.without(ways)
	if found {
		rest, _ = rest.without(" 1 2 a b ")
	}
	return rest, found
}

func withoutSide(n name) (name, bool) { return n.without(sides) }

func withoutYear(n name) (name, bool) { return n.without(vocabulary(fmt.Sprintf(" %d ", yearIn(n)))) }

// totalOf finds the one column that is the sum of some neighbouring others, in whatever language.
func (s *sheet) totalOf(columns []int) []int {
	if len(columns) > sumColumns {
		return nil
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
	var found []int
	for total, column := range columns {
		for from := range columns {
			for to := from + 2; to <= len(columns); to++ {
				if !slices.Contains(found, column) && isSum(total, from, to) {
					found = append(found, column)
				}
			}
		}
	}
	if len(found) != 1 {
		return nil
	}
	return found
}

package layers

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
)

const columnFlag = "--counts-column"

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
	counts []int
	blend  blend
	// chosen says that the user did not name them, and had a choice.
	chosen bool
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
					"set "+columnFlag+" to one of: "+textio.List(s.titles(s.offered())))
			}
		}
		return measure{counts: columns}, nil
	}
	for _, set := range s.findHourColumns() {
		if set.prefix.folded == textio.Fold(asked) {
			return measure{counts: set.columns, spans: set.spans}, nil
		}
	}
	numeric := s.titles(s.offered())
	cause := fmt.Sprintf("there is no column %q", textio.Show(missing))
	if near := textio.Nearest(missing, numeric); near != "" {
		cause += fmt.Sprintf(" (is %q meant?)", textio.Show(near))
	}
	return measure{}, fault.New(s.name, cause, "set "+columnFlag+" to one of: "+textio.List(numeric))
}

// hourlyMeasure returns no columns unless there is one for each time of day.
func (s *sheet) hourlyMeasure() (m measure, err error) {
	sets := s.findHourColumns()
	if len(sets) == 0 {
		return m, nil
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
		return m, fault.New(s.name, "several sets of hourly columns could be the traffic", "set "+columnFlag+" to one of: "+textio.List(titles))
	}
	for _, i := range chosen {
		m.counts, m.spans = append(m.counts, sets[i].columns...), append(m.spans, sets[i].spans...)
	}
	return m, nil
}

// offered lists the columns that could be named as the traffic, the likeliest first.
func (s *sheet) offered() []int {
	columns := slices.DeleteFunc(s.numericColumns(), func(c int) bool { return isIdentifier(s.columns[c].name) })
	odds := func(c int) int {
		if describesPlace(s.columns[c].name) {
			return -1
		}
		return rank(s.columns[c].name)
	}
	slices.SortStableFunc(columns, func(a, b int) int { return odds(b) - odds(a) })
	return columns
}

// likely lists the columns of numbers that do not describe the place, without forecasts if there are counts.
func (s *sheet) likely() []int {
	likely := slices.DeleteFunc(s.numericColumns(), func(c int) bool { return describesPlace(s.columns[c].name) })
	if slices.ContainsFunc(likely, func(c int) bool { n := s.columns[c].name; return !isForecast(n) && rank(n)+yearIn(n) > 0 }) {
		return slices.DeleteFunc(likely, func(c int) bool { return isForecast(s.columns[c].name) })
	}
	return likely
}

// obviousMeasure chooses among the columns that have no other role, or lists them for the user. A name
// that says nothing of traffic is taken only if the rows are a time series, or the file holds nothing else.
func (s *sheet) obviousMeasure(timed bool) (measure, error) {
	likely := s.likely()
	names := make([]name, len(likely))
	for i, c := range likely {
		names[i] = s.columns[c].name
	}
	chosen, how := obvious(names)
	m := measure{blend: how, chosen: len(s.offered()) > 1}
	for _, i := range chosen {
		m.counts = append(m.counts, likely[i])
	}
	if len(chosen) == 1 {
		n := names[chosen[0]]
		alone := !slices.ContainsFunc(s.columns, func(c column) bool { return !c.taken && c.title != n.title && !c.is(rowNumbers) })
		if rank(n) == 0 && yearIn(n) == 0 && !n.mentions(vehicleKinds) && !timed && !alone {
			m.counts = nil
		}
	}
	if len(m.counts) == 0 {
		m.counts, m.blend = s.totalOf(likely), added
	}
	if len(m.counts) == 1 {
		m.counts, m.blend = s.takenApart(m.counts[0])
	}
	if len(m.counts) == 0 {
		return m, s.noMeasure(len(likely) > 0)
	}
	return m, nil
}

func (s *sheet) noMeasure(someLikely bool) error {
	const cureStations = "if it lists stations, add the file of their readings as another --counts"
	offered := s.offered()
	choose := "set " + columnFlag + " to one of: " + textio.List(s.titles(offered))
	switch {
	case len(s.columns) == 0:
		return fault.New(s.name, "its features have no attributes, so there is no traffic", "export it with them; a Shapefile needs its .dbf file beside it")
	case len(offered) == 0:
		return fault.New(s.name, "no column holds a number that could be the traffic (there are: "+textio.List(s.allTitles())+")", "add a column named count, or "+cureStations)
	case !someLikely && slices.ContainsFunc(offered, func(c int) bool { return isUnmotorised(s.columns[c].name) }):
		return fault.New(s.name, "it counts people on foot or bicycles, and no motor vehicles", "to plan for them all the same, "+choose)
	case !someLikely && slices.ContainsFunc(offered, func(c int) bool { return rank(s.columns[c].name) > 0 }):
		return fault.New(s.name, "no column holds all of a road's traffic", "to read a part of it, such as a peak hour, "+choose)
	case !s.holdsTraffic(""):
		return fault.New(s.name, "no column's name says that it holds traffic", cureStations+", or else "+choose)
	}
	return fault.New(s.name, "it is not clear which column holds the traffic", choose)
}

// obvious returns the names that together stand for the traffic, if that is beyond doubt.
func obvious(names []name) ([]int, blend) {
	var best []int
	for i, n := range names {
		switch {
		case len(best) == 0 || standing(n) > standing(names[best[0]]):
			best = []int{i}
		case standing(n) == standing(names[best[0]]):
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
	rest, found := n.without(ways + lanes)
	if found {
		rest, _ = rest.without(" 1 2 3 4 5 6 7 8 a b ")
	}
	return rest, found
}

func withoutSide(n name) (name, bool) { return n.without(sides) }

func withoutYear(n name) (name, bool) {
	word, _ := yearWord(n)
	return n.without(vocabulary(" " + word + " "))
}

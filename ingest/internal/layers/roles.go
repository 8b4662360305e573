package layers

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo"
)

// roles are the columns that tell apart the rows of one place; each is -1 if there is none.
type roles struct {
	time, minute, until int
	year, date          int
	direction, division int
	counter             int
}

func (s *sheet) findRoles(hourColumns bool) roles {
	r := roles{time: -1, minute: -1, until: -1}
	repeats := s.placesRepeat()
	r.year = s.take(func(i int, n name) bool {
		return n.mentions(years) && s.mostly(i, func(text string) bool { year, _ := textio.Whole([]byte(text)); return isYear(year) })
	})
	if !hourColumns && repeats {
		r.minute = slices.IndexFunc(s.columns, func(c column) bool { return !c.taken && c.is(minutes) })
		r.time = s.findTime(r.minute)
	}
	if r.time >= 0 {
		s.take(func(i int, _ name) bool { return i == r.minute })
		r.until = s.take(func(i int, n name) bool { return isEnd(n) && s.mostly(i, isTime) })
	}
	plain := func(v vocabulary) func(int, name) bool {
		return func(_ int, n name) bool { return n.mentions(v) && rank(n) == 0 }
	}
	r.date = s.take(plain(dates))
	r.direction = s.take(func(i int, n name) bool {
		// A pair of columns such as dir1 and dir2 holds counts, not directions.
		return plain(directions)(i, n) && (repeats || !s.mostly(i, isNumber))
	})
	r.division, r.counter = -1, -1
	if repeats {
		r.division = s.take(func(i int, n name) bool {
			return plain(divisions)(i, n) || n.is(" vehicletype vehicleclass vehclass ") || n.is(" vehicle ") && !s.mostly(i, isNumber)
		})
	}
	r.counter = s.take(func(i int, n name) bool {
		return (n.mentions(counters) || i == 0 && !s.features && rank(n) == 0 && len(s.columns) > 4) && s.namesCounters(i, r)
	})
	return r
}

func isTime(text string) bool {
	_, ok := parseSpan(text)
	return ok
}

func isEnd(n name) bool {
	return slices.ContainsFunc(n.words, vocabulary(" end to until bis fin ").has)
}

// findTime looks for the time of day: in a column named for it, or else in one that holds clock times
// or the 24 hours. A time that is the same in all the rows of each place is only that of the survey.
func (s *sheet) findTime(minuteColumn int) int {
	varies := func(i int) bool {
		first := map[string]span{}
		for r := range s.rows {
			when, ok := parseSpan(s.rows[r].get(i))
			minute, _ := textio.Whole([]byte(s.rows[r].get(minuteColumn)))
			when.start += minute * 60
			key := s.rows[r].shape.key()
			if seen, known := first[key]; ok && known && seen != when {
				return true
			} else if ok {
				first[key] = when
			}
		}
		return false
	}
	named := s.take(func(i int, n name) bool {
		return n.mentions(times) && rank(n) == 0 && !isEnd(n) && !slices.Contains(n.words, "peak") && s.mostly(i, isTime) && varies(i)
	})
	if named >= 0 {
		return named
	}
	return s.take(func(i int, n name) bool {
		clock := s.mostly(i, func(text string) bool { return strings.Contains(text, ":") && isTime(text) })
		hours := rank(n) == 0 && !describesPlace(n) && s.distinct(i, 25) == 24 && !slices.ContainsFunc(s.rows, func(r row) bool {
			number, ok := textio.Whole([]byte(r.get(i)))
			return !ok || number > 24
		})
		return (clock || hours) && varies(i)
	})
}

// distinct counts a column's different values, up to most.
func (s *sheet) distinct(column, most int) int {
	seen := map[string]bool{}
	for i := 0; i < len(s.rows) && len(seen) < most; i++ {
		seen[s.rows[i].get(column)] = true
	}
	return len(seen)
}

func (s *sheet) placesRepeat() bool {
	seen := map[string]bool{}
	for i := range s.rows {
		key := s.rows[i].shape.key()
		if seen[key] {
			return true
		}
		seen[key] = true
	}
	return false
}

// key is equal for equal geometries, whichever way a line is drawn.
func (g *geometry) key() string {
	if len(g.lines) == 1 && len(g.area) == 0 {
		if line := g.lines[0]; slices.Compare(line[0][:], line[len(line)-1][:]) > 0 {
			reversed := line.Clone()
			reversed.Reverse()
			return (&geometry{lines: append(g.lines[:0:0], reversed)}).key()
		}
	}
	var key []byte
	for p := range g.points() {
		key = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(key, math.Float64bits(p[0])), math.Float64bits(p[1]))
	}
	return string(key)
}

// namesCounters reports whether a column identifies counting sites, rather than rows or regions: its
// values repeat, and in any one year each stays in one place. It lets a site be followed when its
// coordinates shift between years or carriageways.
func (s *sheet) namesCounters(column int, r roles) bool {
	type counterYear struct {
		id   string
		year int
	}
	type part struct {
		counterYear
		direction string
	}
	inYear, inPart, ids, places := map[counterYear]*geometry{}, map[part]string{}, map[string]bool{}, map[string]bool{}
	for i := range s.rows {
		row := &s.rows[i]
		key, place := counterYear{row.get(column), r.yearOf(row)}, row.shape.key()
		if key.id == "" {
			return false
		}
		first, exact := cmp.Or(inYear[key], row.shape), cmp.Or(inPart[part{key, row.get(r.direction)}], place)
		if exact != place || first != row.shape && first.key() != place && !nearPoints(first, row.shape) {
			return false
		}
		inYear[key], inPart[part{key, row.get(r.direction)}], ids[key.id], places[place] = first, place, true, true
	}
	return len(ids) < len(s.rows) && len(places) > 1 && len(ids) <= 2*len(places)
}

func nearPoints(a, b *geometry) bool {
	isPoint := func(g *geometry) bool { return len(g.lines) == 1 && len(g.lines[0]) == 1 }
	return isPoint(a) && isPoint(b) && geo.Distance(a.first(), b.first()) <= samePlaceMeters
}

// yearOf returns a row's year, or 0. Only a column of years sets one count before another, since
// dates on both sides of a new year belong together.
func (r roles) yearOf(row *row) int {
	year, _ := textio.Whole([]byte(row.get(r.year)))
	return year
}

// spans returns each row's time of day. It drops the rows whose time cannot be read.
func (s *sheet) spans(r roles) []span {
	var spans []span
	// Among 700 and 715, 15 is a quarter past midnight.
	military := slices.ContainsFunc(s.rows, func(row row) bool {
		number, _ := textio.Whole([]byte(row.get(r.time)))
		return number >= 100
	})
	read := func(text string) (span, bool) {
		if number, ok := textio.Whole([]byte(text)); ok && military && number < 60 {
			return span{start: number * 60}, true
		}
		return parseSpan(text)
	}
	s.rows = slices.DeleteFunc(s.rows, func(row row) bool {
		_, ok := read(row.get(r.time))
		if !ok {
			s.warn(&row, s.title(r.time)+" is not a time of day; skipped")
		}
		return !ok
	})
	for i := range s.rows {
		when, _ := read(s.rows[i].get(r.time))
		if minute, ok := textio.Whole([]byte(s.rows[i].get(r.minute))); ok && minute < 60 && when.start < day {
			when.start = when.start/hour*hour + minute*60
		}
		if until, ok := read(s.rows[i].get(r.until)); ok {
			when.length = lengthUntil(when.start, until.start)
		}
		spans = append(spans, when)
	}
	settle(spans)
	return spans
}

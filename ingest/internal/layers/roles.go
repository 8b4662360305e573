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
	time, minute, until, duration int
	year                          int
	dates                         []int
	direction, lane               int
	// divisions are the lane and the classes, and parting is those with the direction: rows that differ in them add up.
	divisions, parting []int
	counter, road      int
}

// maxDivisions is more than a direction, a lane, a class and a speed band.
const maxDivisions = 6

func (s *sheet) findRoles(hourColumns bool) roles {
	r := roles{time: -1, minute: -1, until: -1}
	repeats := s.placesRepeat()
	r.year = s.take(func(i int, n name) bool {
		return n.mentions(years) && !n.mentions(forecasts) && s.mostly(i, func(text string) bool { year, _ := textio.Whole([]byte(text)); return isYear(year) })
	})
	if r.year < 0 && repeats {
		r.year = s.take(s.holdsYears)
	}
	if !hourColumns {
		r.minute = slices.IndexFunc(s.columns, func(c column) bool { return !c.taken && c.is(minutes) })
		r.time = s.findTime(r.minute)
	}
	if r.time >= 0 {
		s.take(func(i int, _ name) bool { return i == r.minute })
		r.until = s.take(s.isUntil)
	}
	r.duration = s.take(func(i int, n name) bool {
		counted, _ := n.without(" count counted survey of no number ")
		return (n.mentions(durations) || counted.is(" hours hrs stunden ")) && s.mostly(i, func(text string) bool { _, ok := leadingNumber(text); return ok })
	})
	// Numbered columns, such as dir1 and dir2, hold counts; count_date and traffic_direction do not.
	named := func(v vocabulary) func(int, name) bool {
		return func(i int, n name) bool {
			numbers := s.mostly(i, isNumber)
			return n.mentions(v) && (!numbers || rank(n) == 0 && !strings.ContainsAny(n.folded, "0123456789") && !isUnmotorised(n))
		}
	}
	r.dates = s.takeAll(func(i int, n name) bool {
		stamped := n.mentions(" date datum fecha ") && s.mostly(i, func(text string) bool { return len(text) > len("2023") && monthIn(text) > 0 })
		return named(dates)(i, n) || stamped || s.mostly(i, isDate)
	})
	if r.direction = s.take(named(directions)); r.direction < 0 {
		r.direction = s.take(func(i int, _ name) bool { return s.holdsBearings(i) })
	}
	if r.direction < 0 {
		r.direction = s.splitBearings()
	}
	r.lane = s.take(func(i int, n name) bool {
		return named(lanes)(i, n) && !n.mentions(" width num number of "+kinds) || n.is(" lanenumber lanenum ")
	})
	if repeats {
		r.divisions = s.takeAll(func(i int, n name) bool {
			return named(classes)(i, n) && !n.mentions(roads+" functional func ") || n.is(" vehicle ") && !s.mostly(i, isNumber) || s.holdsAWhole(i)
		})
	}
	absent := func(column int) bool { return column < 0 }
	r.divisions = slices.DeleteFunc(append(r.divisions[:min(len(r.divisions), maxDivisions)], r.lane), absent)
	r.parting = slices.DeleteFunc(append([]int{r.direction}, r.divisions...), absent)
	r.road = slices.IndexFunc(s.columns, func(c column) bool {
		rest, found := c.without(roads)
		return found && (rest.folded == "" || rest.is(" name nom nombre ref number no main ")) || c.is(" route routename ")
	})
	r.counter = s.take(func(i int, n name) bool {
		return n.title == s.station && s.station != "" ||
			s.station == "" && (n.mentions(counters) || i == 0 && !s.features && rank(n) == 0 && len(s.columns) > 4) && s.namesCounters(i, r)
	})
	return r
}

func (s *sheet) isUntil(i int, n name) bool {
	return isEnd(n) && !n.mentions(" peak ") && s.mostly(i, isTime)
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

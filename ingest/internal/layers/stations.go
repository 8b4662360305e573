package layers

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

// keyColumns bounds the columns that are tried as the id of a station.
const keyColumns = 12

// placeCounts gives every row a place in degrees. A sheet of readings that has no coordinates takes
// them from a sheet of stations, by their ids; the stations then stay only if they have traffic of their own.
func placeCounts(sheets []*sheet, request source.Request) ([]*sheet, error) {
	var placed, unplaced []*sheet
	for _, s := range sheets {
		s.planar = isNet(request.CRS)
		if !s.readShapes() {
			unplaced = append(unplaced, s)
			continue
		}
		if err := s.toDegrees(crsChoice{request.CRS, "--counts-crs"}); err != nil {
			return nil, err
		}
		if err := s.keepRows(hasShape); err != nil {
			return nil, err
		}
		placed = append(placed, s)
	}
	lookedUp := map[*sheet]bool{}
	for _, s := range unplaced {
		best := s.bestLink(placed)
		switch {
		case best.stations != nil:
			s.join(best)
			lookedUp[best.stations] = true
		case len(placed) > 0:
			return nil, s.noShapes(", or give its stations the ids that they have in " + placed[0].name)
		default:
			return nil, s.noShapes(", or add a list of its stations as another --counts")
		}
	}
	return slices.DeleteFunc(sheets, func(s *sheet) bool { return lookedUp[s] && !s.holdsTraffic(request.Column) }), nil
}

// link is a column of readings whose values name the rows of a sheet of stations.
type link struct {
	stations    *sheet
	own, theirs int
	rows        map[string]*row
	// merit orders links, by its first element that differs.
	merit []int
}

// stationID makes 007 and 7.0 the same as 7.
func stationID(text string) string {
	if text == "" {
		return ""
	}
	return cmp.Or(strings.TrimLeft(strings.TrimSuffix(strings.ToLower(text), ".0"), "0"), "0")
}

func (s *sheet) keys(other *sheet) (columns []int) {
	for i, c := range s.columns {
		shared := other.index(c.title) >= 0 && rank(c.name) == 0 && !c.mentions(times+dates+years+directions+lanes+classes)
		if !c.taken && len(columns) < keyColumns && (isIdentifier(c.name) || c.mentions(counters) || shared) {
			columns = append(columns, i)
		}
	}
	return columns
}

// bestLink needs columns that match for most readings, or that have one name and match for some.
func (s *sheet) bestLink(placed []*sheet) (best link) {
	point := func(earned bool) int { return map[bool]int{true: 1}[earned] }
	sample := s.sample()
	for _, stations := range placed {
		for _, theirs := range stations.keys(s) {
			rows := stations.byID(theirs)
			for _, own := range s.keys(stations) {
				matched := 0
				for _, r := range sample {
					matched += point(rows[stationID(r.get(own))] != nil)
				}
				sameName := s.columns[own].folded == stations.columns[theirs].folded
				merit := []int{point(!s.numbersRows(own)), point(sameName), matched, point(!stations.numbersRows(theirs))}
				if (2*matched > len(sample) || sameName && matched > 0) && slices.Compare(merit, best.merit) > 0 {
					best = link{stations, own, theirs, rows, merit}
				}
			}
		}
	}
	return best
}

// numbersRows reports whether a column counts up by one from row to row, so that it matches any other such by chance.
func (s *sheet) numbersRows(column int) bool {
	first, _ := textio.Whole([]byte(s.rows[0].get(column)))
	for i := range s.rows {
		if number, ok := textio.Whole([]byte(s.rows[i].get(column))); !ok || number != first+i || first > 1 {
			return false
		}
	}
	return true
}

// byID returns nil unless each value of the column stands for one place.
func (s *sheet) byID(column int) map[string]*row {
	rows := map[string]*row{}
	for i := range s.rows {
		r, id := &s.rows[i], stationID(s.rows[i].get(column))
		if first := rows[id]; first == nil && id != "" {
			rows[id] = r
		} else if first != nil && first.shape.key() != r.shape.key() && !nearPoints(first.shape, r.shape) {
			return nil
		}
	}
	return rows
}

// join gives each reading its station's place, and its direction, lane, kind and road where the readings do not tell them.
func (s *sheet) join(l link) {
	width := len(s.columns)
	var carried []int
	for i, c := range l.stations.columns {
		for _, v := range []vocabulary{directions, lanes, roads, " mode "} {
			if c.mentions(v) && rank(c.name) == 0 && !slices.Contains(carried, i) &&
				!slices.ContainsFunc(s.columns[:width], func(own column) bool { return own.mentions(v) }) {
				carried, s.columns = append(carried, i), append(s.columns, column{name: c.name})
			}
		}
	}
	var b rowBuilder
	kept := s.rows[:0]
	for _, r := range s.rows {
		station := l.rows[stationID(r.get(l.own))]
		if station == nil {
			s.warn(&r, "its station is not in "+l.stations.name+"; skipped")
			continue
		}
		if len(carried) > 0 {
			b.text, b.cells = append(b.text, r.text...), append(b.cells, r.cells...)
			for i, column := range carried {
				b.add(width+i, []byte(station.get(column)))
			}
			r = b.finish(r.line)
		}
		r.shape = station.shape
		kept = append(kept, r)
	}
	s.rows, s.station, s.decimal = kept, s.columns[l.own].title, l.stations.decimal
	s.assume(fmt.Sprintf("each row lies at the station of %s whose %s is its %s (%s)",
		l.stations.name, l.stations.title(l.theirs), s.title(l.own), textio.Count(len(kept), "row")))
}

package layers

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
)

// axes are a pair of coordinate columns.
type axes struct {
	x, y int
	// rest is what their names share, as "start" in start_lon and start_lat.
	rest name
}

// findAxes lists the pairs of coordinate columns, the plainest names of each kind first.
func findAxes(columns []column) []axes {
	var all []axes
	for _, kind := range [][2]vocabulary{{longitudes, latitudes}, {xs, ys}, {eastings, northings}} {
		var across, up, pairs []axes
		for i, c := range columns {
			if rest, found := c.without(kind[0]); found {
				across = append(across, axes{x: i, rest: rest})
			} else if rest, found := c.without(kind[1]); found {
				up = append(up, axes{y: i, rest: rest})
			}
		}
		for _, a := range across[:min(len(across), maxAxes)] {
			alone := len(across) == 1 && len(up) == 1
			if i := slices.IndexFunc(up, func(b axes) bool { return alone || b.rest.folded == a.rest.folded }); i >= 0 {
				pairs = append(pairs, axes{a.x, up[i].y, a.rest})
			}
		}
		slices.SortStableFunc(pairs, func(a, b axes) int { return cmp.Compare(min(len(a.rest.words), 1), min(len(b.rest.words), 1)) })
		all = append(all, pairs...)
	}
	if len(all) == 0 {
		return compassAxes(columns)
	}
	return all
}

// compassAxes finds a pair such as Koor_E and Koor_N, or E and N. Beside a column for the south,
// those would be directions of travel.
func compassAxes(columns []column) []axes {
	find := func(v vocabulary) (int, name) {
		for i, c := range columns {
			if rest, found := c.without(v); found && (rest.folded == "" || rest.mentions(coordinates)) {
				return i, rest
			}
		}
		return -1, name{}
	}
	x, rest := find(" e o east ost est este ")
	y, other := find(" n north nord norte ")
	if south, _ := find(" s south süd sud sur "); x < 0 || y < 0 || south >= 0 || rest.folded != other.folded {
		return nil
	}
	return []axes{{x, y, rest}}
}

// maxAxes bounds the search for pairs in a very wide table.
const maxAxes = 16

// namesAPlace tells a header from the title lines above it, which may have a word like "location" too.
func namesAPlace(titles []string) bool {
	columns := make([]column, len(titles))
	for i, title := range titles {
		columns[i].name = newName(title)
		if n := columns[i].name; n.is(cells) || n.folded == "wkt" || n.folded == "geometry" || n.is(geometries) && len(titles) > 2 {
			return true
		}
	}
	return slices.ContainsFunc(findAxes(columns), func(a axes) bool { return len(a.rest.words) < 4 })
}

// readShapes gives a geometry to each row of a table that has one. It reports whether any column
// holds geometries.
func (s *sheet) readShapes() bool {
	pairs := findAxes(s.columns)
	pairs = slices.DeleteFunc(pairs, func(a axes) bool { return !s.mostly(a.x, isCoordinate) || !s.mostly(a.y, isCoordinate) })
	for _, a := range pairs {
		s.columns[a.x].taken, s.columns[a.y].taken = true, true
	}
	if s.features {
		return true
	}
	inDegrees := slices.DeleteFunc(slices.Clone(pairs), func(a axes) bool { return !s.mostly(a.x, isDegrees) || !s.mostly(a.y, isDegrees) })
	wkt := s.take(func(i int, _ name) bool { return s.mostly(i, isGeometry) })
	switch {
	case wkt >= 0 && (len(inDegrees) == 0 || s.mostly(wkt, isGeometryInDegrees)):
		s.readGeometries(wkt)
	case len(inDegrees) > 0:
		s.readAxes(inDegrees, true)
	case len(pairs) > 0:
		s.readAxes(pairs, false)
	default:
		return s.readPairs()
	}
	return true
}

func (s *sheet) noShapes(otherCure string) error {
	if pairs := findAxes(s.columns); len(pairs) > 0 && len(s.rows) > 0 {
		a, r := pairs[0], &s.rows[0]
		return fault.At(s.name, r.line, fmt.Sprintf("the columns %s and %s do not hold numbers (found %q and %q)",
			s.title(a.x), s.title(a.y), textio.Show(r.get(a.x)), textio.Show(r.get(a.y))), "write coordinates as decimal numbers")
	}
	return fault.New(s.name, "no column holds coordinates (the header has: "+textio.List(s.allTitles())+")",
		"name two columns lat and lon, or x and y, or give WKT geometries"+otherCure)
}

// degrees reads 41.15, 41,15, 41.15°N or 8°36'40"W.
func degrees(text string) (float64, bool) {
	if value, ok := textio.Float([]byte(text)); ok || text == "" {
		return value, ok
	}
	body := strings.Trim(text, "NSEW ")
	sign := 1.0
	if strings.HasPrefix(body, "-") || strings.ContainsAny(text, "SW") {
		sign = -1
	}
	parts := strings.FieldsFunc(body, func(r rune) bool { return strings.ContainsRune(`°º'′’"″” `, r) })
	total := 0.0
	for i, part := range parts {
		value, ok := textio.Float([]byte(part))
		if !ok || i > 2 || i > 0 && (value < 0 || value >= 60) {
			return 0, false
		}
		total += math.Abs(value) / math.Pow(60, float64(i))
	}
	return sign * total, len(parts) > 0
}

func isCoordinate(text string) bool {
	_, ok := degrees(text)
	return ok
}

func isDegrees(text string) bool {
	value, ok := degrees(text)
	return ok && math.Abs(value) <= 360
}

func isGeometry(text string) bool {
	g, _, err := parseGeometry(text)
	return err == nil && !g.empty()
}

func isGeometryInDegrees(text string) bool {
	g, _, err := parseGeometry(text)
	return err == nil && !g.empty() && couldBeDegrees(g.first())
}

func (s *sheet) readGeometries(column int) {
	for i := range s.rows {
		if g, crs, err := parseGeometry(s.rows[i].get(column)); err == nil && !g.empty() {
			s.rows[i].shape, s.crs = g, cmp.Or(s.crs, crs)
		}
	}
}

// readAxes reads points, or straight lines where one pair of columns is a start and another an end.
func (s *sheet) readAxes(pairs []axes, inDegrees bool) {
	has := func(v vocabulary) func(axes) bool {
		return func(a axes) bool { _, found := a.rest.without(v); return found }
	}
	used := pairs[:1]
	if from, to := slices.IndexFunc(pairs, has(starts)), slices.IndexFunc(pairs, has(ends)); from >= 0 && to >= 0 && from != to {
		used = []axes{pairs[from], pairs[to]}
	}
	marks := s.tallyMarks(used[0].x, used[0].y)
	s.decimal = marks.proven()
	read := degrees
	switch {
	case inDegrees && s.decimal == 0 && marks.unclear > 0:
		s.decimal = marks.separator()
	case !inDegrees && s.decimal == 0 && marks.unclear > 0:
		read = marks.grouping().read
	case !inDegrees:
		read = numberFormat(s.decimal).read
	}
	for i := range s.rows {
		line := make(orb.LineString, 0, len(used))
		for _, a := range used {
			x, xOK := read(s.rows[i].get(a.x))
			y, yOK := read(s.rows[i].get(a.y))
			if xOK && yOK {
				line = append(line, orb.Point{x, y})
			}
		}
		if len(line) == len(used) {
			s.rows[i].shape = &geometry{lines: []orb.LineString{line}}
		}
	}
}

// readPairs reads a column of "41.15, -8.61", which map sites and open-data portals give latitude first.
func (s *sheet) readPairs() bool {
	column := s.take(func(i int, n name) bool {
		return n.mentions(geometries) && s.mostly(i, func(text string) bool { _, ok := pair(text); return ok })
	})
	if column < 0 {
		return false
	}
	latitudeFirst := !strings.HasPrefix(s.columns[column].folded, "lon")
	if latitudeFirst {
		s.assume(s.title(column) + " is read as latitude, then longitude")
	}
	for i := range s.rows {
		if at, ok := pair(s.rows[i].get(column)); ok {
			if latitudeFirst {
				at[0], at[1] = at[1], at[0]
			}
			s.rows[i].shape = point(at)
		}
	}
	s.decimal = '.'
	return true
}

func pair(text string) (orb.Point, bool) {
	first, second, _ := strings.Cut(strings.Trim(text, "()[] "), ",")
	a, aOK := degrees(strings.TrimSpace(first))
	b, bOK := degrees(strings.TrimSpace(second))
	return orb.Point{a, b}, aOK && bOK && strings.Contains(first, ".")
}

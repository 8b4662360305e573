package layers

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo"
)

const (
	// carriagewayMeters is how far apart the counters of a road's two directions may stand, and
	// laneMeters those of one direction's lanes.
	carriagewayMeters, laneMeters = 60, 20
	// crowd is more counters than any junction has. It bounds the search in a file that heaps them.
	crowd = 64
)

// axisOf returns the line of the compass that a direction runs along, or "" if it names none.
func axisOf(direction string) string {
	word := strings.TrimSuffix(textio.Fold(direction), "bound")
	for _, axis := range [...]vocabulary{" n s nb sb north south nord süd sud norte sur ", " e w o eb wb east west ost est ouest este oeste ", " ne sw northeast southwest ", " nw se northwest southeast "} {
		if axis.has(word) {
			return string(axis[1:2]) + string(axis[3:4])
		}
	}
	return ""
}

// joinNeighbours makes one site of those that count different directions or lanes of one road, each
// at a position of its own. The nearest are joined first.
func (v *survey) joinNeighbours(sites []*site) []*site {
	if v.direction < 0 && v.lane < 0 {
		return sites
	}
	type pair struct {
		a, b   int
		meters float64
	}
	var pairs []pair
	streams, squares := make([][]stream, len(sites)), map[[2]int][]int{}
	for b, s := range sites {
		if streams[b] = v.streams(s); len(s.shape.lines) != 1 || len(s.shape.area) > 0 || streams[b] == nil {
			continue
		}
		at := v.squareOf(s.shape.lines[0])
		for i := range 9 {
			for _, a := range squares[[2]int{at[0] + i%3 - 1, at[1] + i/3 - 1}] {
				if meters := v.apart(sites[a].shape.lines[0], s.shape.lines[0]); meters <= carriagewayMeters {
					pairs = append(pairs, pair{a, b, meters})
				}
			}
		}
		if len(squares[at]) < crowd {
			squares[at] = append(squares[at], b)
		}
	}
	slices.SortStableFunc(pairs, func(p, q pair) int { return cmp.Compare(p.meters, q.meters) })
	joinedTo := map[int]int{}
	head := func(i int) int {
		for next, joined := joinedTo[i]; joined; next, joined = joinedTo[i] {
			i = next
		}
		return i
	}
	for _, p := range pairs {
		a, b := min(head(p.a), head(p.b)), max(head(p.a), head(p.b))
		if a != b && oneRoad(streams[a], streams[b], p.meters) {
			joinedTo[b], streams[a] = a, append(streams[a], streams[b]...)
			sites[a].readings, sites[b].readings = append(sites[a].readings, sites[b].readings...), nil
			v.tell("counters of one road within 60 m of each other are one place")
		}
	}
	return slices.DeleteFunc(sites, func(s *site) bool { return s.readings == nil })
}

// stream is what one counter of a road sees.
type stream struct{ direction, lane, road string }

// streams returns nil for a site that has counted its whole road.
func (v *survey) streams(s *site) (all []stream) {
	for i, r := range s.readings {
		if i > 0 && r.row == s.readings[i-1].row {
			continue
		}
		next := stream{direction: r.row.get(v.direction), lane: r.row.get(v.lane)}
		if v.isWhole(r.row, v.direction) || len(all) > crowd {
			return nil
		}
		if !slices.ContainsFunc(all, func(s stream) bool { return s.direction == next.direction && s.lane == next.lane }) {
			road, _ := newName(r.row.get(v.road)).without(ways)
			all = append(all, stream{next.direction, next.lane, road.folded})
		}
	}
	return all
}

// oneRoad reports whether two sites see different parts of the same road's traffic.
func oneRoad(first, second []stream, meters float64) bool {
	directions := map[string]bool{}
	for _, a := range first {
		for _, b := range second {
			directions[a.direction], directions[b.direction] = true, true
			switch {
			case a.direction == b.direction && (a.lane == b.lane || a.lane == "" || b.lane == "" || meters > laneMeters),
				a.direction != b.direction && (a.direction == "" || b.direction == "" || axisOf(a.direction) != axisOf(b.direction)),
				a.road != b.road && meters > laneMeters:
				return false
			}
		}
	}
	return len(directions) <= 2
}

// apart returns the metres between the ends of two lines, whichever way they are drawn.
func (s *sheet) apart(a, b orb.LineString) float64 {
	distance := geo.Distance
	if s.planar {
		distance = func(p, q orb.Point) float64 { return math.Hypot(p[0]-q[0], p[1]-q[1]) }
	}
	aEnd, bEnd := a[len(a)-1], b[len(b)-1]
	meters := min(max(distance(a[0], b[0]), distance(aEnd, bEnd)), max(distance(a[0], bEnd), distance(aEnd, b[0])))
	// Short lines that follow one another have ends as near as those that run side by side.
	if len(a) > 1 && meters > distance(a[0], aEnd)/2 {
		return math.Inf(1)
	}
	return meters
}

// squareOf returns a square such that lines near enough to be joined lie in it or in those around it.
func (s *sheet) squareOf(line orb.LineString) [2]int {
	// A degree of longitude is 19 km at 80° north.
	side := orb.Point{carriagewayMeters / 19e3, carriagewayMeters / 110e3}
	if s.planar {
		side = orb.Point{carriagewayMeters, carriagewayMeters}
	}
	from, to := line[0], line[len(line)-1]
	return [2]int{int(math.Floor((from[0] + to[0]) / 2 / side[0])), int(math.Floor((from[1] + to[1]) / 2 / side[1]))}
}

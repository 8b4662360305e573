package demo

import (
	"cmp"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/geo"
	"rsuplan/internal/geo/flat"
)

// digTunnel takes the ring road under the river where it first meets it.
func (t *town) digTunnel() {
	i := slices.IndexFunc(t.ways, func(w way) bool { return w.name == "Ring Road" })
	ring := t.ways[i]
	down := slices.IndexFunc(ring.line, func(p orb.Point) bool { return !onBank(p) }) - 1
	up := down + 1 + slices.IndexFunc(ring.line[down+1:], onBank)
	parts := []way{ring, ring, ring}
	parts[0].line, parts[1].line, parts[2].line = ring.line[:down+1], ring.line[down:up+1], ring.line[up:]
	parts[1].more = [][2]string{{"tunnel", "yes"}, {"layer", "-1"}}
	t.ways = slices.Replace(t.ways, i, i+1, parts...)
}

// segment is a way's line from one of its points to the next.
type segment struct {
	way, index int
	from, to   orb.Point
}

// roadsNear returns the segments of all roads, and an index of them.
func (t *town) roadsNear() ([]segment, *geo.Buckets) {
	var segments []segment
	for i, w := range t.ways {
		for j := 1; j < len(w.line) && w.key == "highway"; j++ {
			segments = append(segments, segment{i, j - 1, w.line[j-1], w.line[j]})
		}
	}
	return segments, geo.NewBuckets(100, len(segments), func(i int) orb.Bound { return segments[i].from.Bound().Extend(segments[i].to) })
}

// joinRoads gives roads a shared point where they cross, and where one ends on another. The web's own
// roads have one already; the quays and the villages lie apart from it.
func (t *town) joinRoads() {
	const touchMeters = 3
	segments, near := t.roadsNear()
	added := map[[2]int][]orb.Point{}
	add := func(s segment, at orb.Point) {
		if key := [2]int{s.way, s.index}; at != s.from && at != s.to && !slices.Contains(added[key], at) {
			added[key] = append(added[key], at)
		}
	}
	buried := func(s segment) bool { return slices.Contains(t.ways[s.way].more, [2]string{"tunnel", "yes"}) }
	touches := func(p orb.Point, s segment) bool {
		return flat.SquaredDistance(p, s.from, s.to) < touchMeters*touchMeters
	}
	for i, a := range segments {
		for j := range near.Near(flat.Between(a.from, a.to, 0.5), flat.Distance(a.from, a.to)/2+touchMeters) {
			b := segments[j]
			if a.way == b.way || buried(a) || buried(b) {
				continue
			}
			along, across, apart := flat.Minus(a.to, a.from), flat.Minus(b.to, b.from), flat.Minus(b.from, a.from)
			onA, onB := flat.Cross(apart, across)/flat.Cross(along, across), flat.Cross(apart, along)/flat.Cross(along, across)
			switch {
			case touches(a.from, b):
				add(b, a.from)
			case touches(a.to, b):
				add(b, a.to)
			case i < j && !touches(b.from, a) && !touches(b.to, a) && 0 < min(onA, onB) && max(onA, onB) < 1:
				add(a, flat.Between(a.from, a.to, onA))
				add(b, flat.Between(a.from, a.to, onA))
			}
		}
	}
	for i := range t.ways {
		var points orb.LineString
		for j, from := range t.ways[i].line {
			more := added[[2]int{i, j}]
			slices.SortFunc(more, func(p, q orb.Point) int { return cmp.Compare(flat.Distance(from, p), flat.Distance(from, q)) })
			points = append(append(points, from), more...)
		}
		t.ways[i].line = points
	}
}

// signals returns where the avenues cross the town wall and the boulevard.
func signals() (points []orb.Point) {
	for i := range avenues {
		points = append(points, knot{wallRing, i * sector}.ground(), knot{boulevardRing, i * sector}.ground())
	}
	return points
}

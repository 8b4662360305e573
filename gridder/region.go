package gridder

import (
	"math"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/geo/flat"
)

// region is a union of polygons in the input's coordinates, with its sides sorted into bands from
// south to north so that a point or a stretch of road meets only a few of them.
type region struct {
	bound orb.Bound
	plane plane
	bands [][]side
}

// side has the inside on its left.
type side struct{ from, to orb.Point }

func newRegion(shape orb.MultiPolygon, in plane) *region {
	r := &region{plane: in}
	var sides []side
	for _, polygon := range shape {
		for i, ring := range polygon {
			ring = in.unwrap(ring)
			if len(ring) > 0 && (ring.Orientation() == orb.CW) == (i == 0) {
				ring.Reverse()
			}
			for j, p := range ring {
				if len(sides) == 0 {
					r.bound = p.Bound()
				}
				r.bound = r.bound.Extend(p)
				sides = append(sides, side{p, ring[(j+1)%len(ring)]})
			}
		}
	}
	r.bands = make([][]side, 1+int(2*math.Sqrt(float64(len(sides)))))
	for _, s := range sides {
		for band, last := r.bandsOf(s.from, s.to); band <= last; band++ {
			r.bands[band] = append(r.bands[band], s)
		}
	}
	return r
}

// unwrap returns a copy of ring that runs on across the antimeridian, on the map's side of it.
func (p plane) unwrap(ring orb.Ring) orb.Ring {
	ring = slices.Clone(ring)
	for i := 1; i < len(ring); i++ {
		if math.Abs(ring[i][0]-ring[i-1][0]) != 360 {
			ring[i][0] = p.near(ring[i][0], ring[i-1][0])
		}
	}
	if len(ring) > 0 {
		middle := ring.Bound().Center()[0]
		shift := p.near(middle, p.meridian) - middle
		for i := range ring {
			ring[i][0] += shift
		}
	}
	return ring
}

// boxShape has corners half-way along, since a side of more than half a turn would go the other way.
func boxShape(b orb.Bound) orb.MultiPolygon {
	middle := b.Center()[0]
	return orb.MultiPolygon{{{b.Min, {middle, b.Min[1]}, b.RightBottom(), b.Max, {middle, b.Max[1]}, b.LeftTop(), b.Min}}}
}

func (r *region) bandsOf(a, b orb.Point) (first, last int) {
	band := func(lat float64) int {
		share := (lat - r.bound.Min[1]) / (r.bound.Max[1] - r.bound.Min[1])
		if !(share > 0) {
			return 0
		}
		return min(int(min(share, 1)*float64(len(r.bands))), len(r.bands)-1)
	}
	return band(min(a[1], b[1])), band(max(a[1], b[1]))
}

// holds goes by the winding number, under which polygons may overlap and holes still count.
func (r *region) holds(p orb.Point) bool {
	if p[0] = r.plane.near(p[0], r.plane.meridian); !r.bound.Contains(p) {
		return false
	}
	band, _ := r.bandsOf(p, p)
	winding := 0
	for _, s := range r.bands[band] {
		rises := s.to[1] > p[1]
		if rises == (s.from[1] > p[1]) {
			continue
		}
		switch left := flat.Cross(flat.Minus(s.to, s.from), flat.Minus(p, s.from)); {
		case rises && left > 0:
			winding++
		case !rises && left < 0:
			winding--
		}
	}
	return winding > 0
}

// clip returns the parts of the lines that lie inside.
func (r *region) clip(lines []orb.LineString) []orb.LineString {
	var parts []orb.LineString
	var cuts []float64
	for _, line := range lines {
		inside := false
		for i := 1; i < len(line); i++ {
			a, b := line[i-1], line[i]
			a[0] = r.plane.near(a[0], r.plane.meridian)
			b[0] = r.plane.near(b[0], a[0])
			cuts = r.crossings(a, b, cuts[:0])
			from := 0.0
			for _, to := range cuts {
				was := inside
				if inside = r.holds(flat.Between(a, b, (from+to)/2)); inside {
					if !was {
						parts = append(parts, orb.LineString{flat.Between(a, b, from)})
					}
					parts[len(parts)-1] = append(parts[len(parts)-1], flat.Between(a, b, to))
				}
				from = to
			}
		}
	}
	return parts
}

// crossings appends, in order, the shares of the way from a to b at which a side is crossed, and then 1.
func (r *region) crossings(a, b orb.Point, cuts []float64) []float64 {
	if r.bound.Intersects(a.Bound().Extend(b)) {
		step := flat.Minus(b, a)
		for band, last := r.bandsOf(a, b); band <= last; band++ {
			for _, s := range r.bands[band] {
				along, apart := flat.Minus(s.to, s.from), flat.Minus(s.from, a)
				turn := flat.Cross(step, along)
				if t, u := flat.Cross(apart, along)/turn, flat.Cross(apart, step)/turn; 0 < t && t < 1 && -1e-9 <= u && u <= 1+1e-9 {
					cuts = append(cuts, t)
				}
			}
		}
		slices.Sort(cuts)
	}
	return append(slices.Compact(cuts), 1)
}

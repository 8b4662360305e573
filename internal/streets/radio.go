package streets

import (
	"math"
	"slices"
)

// Radio applies the rule of the reach to any two places, whether or not they are points.
// It is not safe for concurrent use.
type Radio struct {
	rangeMeters float64
	rings       [][][2]float64
	outlines    boxTree
	near        []int32
	crossings   []float64
}

// NewRadio returns the radio of an instance's range and buildings.
func NewRadio(in *Instance) *Radio {
	town := newTownscape(in, nil)
	return &Radio{rangeMeters: in.Range, rings: town.rings, outlines: town.outlines}
}

// Reaches reports whether two places on the same level are in range. Buildings block nothing underground.
func (r *Radio) Reaches(from, to [2]float64, underground bool) bool {
	dx, dy := to[0]-from[0], to[1]-from[1]
	if squared(dx, dy) > r.rangeMeters*r.rangeMeters {
		return false
	}
	if underground || len(r.rings) == 0 || from == to {
		return true
	}
	meters := math.Sqrt(squared(dx, dy))
	spare := float64(20 * math.Log10(r.rangeMeters/max(1, meters)))
	r.near = r.outlines.near(boxOf(from, to), 0, r.near[:0])
	for _, building := range r.near {
		walls, inside := r.cross(r.rings[building], from, dx, dy)
		if spare -= float64(WallLoss*walls) + float64(MeterLoss*inside*meters); spare < 0 {
			return false
		}
	}
	return true
}

// cross returns how many of a ring's walls a ray crosses, and the share of its length inside the ring.
func (r *Radio) cross(ring [][2]float64, from [2]float64, dx, dy float64) (walls, inside float64) {
	side := func(p [2]float64) float64 { return float64(dx*(p[1]-from[1])) - float64(dy*(p[0]-from[0])) }
	along := func(p [2]float64) float64 { return float64(dx*(p[0]-from[0])) + float64(dy*(p[1]-from[1])) }
	r.crossings = r.crossings[:0]
	last := ring[len(ring)-1]
	was := side(last)
	for _, corner := range ring {
		is := side(corner)
		if (is > 0) != (was > 0) {
			r.crossings = append(r.crossings, (along(last)*is/(is-was)+along(corner)*was/(was-is))/squared(dx, dy))
		}
		last, was = corner, is
	}
	// The ray's whole line enters and leaves in turn, so an end inside the ring needs no test of its own.
	slices.Sort(r.crossings)
	for i, at := range r.crossings {
		if 0 < at && at < 1 {
			walls++
		}
		if i%2 == 1 {
			inside += max(0, min(at, 1)-max(r.crossings[i-1], 0))
		}
	}
	return walls, inside
}

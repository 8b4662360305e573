package demo

import (
	"math"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/geo/flat"
)

const (
	// A plot is the frontage that one building has.
	plotMeters = 80
	// A building stands setbackMeters from the middle of its street, and clearMeters from any other.
	setbackMeters = 12
	clearMeters   = 8
	// builtMeters is how far from the market every street is built up; beyond, only main roads are.
	builtMeters = 1900
)

// build lines the streets with buildings, wherever one fits.
func (t *town) build() {
	segments, near := t.roadsNear()
	onRoad := func(p orb.Point) bool {
		for i := range near.Near(p, clearMeters) {
			if flat.SquaredDistance(p, segments[i].from, segments[i].to) < clearMeters*clearMeters {
				return true
			}
		}
		return !onBank(p)
	}
	// The ground is taken in squares of ten metres.
	taken := map[orb.Point]bool{}
	squareOf := func(p orb.Point) orb.Point { return orb.Point{math.Floor(p[0] / 10), math.Floor(p[1] / 10)} }
	for _, s := range segments {
		size, class := flat.Distance(s.from, s.to), t.ways[s.way].value
		if size < plotMeters/5 || flat.Length(s.from) > builtMeters && (class == "residential" || class == "tertiary") {
			continue
		}
		plots, along := math.Ceil(size/plotMeters), flat.Heading(s.from, s.to)
		for plot := range 2 * int(plots) {
			front, side := flat.Between(s.from, s.to, (float64(plot/2)+0.5)/plots), float64(plot%2*2-1)
			width, depth := size/plots*(0.6+0.25*t.random.Float64()), 18+22*t.random.Float64()
			// at goes across the front from 0 to 1, and likewise back.
			at := func(across, back float64) orb.Point {
				x, y := (across-0.5)*width, side*(setbackMeters+back*depth)
				return orb.Point{front[0] + x*along[0] - y*along[1], front[1] + x*along[1] + y*along[0]}
			}
			var floor []orb.Point
			for i := range 7 * 5 {
				floor = append(floor, at(float64(i%7)/6, float64(i/7)/4))
			}
			if slices.ContainsFunc(floor, func(p orb.Point) bool { return taken[squareOf(p)] || onRoad(p) }) {
				continue
			}
			for _, p := range floor {
				taken[squareOf(p)] = true
			}
			t.ways = append(t.ways, way{key: "building", value: "yes", line: orb.LineString{at(0, 0), at(1, 0), at(1, 1), at(0, 1), at(0, 0)}})
		}
	}
}

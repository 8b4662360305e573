package sumo

import (
	"fmt"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/internal/fault"
	"rsuplan/internal/geo"
)

// ground takes a net's metres to the points of the result.
type ground struct {
	// projection is nil when the net has no known place on Earth, and its metres are kept.
	projection geo.Projection
	offset     orb.Point
}

// locate finds the net's place on Earth, or says why it has none.
func (n *network) locate(notes *fault.Notes) {
	const outcome = ", so the plan is in the net's own metres, with no longitude and latitude"
	if n.location.Projection == "!" {
		notes.Warn(n.name, 0, `the net has no projection (projParameter="!")`+outcome)
		return
	}
	projection, err := geo.Parse(n.location.Projection)
	if err != nil {
		notes.Warn(n.name, 0, fmt.Sprintf("the net's projection %.80q is not supported (%v)%s", n.location.Projection, err, outcome))
		return
	}
	g := ground{projection, n.location.Offset}
	for _, corner := range n.bound.ToRing() {
		const tolerance = 1
		at := g.place(corner)
		if back := g.metres(at); geo.Geographic(projection) || !geo.OnEarth(at) || !(planar.Distance(back, corner) < tolerance) {
			notes.Warn(n.name, 0, "the net's projParameter and netOffset do not put it on Earth"+outcome)
			return
		}
	}
	if caveat := projection.Caveat(); caveat != "" {
		notes.Warn(n.name, 0, caveat)
	}
	n.ground = g
}

func (g ground) planar() bool { return g.projection == nil }

func (g ground) place(p orb.Point) orb.Point {
	if g.planar() {
		return p
	}
	return g.projection.Inverse(orb.Point{p[0] - g.offset[0], p[1] - g.offset[1]})
}

// metres undoes place for a net that is on Earth.
func (g ground) metres(lonLat orb.Point) orb.Point {
	p := g.projection.Forward(lonLat)
	return orb.Point{p[0] + g.offset[0], p[1] + g.offset[1]}
}

// distance returns the true metres between two placed points. In a Mercator net they are fewer than
// the net's own.
func (g ground) distance(a, b orb.Point) float64 {
	if g.planar() {
		return planar.Distance(a, b)
	}
	return geo.Distance(a, b)
}

func (g ground) kilometres(line orb.LineString) (total float64) {
	for i := 1; i < len(line); i++ {
		total += g.distance(line[i-1], line[i])
	}
	return total / 1000
}

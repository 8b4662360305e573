package demo

import (
	"math"

	"github.com/paulmach/orb"
)

// The streets lie on a web of rings and spokes around the market, bent so as to look grown.
const (
	avenues = 7
	// steps is the number of spokes in a full turn, and sector that between two avenues.
	sector = 24
	steps  = avenues * sector
	// ringMeters is the distance from one ring to the next.
	ringMeters = 170
	// The rings that are main roads, and the last that an avenue reaches.
	wallRing, boulevardRing, ringRoad, lastRing = 3, 8, 14, 28
)

// knot is a point of the web.
type knot struct{ ring, step int }

// ground returns metres east and north of the market.
func (k knot) ground() orb.Point {
	step := (k.step%steps + steps) % steps
	radius := float64(k.ring) * ringMeters
	angle := 2 * math.Pi * float64(step) / steps
	// Rings sag between the avenues, and the avenues are not evenly spaced.
	sag := math.Sin(math.Pi * float64(step%sector) / sector)
	radius *= 1 - 0.055*sag + 0.09*math.Sin(2*angle+1)
	angle += 0.3 + 0.11*math.Sin(3*angle)
	x, y := 1.1*radius*math.Cos(angle), 0.97*radius*math.Sin(angle)
	return orb.Point{x + 130*math.Sin(y/820) + 35*math.Sin(y/260), y + 120*math.Sin(x/900) + 30*math.Sin(x/310)}
}

// edge returns the last ring that is built up at a step: further out along the avenues.
func edge(step int) int {
	angle := 2 * math.Pi * float64(step) / steps
	nearAvenue := math.Cos(math.Pi * float64(step%sector) / sector)
	return int(18.5 + 7*math.Pow(nearAvenue, 4) + 2.5*math.Sin(2*angle+2) + 1.5*math.Sin(5*angle))
}

// river returns how far north the middle of the river lies, x metres east of the market.
func river(x float64) float64 {
	return -1080 - 0.1*x + 330*math.Sin(x/930+2.2) + 90*math.Sin(x/370)
}

// quayMeters is how far the quays lie from the middle of the river.
const quayMeters = 190

func onBank(p orb.Point) bool { return math.Abs(p[1]-river(p[0])) > quayMeters }

// lonLat places the town in the open Atlantic, where it can be taken for no real one.
func lonLat(p orb.Point) orb.Point {
	return orb.Point{math.Round((-14+p[0]/76056)*1e6) / 1e6, math.Round((47+p[1]/111171)*1e6) / 1e6}
}

// arc returns the knots of a ring from one step to another, in either direction.
func arc(ring, from, to int) []knot {
	var knots []knot
	for _, step := range count(from, to) {
		knots = append(knots, knot{ring, step})
	}
	return knots
}

// spoke returns the knots of a step from one ring to another, in either direction.
func spoke(step, from, to int) []knot {
	var knots []knot
	for _, ring := range count(from, to) {
		knots = append(knots, knot{ring, step})
	}
	return knots
}

func count(from, to int) []int {
	numbers := []int{from}
	for from != to {
		from += max(min(to-from, 1), -1)
		numbers = append(numbers, from)
	}
	return numbers
}

// line returns the knots on the ground, without a repeat where two runs of them meet.
func line(runs ...[]knot) orb.LineString {
	var points orb.LineString
	for _, run := range runs {
		for _, k := range run {
			if p := k.ground(); len(points) == 0 || p != points[len(points)-1] {
				points = append(points, p)
			}
		}
	}
	return points
}

package scene

import (
	"math"

	"github.com/paulmach/orb/planar"

	"rsuplan/model"
)

const (
	// ShortestWait is the least that a driver is told of, in seconds.
	ShortestWait = 1
	// longestUnnamedLeg makes a road with no name a row of positions, this many metres apart.
	longestUnnamedLeg = 500
	// loopTries is how many returns to a point are tried as the end of a loop.
	loopTries = 32
)

// Part is a piece of a street route for its driver: driven once, or a loop that is driven again and again.
type Part struct {
	// Departures are the seconds at which each lap sets off; a part that is driven once has one.
	Departures []float64
	Legs       []Leg
}

// Leg is a drive along one street.
type Leg struct {
	Street   string
	From, To int
	// Leave and Arrive are seconds since the lap set off.
	Leave, Arrive float64
	Meters        float64
	// TurnsBack says that the leg goes back the way that the vehicle came.
	TurnsBack bool
}

// Itinerary returns a street route as its driver reads it. One that never moves has no parts.
func (s *Scene) Itinerary(route model.Passes) []Part {
	var parts []Part
	done := 0
	once := func(until int) {
		if until > done {
			parts = append(parts, Part{[]float64{route[done].Leave}, s.legs(route, done, until)})
		}
	}
	for _, l := range loops(route) {
		once(l.first)
		// The second lap begins as all later ones do, which may be by turning back.
		part := Part{Legs: s.legs(route, l.first+l.steps, l.first+2*l.steps)}
		for lap := range l.laps {
			part.Departures = append(part.Departures, route[l.first+lap*l.steps].Leave)
		}
		parts, done = append(parts, part), l.first+l.laps*l.steps
	}
	once(len(route) - 1)
	return parts
}

// legs joins the steps from one pass to a later one, until the street changes or the vehicle waits.
func (s *Scene) legs(route model.Passes, first, last int) []Leg {
	var legs []Leg
	start := route[first].Leave
	for i := first; i < last; i++ {
		from, to := route[i], route[i+1]
		street := s.streetFrom(route, i)
		n := len(legs) - 1
		if n < 0 || legs[n].Street != street || from.Leave-from.Arrive >= ShortestWait || street == "" && legs[n].Meters >= longestUnnamedLeg {
			back := i > 0 && route[i-1].Point == to.Point
			legs, n = append(legs, Leg{Street: street, From: from.Point, Leave: from.Leave - start, TurnsBack: back}), n+1
		}
		legs[n].To, legs[n].Arrive = to.Point, to.Arrive-start
		legs[n].Meters += planar.Distance(s.At(from.Point), s.At(to.Point))
	}
	return legs
}

func (s *Scene) streetFrom(route model.Passes, i int) string {
	if len(s.City.Ways) > 0 {
		if step, found := s.Onward(route, i); found {
			return s.City.Ways[step.Way].Name
		}
	}
	return ""
}

// loop is a stretch of a route that begins at pass first and repeats the same steps, laps times.
type loop struct{ first, steps, laps int }

// loops finds, from the start, the loops that are driven at least twice in a row, each as long as it goes on.
// Laps match in their points and waits, but for the wait between one lap and the next.
func loops(route model.Passes) []loop {
	next, latest := make([]int, len(route)), map[int]int{}
	for i := len(route) - 1; i >= 0; i-- {
		next[i], latest[route[i].Point] = latest[route[i].Point], i
	}
	wait := func(i int) float64 { return route[i].Leave - route[i].Arrive }
	// brokeAt keeps where a lap length last failed, so that no stretch is compared twice.
	brokeAt := map[int]int{}
	var found []loop
	for first := 0; first < len(route); {
		var best loop
		for again, tries := next[first], 0; again > 0 && tries < loopTries; again, tries = next[again], tries+1 {
			steps := again - first
			if first < brokeAt[steps] {
				continue
			}
			i := first + 1
			for i+steps < len(route) && route[i].Point == route[i+steps].Point &&
				((i-first)%steps == 0 || math.Abs(wait(first+(i-first)%steps)-wait(i+steps)) < ShortestWait) {
				i++
			}
			if laps := 1 + (i-1-first)/steps; laps < 2 {
				brokeAt[steps] = i
			} else if laps*steps > best.laps*best.steps {
				best = loop{first, steps, laps}
			}
		}
		if best.laps > 0 {
			found = append(found, best)
		}
		first += max(1, best.laps*best.steps)
	}
	return found
}

package relax

import (
	"math/rand/v2"
	"slices"

	"rsuplan/internal/solver/cells/route"
	"rsuplan/internal/solver/problem"
)

// Relaxation is the parts of units that the master program buys.
type Relaxation struct {
	fixed []*column
	legs  []route.Leg
	// stretches is by leg, then by the spot that they follow on from.
	stretches []map[problem.Spot][]*column
	routes    float64
}

func (m *master) relaxation() *Relaxation {
	l := &Relaxation{legs: m.legs, fixed: slices.DeleteFunc(slices.Clone(m.fixed), unused)}
	for leg, stretches := range m.stretches {
		l.stretches = append(l.stretches, map[problem.Spot][]*column{})
		for _, c := range stretches {
			if c.amount > inUse {
				l.stretches[leg][c.after] = append(l.stretches[leg][c.after], c)
				l.routes += c.amount / float64(len(m.legs))
			}
		}
	}
	return l
}

// Draw rounds the parts at random. The result may break the budget and the limits, and its routes
// need not be closed.
func (l *Relaxation) Draw(random *rand.Rand) problem.Selection {
	s, taken := drawFixed(random, l.fixed), map[*column]float64{}
	for n := l.routes + random.Float64(); n >= 1 && len(l.stretches[0]) > 0; n-- {
		s.Routes = append(s.Routes, l.drawRoute(random, taken))
	}
	return s
}

func unused(c *column) bool { return c.amount <= inUse }

func drawFixed(random *rand.Rand, fixed []*column) (s problem.Selection) {
	for _, c := range fixed {
		switch {
		case c.amount < 0.25+float64(random.Float64()/2):
		case c.kind == problem.Static:
			s.Static = append(s.Static, problem.Spot(c.id))
		default:
			s.Transit = append(s.Transit, c.id)
		}
	}
	return s
}

// drawRoute follows stretches in proportion to what earlier routes have left of them.
func (l *Relaxation) drawRoute(random *rand.Rand, taken map[*column]float64) (r problem.Route) {
	var at problem.Spot
	for i, leg := range l.legs {
		var chosen *column
		total := 0.0
		for _, c := range l.stretches[i][at] {
			left := max(inUse, c.amount-taken[c])
			if total += left; random.Float64()*total < left {
				chosen = c
			}
		}
		if chosen == nil {
			r = append(r, slices.Repeat(problem.Route{at}, leg.End-leg.First)...)
			continue
		}
		taken[chosen]++
		r, at = append(r, chosen.walk...), chosen.walk[len(chosen.walk)-1]
	}
	return r
}

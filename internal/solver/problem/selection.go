package problem

import (
	"slices"

	"rsuplan/model"
)

// Route is a controllable unit's spot in each slot. It is never changed once made.
type Route []Spot

// Visits returns a route as a plan states it.
func (p *Problem) Visits(route Route) (visits model.Visits) {
	for t, spot := range route {
		if t > 0 && spot == route[t-1] {
			visits[len(visits)-1].Last++
		} else {
			visits = append(visits, model.Visit{Cell: int(p.CellAt[spot]), First: t, Last: t})
		}
	}
	return visits
}

// Selection is the units that are bought.
type Selection struct {
	Static  []Spot
	Transit []int32
	Routes  []Route
	// Value is the weight that they cover together with the existing units.
	Value int64
	Cost  Money
}

// Beats reports whether s covers more than other, or as much for less.
func (s Selection) Beats(other Selection) bool {
	return s.Value > other.Value || s.Value == other.Value && s.Cost < other.Cost
}

// Units returns the days of the existing units and of the selection's, in a plan's order.
func (t *Terms) Units(s Selection) []model.Visits {
	var units []model.Visits
	for _, spot := range slices.Concat(t.Existing, s.Static) {
		units = append(units, model.Visits{{Cell: int(t.CellAt[spot]), Last: t.Slots - 1}})
	}
	for _, vehicle := range s.Transit {
		units = append(units, t.Instance.Transit[vehicle].Visits)
	}
	for _, route := range s.Routes {
		units = append(units, t.Visits(route))
	}
	return units
}

// Score returns the selection's true NSTC.
func (t *Terms) Score(s Selection) float64 { return model.Score(t.Instance, t.Window, t.Units(s)...) }

// ScoreWork is about the work of [Terms.Score] on so many units.
func (t *Terms) ScoreWork(units int) int64 {
	return int64(len(t.Spots)*len(t.Instance.Weights.Values) + 8*units*t.Slots)
}

// Reaches reports whether a score meets a target, but for rounding in the sum of its weights.
func Reaches(score, target float64) bool { return score >= target-1e-12 }

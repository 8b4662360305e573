package layout

import (
	"slices"

	"rsuplan/internal/solver/problem"
	"rsuplan/model"
)

// Scenario is a view under the constraints of one purchase.
type Scenario struct {
	*View
	*problem.Constraints
}

// Scenario converts valid params.
func (p *Layout) Scenario(params model.Params) *Scenario {
	v := p.View(params.WindowSlots)
	routes := len(p.Spots)
	if len(params.DepotCells) > 0 {
		// From a depot it can take a vehicle for each element to cover all that is in reach.
		routes *= v.Windows
	}
	return &Scenario{v, problem.Constrain(params, problem.Supply{
		Sites: p.Spots, Vehicles: len(v.Fleet), Routes: routes,
		SpotOf: func(cell int) problem.Spot { return p.SpotOf[cell] },
		Useful: func(spot problem.Spot) bool { return v.Day[spot] > 0 },
	})}
}

// NewCover returns a cover that holds the existing units.
func (t *Scenario) NewCover() *Cover {
	c := NewCover(t.View)
	for _, spot := range t.Existing {
		c.Add(t.AllDay(spot), 0)
	}
	return c
}

// Visits returns a route, which is a spot for each slot, as a plan states it.
func (p *Layout) Visits(route problem.Route) (visits model.Visits) {
	for t, spot := range route {
		if t > 0 && spot == route[t-1] {
			visits[len(visits)-1].Last++
		} else {
			visits = append(visits, model.Visit{Cell: int(p.CellAt[spot]), First: t, Last: t})
		}
	}
	return visits
}

// Score returns the selection's true NSTC.
func (t *Scenario) Score(s problem.Selection) float64 {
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
	return model.Score(t.Instance, t.Window, units...)
}

package report

import (
	"strconv"
	"strings"

	"rsuplan/internal/city"
	"rsuplan/model"
)

// kind is in the order of [model.Plan.Units], which is also the order in which kinds get the credit
// for a place that several cover.
type kind int

const (
	existing kind = iota
	static
	transit
	controllable
	kinds
)

// String is the kind's name in plan.geojson, the style sheet and the script.
func (k kind) String() string {
	return [kinds]string{"existing", "static", "transit", "controllable"}[k]
}

func (k kind) moves() bool { return k >= transit }

// unit is any unit of a plan, with all that is shown of it.
type unit struct {
	kind kind
	// label is the kind's initial and the unit's place in its list in plan.json, as in "S1".
	label      string
	visits     model.Visits
	cost, adds float64
	street     string
	vehicle    model.TransitUnit
	trips      []city.Trip
	kilometers float64
}

func unitsOf(c *city.City, plan *model.Plan) []unit {
	visits := plan.Units(c.Instance)
	units := make([]unit, 0, len(visits))
	add := func(k kind, index int, u unit) {
		u.kind, u.visits = k, visits[len(units)]
		u.label = strings.ToUpper(k.String()[:1]) + strconv.Itoa(index+1)
		units = append(units, u)
	}
	for i, cell := range plan.Params.ExistingCells {
		add(existing, i, unit{street: streetOf(c, cell)})
	}
	for i, u := range plan.Static {
		add(static, i, unit{cost: u.Cost, adds: u.Adds, street: u.Street})
	}
	trips := make(map[string][]city.Trip, len(c.Duties))
	for i, duty := range c.Duties {
		trips[c.Instance.Transit[i].ID] = duty.Trips
	}
	for i, u := range plan.Transit {
		add(transit, i, unit{cost: plan.Params.CostTransit, adds: u.Adds, vehicle: u, trips: trips[u.ID]})
	}
	for i, u := range plan.Controllable {
		add(controllable, i, unit{cost: plan.Params.CostControllable, adds: u.Adds, kilometers: u.Kilometers})
	}
	return units
}

func streetOf(c *city.City, cell int) string {
	if cell < len(c.Streets) {
		return c.Streets[cell]
	}
	return ""
}

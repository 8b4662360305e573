package model

// The models that a plan can be made in.
const (
	Cells   = "cells"
	Streets = "streets"
)

// Params are the terms of a purchase. Prices and the budget share one currency.
// In a street plan, here and in its units, whatever names a cell names a point.
type Params struct {
	Budget           float64 `json:"budget"`
	CostStatic       float64 `json:"cost_static"`
	CostTransit      float64 `json:"cost_transit"`
	CostControllable float64 `json:"cost_controllable"`
	// WindowSlots is the length of the windows within which one visit earns a cell's weight.
	WindowSlots int `json:"window_slots"`
	// TargetCoverage, when positive, asks for the cheapest plan that reaches it. The Budget of the
	// resulting plan is then what that plan costs.
	TargetCoverage float64 `json:"target_coverage,omitempty"`
	// ClosedTours makes each route end where it began.
	ClosedTours bool `json:"closed_tours,omitempty"`
	// MaxStatic, MaxTransit and MaxControllable limit how many units are bought; nil is no limit.
	MaxStatic       *int `json:"max_static,omitempty"`
	MaxTransit      *int `json:"max_transit,omitempty"`
	MaxControllable *int `json:"max_controllable,omitempty"`
	// DepotCells, when given, are where routes may begin; each ends where it began.
	DepotCells []int `json:"depot_cells,omitempty"`
	// ExistingCells hold static units that are already installed and cost nothing.
	ExistingCells []int `json:"existing_cells,omitempty"`
	// Sites, when given, are the only cells that may take a static unit.
	Sites []Site `json:"sites,omitempty"`
	// Shift is the first and last second of a street plan's routes, from the start of slot 0; nil is all the time.
	Shift *[2]float64 `json:"shift,omitempty"`
	// AddedPoints are a street plan's sites and existing units that lie at no point of the city's own.
	AddedPoints []AddedPoint `json:"added_points,omitempty"`
	// Years and the upkeep of each kind in one year are a record: the prices above include them already.
	Years              float64 `json:"years,omitempty"`
	UpkeepStatic       float64 `json:"upkeep_static,omitempty"`
	UpkeepTransit      float64 `json:"upkeep_transit,omitempty"`
	UpkeepControllable float64 `json:"upkeep_controllable,omitempty"`
	// Phases are rising sums below the Budget. Each is all the money there is up to the end of one phase.
	Phases []float64 `json:"phases,omitempty"`
	// Districts are scored one by one, and each must have at least MinDistrictCoverage of its own weight covered.
	Districts           []District `json:"districts,omitempty"`
	MinDistrictCoverage float64    `json:"min_district_coverage,omitempty"`
}

// District is a named part of the city. Districts may overlap.
type District struct {
	Name string `json:"name"`
	// Cells are runs, each [first, last], in rising order.
	Cells [][2]int `json:"runs"`
}

// AddedPoint is a place with no traffic and no links, numbered after the city's points. X and Y are
// metres in the city's plane. In JSON it is [point, x, y].
type AddedPoint struct {
	Point int
	X, Y  float64
}

// Site is a cell that may take a static unit, and what one costs there. In JSON it is [cell, cost].
type Site struct {
	Cell int
	Cost float64
}

// Plan says what to buy and where it goes.
type Plan struct {
	// Model is [Streets] for a street plan. It is empty for a plan in [Cells].
	Model  string `json:"-"`
	Params Params `json:"params"`
	// Grid is the [Instance.GridID] that the plan was made for; a hand-written plan may leave it out.
	Grid      string `json:"grid,omitempty"`
	Algorithm string `json:"algorithm,omitempty"`
	Effort    string `json:"effort,omitempty"`

	Cost float64 `json:"cost"`
	// NSTC is the covered share of all weight.
	NSTC float64 `json:"nstc"`
	// NSTCBound is proven: no plan within Params scores more.
	NSTCBound float64 `json:"nstc_bound"`
	// PlainNSTC is the covered share of the traffic itself, in a city whose weights carry priorities.
	PlainNSTC *float64 `json:"plain_nstc,omitempty"`
	// NSTCWithoutFloor is the best that was found with no MinDistrictCoverage, if there is one.
	NSTCWithoutFloor *float64 `json:"nstc_without_floor,omitempty"`
	// Phases has one for each of the Params' and then the whole plan, and Districts one for each of the Params'.
	Phases    []Phase            `json:"phases,omitempty"`
	Districts []DistrictCoverage `json:"districts,omitempty"`
	// Alternatives are what simpler strategies reach with the same money.
	Alternatives []Alternative `json:"alternatives,omitempty"`

	Static       []StaticUnit       `json:"static"`
	Transit      []TransitUnit      `json:"transit"`
	Controllable []ControllableUnit `json:"controllable"`
}

// Phase is the units of one phase together with all earlier ones.
type Phase struct {
	Budget float64 `json:"budget"`
	Cost   float64 `json:"cost"`
	NSTC   float64 `json:"nstc"`
	// NSTCBound is proven: no plan for this Budget alone scores more.
	NSTCBound float64 `json:"nstc_bound"`
}

// DistrictCoverage is the covered share of a district's own weight.
type DistrictCoverage struct {
	Name string  `json:"name"`
	NSTC float64 `json:"nstc"`
}

// StaticUnit is a unit on a pole.
type StaticUnit struct {
	Cell int     `json:"cell"`
	Cost float64 `json:"cost"`
	// Phase counts from 1, and is 0 in a plan without phases.
	Phase int `json:"phase,omitempty"`
	// Adds is the NSTC that the plan would lose without this unit.
	Adds float64 `json:"adds"`
	// Center is the cell's centre, or the point, as [longitude, latitude].
	Center *[2]float64 `json:"center,omitempty"`
	// Street is the cell's main street, or the streets that meet at the point.
	Street string `json:"street,omitempty"`
}

// TransitUnit is a unit on a scheduled vehicle.
type TransitUnit struct {
	ID string `json:"id"`
	// Phase counts from 1, and is 0 in a plan without phases.
	Phase int `json:"phase,omitempty"`
	// Adds is the NSTC that the plan would lose without this unit.
	Adds  float64  `json:"adds"`
	Mode  string   `json:"mode,omitempty"`
	Lines []string `json:"lines,omitempty"`
	Trips []string `json:"trips,omitempty"`
}

// ControllableUnit is a unit on a vehicle that drives the plan's own route.
type ControllableUnit struct {
	// Phase counts from 1, and is 0 in a plan without phases.
	Phase int `json:"phase,omitempty"`
	// Adds is the NSTC that the plan would lose without this unit.
	Adds float64 `json:"adds"`
	// Kilometers is the distance from point to point, or between cells' centres when their size is known.
	Kilometers float64 `json:"kilometers,omitempty"`
	// Visits fill every slot, in order.
	Visits Visits `json:"visits"`
	// Passes stand in place of Visits in a street plan.
	Passes Passes `json:"-"`
}

// Pass is a stay at a street point, in seconds from the start of slot 0.
type Pass struct {
	Point         int
	Arrive, Leave float64
}

// Passes is a unit's day on the streets, in order of time. In JSON it is a list of [point, arrive, leave].
type Passes []Pass

// Alternative is the outcome of a simpler strategy under the same Params.
type Alternative struct {
	// Name is "static", "transit" or "controllable" for one kind alone, or "paper" for Algorithm 1.
	Name         string  `json:"name"`
	NSTC         float64 `json:"nstc"`
	Cost         float64 `json:"cost"`
	Static       int     `json:"static"`
	Transit      int     `json:"transit"`
	Controllable int     `json:"controllable"`
}

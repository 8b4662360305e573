package scene

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/paulmach/orb/planar"

	"rsuplan/internal/city"
	"rsuplan/internal/city/purchase"
	"rsuplan/model"
)

// Kind is in the order of [model.Plan.Units], which is also the order in which kinds get the credit
// for a place that several cover.
type Kind int

// The kinds of unit, and their number.
const (
	Existing Kind = iota
	Static
	Transit
	Controllable
	Kinds
)

// String is the kind's name in every file.
func (k Kind) String() string {
	return [Kinds]string{"existing", "static", "transit", "controllable"}[k]
}

// Moves reports whether units of this kind ride a vehicle.
func (k Kind) Moves() bool { return k >= Transit }

// Unit is any unit of a plan, with all that is shown of it.
type Unit struct {
	Kind Kind
	// Label is the kind's initial and the unit's position in its list in plan.json, as in "S1".
	Label string
	// ID is a transit vehicle's own, or else one like "static-1" that no vehicle of the plan has.
	ID string
	// Stays are its day, in order. In cells a stay lasts from the start of a slot to the end of one.
	Stays      model.Passes
	Cost, Adds float64
	// Phase counts from 1. It is 0 for an existing unit, and in a plan without phases.
	Phase int
	// Street names where a fixed unit stands or a route begins, and LastStreet where a route ends.
	Street, LastStreet string
	// Vehicle and Trips are a transit unit's, and Kilometers a route's.
	Vehicle    model.TransitUnit
	Trips      []city.Trip
	Kilometers float64
}

// Home is the place of a fixed unit, or where a route begins.
func (u *Unit) Home() int { return u.Stays[0].Point }

// Fixed returns the units that stand still, which come first in Units.
func (s *Scene) Fixed() []Unit { return s.Units[:len(s.Plan.Params.ExistingCells)+len(s.Plan.Static)] }

// Moving returns the units after the fixed ones.
func (s *Scene) Moving() []Unit { return s.Units[len(s.Fixed()):] }

// Routes returns the controllable units, which come last in Units.
func (s *Scene) Routes() []Unit { return s.Units[len(s.Units)-len(s.Plan.Controllable):] }

// Days returns each unit's stays.
func (s *Scene) Days() []model.Passes { return daysOf(s.Units) }

func daysOf(units []Unit) []model.Passes {
	days := make([]model.Passes, len(units))
	for i := range units {
		days[i] = units[i].Stays
	}
	return days
}

// junctions names places as the city names those of static units.
func (s *Scene) junctions(places ...int) []string {
	poles := model.Plan{Model: s.Plan.Model, Params: s.Plan.Params}
	for _, place := range places {
		poles.Static = append(poles.Static, model.StaticUnit{Cell: place})
	}
	s.City.Label(&poles)
	names := make([]string, len(places))
	for i, pole := range poles.Static {
		names[i] = pole.Street
	}
	return names
}

func (s *Scene) listUnits() {
	plan, params := s.Plan, s.Plan.Params
	days, taken := s.days(plan), map[string]bool{}
	for _, u := range plan.Transit {
		taken[u.ID] = true
	}
	add := func(kind Kind, index int, u Unit) {
		number := strconv.Itoa(index + 1)
		u.Kind, u.Label, u.Stays = kind, strings.ToUpper(kind.String()[:1])+number, days[len(s.Units)]
		if len(params.Phases) == 0 {
			u.Phase = 0
		}
		if kind != Transit {
			// A bus may be called anything, "static-1" included.
			for u.ID = kind.String() + "-" + number; taken[u.ID]; {
				u.ID += "_"
			}
		}
		s.Units = append(s.Units, u)
	}
	unnamed := slices.Clone(params.ExistingCells)
	for _, route := range days[len(days)-len(plan.Controllable):] {
		unnamed = append(unnamed, route[0].Point, route[len(route)-1].Point)
	}
	names := s.junctions(unnamed...)
	for i := range params.ExistingCells {
		add(Existing, i, Unit{Street: names[i]})
	}
	price := StaticPrices(&params)
	for i, u := range plan.Static {
		add(Static, i, Unit{Cost: price(u.Cell), Phase: u.Phase, Adds: u.Adds, Street: u.Street})
	}
	trips := make(map[string][]city.Trip, len(s.City.Duties))
	for i, duty := range s.City.Duties {
		trips[s.Fleet[i]] = duty.Trips
	}
	for i, u := range plan.Transit {
		add(Transit, i, Unit{ID: u.ID, Cost: params.CostTransit, Phase: u.Phase, Adds: u.Adds, Vehicle: u, Trips: trips[u.ID]})
	}
	for i, u := range plan.Controllable {
		if s.OnStreets() && u.Kilometers == 0 {
			u.Kilometers = s.kilometers(u.Passes)
		}
		ends := names[len(params.ExistingCells)+2*i:]
		add(Controllable, i, Unit{Cost: params.CostControllable, Phase: u.Phase, Adds: u.Adds, Kilometers: u.Kilometers, Street: ends[0], LastStreet: ends[1]})
	}
}

// StaticPrices returns a function that gives the price of a static unit at a place.
func StaticPrices(params *model.Params) func(place int) float64 {
	prices := purchase.SitePrices(params.Sites)
	return func(place int) float64 {
		if price, listed := prices[place]; listed {
			return price
		}
		return params.CostStatic
	}
}

func (s *Scene) kilometers(route model.Passes) float64 {
	meters := 0.0
	for i := 1; i < len(route); i++ {
		meters += planar.Distance(s.At(route[i-1].Point), s.At(route[i].Point))
	}
	return math.Round(meters) / 1000
}

// Spells cuts a unit's day where it is off duty or off the map.
func (s *Scene) Spells(u *Unit) []model.Passes {
	var spells []model.Passes
	first := 0
	for i := range u.Stays {
		// A route is whole, however slow its links.
		if i+1 == len(u.Stays) || u.Kind == Transit && !s.Joined(u.Stays[i], u.Stays[i+1]) {
			spells, first = append(spells, u.Stays[first:i+1]), i+1
		}
	}
	return spells
}

// DropPast leaves spells that begin with the unit's latest stay, or with its next if it is off the map.
func DropPast(spells []model.Passes, now float64, onStreets bool) []model.Passes {
	for ; len(spells) > 0; spells = spells[1:] {
		for len(spells[0]) > 1 && spells[0][1].Arrive <= now {
			spells[0] = spells[0][1:]
		}
		// A stay in a cell ends as the next slot begins; a pass may take no time at all.
		if left := spells[0][0].Leave; len(spells[0]) > 1 || now < left || now == left && onStreets {
			break
		}
	}
	return spells
}

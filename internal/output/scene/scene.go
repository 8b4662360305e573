// Package scene lays a plan on its city, in cells or on streets: one list of units with their timed
// places, and their coverage by window. Reports, exports and studies are all made from it.
package scene

import (
	"fmt"
	"slices"
	"sync"

	"github.com/paulmach/orb"

	"rsuplan/internal/city"
	"rsuplan/internal/fault"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

// Scene is a plan on its city. A place is a cell or a street point, named by its index.
type Scene struct {
	ground
	Outline
	City *city.City
	// Plan is a copy of the plan given, described by the city.
	Plan *model.Plan
	// Network is a street city's instance with the plan's added points; it is nil in cells.
	Network *streets.Instance
	// Units are in the order of their kinds, and then of the plan's lists.
	Units []Unit

	steps func() map[[2]int]Step
}

// ground is all that differs between the models.
type ground interface {
	// Places counts the cells or the points.
	Places() int
	// At is a place in the units of [city.Locator], with y northward.
	At(place int) orb.Point
	// Street names a place's street, where known.
	Street(place int) string
	// Traffic is a place's weight in each slot of a period.
	Traffic(place, period int) float64
	// Heaviest is the most Traffic of any place and period.
	Heaviest() float64
	// Joined reports whether a unit stays on the map from one stay to its next.
	Joined(from, to model.Pass) bool
	// Score is the NSTC of units that have these days.
	Score(windowSlots int, days ...model.Passes) float64

	lonLats() [][2]float64
	days(plan *model.Plan) []model.Passes
	windows(windowSlots int, units []Unit) []Window
	// byPlace returns the weight that units with these days cover at each place, and all that it has, to one scale.
	byPlace(windowSlots int, days []model.Passes) (covered, all []float64)
}

// Outline is what can be said of a city in either model, without a plan.
type Outline struct {
	// Model is [model.Streets], or empty for cells, as in a plan.
	Model                           string
	Slots, SlotSeconds, PeriodSlots int
	// UnitMeters is the length of one unit of [Scene.At], or 0 when unknown.
	UnitMeters float64
	// Fleet holds the ids of the transit vehicles.
	Fleet []string
}

// OutlineOf returns a city's outline.
func OutlineOf(c *city.City) Outline {
	o := Outline{Slots: c.Slots(), SlotSeconds: c.SlotSeconds(), Fleet: c.TransitIDs()}
	if c.Network != nil {
		o.Model, o.PeriodSlots, o.UnitMeters = model.Streets, c.Network.Weights.PeriodSlots, 1
	} else {
		o.PeriodSlots, o.UnitMeters = c.Instance.Weights.PeriodSlots, c.Instance.CellMeters
	}
	return o
}

// OnStreets reports whether the city is in the street model.
func (o Outline) OnStreets() bool { return o.Model == model.Streets }

// Periods counts the periods of traffic. The last may be short.
func (o Outline) Periods() int { return (o.Slots + o.PeriodSlots - 1) / o.PeriodSlots }

// Horizon is the length of the day in seconds.
func (o Outline) Horizon() float64 { return float64(o.Slots * o.SlotSeconds) }

// New lays out a plan whose places are the city's, as [Check] makes sure. It changes neither.
func New(c *city.City, plan *model.Plan) (*Scene, error) {
	if err := sameModel(c, plan); err != nil {
		return nil, err
	}
	described := *plan
	described.Static, described.Transit = slices.Clone(plan.Static), slices.Clone(plan.Transit)
	c.Label(&described)
	s := &Scene{Outline: OutlineOf(c), City: c, Plan: &described, ground: cellGround{c.Instance, c.Streets}}
	if s.OnStreets() {
		wider, err := c.WithPlaces(&plan.Params)
		if err != nil {
			return nil, err
		}
		s.Network, s.ground = wider.Network, newStreetGround(wider.Network, c.Ways)
	}
	s.listUnits()
	s.steps = sync.OnceValue(s.findSteps)
	return s, nil
}

// Check returns what a plan costs, or the first way in which it does not fit the city or its own terms.
func Check(c *city.City, plan *model.Plan) (cost float64, err error) {
	if err := sameModel(c, plan); err != nil {
		return 0, err
	}
	if c.Network != nil {
		return streets.Check(c.Network, plan)
	}
	return model.Check(c.Instance, plan)
}

func sameModel(c *city.City, plan *model.Plan) error {
	if (plan.Model == model.Streets) == (c.Network != nil) {
		return nil
	}
	planned, given, flag := "cell", "street", model.Cells
	if c.Network == nil {
		planned, given, flag = given, planned, model.Streets
	}
	return fault.New("", fmt.Sprintf("this is a plan in the %s model, and the city is given in the %s model", planned, given),
		fmt.Sprintf("give the city as it was planned: with --model %s, or as the same --instance", flag))
}

// OnEarth reports whether [Scene.LonLat] may be called.
func (s *Scene) OnEarth() bool { return len(s.lonLats()) > 0 }

// LonLat returns a place's longitude and latitude.
func (s *Scene) LonLat(place int) orb.Point { return s.lonLats()[place] }

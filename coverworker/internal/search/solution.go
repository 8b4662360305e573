// Package search chooses units for a budget: the budgeted greedy, and the local search that improves
// on it across all three kinds.
package search

import (
	"cmp"
	"math"
	"slices"

	"rsuplan/internal/solver/problem"
)

// unit is one thing that can be bought.
type unit struct {
	kind problem.Kind
	// id is a static unit's spot, or a transit unit's vehicle.
	id        int32
	route     problem.Route
	footprint problem.Footprint
	price     problem.Money
	tag       problem.Tag
	// spread is where the unit gained when it was added, if districts have a floor.
	spread spread
}

// solution is a plan in the making.
type solution struct {
	scenario *problem.Scenario
	cover    problem.Cover
	*problem.Tally
	units  []*unit
	counts [problem.Kinds]int
	spent  problem.Money
	// budget starts as the scenario's, and falls in the search for a cheaper plan.
	budget problem.Money
	// enough is the value at which the greedy stops buying.
	enough int64
	// sites and vehicles are those of the scenario's that are worth a look.
	sites    []problem.Spot
	vehicles []int32
	// floors is nil unless the districts have one.
	floors *floors
	// spare tags have been used before; tags above len(units)+len(spare) have not.
	spare []problem.Tag
}

// newSolution returns an empty solution, whose cover the caller releases.
func newSolution(t *problem.Scenario, tracking problem.Tracking) *solution {
	cover := t.NewCover(tracking)
	return &solution{scenario: t, cover: cover, Tally: cover.Totals(), budget: t.Budget, enough: math.MaxInt64, sites: t.Sites, vehicles: fleet(t)}
}

func fleet(t *problem.Scenario) []int32 {
	vehicles := make([]int32, t.Vehicles)
	for i := range vehicles {
		vehicles[i] = int32(i)
	}
	return vehicles
}

// worth is the weight covered, less the fines for districts under their floor. It is negative if there are any.
func (b *solution) worth() int64 {
	if b.floors == nil {
		return b.Value
	}
	return b.Value - b.floors.fines()
}

// gain is what a site or a vehicle would add to the worth. The part that comes from fines is an estimate.
func (b *solution) gain(kind problem.Kind, id int32) int64 {
	gain := b.cover.Gain(kind, id)
	if b.floors != nil {
		gain += b.floors.relief(b.floors.spreads[kind][id], gain)
	}
	return gain
}

// loss is gain for a unit that would go.
func (b *solution) loss(u *unit) int64 {
	loss := b.cover.Loss(u.tag)
	if b.floors != nil {
		loss -= b.floors.relief(u.spread, -loss)
	}
	return loss
}

func (b *solution) addAll(s problem.Selection) {
	for _, spot := range s.Static {
		b.add(b.fixed(problem.Static, int32(spot)))
	}
	for _, vehicle := range s.Transit {
		b.add(b.fixed(problem.Transit, vehicle))
	}
	for _, r := range s.Routes {
		b.add(b.routed(r))
	}
}

func (b *solution) fixed(kind problem.Kind, id int32) *unit {
	return &unit{kind: kind, id: id, footprint: b.cover.Fixed(kind, id), price: b.priceOf(kind, id)}
}

func (b *solution) routed(r problem.Route) *unit {
	return &unit{kind: problem.Controllable, route: r, footprint: b.cover.Routed(r), price: b.scenario.Price[problem.Controllable]}
}

func (b *solution) priceOf(kind problem.Kind, id int32) problem.Money {
	if kind == problem.Static {
		return b.scenario.SitePrice(problem.Spot(id))
	}
	return b.scenario.Price[kind]
}

func (b *solution) fits(kind problem.Kind, price problem.Money) bool {
	return b.counts[kind] < b.scenario.Limit[kind] && b.spent+price <= b.budget
}

func (b *solution) add(u *unit) int64 {
	u.tag = problem.Tag(len(b.units) + 1)
	if last := len(b.spare) - 1; last >= 0 {
		u.tag, b.spare = b.spare[last], b.spare[:last]
	}
	b.units, b.spent = append(b.units, u), b.spent+u.price
	b.counts[u.kind]++
	if b.floors == nil {
		return b.cover.Add(u.footprint, u.tag)
	}
	before := b.worth()
	u.spread = addWithSpread(b.cover, u.footprint, u.tag)
	return b.worth() - before
}

func (b *solution) remove(u *unit) int64 {
	i := slices.Index(b.units, u)
	b.units, b.spent = slices.Delete(b.units, i, i+1), b.spent-u.price
	b.counts[u.kind]--
	b.spare = append(b.spare, u.tag)
	before := b.worth()
	b.cover.Remove(u.footprint, u.tag)
	return before - b.worth()
}

// become changes the solution to hold just these units, touching only those that differ.
func (b *solution) become(units []*unit) {
	wanted := make(map[*unit]bool, len(units))
	for _, u := range units {
		wanted[u] = true
	}
	for _, u := range slices.Clone(b.units) {
		if !wanted[u] {
			b.remove(u)
		}
		delete(wanted, u)
	}
	for _, u := range units {
		if wanted[u] {
			b.add(u)
		}
	}
	b.Work += int64(20 * len(units))
}

// dropIdle removes the units that add nothing, the dearest first.
func (b *solution) dropIdle() {
	units := slices.Clone(b.units)
	slices.SortStableFunc(units, func(x, y *unit) int { return cmp.Compare(y.price, x.price) })
	for _, u := range units {
		if b.cover.Loss(u.tag) == 0 {
			b.remove(u)
		}
	}
}

func (b *solution) routes() (units []*unit) {
	for _, u := range b.units {
		if u.kind == problem.Controllable {
			units = append(units, u)
		}
	}
	return units
}

func (b *solution) selection() problem.Selection {
	s := problem.Selection{Value: b.worth(), Cost: b.spent}
	for _, u := range b.units {
		switch u.kind {
		case problem.Static:
			s.Static = append(s.Static, problem.Spot(u.id))
		case problem.Transit:
			s.Transit = append(s.Transit, u.id)
		default:
			s.Routes = append(s.Routes, u.route)
		}
	}
	return s
}

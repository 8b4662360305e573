// Package search chooses units for a budget: the budgeted greedy, and the local search that improves
// on it across all three kinds.
package search

import (
	"cmp"
	"slices"

	"rsuplan/internal/solver/problem"
)

// unit is one thing that can be bought.
type unit struct {
	kind problem.Kind
	// id is a static unit's spot, or a transit unit's vehicle.
	id    int32
	route problem.Route
	stays []problem.Stay
	price problem.Money
	tag   problem.Tag
}

// basket is a plan in the making.
type basket struct {
	terms  *problem.Terms
	cover  *problem.Cover
	units  []*unit
	counts [problem.Kinds]int
	spent  problem.Money
	// budget starts as the terms', and falls in the search for a cheaper plan.
	budget problem.Money
	// sites are those of the terms' that are worth a look.
	sites []problem.Spot
	// spare tags have been used before; tags above len(units)+len(spare) have not.
	spare []problem.Tag
}

// newBasket returns an empty basket, whose cover the caller releases.
func newBasket(t *problem.Terms) *basket {
	return &basket{terms: t, cover: t.NewCover().TrackTransit(), budget: t.Budget, sites: t.Sites}
}

func (b *basket) addAll(s problem.Selection) {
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

func (b *basket) fixed(kind problem.Kind, id int32) *unit {
	u := &unit{kind: kind, id: id, price: b.priceOf(kind, id)}
	if kind == problem.Static {
		u.stays = b.terms.AllDay(problem.Spot(id))
	} else {
		u.stays = b.terms.Fleet[id]
	}
	return u
}

func (b *basket) routed(r problem.Route) *unit {
	return &unit{kind: problem.Controllable, route: r, stays: b.cover.Stays(r, 0), price: b.terms.Price[problem.Controllable]}
}

func (b *basket) priceOf(kind problem.Kind, id int32) problem.Money {
	if kind == problem.Static {
		return b.terms.SitePrice(problem.Spot(id))
	}
	return b.terms.Price[kind]
}

// gainOf returns what a site or a vehicle would add; one that is already bought adds nothing.
func (b *basket) gainOf(kind problem.Kind, id int32) int64 {
	if kind == problem.Static {
		return b.cover.StaticGain[id]
	}
	return b.cover.TransitGain[id]
}

func (b *basket) fits(kind problem.Kind, price problem.Money) bool {
	return b.counts[kind] < b.terms.Limit[kind] && b.spent+price <= b.budget
}

func (b *basket) add(u *unit) int64 {
	u.tag = problem.Tag(len(b.units) + 1)
	if last := len(b.spare) - 1; last >= 0 {
		u.tag, b.spare = b.spare[last], b.spare[:last]
	}
	b.units, b.spent = append(b.units, u), b.spent+u.price
	b.counts[u.kind]++
	return b.cover.Add(u.stays, u.tag)
}

func (b *basket) remove(u *unit) int64 {
	i := slices.Index(b.units, u)
	b.units, b.spent = slices.Delete(b.units, i, i+1), b.spent-u.price
	b.counts[u.kind]--
	b.spare = append(b.spare, u.tag)
	return b.cover.Remove(u.stays, u.tag)
}

// become changes the basket to hold just these units, touching only those that differ.
func (b *basket) become(units []*unit) {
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
	b.cover.Work += int64(20 * len(units))
}

// dropIdle removes the units that add nothing, the dearest first.
func (b *basket) dropIdle() {
	units := slices.Clone(b.units)
	slices.SortStableFunc(units, func(x, y *unit) int { return cmp.Compare(y.price, x.price) })
	for _, u := range units {
		if b.cover.LossOf(u.tag) == 0 {
			b.remove(u)
		}
	}
}

func (b *basket) routes() (units []*unit) {
	for _, u := range b.units {
		if u.kind == problem.Controllable {
			units = append(units, u)
		}
	}
	return units
}

func (b *basket) selection() problem.Selection {
	s := problem.Selection{Value: b.cover.Value, Cost: b.spent}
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

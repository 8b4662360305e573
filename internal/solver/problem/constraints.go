package problem

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"rsuplan/internal/city/purchase"
	"rsuplan/model"
)

// Money is an amount in units so small that real prices are whole numbers, and sums are exact.
// No step of the solver takes time in proportion to it.
type Money int64

// Kind is one of the three ways to mount a unit.
type Kind int

// The kinds, in a plan's order.
const (
	Static Kind = iota
	Transit
	Controllable
	Kinds
)

// Ends says where routes may begin and end.
type Ends struct {
	// Closed routes end where they began.
	Closed bool
	// Depots, if there are any, are the only spots where a route may begin; in order.
	Depots []Spot
}

// Constraints are a scenario's params in the solver's units.
type Constraints struct {
	Params model.Params
	Budget Money
	// Price is that of one unit of each kind; for static units, that of the cheapest site.
	Price [Kinds]Money
	// Limit is the most units of each kind that a plan can have, within the budget and the params.
	Limit [Kinds]int
	// Sites are where a static unit may stand and could add something; in order.
	Sites    []Spot
	Existing []Spot
	Ends     Ends
	// Vehicles is the size of the transit fleet.
	Vehicles int

	// sitePrices is nil when every site has one price.
	sitePrices map[Spot]sitePrice
	perUnit    float64
}

type sitePrice struct {
	cost  float64
	money Money
}

// Supply is what a city offers before any constraint.
type Supply struct {
	// Sites are in order.
	Sites []Spot
	// Routes is a number of controllable units beyond which more could add nothing.
	Vehicles, Routes int
	// SpotOf converts a cell or a point of the params. Useful reports whether a static unit would cover anything.
	SpotOf func(int) Spot
	Useful func(Spot) bool
}

// Constrain converts valid params.
func Constrain(params model.Params, supply Supply) *Constraints {
	t := &Constraints{Params: params, Vehicles: supply.Vehicles, perUnit: 1e9}
	for t.perUnit*params.Budget > 1e15 {
		t.perUnit /= 10
	}
	t.Budget = Money(math.Ceil(t.units(params.Budget)))
	t.Price = [Kinds]Money{t.money(params.CostStatic), t.money(params.CostTransit), t.money(params.CostControllable)}
	t.Existing, t.Ends.Depots = supply.spots(params.ExistingCells), supply.spots(params.DepotCells)
	t.Ends.Closed = params.ClosedTours || len(t.Ends.Depots) > 0
	t.listSites(supply)

	t.Limit = [Kinds]int{len(t.Sites), supply.Vehicles, supply.Routes}
	for kind, limit := range [Kinds]*int{params.MaxStatic, params.MaxTransit, params.MaxControllable} {
		if limit != nil {
			t.Limit[kind] = min(t.Limit[kind], *limit)
		}
	}
	t.limitToBudget()
	return t
}

func (t *Constraints) limitToBudget() {
	for kind, price := range t.Price {
		if price > 0 {
			t.Limit[kind] = int(min(Money(t.Limit[kind]), t.Budget/price))
		}
	}
}

// money converts a price. One that is no whole number of units, such as a third, is rounded down, so
// that no plan within the budget is ruled out; the excess is under a unit for each thing bought.
func (t *Constraints) money(price float64) Money { return Money(min(t.units(price), 2e15)) }

// units scales an amount, and makes it whole if only the dust of binary fractions keeps it from being so.
func (t *Constraints) units(amount float64) float64 {
	units := float64(amount * t.perUnit)
	if whole := math.Round(units); math.Abs(units-whole) <= 1e-15*units {
		return whole
	}
	return units
}

func (s Supply) spots(cells []int) []Spot {
	var spots []Spot
	for _, cell := range cells {
		spots = append(spots, s.SpotOf(cell))
	}
	slices.Sort(spots)
	return slices.Compact(spots)
}

func (t *Constraints) listSites(supply Supply) {
	t.Sites = slices.Clone(supply.Sites)
	if sites := t.Params.Sites; len(sites) > 0 {
		t.Sites, t.sitePrices = nil, make(map[Spot]sitePrice, len(sites))
		for _, site := range slices.SortedStableFunc(slices.Values(sites), byCost) {
			spot := supply.SpotOf(site.Cell)
			if _, listed := t.sitePrices[spot]; !listed {
				t.Sites, t.sitePrices[spot] = append(t.Sites, spot), sitePrice{site.Cost, t.money(site.Cost)}
			}
		}
		t.Price[Static] = t.sitePrices[t.Sites[0]].money
		slices.Sort(t.Sites)
	}
	t.Sites = slices.DeleteFunc(t.Sites, func(spot Spot) bool {
		_, installed := slices.BinarySearch(t.Existing, spot)
		return installed || !supply.Useful(spot) || t.SitePrice(spot) > t.Budget
	})
}

func byCost(a, b model.Site) int { return cmp.Compare(a.Cost, b.Cost) }

// SitePrice returns the price of a static unit at one of Sites.
func (t *Constraints) SitePrice(spot Spot) Money {
	if t.sitePrices == nil {
		return t.Price[Static]
	}
	return t.sitePrices[spot].money
}

// SiteCost is [Constraints.SitePrice] in the user's currency.
func (t *Constraints) SiteCost(spot Spot) float64 {
	if t.sitePrices == nil {
		return t.Params.CostStatic
	}
	return t.sitePrices[spot].cost
}

// CostOf returns what a selection costs in the user's currency, without the dust of binary fractions.
func (t *Constraints) CostOf(s Selection) float64 {
	amounts := []float64{t.Params.CostTransit * float64(len(s.Transit)), t.Params.CostControllable * float64(len(s.Routes))}
	for _, spot := range s.Static {
		amounts = append(amounts, t.SiteCost(spot))
	}
	cost := purchase.Total(amounts)
	// A target's cost becomes its budget, so no more than dust may be lost.
	tidy, _ := strconv.ParseFloat(strconv.FormatFloat(cost, 'g', 14, 64), 64)
	if math.Abs(tidy-cost) > 1e-15*cost {
		return cost
	}
	return tidy
}

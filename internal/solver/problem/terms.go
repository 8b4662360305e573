package problem

import (
	"cmp"
	"math"
	"slices"
	"strconv"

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

// Terms are a scenario's params in the solver's units.
type Terms struct {
	*View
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

	// sitePrices is nil when every site has one price.
	sitePrices map[Spot]sitePrice
	perUnit    float64
}

type sitePrice struct {
	cost  float64
	money Money
}

// Terms converts valid params.
func (p *Problem) Terms(params model.Params) *Terms {
	t := &Terms{View: p.View(params.WindowSlots), Params: params, perUnit: 1e9}
	for t.perUnit*params.Budget > 1e15 {
		t.perUnit /= 10
	}
	t.Budget = Money(math.Ceil(params.Budget * t.perUnit * (1 - 1e-15)))
	t.Price = [Kinds]Money{t.money(params.CostStatic), t.money(params.CostTransit), t.money(params.CostControllable)}
	t.Existing, t.Ends.Depots = p.spots(params.ExistingCells), p.spots(params.DepotCells)
	t.Ends.Closed = params.ClosedTours || len(t.Ends.Depots) > 0
	t.listSites()

	t.Limit = [Kinds]int{len(t.Sites), len(t.Fleet), len(p.Spots)}
	if len(t.Ends.Depots) > 0 {
		// From a depot it can take a vehicle for each element to cover all that is in reach.
		t.Limit[Controllable] *= t.Windows
	}
	for kind, limit := range [Kinds]*int{params.MaxStatic, params.MaxTransit, params.MaxControllable} {
		if limit != nil {
			t.Limit[kind] = min(t.Limit[kind], *limit)
		}
		if t.Price[kind] > 0 {
			t.Limit[kind] = int(min(Money(t.Limit[kind]), t.Budget/t.Price[kind]))
		}
	}
	return t
}

// money converts a price. One that is no whole number of units, such as a third, is rounded down, so
// that no plan within the budget is ruled out; the excess is under a unit for each thing bought.
func (t *Terms) money(price float64) Money {
	units := float64(price * t.perUnit)
	if units > 2e15 {
		return 2e15
	}
	if whole := math.Round(units); math.Abs(units-whole) <= 1e-15*units {
		return Money(whole)
	}
	return Money(units)
}

func (p *Problem) spots(cells []int) []Spot {
	var spots []Spot
	for _, cell := range cells {
		spots = append(spots, p.SpotOf[cell])
	}
	slices.Sort(spots)
	return slices.Compact(spots)
}

func (t *Terms) listSites() {
	t.Sites = slices.Clone(t.Spots)
	if sites := t.Params.Sites; len(sites) > 0 {
		t.Sites, t.sitePrices = nil, make(map[Spot]sitePrice, len(sites))
		for _, site := range slices.SortedStableFunc(slices.Values(sites), byCost) {
			spot := t.SpotOf[site.Cell]
			if _, listed := t.sitePrices[spot]; !listed {
				t.Sites, t.sitePrices[spot] = append(t.Sites, spot), sitePrice{site.Cost, t.money(site.Cost)}
			}
		}
		t.Price[Static] = t.sitePrices[t.Sites[0]].money
		slices.Sort(t.Sites)
	}
	t.Sites = slices.DeleteFunc(t.Sites, func(spot Spot) bool {
		_, installed := slices.BinarySearch(t.Existing, spot)
		return installed || t.Day[spot] == 0 || t.SitePrice(spot) > t.Budget
	})
}

func byCost(a, b model.Site) int { return cmp.Compare(a.Cost, b.Cost) }

// SitePrice returns the price of a static unit at one of Sites.
func (t *Terms) SitePrice(spot Spot) Money {
	if t.sitePrices == nil {
		return t.Price[Static]
	}
	return t.sitePrices[spot].money
}

// SiteCost is [Terms.SitePrice] in the user's currency.
func (t *Terms) SiteCost(spot Spot) float64 {
	if t.sitePrices == nil {
		return t.Params.CostStatic
	}
	return t.sitePrices[spot].cost
}

// CostOf returns what a selection costs in the user's currency, without the dust of binary fractions.
func (t *Terms) CostOf(s Selection) float64 {
	cost := float64(t.Params.CostTransit*float64(len(s.Transit))) + float64(t.Params.CostControllable*float64(len(s.Routes)))
	for _, spot := range s.Static {
		cost += t.SiteCost(spot)
	}
	tidy, _ := strconv.ParseFloat(strconv.FormatFloat(cost, 'g', 14, 64), 64)
	if math.Abs(tidy-cost) > 1e-7 {
		return cost
	}
	return tidy
}

// NewCover returns a cover that holds the existing units.
func (t *Terms) NewCover() *Cover {
	c := NewCover(t.View)
	for _, spot := range t.Existing {
		c.Add(t.AllDay(spot), 0)
	}
	return c
}

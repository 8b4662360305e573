// Package bound proves that no plan within some constraints covers more than a stated weight, by
// Lagrangian relaxation.
//
// Give each element a multiplier from 0 up to its weight. A plan covers no more than the sum of all
// (weight − multiplier), plus the multipliers along each of its units: an element that it covers is
// counted in full at least once. The best choice of units is then a knapsack, since they no longer
// overlap. So any multipliers give a true bound, worked out here in whole numbers; each model only
// looks for good ones.
package bound

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"sort"

	"rsuplan/internal/solver/problem"
)

// Valuation is what everything is worth at some multipliers.
type Valuation struct {
	// Free is what the existing units cover, plus the sum of (weight − multiplier).
	Free int64
	// Static is by spot, and Transit by vehicle. Route is at least the worth of any route.
	Static, Transit []int64
	Route           int64
}

// Met reports whether a plan's value is within a ten-thousandth of a bound, so that no further search
// is worth its time.
func Met(value, bound int64) bool { return value >= bound-bound/10_000 }

type offer struct {
	value int64
	price problem.Money
}

// shelf is offers in order of value for money, with running totals.
type shelf struct {
	offers []offer
	totals []offer
}

func newShelf(offers []offer) shelf {
	slices.SortFunc(offers, func(a, b offer) int {
		aHigh, aLow := bits.Mul64(uint64(a.value), uint64(b.price))
		bHigh, bLow := bits.Mul64(uint64(b.value), uint64(a.price))
		return cmp.Or(cmp.Compare(bHigh, aHigh), cmp.Compare(bLow, aLow), cmp.Compare(b.value, a.value))
	})
	s := shelf{offers, make([]offer, len(offers)+1)}
	for i, o := range offers {
		// Totals far past any budget are all alike, and must not overflow.
		s.totals[i+1] = offer{s.totals[i].value + o.value, min(s.totals[i].price+o.price, 1<<62)}
	}
	return s
}

// fractional returns what the money buys if part of an offer may be bought, rounded up.
func (s shelf) fractional(money problem.Money) int64 {
	n := sort.Search(len(s.offers), func(i int) bool { return s.totals[i+1].price > money })
	if n == len(s.offers) {
		return s.totals[n].value
	}
	high, low := bits.Mul64(uint64(s.offers[n].value), uint64(money-s.totals[n].price))
	part, _ := bits.Div64(high, low, uint64(s.offers[n].price))
	return s.totals[n].value + int64(part) + 1
}

// bestTotals returns the running totals of the greatest values, up to limit of them.
func bestTotals(offers []offer, limit int) []int64 {
	values := make([]int64, len(offers))
	for i, o := range offers {
		values[i] = o.value
	}
	slices.Sort(values)
	totals := make([]int64, 1, len(values)+1)
	for i := range min(limit, len(values)) {
		totals = append(totals, totals[i]+values[len(values)-1-i])
	}
	return totals
}

const (
	routeCountsTried = 2048
	// beyondAnyCity is far above all of a city's weight, and far below overflow.
	beyondAnyCity = 1 << 61
)

// Prove returns the bound that a valuation gives. It tries each whole number of routes and of transit
// units, which is tighter than a fractional knapsack when a budget buys few.
func Prove(t *problem.Constraints, worth Valuation) int64 {
	sites, vehicles := offers(t, worth)
	bySite, byVehicle := bestTotals(sites, t.Limit[problem.Static]), bestTotals(vehicles, t.Limit[problem.Transit])
	both, siteShelf := newShelf(slices.Concat(sites, vehicles)), newShelf(sites)
	affordable := func(kind problem.Kind, money problem.Money, most int) int {
		if t.Price[kind] == 0 {
			return most
		}
		return int(min(problem.Money(most), money/t.Price[kind]))
	}
	// Very many numbers of routes are taken in ranges, each with the worth of its most and the price of its fewest.
	limit := t.Limit[problem.Controllable]
	best, stride := int64(0), 1+limit/routeCountsTried
	for k := limit; k >= 0; k -= stride {
		routes := min(int64(k), beyondAnyCity/max(1, worth.Route)) * worth.Route
		money := t.Budget - problem.Money(max(0, k-stride+1))*t.Price[problem.Controllable]
		if routes+both.fractional(money) > best {
			for n := range 1 + affordable(problem.Transit, money, len(byVehicle)-1) {
				left := money - problem.Money(n)*t.Price[problem.Transit]
				static := bySite[affordable(problem.Static, left, len(bySite)-1)]
				if routes+byVehicle[n]+static > best {
					best = max(best, routes+byVehicle[n]+min(static, siteShelf.fractional(left)))
				}
			}
		}
		if t.Price[problem.Controllable] == 0 {
			break
		}
	}
	return worth.Free + best
}

// offers lists the sites and vehicles that could be among the best.
func offers(t *problem.Constraints, worth Valuation) (sites, vehicles []offer) {
	floor := int64(1)
	if limit := t.Limit[problem.Static]; len(t.Params.Sites) == 0 && limit < len(t.Sites) {
		// At one price only the best few matter, and sorting a whole map's sites would be slow.
		keys, spare := make([]uint64, len(t.Sites)), bits.Len(uint(len(t.Sites)))
		for i, spot := range t.Sites {
			keys[i] = uint64(min(worth.Static[spot], math.MaxInt64>>spare))<<spare | uint64(i)
		}
		floor = max(floor, int64(slices.Min(problem.Greatest(keys, limit+1))>>spare))
	}
	for _, spot := range t.Sites {
		if worth.Static[spot] >= floor && t.Limit[problem.Static] > 0 {
			sites = append(sites, offer{worth.Static[spot], t.SitePrice(spot)})
		}
	}
	for _, value := range worth.Transit {
		if value > 0 && t.Limit[problem.Transit] > 0 {
			vehicles = append(vehicles, offer{value, t.Price[problem.Transit]})
		}
	}
	return sites, vehicles
}

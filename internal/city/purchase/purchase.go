// Package purchase holds the rules that a plan obeys in either model: prices, limits, sites and the budget.
package purchase

import (
	"cmp"
	"fmt"
	"slices"

	"rsuplan/internal/fault"
)

// Replan is the cure for a plan that does not fit its city.
const Replan = "plan this city again"

// maxPrice keeps sums of money exact to well under a cent.
const maxPrice = 1e13

// kinds names the kinds of unit, in the order of [Terms.Prices] and [Terms.Limits].
var kinds = [3]string{"static", "transit", "controllable"}

// Places are the cells or points of a city, which are numbered from 0.
type Places struct {
	Noun  string
	Count int
}

// Has reports whether there is such a place.
func (p Places) Has(place int) bool { return place >= 0 && place < p.Count }

// Unknown is the fault of naming a place that there is not.
func (p Places) Unknown(who string, place int) error {
	return fault.New("", fmt.Sprintf("%s names %s %d", who, p.Noun, place), fmt.Sprintf("%ss are numbered 0 to %d", p.Noun, p.Count-1))
}

// UnknownVehicle is the fault of buying a unit for a transit vehicle that the city lacks.
func UnknownVehicle(id string) error {
	return fault.New("", fmt.Sprintf("the city has no transit vehicle %q", id), Replan)
}

// Site is a place that may take a static unit, and what one costs there.
type Site = struct {
	Cell int
	Cost float64
}

// Sites converts a plan's list of sites.
func Sites[S ~Site](list []S) []Site {
	sites := make([]Site, len(list))
	for i, site := range list {
		sites[i] = Site(site)
	}
	return sites
}

// SitePrices returns what a static unit costs at each site. A site listed twice costs its lowest price.
func SitePrices[S ~Site](list []S) map[int]float64 {
	prices := make(map[int]float64, len(list))
	for _, listed := range list {
		site := Site(listed)
		if known, twice := prices[site.Cell]; !twice || site.Cost < known {
			prices[site.Cell] = site.Cost
		}
	}
	return prices
}

// Terms are the parts of a plan's params that mean the same in both models.
type Terms struct {
	Budget, TargetCoverage float64
	WindowSlots            int
	// Prices and Limits are those of static, transit and controllable units.
	Prices           [3]float64
	Limits           [3]*int
	ClosedTours      bool
	Depots, Existing []int
	Sites            []Site
	Phases           []float64
	Districts        []District
	// Floor is the least coverage of each district.
	Floor float64
}

// Validate reports the first way in which the terms make no sense.
func (t Terms) Validate(places Places) error {
	type amount struct {
		name  string
		value float64
	}
	amounts := []amount{{"budget", t.Budget}}
	for kind, price := range t.Prices {
		amounts = append(amounts, amount{"cost_" + kinds[kind], price})
	}
	named := slices.Concat(t.Depots, t.Existing)
	for _, site := range t.Sites {
		amounts, named = append(amounts, amount{"a site's cost", site.Cost}), append(named, site.Cell)
	}
	for _, a := range amounts {
		if !(a.value >= 0 && a.value <= maxPrice) {
			return fault.New("", fmt.Sprintf("%s is %g", a.name, a.value), fmt.Sprintf("give an amount from 0 to %g", maxPrice))
		}
	}
	for _, place := range named {
		if !places.Has(place) {
			return places.Unknown("a depot, site or existing unit", place)
		}
	}
	for _, limit := range t.Limits {
		if limit != nil && *limit < 0 {
			return fault.New("", fmt.Sprintf("a limit on units is %d", *limit), "give 0 or more, or leave it out")
		}
	}
	if t.WindowSlots < 1 {
		return fault.New("", fmt.Sprintf("window_slots is %d", t.WindowSlots), "give at least 1")
	}
	if !(t.TargetCoverage >= 0 && t.TargetCoverage <= 1) {
		return fault.New("", fmt.Sprintf("target_coverage is %g", t.TargetCoverage), "give a share between 0 and 1")
	}
	return cmp.Or(t.validatePhases(), t.validateDistricts(places))
}

// Cost returns what static units at poles and so many other units cost, or the limit that they break.
func (t Terms) Cost(places Places, poles []int, transit, controllable int) (float64, error) {
	for kind, count := range [3]int{len(poles), transit, controllable} {
		if limit := t.Limits[kind]; limit != nil && count > *limit {
			return 0, fault.New("", fmt.Sprintf("the plan has %d %s units, over its limit of %d", count, kinds[kind], *limit),
				"remove some, or raise params.max_"+kinds[kind])
		}
	}
	amounts, prices := []float64{t.Prices[1] * float64(transit), t.Prices[2] * float64(controllable)}, SitePrices(t.Sites)
	for _, place := range poles {
		price, listed := prices[place]
		switch {
		case !places.Has(place):
			return 0, places.Unknown("a static unit", place)
		case len(prices) == 0:
			price = t.Prices[0]
		case !listed:
			return 0, fault.New("", fmt.Sprintf("%s %d is not among the plan's sites", places.Noun, place), "move the unit, or add the site")
		}
		amounts = append(amounts, price)
	}
	cost := Total(amounts)
	if !Affords(t.Budget, cost) {
		return 0, fault.New("", fmt.Sprintf("the plan costs %g, over its budget of %g", cost, t.Budget), "remove a unit, or raise params.budget")
	}
	return cost, nil
}

// Total adds up amounts by Kahan's method. A plain sum of thousands drifts past a budget that just pays for them.
func Total(amounts []float64) (total float64) {
	excess := 0.0
	for _, amount := range amounts {
		term := amount - excess
		sum := total + term
		total, excess = sum, sum-total-term
	}
	return total
}

// Affords reports whether a budget pays for a cost, rounding apart.
func Affords(budget, cost float64) bool { return cost <= budget+max(1e-6, 1e-12*cost) }

// CheckEnds reports a route that may not begin or end where it does.
func (t Terms) CheckEnds(route string, start, end int) error {
	if (t.ClosedTours || len(t.Depots) > 0) && start != end {
		return fault.New("", route+" does not end where it began", Replan)
	}
	if len(t.Depots) > 0 && !slices.Contains(t.Depots, start) {
		return fault.New("", route+" does not begin at a depot", Replan)
	}
	return nil
}

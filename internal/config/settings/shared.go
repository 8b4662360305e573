package settings

import (
	"errors"
	"slices"

	"rsuplan/internal/config"
)

// sharedBudget is a key of region files alone, since one city has nobody to share with.
const sharedBudget = "shared-budget"

const sharedBudgetPlace = "put it under a scenario or under defaults"

func sharedBudgetSetting(sum *float64) Setting {
	return Setting{Name: sharedBudget, reader: scalar(parseMoney, func(*Settings) *float64 { return sum })}
}

// sharedBudgets returns the sums that the cities share, by scenario, and refuses what cannot go with one.
func (d *document) sharedBudgets(ambient, flags Layer) map[int]float64 {
	var sums map[int]float64
	for s, scenario := range d.scenarios {
		common := merge(ambient, d.defaults, scenario.layer)
		if !common.Has(sharedBudget) {
			continue
		}
		if sums == nil {
			sums = map[int]float64{}
		}
		var sum float64
		d.add(sharedBudgetSetting(&sum).apply(&Settings{}, common[sharedBudget]))
		sums[s] = sum
		for _, city := range d.cities {
			// Merged as it is, a city's own budget would take the shared one's place.
			layer := merge(common, city.layer, flags)
			layer[sharedBudget] = common[sharedBudget]
			d.add(layer.checkShared())
		}
		d.checkOneModel(common, flags)
	}
	return sums
}

func (l Layer) checkShared() error {
	const afterwards = "share the budget first, then plan each city with its part as the budget"
	var faults []error
	for _, other := range [][2]string{
		{"budget", "each city's budget is its part of the shared one; leave one of the two out, or plan this city in a region of its own"},
		{"target-coverage", "a target sets each city's cost by itself; leave one of the two out"},
		{"phases", afterwards},
		{"min-district-coverage", "a city's part may be too small for the floor; " + afterwards},
	} {
		if l.Has(other[0]) {
			faults = append(faults, l.clash(other[0], sharedBudget, other[1]))
		}
	}
	return errors.Join(faults...)
}

// checkOneModel passes over a ready instance that has not been told its model, which the run checks.
func (d *document) checkOneModel(common, flags Layer) {
	cityIn := func(cells bool) int {
		return slices.IndexFunc(d.cities, func(city entry) bool {
			layer := merge(common, city.layer, flags)
			return (layer.Has("model") || !layer.Has("instance")) && layer.inCells() == cells
		})
	}
	if cells, streets := cityIn(true), cityIn(false); cells >= 0 && streets >= 0 {
		d.add(common[sharedBudget].blame(sharedBudget, config.MixedModels("", d.cities[cells].name, d.cities[streets].name)))
	}
}

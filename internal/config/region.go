package config

import (
	"fmt"

	"rsuplan/internal/fault"
)

// DefaultName is the name of a scenario that was not given one.
const DefaultName = "default"

// Region is cities and their scenarios, with every default applied and every value checked.
// One city with one scenario is a Region too.
type Region struct {
	Cities []RegionCity `json:"cities"`
	// SharedBudgets are the sums that all the cities share, by the position of a scenario, which every city
	// has. Such a scenario's own Budget is 0.
	SharedBudgets map[int]float64 `json:"shared-budgets,omitempty"`
}

// RegionCity is one city of a region. Its Name, like its scenarios', is any one line of text; no two
// share a [Folder], even on a disk that ignores case.
type RegionCity struct {
	Name      string          `json:"name"`
	City      City            `json:"city"`
	Scenarios []NamedScenario `json:"scenarios"`
}

// NamedScenario is a scenario as it applies to one city.
type NamedScenario struct {
	Name     string   `json:"name"`
	Scenario Scenario `json:"scenario"`
}

// Single returns the region of one city and one scenario.
func Single(name string, city City, scenario Scenario) Region {
	return Region{Cities: []RegionCity{{
		Name: name, City: city, Scenarios: []NamedScenario{{Name: DefaultName, Scenario: scenario}},
	}}}
}

// MixedModels is the fault of a budget that a city in cells is to share with one on streets.
func MixedModels(origin, inCells, onStreets string) error {
	return fault.New(origin, fmt.Sprintf("city %q is planned in cells and city %q on streets, and cells promise far more coverage for the same money", inCells, onStreets),
		"give every city the same model")
}

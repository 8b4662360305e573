package settings

import (
	"maps"
	"testing"
)

const twoCities = "cities: [{name: a, osm: maps/a.osm}, {name: b, instance: i.json}]\n"

func TestASharedBudgetTakesABudgetsPlace(t *testing.T) {
	for text, want := range map[string]map[int]float64{
		"defaults: {shared-budget: 90}":                                                                              {0: 90},
		"defaults: {budget: 5}\nscenarios: [{name: x}, {name: y, shared-budget: 0}]":                                 {1: 0},
		"defaults: {shared-budget: 90}\nscenarios: [{name: x, budget: 5}, {name: y}, {name: z, shared-budget: 1e3}]": {1: 90, 2: 1000},
		"defaults: {budget: 5}": nil,
	} {
		region, _, err := readRegionText(t, twoCities+text, Sources{Variables: flags("budget=7")})
		if err != nil || !maps.Equal(region.SharedBudgets, want) {
			t.Fatalf("%s: got %v, %v", text, region.SharedBudgets, err)
		}
		for s, named := range region.Cities[1].Scenarios {
			if _, shared := want[s]; shared != (named.Scenario.Budget == 0) {
				t.Errorf("%s: scenario %s has the budget %v", text, named.Name, named.Scenario.Budget)
			}
		}
	}
}

func TestWhatCannotGoWithASharedBudget(t *testing.T) {
	const shared = "defaults: {shared-budget: 90}\n"
	for text, want := range map[string]string{
		twoCities + "defaults: {shared-budget: -1}":                                                 `line 2: shared-budget: "-1" is negative`,
		twoCities + "shared-budget: 90":                                                             "put it under a scenario or under defaults",
		twoCities + "defaults: {shared-budgets: 90}":                                                `did you mean "shared-budget"?`,
		twoCities + "defaults: {shared-budget: 90, budget: 9}":                                      "budget: cannot be used with shared-budget",
		twoCities + "defaults: {shared-budget: 90, target-coverage: 0.5}":                           "target-coverage: cannot be used with shared-budget",
		twoCities + shared + "scenarios: [{name: x, phases: 20}]":                                   "line 3: phases: cannot be used with shared-budget",
		twoCities + shared + "scenarios: [{name: x, districts: a.zip, min-district-coverage: 0.1}]": "too small for the floor",
		"cities: [{name: a, osm: a.zip, shared-budget: 9}]":                                         "cannot stand under one",
		shared + "cities: [{name: a, osm: a.zip, budget: 9}]":                                       "line 2: budget: cannot be used with shared-budget",
		shared + "cities: [{name: a, osm: a.zip, model: streets}, {name: b, osm: a.zip}]":           `city "b" is planned in cells and city "a" on streets`,
	} {
		_, _, err := readRegionText(t, text, Sources{})
		wantRefusal(t, err, "region.yaml", want)
	}
	_, _, err := readRegionText(t, twoCities+shared, Sources{Flags: flags("budget=7")})
	wantRefusal(t, err, "--budget: cannot be used with shared-budget")
}

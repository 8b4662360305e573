package config

// DefaultName is the name of a scenario that was not given one.
const DefaultName = "default"

// Region is cities and their scenarios, with every default applied and every value checked.
// One city with one scenario is a Region too.
type Region struct {
	Cities []RegionCity `json:"cities"`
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

// Package config holds the settings of a city and of a scenario, under the one set of names that
// flags, variables, config files and region files share.
package config

import (
	"cmp"
	"time"
)

// City says which files describe a city and how it is cut into cells or street points, and slots.
type City struct {
	OSM      string   `json:"osm,omitempty"`
	GTFS     []string `json:"gtfs,omitempty"`
	SUMO     []string `json:"sumo,omitempty"`
	Counts   []string `json:"counts,omitempty"`
	Instance string   `json:"instance,omitempty"`
	Boundary string   `json:"boundary,omitempty"`

	// Date is YYYY-MM-DD, or empty for a typical weekday.
	Date string `json:"date,omitempty"`
	// BBox is west, south, east, north. West exceeds east across the antimeridian.
	BBox *[4]float64 `json:"bbox,omitempty"`
	// Range is the radio range in metres.
	Range float64       `json:"range"`
	Slot  time.Duration `json:"slot"`
	// Roads is all, major or primary.
	Roads string `json:"roads"`
	// Adjacency is roads or sides.
	Adjacency string `json:"adjacency"`
	// Modes are names from [AllModes], sorted, with "all" spelt out.
	Modes []string `json:"modes"`
	// CountsColumn names the column or property that holds the traffic.
	CountsColumn string `json:"counts-column,omitempty"`
	// CountsCRS names the projected coordinate system of the count files.
	CountsCRS string `json:"counts-crs,omitempty"`
	// Model is cells or streets; empty is cells. A ready instance tells its own.
	Model string `json:"model,omitempty"`
	// Spacing is the most metres between neighbouring street points; 0 is a sixth of the range.
	Spacing float64 `json:"spacing,omitempty"`
	// Buildings is map, none or a file; empty is map.
	Buildings string `json:"buildings,omitempty"`
	// Traffic is classes or network; empty is classes in cells, and network on streets.
	Traffic string `json:"traffic,omitempty"`
	// TrafficOnly asks for streets and their traffic, without what only a plan needs. No flag sets it.
	TrafficOnly bool `json:"traffic-only,omitempty"`
	// Poles is junctions, signals or anywhere; empty is junctions.
	Poles string `json:"poles,omitempty"`
	// Priority is a layer whose weights multiply the traffic. It shares CountsCRS.
	Priority string `json:"priority,omitempty"`
	Limits   Limits `json:"limits"`
}

// Scenario is what may be bought, and how hard to search.
type Scenario struct {
	// Budget is ignored when TargetCoverage is positive.
	Budget           float64 `json:"budget"`
	TargetCoverage   float64 `json:"target-coverage,omitempty"`
	CostStatic       float64 `json:"cost-static"`
	CostTransit      float64 `json:"cost-transit"`
	CostControllable float64 `json:"cost-controllable"`
	// Years of each kind's upkeep are added to its cost.
	Years              float64 `json:"years,omitempty"`
	UpkeepStatic       float64 `json:"upkeep-static,omitempty"`
	UpkeepTransit      float64 `json:"upkeep-transit,omitempty"`
	UpkeepControllable float64 `json:"upkeep-controllable,omitempty"`
	// Phases are rising sums below the Budget.
	Phases []float64 `json:"phases,omitempty"`
	// Window is 0 for one slot.
	Window          time.Duration `json:"window,omitempty"`
	MaxStatic       *int          `json:"max-static,omitempty"`
	MaxTransit      *int          `json:"max-transit,omitempty"`
	MaxControllable *int          `json:"max-controllable,omitempty"`
	ClosedTours     bool          `json:"closed-tours,omitempty"`
	// Shift is when controllable vehicles are out, in seconds after midnight; nil is all the time.
	Shift    *[2]int `json:"shift,omitempty"`
	Depots   string  `json:"depots,omitempty"`
	Existing string  `json:"existing,omitempty"`
	Sites    string  `json:"sites,omitempty"`
	// Districts is a layer of named areas, of whose traffic each must have MinDistrictCoverage covered.
	Districts           string  `json:"districts,omitempty"`
	MinDistrictCoverage float64 `json:"min-district-coverage,omitempty"`
	// PlacesCRS names the projected coordinate system of the scenario's files.
	PlacesCRS string `json:"places-crs,omitempty"`
	// Algorithm is best or paper.
	Algorithm string `json:"algorithm"`
	// Effort is fast, normal or thorough.
	Effort string `json:"effort"`
	// PathShards is 0 to choose from the instance.
	PathShards int `json:"path-shards,omitempty"`
}

// MostYears bounds [Scenario.Years], so that a calendar year is not taken for a number of them.
const MostYears = 100

// ScenarioFiles is how many files a scenario can name.
const ScenarioFiles = 4

// Files points to the paths of the depots, the existing units, the sites and the districts. Each may be empty.
func (s *Scenario) Files() [ScenarioFiles]*string {
	return [...]*string{&s.Depots, &s.Existing, &s.Sites, &s.Districts}
}

// Limits stop a hostile or mistaken file quickly. Each JSON name is the flag that raises the limit.
type Limits struct {
	// UnpackedBytes bounds what one compressed file or archive unpacks to.
	UnpackedBytes int64 `json:"limit-unpacked-bytes"`
	// LineBytes bounds one table row or one XML tag.
	LineBytes int64 `json:"limit-line-bytes"`
	XMLDepth  int64 `json:"limit-xml-depth"`
	// Departures bounds the trips of a day once frequencies and flows are expanded.
	Departures int64 `json:"limit-departures"`
	CellSlots  int64 `json:"limit-cell-slots"`
	// Points, Reach and Buildings bound a street instance; Reach counts the pairs of points within range
	// of each other. An older run's record has 0 there, so read them through [Limits.OrDefault].
	Points    int64 `json:"limit-points,omitempty"`
	Reach     int64 `json:"limit-reach,omitempty"`
	Buildings int64 `json:"limit-buildings,omitempty"`
}

// OrDefault returns the limits with the default in place of each street limit that is 0.
func (l Limits) OrDefault() Limits {
	usual := DefaultLimits()
	l.Points, l.Reach, l.Buildings = cmp.Or(l.Points, usual.Points), cmp.Or(l.Reach, usual.Reach), cmp.Or(l.Buildings, usual.Buildings)
	return l
}

// OnStreets reports whether the city's files are to be read for the street model.
func (c City) OnStreets() bool { return c.Model == "streets" }

// NetworkTraffic reports whether traffic is to be estimated from the road network, and not by class.
func (c City) NetworkTraffic() bool {
	return c.Traffic == "network" || c.Traffic == "" && c.OnStreets()
}

// MapBuildings reports whether buildings are to be read from the map or the SUMO scenario.
func (c City) MapBuildings() bool {
	return c.OnStreets() && (c.Buildings == "" || c.Buildings == "map")
}

// BuildingsFile returns the file that Buildings names, if it names one.
func (c City) BuildingsFile() string {
	if c.Buildings == "map" || c.Buildings == "none" {
		return ""
	}
	return c.Buildings
}

// AllModes returns the basic transit modes, sorted.
func AllModes() []string {
	return []string{"aerial-lift", "bus", "cable-tram", "ferry", "funicular", "monorail", "other", "rail", "subway", "tram", "trolleybus"}
}

// DefaultLimits lie well above the largest real feeds and maps.
func DefaultLimits() Limits {
	return Limits{
		UnpackedBytes: 64 << 30, LineBytes: 16 << 20, XMLDepth: 64, Departures: 5_000_000, CellSlots: 2_000_000_000,
		Points: 5_000_000, Reach: 2_000_000_000, Buildings: 5_000_000,
	}
}

// DefaultCity is a city with no files yet.
func DefaultCity() City {
	return City{
		Range: 300, Slot: time.Minute, Roads: "all", Adjacency: "roads",
		Modes: []string{"bus", "tram", "trolleybus"}, Limits: DefaultLimits(),
	}
}

// DefaultScenario is a scenario with no budget yet.
func DefaultScenario() Scenario {
	return Scenario{CostStatic: 10, CostTransit: 10, CostControllable: 30, Algorithm: "best", Effort: "normal"}
}

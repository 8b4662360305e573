package source

import "github.com/paulmach/orb"

// Fleet is the physical transit vehicles of the chosen modes on one day, before clipping to the map.
// Trips share their paths and timings, so memory follows the timetable's size, not the day's.
type Fleet struct {
	// Name is what messages call the files that the fleet came from.
	Name string
	// Date is the service date as YYYY-MM-DD; empty for SUMO.
	Date string
	// Departures counts the trips of the chosen modes, frequencies and flows expanded.
	Departures int
	// Chained says that some vehicles were inferred by chaining trips.
	Chained bool
	// ModesPresent lists the modes that run that day, chosen or not.
	ModesPresent []string
	// Feeds are the extents of the feeds' stops, of all modes.
	Feeds []Extent

	Paths    []Path
	Timings  [][]Mark
	Vehicles []Vehicle
}

// Extent is the bounding box of a named input.
type Extent struct {
	Name  string
	Bound orb.Bound
}

// Path is a line with the distance in metres from its start to each of its points.
type Path struct {
	Line   orb.LineString
	Meters []float64
}

// Mark says how far along its path a vehicle is, some seconds after its trip starts. Neither value
// falls along a timing; between marks the vehicle moves at a steady speed.
type Mark struct {
	Seconds, Meters float64
}

// Vehicle is one bus or tram, with an ID that is unique in its fleet and stable between runs.
type Vehicle struct {
	ID   string
	Mode string
	// Inferred says that the timetable does not give this vehicle's day: its trips were chained.
	Inferred bool
	// Trips are in time order and do not overlap.
	Trips []Trip
}

// Trip is one run along a path. Before, after and between trips a vehicle is nowhere, but for Wait.
type Trip struct {
	ID, Line string
	// Path and Timing index the fleet's Paths and Timings.
	Path, Timing int
	// Start is in seconds after midnight, and may pass 24 hours.
	Start float64
	// Wait is the seconds that the vehicle stays where the trip ends.
	Wait float64
}

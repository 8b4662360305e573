// Package city is the gridder's result: an instance, with what a person needs to understand a plan
// made for it.
package city

import (
	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
	"rsuplan/internal/source"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

// City is an instance and its background. A city read from a bare instance file has only the instance,
// Departures and Vehicles.
type City struct {
	// Exactly one of Instance and Network is set: the city in cells, or on its streets.
	Instance *model.Instance
	Network  *streets.Instance

	// StartSeconds is the time of day at which slot 0 begins.
	StartSeconds int
	// Date is the service date, when a timetable was read.
	Date string
	// Departures and Vehicles count the timetable before clipping to the map.
	Departures, Vehicles int
	// Chained says that some vehicles were inferred by chaining trips.
	Chained bool
	// MeasuredShare is the share of all weight that was measured; the rest is estimated.
	MeasuredShare float64
	// Estimate is set when the rest is estimated from the road network.
	Estimate *Estimate
	// Priority is set when the weights are the traffic multiplied by priorities.
	Priority *Priority
	// FromOSM says that the roads need OpenStreetMap's credit.
	FromOSM bool
	// Net is set when a SUMO net was read.
	Net *source.Net

	// Frame ties the cells to the ground; nil for a bare instance.
	Frame *Frame
	// Roads are for drawing, simplified, in grid units: cell [c, r] spans c to c+1 and r to r+1.
	Roads []Road
	// Streets names each cell's main street, where known.
	Streets []string
	// Ways stand in place of Roads and Streets in the street model.
	Ways []Way
	// Duties describes each of the instance's transit vehicles.
	Duties []Duty
	// Journeys are those of the floating car data, or a sample of them, in the street model.
	Journeys *source.Journeys

	Notes fault.Notes
}

// Frame is the metric plane in which the grid is square.
type Frame struct {
	// Projection maps longitude and latitude to the plane, as a PROJ string. It is empty when the
	// plane is a SUMO net's own, with no place on Earth.
	Projection string
	// Origin is the south-west corner of cell [0, 0], or the street points' [0, 0], in the plane, in metres.
	Origin orb.Point
}

// Road is a line to draw.
type Road struct {
	Class source.Class
	Line  orb.LineString
}

// Way is a stretch of road or track between two junctions, as the chain of its points.
type Way struct {
	// ID is the OpenStreetMap way's or the SUMO edge's. An edge's points are in its direction.
	ID, Name string
	Class    source.Class
	Points   []int32
	// Daily is the vehicles that drive it in a day, in all its directions; Measured says that a count or a
	// simulation gave that.
	Daily    float64
	Measured bool
	// Copy marks a further chain of points along a road that is listed already, which a ban by way of
	// that road needs. It is in the order driven and has no traffic. Leave it out of a drawing.
	Copy bool
}

// Duty is a transit vehicle's working day.
type Duty struct {
	Mode string
	// Inferred says that the timetable names no vehicle for these trips, and they were chained into one.
	Inferred bool
	Trips    []Trip
}

// Trip is one run of a line, timed in seconds after midnight.
type Trip struct {
	ID, Line   string
	Start, End int
}

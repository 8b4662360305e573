// Package source is what ingest hands to the gridder: roads, transit vehicles and traffic, free of
// any file format and of any grid.
package source

import (
	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

// Data is the result of one [Request]; each kind of input fills only some fields.
// Points are longitude and latitude, unless Planar.
type Data struct {
	Kind Kind
	// Planar says that points are a SUMO net's own metres, which have no known place on Earth.
	Planar bool
	// Net places the SUMO net that the data came from.
	Net *Net
	// Horizon is a SUMO scenario's own time span. Nil is a whole day that repeats.
	Horizon *Span
	// Whole spans the whole map, when Roads holds only those near an area.
	Whole *orb.Bound

	Roads    []Road
	Fleet    *Fleet
	Traffic  []Traffic
	Places   []Place
	Boundary orb.MultiPolygon
	Instance *model.Instance

	// Streets is set in place of Roads when the request asks for it.
	Streets *Streets
	// Buildings are outlines, each a ring whose first corner is not repeated.
	Buildings []orb.Ring
	// Network is a ready street instance.
	Network *streets.Instance
	// Zones are priorities or districts.
	Zones []Zone
	// Journeys are set when the city is on streets, and floating car data has cars.
	Journeys *Journeys

	Notes fault.Notes
}

// Net is the <location> of a SUMO net, which every metric export needs.
type Net struct {
	Projection string
	Offset     [2]float64
	// Boundary is convBoundary: xmin, ymin, xmax, ymax.
	Boundary [4]float64
}

// Span is a stretch of time in seconds after midnight, End excluded.
type Span struct {
	Begin, End float64
}

// Class ranks roads, the most important first. A link has the class of its road.
type Class uint8

// The road classes, as in OpenStreetMap.
const (
	Motorway Class = iota
	Trunk
	Primary
	Secondary
	Tertiary
	Unclassified
	Residential
	Service
)

// Road is an unbroken stretch of drivable road.
type Road struct {
	Name  string
	Class Class
	// Lanes counts all lanes of this line, whichever way they run; 0 is unknown.
	Lanes int
	// OneWay says that traffic runs only from the line's start to its end, as on each SUMO edge.
	OneWay bool
	Line   orb.LineString
}

// Measure says what a [Traffic] value counts.
type Measure uint8

// The measures of traffic.
const (
	// Passing counts vehicles that pass a point, or drive the length of a line.
	Passing Measure = iota
	// Driven is vehicle-kilometres driven near a point, or along a line.
	Driven
	// Density is a relative amount of traffic for each unit of area inside a polygon.
	Density
)

// Traffic is one measurement.
type Traffic struct {
	// File is the Name of the file that it came from.
	File string
	// Road is the name or number of the counted road, if the file gives it.
	Road    string
	Measure Measure
	// Complete says that the source saw all traffic, as a simulation does: where it saw none there is
	// none. Otherwise roads without a measurement are estimated.
	Complete bool
	// Exactly one of Line and Area is set. A Line of one point is that point.
	Line orb.LineString
	Area orb.MultiPolygon
	// Daily is the total of a day. It is used when Intervals is empty, with an assumed profile.
	Daily     float64
	Intervals []Interval
}

// Interval is the total of a measurement over a span of time.
type Interval struct {
	Span
	Value float64
}

// Place is a site, a depot or an installed unit.
type Place struct {
	File string
	Line int
	At   orb.Point
	// Cell is set in place of At by a file with a cell column, for instances with no place on Earth.
	Cell *int
	Cost *float64
}

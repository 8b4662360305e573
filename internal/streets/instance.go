// Package streets holds the street model as plain data: points along the roads, the links that a car
// may drive between them, the buildings that block radio, and what a unit at each point reaches.
package streets

import "rsuplan/model"

// TurnSeconds is the wait that lets a vehicle turn back the way that it came.
const TurnSeconds = 30

// Instance is a city's streets cut into points, and a day cut into slots.
// Everything but Points names a point by its index in Points.
type Instance struct {
	Slots, SlotSeconds int
	// Range is the radio range in the clear, in metres.
	Range float64
	// Points are metres in a plane. LonLat runs beside them, or is nil when the map has no place on Earth.
	Points, LonLat [][2]float64
	// Added counts the last points, which a scenario's sites and existing units put there.
	Added int
	// Links are what a controllable vehicle may drive.
	Links []Link
	// BannedTurns are [from, via, to].
	BannedTurns [][3]int32
	// Sites are where a static unit may stand, unless a scenario lists its own.
	Sites, NoWaiting, Underground []int32
	// Buildings are rings whose first corner is not repeated.
	Buildings [][][2]float64
	Weights   Weights
	Transit   []Vehicle
}

// Link is a drive in one direction between two points.
type Link struct {
	From, To int32
	Seconds  float64
}

// Weights is the traffic: a point weighs Scale[point] × Profiles[Profile[point]][p] in each slot of period p.
type Weights struct {
	PeriodSlots int
	Scale       []float64
	Profiles    [][]float64
	// Profile is nil when every point has the first profile.
	Profile []int32
}

// Vehicle is one physical bus or tram.
type Vehicle struct {
	ID     string
	Passes model.Passes
}

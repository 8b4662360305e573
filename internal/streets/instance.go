// Package streets holds the street model as plain data: points along the roads, the links that a car
// may drive between them, the buildings that block radio, and what a unit at each point reaches.
package streets

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"

	"rsuplan/model"
)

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

	// radio is set when the reach is first asked for. The points, range and buildings must not change
	// after that. A copy of the instance shares it.
	radio *radio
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

// Horizon is the length of the day in seconds.
func (in *Instance) Horizon() float64 { return float64(in.Slots) * float64(in.SlotSeconds) }

// own is the number of points that are the city's, and not a scenario's.
func (in *Instance) own() int { return len(in.Points) - in.Added }

// ProfileOf returns the index of a point's profile.
func (w *Weights) ProfileOf(point int) int32 {
	if len(w.Profile) == 0 {
		return 0
	}
	return w.Profile[point]
}

// GridID identifies the city's own points, the slots and the range, and nothing of traffic or transit.
// A plan means the same on any two instances with one GridID.
func (in *Instance) GridID() string {
	centimetres := func(v float64) int64 { return int64(math.Round(v * 100)) }
	buf := make([]byte, 0, 32+8*in.own())
	for _, v := range []int64{int64(in.Slots), int64(in.SlotSeconds), centimetres(in.Range), int64(in.own())} {
		buf = binary.AppendVarint(buf, v)
	}
	for _, at := range in.Points[:in.own()] {
		buf = binary.AppendVarint(binary.AppendVarint(buf, centimetres(at[0])), centimetres(at[1]))
	}
	sum := sha256.Sum256(buf)
	return hex.EncodeToString(sum[:8])
}

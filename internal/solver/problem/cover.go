package problem

import (
	"context"
	"math/rand/v2"
)

// Tracking says what a cover keeps up to date, since each makes adding a unit dearer.
type Tracking int

// The levels of tracking. Each includes those before it.
const (
	TrackValue Tracking = iota
	TrackGains
	TrackLosses
)

// Tag names a unit in a cover. Tags are small numbers, and 0 is for units whose losses do not matter.
type Tag uint32

// Tally is a cover's running totals.
type Tally struct {
	// Value is the weight covered.
	Value int64
	// Work counts the elements handled, as a measure of effort that is the same on every machine.
	Work int64
	// Districts is kept only where they have a floor.
	Districts []DistrictTally
}

// DistrictTally is the weight that is covered in a district, and all that it has.
type DistrictTally struct{ Covered, All int64 }

// Totals returns t, for the cover that embeds it.
func (t *Tally) Totals() *Tally { return t }

// Footprint is the elements that one unit covers, in a form that only its model reads.
type Footprint interface {
	// Part returns a random stretch of it.
	Part(*rand.Rand) Footprint
}

// Cover is the elements that some units cover.
type Cover interface {
	Totals() *Tally
	// Fixed returns the footprint of a site or a vehicle, and Routed that of a route.
	Fixed(kind Kind, id int32) Footprint
	Routed(Route) Footprint
	// Add returns the weight gained, and Remove the weight lost.
	Add(Footprint, Tag) int64
	Remove(Footprint, Tag) int64
	// Gain returns what a site or a vehicle would add. It needs [TrackGains], and Loss [TrackLosses].
	Gain(kind Kind, id int32) int64
	Loss(Tag) int64
	// StopTracking goes back to [TrackValue].
	StopTracking()
	Release()
	// Find returns a route that adds much, from one of some shards of the sources, and counts its work.
	// A cancelled search returns a poor one.
	Find(ctx context.Context, shard, shards int) Route
	// Mend searches again for a random part of a route that the cover holds. If it finds another that is
	// about as good or better, the cover then holds the one that is returned; otherwise it returns nil.
	Mend(ctx context.Context, random *rand.Rand, route Route, held Footprint, tag Tag) (Route, Footprint)
}

// Unroller is a [Cover] whose Find and Mend keep to routes that repeat a loop.
type Unroller interface {
	// Unroll is Find for a route that need never repeat itself.
	Unroll(context.Context) Route
}

// FlowRouter is a [Cover] in which the best routes can be found all together, and at little cost.
type FlowRouter interface {
	FindTogether(ctx context.Context, count int) []Route
}

package problem

import "slices"

// Spot is a model's own number for a place where a unit can be.
type Spot int32

// Route is a controllable unit's day, in a form that only its model reads. It is never changed once made.
type Route []Spot

// Selection is the units that are bought.
type Selection struct {
	Static  []Spot
	Transit []int32
	Routes  []Route
	// Value is the weight that they cover together with the existing units.
	Value int64
	Cost  Money
}

// Beats reports whether s covers more than other, or as much for less.
func (s Selection) Beats(other Selection) bool {
	return s.Value > other.Value || s.Value == other.Value && s.Cost < other.Cost
}

// Counts returns the number of units of each kind.
func (s Selection) Counts() [Kinds]int {
	return [Kinds]int{len(s.Static), len(s.Transit), len(s.Routes)}
}

// With returns the units of s and then some more, which were valued beside those.
func (s Selection) With(more Selection) Selection {
	return Selection{
		Static: slices.Concat(s.Static, more.Static), Transit: slices.Concat(s.Transit, more.Transit),
		Routes: slices.Concat(s.Routes, more.Routes), Value: more.Value, Cost: s.Cost + more.Cost,
	}
}

// FewRoutes is the most routes that get a round, and a cover job, each. Beyond it the solver works in
// batches, and stops at routes that add only a [Trace].
const FewRoutes = 24

// Trace reports whether some routes add, on average, too little of what is covered to be worth finding more.
func Trace(gain int64, routes int, covered int64) bool {
	const parts = 1_000_000
	return gain <= covered/parts*int64(routes)
}

// Dust is above the rounding in the sum of a score's weights.
const Dust = 1e-12

// Reaches reports whether a score meets a target.
func Reaches(score, target float64) bool { return score >= target-Dust }

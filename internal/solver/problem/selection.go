package problem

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

// FewRoutes is the most routes that get a round, and a cover job, each. Beyond it the solver works in
// batches, and stops at routes that add only a [Trace].
const FewRoutes = 24

// Trace reports whether some routes add, on average, too little of what is covered to be worth finding more.
func Trace(gain int64, routes int, covered int64) bool {
	const parts = 1_000_000
	return gain <= covered/parts*int64(routes)
}

// Reaches reports whether a score meets a target, but for rounding in the sum of its weights.
func Reaches(score, target float64) bool { return score >= target-1e-12 }

// Package problem is what the coordinator and the cover search know of a city, whichever model it is in:
// money, constraints, selections of units, and the seams behind which a model does its own work.
//
// The seams are called for each unit and never for each element, so a model's loops stay concrete.
package problem

import (
	"context"
	"math/rand/v2"

	"rsuplan/model"
)

// Problem is a city laid out once for all its scenarios. It is safe for concurrent use.
type Problem struct{ Model }

// Model is a city in cells or on streets.
type Model interface {
	// Validate reports the first way in which params make no sense for the city.
	Validate(params model.Params) error
	// Scenario converts valid params.
	Scenario(params model.Params) *Scenario
	// Reweighed returns the city with the weight of each cell or point multiplied. Its selections mean the same.
	Reweighed(factor func(place int) float64) Model
	// Bytes estimates the memory held once in use, beyond the instance's own.
	Bytes() int64
}

// Scenario is a city under the constraints of one purchase.
type Scenario struct {
	*Constraints
	Traits
	Scorer
	Bounder
}

// Traits tell the coordinator and the search how to share out their effort.
type Traits struct {
	// WorkUnit is the work of one search of a usual plan, and BoundGrowth how many times more a bound needs.
	WorkUnit, BoundGrowth int64
	// Shards is how many path jobs share a round unless the user says, and Sources the most that can.
	Shards, Sources int
	// Crowding is about how many sites cover much the same traffic.
	Crowding int
	// MendWeight is the share of a search, against 5 for all exchanges, that mending routes deserves.
	MendWeight int64
	// Tolerance is the part of what one unit covers that a change may lose and still be kept.
	Tolerance float64
	// AlwaysTighten says that the quick bound says too little, even for the least effort.
	AlwaysTighten bool
}

// Scorer values selections. Weights are whole numbers that err upward; scores are true.
type Scorer interface {
	// NewCover returns a cover that holds the existing units. The caller releases it.
	NewCover(Tracking) Cover
	// Alone returns what a site or a vehicle covers with no other unit.
	Alone(kind Kind, id int32) int64
	// Everything returns the sum of all weights, and Share an amount's part of it, erring upward.
	Everything() int64
	Share(weight int64) float64
	// Score returns a selection's NSTC, and ScoreWork about what that takes for so many units.
	Score(Selection) float64
	ScoreWork(units int) int64
	// ByPlace returns, for each cell or point, the true weight that a selection covers and all that there is.
	ByPlace(Selection) (covered, all []float64)
	// Plan returns a selection's units in its order, each with what it adds, and the city's fingerprint.
	Plan(Selection) *model.Plan
	// Check tests a finished plan as an outsider would.
	Check(*model.Plan) error
}

// Bounder proves that no plan within the constraints covers more than some weight.
type Bounder interface {
	QuickBound() int64
	// Tighten looks for good Lagrangian multipliers, starting from a plan. It stops after about the
	// given work, or sooner if little is left to gain.
	Tighten(ctx context.Context, plan Selection, work int64) (int64, Relaxation, error)
}

// Relaxation is the fractional purchase behind a bound. That bound is seldom far above the best plan,
// so whole units drawn from it are good places for a search to begin.
type Relaxation interface {
	// Draw rounds it at random. The result may break the budget and the limits, and its routes the ends.
	Draw(*rand.Rand) Selection
}

// FlowBounder is a [Bounder] in whose scenario the best routes are a min-cost flow.
type FlowBounder interface {
	// ByFlow finds as many open routes as a plan has that add the most to its other units. It gives up
	// once it is clear that it needs more than the given work.
	ByFlow(ctx context.Context, plan Selection, work int64) (Flow, error)
}

// Flow is what a min-cost flow found. It has no routes, and a bound that says nothing, if it gave up.
type Flow struct {
	Routes      []Route
	Bound, Work int64
}

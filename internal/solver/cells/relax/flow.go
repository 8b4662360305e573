package relax

import (
	"context"
	"math"

	"rsuplan/internal/solver/bound"
	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/cells/route"
	"rsuplan/internal/solver/problem"
)

// ByFlow finds, for a one-slot window, the k open routes that add the most to a plan's static and
// transit units, and the bound that the flow's own multipliers give. Where routes set the worth of money,
// that bound all but meets the plan. It gives up once it is clear that it needs more than the given work.
func ByFlow(ctx context.Context, t *layout.Scenario, plan problem.Selection, work int64) (problem.Flow, error) {
	cover := t.NewCover()
	defer cover.Release()
	for _, spot := range plan.Static {
		cover.Add(t.AllDay(spot), 0)
	}
	for _, vehicle := range plan.Transit {
		cover.Add(t.Fleet[vehicle], 0)
	}
	flow := route.NewFlow(cover)
	defer flow.Release()
	for k := range plan.Routes {
		before := flow.Work()
		// Each route takes about as long as the one before, or longer.
		if err := flow.Grow(ctx); err != nil || before+(flow.Work()-before)*int64(len(plan.Routes)-k) > work {
			return problem.Flow{Bound: math.MaxInt64, Work: flow.Work()}, err
		}
	}
	patches, err := flow.Multipliers(ctx)
	if err != nil {
		return problem.Flow{}, err
	}

	// The flow saw no weight under the other units. Setting its multipliers as high as routes allow shows that
	// those units are worth their cost too.
	base := t.NewCover().TrackTransit()
	defer base.Release()
	multipliers := &layout.Weights{View: t.View, Emptied: t.Existing, Patches: patches}
	cover.EachCovered(func(spot problem.Spot) bool { return base.StaticGain[spot] > 0 }, func(spot problem.Spot, slot int32) {
		patches[slot] = append(patches[slot], layout.Patch{Spot: spot})
	})
	pass := route.NewPass(t.View)
	defer pass.Release()
	pass.Raise(multipliers)
	worth := valueAt(base, multipliers)
	worth.Route = pass.Ceiling(multipliers, t.Ends)
	return problem.Flow{Routes: flow.Routes(), Bound: bound.Prove(t.Constraints, worth), Work: flow.Work()}, nil
}

package bound

import (
	"context"
	"math"

	"rsuplan/internal/solver/cells/route"
	"rsuplan/internal/solver/problem"
)

// Flow is what a min-cost flow found. It has no routes, and a bound that says nothing, if it gave up.
type Flow struct {
	Routes      []problem.Route
	Bound, Work int64
}

// ByFlow finds, for a one-slot window, the k open routes that add the most to a plan's static and
// transit units, and the bound that the flow's own prices give. Where routes set the worth of money,
// that bound all but meets the plan. It gives up once it is clear that it needs more than the given work.
func ByFlow(ctx context.Context, t *problem.Terms, plan problem.Selection, work int64) (Flow, error) {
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
			return Flow{Bound: math.MaxInt64, Work: flow.Work()}, err
		}
	}
	patches, err := flow.Prices(ctx)
	if err != nil {
		return Flow{}, err
	}

	// The flow saw no weight under the other units. Pricing that as high as routes allow shows that
	// those units are worth their cost too.
	base := t.NewCover().TrackTransit()
	defer base.Release()
	prices := &problem.Weights{View: t.View, Emptied: t.Existing, Patches: patches}
	cover.EachCovered(func(spot problem.Spot) bool { return base.StaticGain[spot] > 0 }, func(spot problem.Spot, slot int32) {
		patches[slot] = append(patches[slot], problem.Patch{Spot: spot})
	})
	sweep := route.NewSweep(t.View)
	defer sweep.Release()
	sweep.Raise(prices)
	worth := valueAt(base, prices)
	worth.route = sweep.Ceiling(prices, t.Ends)
	return Flow{flow.Routes(), prove(t, worth), flow.Work()}, nil
}

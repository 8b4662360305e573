package bound

import (
	"context"
	"math"

	"rsuplan/internal/solver/cells/route"
	"rsuplan/internal/solver/problem"
)

// patience is how many rounds may pass without a gain worth having.
const patience = 6

// Met reports whether a plan's value is within a ten-thousandth of a bound, so that no further search
// is worth its time.
func Met(value, bound int64) bool { return value >= bound-bound/10_000 }

// Tighten looks for good prices by column generation, starting from a plan, and returns the least
// bound that they gave. It stops after about the given work, or sooner if little is left to gain.
func Tighten(ctx context.Context, t *problem.Terms, plan problem.Selection, work int64) (int64, *Leads, error) {
	m := newMaster(t)
	defer m.base.Release()
	m.adopt(plan)
	// The last of the money buys less than the first.
	m.rate = 0.6 * float64(plan.Value-m.base.Value)
	forward, backward := route.NewSweep(t.View), route.NewSweep(t.View)
	defer forward.Release()
	defer backward.Release()

	best, milestone, stalled := int64(math.MaxInt64), int64(math.MaxInt64), 0
	var bestPrices *problem.Weights
	for round := 0; stalled < patience && !Met(plan.Value, best) && m.work+forward.Work+backward.Work < work; round++ {
		if err := ctx.Err(); err != nil {
			return 0, nil, err
		}
		// Early rounds lack columns; later ones, accuracy.
		m.relax(min(16+round*round/8, 200))
		prices := m.prices()
		worth := valueAt(m.base, prices)
		if t.Limit[problem.Controllable] > 0 {
			forward.Run(prices, route.Forward, t.Ends.Depots)
			backward.Run(prices, route.Backward, t.Ends.Depots)
			worth.route = backward.Most(t.Ends.Depots)
			m.offerRoutes(forward, backward, 6+len(plan.Routes)/2)
		}
		m.offerFixed(worth, 32+(len(plan.Static)+len(plan.Transit))/4)
		m.work += int64(4*len(t.Sites) + 20*len(t.Fleet))
		if value := prove(t, worth); value < best {
			best, bestPrices = value, prices
		}
		if stalled++; !Met(best, milestone) || round < 2*patience {
			milestone, stalled = best, 0
		}
	}
	if t.Ends.Closed && bestPrices != nil {
		// The prices were found for open routes. Tours can only be worth less at them.
		worth := valueAt(m.base, bestPrices)
		worth.route = forward.Ceiling(bestPrices, t.Ends)
		best = min(best, prove(t, worth))
	}
	return best, m.leads(), nil
}

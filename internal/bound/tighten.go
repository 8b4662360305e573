package bound

import (
	"context"
	"math"

	"rsuplan/internal/problem"
	"rsuplan/internal/route"
)

// Tighten looks for good prices by column generation, starting from a plan, and returns the least
// bound that they gave. It stops after about the given work, or sooner if little is left to gain.
func Tighten(ctx context.Context, t *problem.Terms, plan problem.Selection, work int64) (int64, error) {
	m := newMaster(t)
	defer m.base.Release()
	m.adopt(plan)
	m.rate = 0.6 * float64(plan.Value-m.base.Value)
	forward, backward := route.NewSweep(t.View), route.NewSweep(t.View)
	defer forward.Release()
	defer backward.Release()
	best := int64(math.MaxInt64)
	for round := 0; round < 200 && best > plan.Value && m.work+forward.Work+backward.Work < work; round++ {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		m.relax(int(100))
		prices := m.prices()
		worth := valueAt(m.base, prices)
		if t.Limit[problem.Controllable] > 0 {
			forward.Run(prices, route.Forward, t.Ends.Depots)
			backward.Run(prices, route.Backward, t.Ends.Depots)
			worth.route = backward.Most(t.Ends.Depots)
			m.offerRoutes(forward, backward, int(20))
		}
		m.offerFixed(worth, int(40))
		value := prove(t, worth)
		best = min(best, value)
	}
	return best, nil
}

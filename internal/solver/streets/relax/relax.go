// Package relax looks for good Lagrangian multipliers on streets, in two steps. The first caps them so
// that no route is worth much more than its price. The second lowers them further where static and
// transit units overlap, which can only lower a route's worth too.
package relax

import (
	"context"
	"math/rand/v2"

	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/streets/layout"
)

// Tighten returns the least bound that it finds in about the given work, starting from a plan.
func Tighten(ctx context.Context, t *layout.Scenario, plan problem.Selection, work int64) (int64, *Purchase, error) {
	weights, route := t.Weights, int64(0)
	if t.Limit[problem.Controllable] > 0 {
		r := newRouteRelaxation(t, plan)
		if err := r.solve(ctx, work*7/8); err != nil {
			return 0, nil, err
		}
		weights, route = r.certify(ctx)
		work /= 8
	}
	p := newPurchase(t, weights, route, plan)
	proven := p.solve(ctx, plan.Value, work)
	return proven, p, ctx.Err()
}

// Quick returns the bound at which every multiplier is its weight, and a route may cover anything.
func Quick(t *layout.Scenario) int64 {
	return newPurchase(t, t.Weights, t.Everything(), problem.Selection{}).solve(context.Background(), 0, 0)
}

// Draw rounds the amounts of sites and vehicles at random.
func (p *Purchase) Draw(random *rand.Rand) (s problem.Selection) {
	for _, o := range p.offers {
		switch {
		case o.amount == 0:
		case o.kind == problem.Static && random.Float64() < o.amount:
			s.Static = append(s.Static, problem.Spot(o.id))
		case o.kind == problem.Transit && 0.25+float64(random.Float64()/2) < o.amount:
			s.Transit = append(s.Transit, o.id)
		}
	}
	return s
}

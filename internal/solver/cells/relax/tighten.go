// Package relax looks for good Lagrangian multipliers on cells: capped, by min-cost flow, or by column generation.
package relax

import (
	"context"
	"math"
	"slices"

	"rsuplan/internal/solver/bound"
	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/cells/route"
	"rsuplan/internal/solver/problem"
)

// patience is how many rounds may pass without a gain worth having.
const patience = 6

// Tighten looks for good multipliers by column generation, starting from a plan, and returns the least
// bound that they gave. It stops after about the given work, or sooner if little is left to gain.
//
// It has two relaxations of a route. Stretches join up, but earn a loop's cells again. Pieces earn each
// cell once, but need not join up. Pieces are tried where they allow a lone route less, and stretches
// where they do not, or where most of the work is left.
func Tighten(ctx context.Context, t *layout.Scenario, plan problem.Selection, work int64) (int64, problem.Relaxation, error) {
	best, relaxation, spent, err := byPieces(ctx, t, plan, work)
	if err != nil || relaxation != nil && (spent > work/2 || bound.Met(plan.Value, best)) {
		return best, relaxation, err
	}
	proven, relaxation, err := byStretches(ctx, t, plan, max(work-spent, work/2))
	return min(best, proven), relaxation, err
}

func byStretches(ctx context.Context, t *layout.Scenario, plan problem.Selection, work int64) (int64, problem.Relaxation, error) {
	m := newMaster(t)
	defer m.base.Release()
	m.adopt(plan)
	forward, backward := route.NewPass(t.View), route.NewPass(t.View)
	defer forward.Release()
	defer backward.Release()

	best, milestone, stalled := int64(math.MaxInt64), int64(math.MaxInt64), 0
	var bestMultipliers *layout.Weights
	for round := 0; stalled < patience && !bound.Met(plan.Value, best) && m.work+forward.Work+backward.Work < work; round++ {
		if err := ctx.Err(); err != nil {
			return 0, nil, err
		}
		// Early rounds lack columns; later ones, accuracy.
		m.relax(min(16+round*round/8, 200))
		multipliers := m.multipliers()
		worth := valueAt(m.base, multipliers)
		if t.Limit[problem.Controllable] > 0 {
			forward.Run(multipliers, route.Forward, t.Ends.Depots)
			backward.Run(multipliers, route.Backward, t.Ends.Depots)
			worth.Route = backward.Most(t.Ends.Depots)
			m.offerRoutes(forward, backward, 6+len(plan.Routes)/2)
		}
		m.offerFixed(worth, 32+(len(plan.Static)+len(plan.Transit))/4)
		m.work += int64(4*len(t.Sites) + 20*len(t.Fleet))
		if value := bound.Prove(t.Constraints, worth); value < best {
			best, bestMultipliers = value, multipliers
		}
		if stalled++; !bound.Met(best, milestone) || round < 2*patience {
			milestone, stalled = best, 0
		}
	}
	if t.Ends.Closed && bestMultipliers != nil {
		// The multipliers were found for open routes. Tours can only be worth less at them.
		worth := valueAt(m.base, bestMultipliers)
		worth.Route = forward.Ceiling(bestMultipliers, t.Ends)
		best = min(best, bound.Prove(t.Constraints, worth))
	}
	return best, m.relaxation(), nil
}

// valueAt values everything but routes. base holds the existing units and tracks transit; the multipliers
// empty the existing units' spots, and patch no element of those.
func valueAt(base *layout.Cover, multipliers *layout.Weights) bound.Valuation {
	worth := bound.Valuation{Free: base.Value, Static: slices.Clone(base.StaticGain), Transit: slices.Clone(base.TransitGain)}
	for window, patches := range multipliers.Patches {
		row := base.View.Row(window)
		for _, patch := range patches {
			off := int64(row[patch.Spot] - patch.Weight)
			worth.Free += off
			worth.Static[patch.Spot] -= off
			for _, vehicle := range base.View.Riders(patch.Spot, int32(window)) {
				worth.Transit[vehicle] -= off
			}
		}
	}
	return worth
}

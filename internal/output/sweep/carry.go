package sweep

import (
	"slices"

	"rsuplan/internal/city"
	"rsuplan/internal/output/scene"
	"rsuplan/model"
)

// bestFor returns the best of all the sweep's plans under the terms of result i, and where it came
// from. A search is not exact, so it may do better with less; whatever fits tighter terms fits looser
// ones too, so after this looser terms never score lower.
func bestFor(c *city.City, results []Result, i int) (best *model.Plan, from int) {
	own := results[i].Plan
	best, from = own, i
	for j, other := range results {
		// Scores under different windows do not compare.
		if j == i || other.Plan.Params.WindowSlots != own.Params.WindowSlots {
			continue
		}
		if own.Params.TargetCoverage == 0 && other.Plan.NSTC <= best.NSTC {
			continue
		}
		if moved, fits := moveTo(c, other.Plan, own); fits && beats(moved, best) {
			best, from = moved, j
		}
	}
	return best, from
}

// moveTo returns the units of plan under the terms of own, if they fit them.
func moveTo(c *city.City, plan, own *model.Plan) (*model.Plan, bool) {
	moved := *own
	moved.Static, moved.Transit, moved.Controllable = slices.Clone(plan.Static), plan.Transit, plan.Controllable
	moved.NSTC = plan.NSTC
	moved.NSTCBound = max(own.NSTCBound, plan.NSTC)
	cost, err := scene.Check(c, &moved)
	if err != nil {
		return nil, false
	}
	moved.Cost = cost
	if len(own.Params.Sites) == 0 {
		for i := range moved.Static {
			moved.Static[i].Cost = own.Params.CostStatic
		}
	}
	if own.Params.TargetCoverage > 0 && cost < own.Params.Budget {
		// A target's budget is its cost. The bound holds for less money too, but the alternatives
		// were found with more.
		moved.Params.Budget, moved.Alternatives = cost, nil
	}
	return &moved, true
}

// beats compares two plans under the same terms: by score, but by cost once both reach a target.
func beats(a, b *model.Plan) bool {
	if target := b.Params.TargetCoverage; target > 0 && min(a.NSTC, b.NSTC) >= target && a.Cost != b.Cost {
		return a.Cost < b.Cost
	}
	return a.NSTC > b.NSTC
}

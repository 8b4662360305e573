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
	free, withoutFloor := *own, own.NSTCWithoutFloor
	free.Params.MinDistrictCoverage, free.Phases = 0, nil
	for j, other := range results {
		// Scores under different windows do not compare.
		if j == i || other.Plan.Params.WindowSlots != own.Params.WindowSlots {
			continue
		}
		if withoutFloor != nil && other.Plan.NSTC > *withoutFloor {
			if _, fits := moveTo(c, other.Plan, &free); fits {
				withoutFloor = &other.Plan.NSTC
			}
		}
		if own.Params.TargetCoverage == 0 && other.Plan.NSTC <= best.NSTC {
			continue
		}
		if moved, fits := moveTo(c, other.Plan, own); fits && beats(moved, best) {
			best, from = moved, j
		}
	}
	best = new(*best)
	best.NSTCWithoutFloor = withoutFloor
	return best, from
}

// moveTo returns the units of plan under the terms of own, if they fit them.
func moveTo(c *city.City, plan, own *model.Plan) (*model.Plan, bool) {
	moved := *own
	moved.Static, moved.Transit, moved.Controllable = slices.Clone(plan.Static), plan.Transit, plan.Controllable
	moved.NSTC, moved.PlainNSTC, moved.Districts = plan.NSTC, plan.PlainNSTC, plan.Districts
	moved.NSTCBound = max(own.NSTCBound, plan.NSTC)
	cost, err := scene.Check(c, &moved)
	below := func(d model.DistrictCoverage) bool { return !scene.Meets(d.NSTC, own.Params.MinDistrictCoverage) }
	if err != nil || slices.ContainsFunc(moved.Districts, below) || !rephase(c, &moved) {
		return nil, false
	}
	moved.Cost = cost
	price := scene.StaticPrices(&own.Params)
	for i := range moved.Static {
		moved.Static[i].Cost = price(moved.Static[i].Cell)
	}
	if own.Params.TargetCoverage > 0 && cost < own.Params.Budget {
		// A target's budget is its cost. The bound holds for less money too, but the alternatives
		// were found with more.
		moved.Params.Budget, moved.Alternatives = cost, nil
	}
	return &moved, true
}

// rephase counts the phases of units that have been moved to other terms. It reports whether each keeps
// within its sum, and covers no less than the phase that it replaces.
func rephase(c *city.City, moved *model.Plan) bool {
	if len(moved.Phases) == 0 {
		return true
	}
	s, err := scene.New(c, moved)
	if err != nil {
		return false
	}
	phases, err := s.Phases()
	if err != nil {
		return false
	}
	for i, own := range moved.Phases {
		if !scene.Meets(phases[i].NSTC, own.NSTC) {
			return false
		}
		phases[i].NSTCBound = max(own.NSTCBound, phases[i].NSTC)
	}
	moved.Phases = phases
	return true
}

// beats compares two plans under the same terms: by score, but by cost once both reach a target.
func beats(a, b *model.Plan) bool {
	if target := b.Params.TargetCoverage; target > 0 && min(a.NSTC, b.NSTC) >= target && a.Cost != b.Cost {
		return a.Cost < b.Cost
	}
	return a.NSTC > b.NSTC
}

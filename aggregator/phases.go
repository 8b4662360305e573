package aggregator

import (
	"context"
	"slices"

	"rsuplan/internal/solver/job"
	"rsuplan/internal/solver/problem"
	"rsuplan/model"
)

const (
	// mostPivots bounds the chains that are tried.
	mostPivots = 4
	// fairShare is how near each phase must come to its own best plan for no other chain to be tried.
	fairShare = 0.98
)

// phase is the units of one phase and all earlier ones, and what its money buys with no others to heed.
type phase struct {
	units problem.Selection
	alone *outcome
}

// splitIntoPhases finds a chain of plans, each within the next, whose worst comes nearest to the best plan for
// its own sum. Each chain runs through one of those plans, the pivot; the whole plan is tried first.
func (c *coordinator) splitIntoPhases(ctx context.Context, whole *outcome) error {
	var alone []*outcome
	for _, sum := range whole.scenario.Params.Phases {
		params := whole.scenario.Params
		params.Budget, params.MinDistrictCoverage = sum, 0
		out, err := c.withinBudget(ctx, params)
		if err != nil {
			return err
		}
		alone = append(alone, out)
	}
	alone = append(alone, whole)
	last, tries, best := len(alone)-1, min(len(alone), mostPivots), -1.0
	for try := 0; try < tries && best < fairShare; try++ {
		chain, err := c.chainThrough(ctx, alone, last-last*try/(tries-1))
		if err != nil {
			return err
		}
		if share := worstShare(chain); share > best && whole.scenario.MeetsFloor(chain[last].units) {
			whole.phases, best = chain, share
		}
	}
	whole.best = whole.phases[last].units
	return nil
}

// chainThrough picks each phase before the pivot from the next, and adds each after it to the one before.
func (c *coordinator) chainThrough(ctx context.Context, alone []*outcome, pivot int) ([]phase, error) {
	chain := make([]phase, len(alone))
	chain[pivot] = phase{alone[pivot].best, alone[pivot]}
	advance := c.phase("earlier phases", pivot)
	for i := pivot - 1; i >= 0; i-- {
		t, next := alone[i].scenario, chain[i+1].units
		picked, err := c.cover(ctx, job.CoverOrder{Step: job.Pick, Params: t.Params, Plan: next, Work: workUnit(t, next) / 2, Ceiling: alone[i].bound})
		if err != nil {
			return nil, err
		}
		chain[i] = phase{picked.Plan, alone[i]}
		advance(1)
	}
	for i := pivot + 1; i < len(chain); i++ {
		before := chain[i-1].units
		added, err := c.after(before).withinBudget(ctx, alone[i].scenario.Params)
		if err != nil {
			return nil, err
		}
		chain[i] = phase{before.With(added.best), alone[i]}
	}
	return chain, nil
}

func worstShare(chain []phase) float64 {
	worst := 1.0
	for _, p := range chain {
		if own := p.alone.scenario.Score(p.alone.best); own > 0 {
			worst = min(worst, p.alone.scenario.Score(p.units)/own)
		}
	}
	return worst
}

// statePhases lists the phases, and gives each unit the first that has it. The units are in the order of o.best.
func (o *outcome) statePhases(plan *model.Plan) {
	t := o.scenario
	for _, p := range o.phases {
		score := t.Score(p.units)
		plan.Phases = append(plan.Phases, model.Phase{
			Budget: p.alone.scenario.Params.Budget, Cost: t.CostOf(p.units), NSTC: score, NSTCBound: max(score, t.Share(p.alone.bound)),
		})
	}
	first := func(has func(problem.Selection) bool) int {
		return 1 + slices.IndexFunc(o.phases, func(p phase) bool { return has(p.units) })
	}
	for i, spot := range o.best.Static {
		plan.Static[i].Phase = first(func(s problem.Selection) bool { return slices.Contains(s.Static, spot) })
	}
	for i, vehicle := range o.best.Transit {
		plan.Transit[i].Phase = first(func(s problem.Selection) bool { return slices.Contains(s.Transit, vehicle) })
	}
	for i, route := range o.best.Routes {
		plan.Controllable[i].Phase = first(func(s problem.Selection) bool { return slices.ContainsFunc(s.Routes, sameRoute(route)) })
	}
}

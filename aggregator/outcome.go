package aggregator

import (
	"cmp"
	"errors"
	"slices"

	"rsuplan/internal/solver/bound"
	"rsuplan/internal/solver/problem"
	"rsuplan/model"
)

// outcome is what the search found for one budget.
type outcome struct {
	scenario    *problem.Scenario
	best, paper problem.Selection
	alone       [problem.Kinds]problem.Selection
	bound       int64
	// noRounds says that neither routes alone nor Algorithm 1 with routes were tried.
	noRounds bool
	// withoutFloor is the best plan if districts had none.
	withoutFloor problem.Selection
	// phases rise to best, if there are any.
	phases []phase
}

// plan states the outcome with its true figures, and checks it as an outsider would.
func (o *outcome) plan(options Options) (*model.Plan, error) {
	t := o.scenario
	plan := t.Plan(o.best)
	plan.Params, plan.Algorithm, plan.Effort = t.Params, options.Algorithm, options.Effort
	plan.Cost, plan.NSTC = t.CostOf(o.best), t.Score(o.best)
	plan.NSTCBound = max(plan.NSTC, t.Share(o.bound))
	if t.Limit == [problem.Kinds]int{} {
		// Nothing can be bought, so the bound need not allow for rounding.
		plan.NSTCBound = plan.NSTC
	}
	o.statePhases(plan)
	for d, score := range t.DistrictScores(o.best) {
		plan.Districts = append(plan.Districts, model.DistrictCoverage{Name: t.Params.Districts[d].Name, NSTC: score})
	}
	if t.Floor() > 0 {
		plan.NSTCWithoutFloor = new(max(plan.NSTC, t.Score(o.withoutFloor)))
	}
	plan.Static = byAdds(plan.Static, func(u model.StaticUnit) float64 { return u.Adds })
	plan.Transit = byAdds(plan.Transit, func(u model.TransitUnit) float64 { return u.Adds })
	plan.Controllable = byAdds(plan.Controllable, func(u model.ControllableUnit) float64 { return u.Adds })
	for i, s := range append(o.alone[:], o.paper) {
		if o.noRounds && (i == int(problem.Controllable) || i == len(o.alone) && !bound.Met(s.Value, t.Everything())) || !t.MeetsFloor(s) {
			continue
		}
		plan.Alternatives = append(plan.Alternatives, model.Alternative{
			Name: []string{"static", "transit", "controllable", algorithmPaper}[i], NSTC: t.Score(s), Cost: t.CostOf(s),
			Static: len(s.Static), Transit: len(s.Transit), Controllable: len(s.Routes),
		})
	}
	// Only the text is kept: this would be a fault of the program's, not of the user's input.
	if err := t.Check(plan); err != nil {
		return nil, errors.New("the plan that was found is not feasible: " + err.Error())
	}
	if t.Share(o.bound) < plan.NSTC {
		return nil, errors.New("the bound that was found lies below the plan")
	}
	return plan, nil
}

// byAdds lists the units that add most first. The list is never nil.
func byAdds[Unit model.StaticUnit | model.TransitUnit | model.ControllableUnit](units []Unit, adds func(Unit) float64) []Unit {
	sorted := append([]Unit{}, units...)
	slices.SortStableFunc(sorted, func(a, b Unit) int { return cmp.Compare(adds(b), adds(a)) })
	return sorted
}

package aggregator

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"rsuplan/internal/solver/problem"
	"rsuplan/model"
)

// outcome is what the search found for one budget.
type outcome struct {
	terms       *problem.Terms
	best, paper problem.Selection
	alone       [problem.Kinds]problem.Selection
	bound       int64
}

// plan states the outcome with its true figures, and checks it as an outsider would.
func (o *outcome) plan(options Options) (*model.Plan, error) {
	t := o.terms
	plan := &model.Plan{
		Params: t.Params, Grid: t.Instance.GridID(), Algorithm: options.Algorithm, Effort: options.Effort,
		Cost: t.CostOf(o.best), NSTC: t.Score(o.best),
	}
	plan.NSTCBound = max(plan.NSTC, t.Share(o.bound))
	o.listUnits(plan)
	for i, s := range append(o.alone[:], o.paper) {
		plan.Alternatives = append(plan.Alternatives, model.Alternative{
			Name: []string{"static", "transit", "controllable", algorithmPaper}[i], NSTC: t.Score(s), Cost: t.CostOf(s),
			Static: len(s.Static), Transit: len(s.Transit), Controllable: len(s.Routes),
		})
	}
	// Only the text is kept: this would be a fault of the program's, not of the user's input.
	if _, err := model.Check(t.Instance, plan); err != nil {
		return nil, errors.New("the plan that was found is not feasible: " + err.Error())
	}
	if t.Share(o.bound) < plan.NSTC {
		return nil, errors.New("the bound that was found lies below the plan")
	}
	return plan, nil
}

// listUnits lists each kind's units, those that add most first.
func (o *outcome) listUnits(plan *model.Plan) {
	t, s := o.terms, o.best
	cover := t.NewCover()
	defer cover.Release()
	var stays [][]problem.Stay
	for _, spot := range s.Static {
		stays = append(stays, t.AllDay(spot))
	}
	for _, vehicle := range s.Transit {
		stays = append(stays, t.Fleet[vehicle])
	}
	for _, route := range s.Routes {
		stays = append(stays, cover.Stays(route, 0))
	}
	for _, unit := range stays {
		cover.Add(unit, 0)
	}
	nextAdds := func() float64 {
		adds := cover.Alone(stays[0])
		stays = stays[1:]
		return adds
	}

	plan.Static, plan.Transit, plan.Controllable = []model.StaticUnit{}, []model.TransitUnit{}, []model.ControllableUnit{}
	for _, spot := range s.Static {
		unit := model.StaticUnit{Cell: int(t.CellAt[spot]), Cost: t.SiteCost(spot), Adds: nextAdds()}
		if t.Instance.Centers != nil {
			unit.Center = new(t.Instance.Centers[unit.Cell])
		}
		plan.Static = append(plan.Static, unit)
	}
	for _, vehicle := range s.Transit {
		plan.Transit = append(plan.Transit, model.TransitUnit{ID: t.Instance.Transit[vehicle].ID, Adds: nextAdds()})
	}
	for _, route := range s.Routes {
		visits := t.Visits(route)
		meters := math.Round(float64(len(visits)-1) * t.Instance.CellMeters)
		plan.Controllable = append(plan.Controllable, model.ControllableUnit{Visits: visits, Kilometers: meters / 1000, Adds: nextAdds()})
	}
	slices.SortStableFunc(plan.Static, func(a, b model.StaticUnit) int { return cmp.Compare(b.Adds, a.Adds) })
	slices.SortStableFunc(plan.Transit, func(a, b model.TransitUnit) int { return cmp.Compare(b.Adds, a.Adds) })
	slices.SortStableFunc(plan.Controllable, func(a, b model.ControllableUnit) int { return cmp.Compare(b.Adds, a.Adds) })
}

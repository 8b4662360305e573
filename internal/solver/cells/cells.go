// Package cells is the paper's model, square cells, behind the solver's seams.
package cells

import (
	"context"
	"math"
	"slices"

	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/cells/relax"
	"rsuplan/internal/solver/cells/route"
	"rsuplan/internal/solver/problem"
	"rsuplan/model"
)

type city struct{ *layout.Layout }

// New lays out a valid instance.
func New(in *model.Instance) *problem.Problem { return &problem.Problem{Model: city{layout.New(in)}} }

func (c city) Validate(params model.Params) error { return params.Validate(c.Instance) }

func (c city) Scenario(params model.Params) *problem.Scenario {
	t := scenario{c.Layout.Scenario(params)}
	s := &problem.Scenario{Constraints: t.Constraints, Traits: t.traits(), Scorer: t, Bounder: t}
	if t.Window == 1 && len(t.Ends.Depots) == 0 {
		s.Bounder = flowScenario{t}
	}
	return s
}

func (c city) Reweighed(factor func(cell int) float64) problem.Model {
	in := *c.Instance
	in.Weights.Values = nil
	for _, row := range c.Instance.Weights.Values {
		row = slices.Clone(row)
		for cell := range row {
			row[cell] *= factor(cell)
		}
		in.Weights.Values = append(in.Weights.Values, row)
	}
	return city{layout.New(&in)}
}

type scenario struct{ *layout.Scenario }

func (t scenario) traits() problem.Traits {
	// At its usual value a unit of work is about a fifth of a second on one core.
	const perRoot, usualWork, usualElements = 20_000, 25_000_000, 20_000_000
	small := perRoot * int64(math.Sqrt(float64(int64(len(t.Spots)+len(t.Fleet))*int64(t.Slots))))
	traits := problem.Traits{
		// A very large city's bound is mostly passes of the DP.
		BoundGrowth: 1 + int64(len(t.Spots))*int64(t.Slots)/usualElements,
		Shards:      2, Sources: len(route.Sources(t.View, t.Ends)), Crowding: 1, Tolerance: 0.03,
	}
	if t.Window > 1 {
		// Routes are not found exactly here, so more is left to the search.
		small, traits.MendWeight = 2*small, int64(min(8, 1+t.Slots/100))
	} else if !t.Ends.Closed {
		// One pass serves all the sources.
		traits.Shards = 1
	}
	traits.WorkUnit = min(small, usualWork)
	return traits
}

func (t scenario) Alone(kind problem.Kind, id int32) int64 {
	if kind == problem.Static {
		return t.Day[id]
	}
	return t.FleetWeights()[id]
}

func (t scenario) ScoreWork(units int) int64 {
	return int64(len(t.Spots)*len(t.Instance.Weights.Values) + 8*units*t.Slots)
}

// coverOf returns a cover that holds a selection, which the caller releases, and the stays of each unit.
func (t scenario) coverOf(s problem.Selection) (cover *layout.Cover, stays [][]layout.Stay) {
	cover = t.Scenario.NewCover()
	for _, spot := range s.Static {
		stays = append(stays, t.AllDay(spot))
	}
	for _, vehicle := range s.Transit {
		stays = append(stays, t.Fleet[vehicle])
	}
	for _, r := range s.Routes {
		stays = append(stays, cover.Stays(r, 0))
	}
	for _, unit := range stays {
		cover.Add(unit, 0)
	}
	return cover, stays
}

func (t scenario) ByPlace(s problem.Selection) (covered, all []float64) {
	cover, _ := t.coverOf(s)
	defer cover.Release()
	return cover.ByCell()
}

func (t scenario) Plan(s problem.Selection) *model.Plan {
	cover, stays := t.coverOf(s)
	defer cover.Release()
	nextAdds := func() float64 {
		adds := cover.Alone(stays[0])
		stays = stays[1:]
		return adds
	}

	plan := &model.Plan{Grid: t.Instance.GridID()}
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
	for _, r := range s.Routes {
		visits := t.Visits(r)
		meters := math.Round(float64(len(visits)-1) * t.Instance.CellMeters)
		plan.Controllable = append(plan.Controllable, model.ControllableUnit{Visits: visits, Kilometers: meters / 1000, Adds: nextAdds()})
	}
	return plan
}

func (t scenario) Check(plan *model.Plan) error {
	_, err := model.Check(t.Instance, plan)
	return err
}

func (t scenario) QuickBound() int64 { return relax.Quick(t.Scenario) }

func (t scenario) Tighten(ctx context.Context, plan problem.Selection, work int64) (int64, problem.Relaxation, error) {
	return relax.Tighten(ctx, t.Scenario, plan, work)
}

// flowScenario has a one-slot window and no depots.
type flowScenario struct{ scenario }

func (t flowScenario) ByFlow(ctx context.Context, plan problem.Selection, work int64) (problem.Flow, error) {
	return relax.ByFlow(ctx, t.Scenario, plan, work)
}

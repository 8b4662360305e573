// Package streets is the street model behind the solver's seams.
package streets

import (
	"context"
	"fmt"
	"math"
	"slices"

	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/streets/layout"
	"rsuplan/internal/solver/streets/relax"
	"rsuplan/internal/solver/streets/route"
	network "rsuplan/internal/streets"
	"rsuplan/model"
)

// graphsKept bounds the windows and sets of depots for which a city keeps its route graph.
const graphsKept = 2

type city struct {
	*layout.Layout
	graphs problem.Recent[string, *route.Graph]
}

// New lays out a valid instance.
func New(in *network.Instance) *problem.Problem {
	return &problem.Problem{Model: &city{Layout: layout.New(in)}}
}

func (c *city) Validate(params model.Params) error { return c.Instance.ValidateParams(&params) }

func (c *city) Scenario(params model.Params) *problem.Scenario {
	t := scenario{Scenario: c.Layout.Scenario(params)}
	t.graph = func() *route.Graph {
		return c.graphs.Get(fmt.Sprint(t.Window, t.Ends.Depots), graphsKept, func() *route.Graph { return route.NewGraph(t.View, t.Ends.Depots) })
	}
	return &problem.Scenario{Constraints: t.Constraints, Traits: t.traits(), Scorer: t, Bounder: t}
}

func (c *city) Reweighed(factor func(point int) float64) problem.Model {
	// The copy shares the reach, which the layout has had computed.
	in := *c.Instance
	in.Weights.Scale = slices.Clone(in.Weights.Scale)
	for point := range in.Weights.Scale {
		in.Weights.Scale[point] *= factor(point)
	}
	return &city{Layout: &layout.Layout{Instance: &in, Reach: c.Reach, Roads: c.Roads}}
}

type scenario struct {
	*layout.Scenario
	graph func() *route.Graph
}

func (t scenario) traits() problem.Traits {
	// At its usual value a unit of work is about a quarter of a second on one core.
	const perRoot, usualWork, usualPoints = 150_000, 25_000_000, 300_000
	points := len(t.Instance.Points)
	root := int64(math.Sqrt(float64(points)))
	traits := problem.Traits{
		WorkUnit: min(perRoot*root, usualWork), BoundGrowth: 1 + int64(points/usualPoints),
		Shards: 2, Sources: points, Crowding: 16, Tolerance: 0.03, AlwaysTighten: true,
	}
	if t.Limit[problem.Controllable] > 0 {
		// Routes are found far from exactly, so much is left to the search.
		traits.WorkUnit, traits.Tolerance = min(5*perRoot*root/2, 6*usualWork), 0.2
	}
	if route.Loops(t.Scenario) {
		traits.MendWeight = 12
	}
	if depots := len(t.Ends.Depots); depots > 0 {
		// Routes from any depot are drawn to the same busy roads.
		traits.Shards, traits.Sources = 1, depots
	}
	return traits
}

func (t scenario) Alone(kind problem.Kind, id int32) int64 {
	if kind == problem.Static {
		return layout.Sum(t.Day, t.ReachOf(problem.Spot(id)))
	}
	return t.Fleet().Alone[id]
}

// units returns the days of the existing units and of the selection's, in a plan's order.
func (t scenario) units(s problem.Selection) (units []model.Passes) {
	for _, spot := range slices.Concat(t.Existing, s.Static) {
		units = append(units, t.Placed.Standing(int(spot)))
	}
	for _, vehicle := range s.Transit {
		units = append(units, t.Instance.Transit[vehicle].Passes)
	}
	for _, r := range s.Routes {
		units = append(units, t.Passes(r))
	}
	return units
}

func (t scenario) Score(s problem.Selection) float64 {
	return network.Score(t.Placed, t.Window, t.units(s)...)
}

func (t scenario) ScoreWork(units int) int64 {
	return int64(len(t.Instance.Points) + 40*units*t.Instance.Slots)
}

func (t scenario) ByPlace(s problem.Selection) (covered, all []float64) {
	return network.ByPoint(t.Placed, t.Window, t.units(s)...)
}

func (t scenario) Plan(s problem.Selection) *model.Plan {
	units := t.units(s)
	adds, next := network.Cover(t.Placed, t.Window, units...).Adds, len(t.Existing)
	plan := &model.Plan{Model: model.Streets, Grid: t.Instance.GridID()}
	for _, spot := range s.Static {
		unit := model.StaticUnit{Cell: int(spot), Cost: t.SiteCost(spot), Adds: adds[next]}
		if t.Placed.LonLat != nil {
			unit.Center = new(t.Placed.LonLat[spot])
		}
		plan.Static, next = append(plan.Static, unit), next+1
	}
	for _, vehicle := range s.Transit {
		plan.Transit, next = append(plan.Transit, model.TransitUnit{ID: t.Instance.Transit[vehicle].ID, Adds: adds[next]}), next+1
	}
	for i, passes := range units[next:] {
		meters := 0.0
		for j := 1; j < len(passes); j++ {
			meters += t.Meters(int32(passes[j-1].Point), int32(passes[j].Point))
		}
		plan.Controllable = append(plan.Controllable, model.ControllableUnit{Passes: passes, Kilometers: math.Round(meters) / 1000, Adds: adds[next+i]})
	}
	return plan
}

func (t scenario) Check(plan *model.Plan) error {
	_, err := network.Check(t.Instance, plan)
	return err
}

func (t scenario) QuickBound() int64 { return relax.Quick(t.Scenario) }

func (t scenario) Tighten(ctx context.Context, plan problem.Selection, work int64) (int64, problem.Relaxation, error) {
	// The bound settles sooner than the search does.
	bound, purchase, err := relax.Tighten(ctx, t.Scenario, plan, work/3)
	if len(plan.Routes) > 0 {
		// The purchase does not say where routes go, so it is no start for a plan that wants them.
		return bound, nil, err
	}
	return bound, purchase, err
}

package search

import (
	"context"
	"math/bits"
	"math/rand/v2"
	"slices"

	"rsuplan/internal/solver/problem"
	"rsuplan/model"
)

// set is some of a city's elements.
type set uint64

func (s set) Part(r *rand.Rand) problem.Footprint { return s & set(r.Uint64()) }

// setCity is a model in which each unit is a set of elements, and all is worked out from scratch.
type setCity struct {
	weights []int64
	// sets is by kind. A route is the one number of its set.
	sets [problem.Kinds][]set
}

func (c *setCity) scenario(params model.Params) *problem.Scenario {
	supply := problem.Supply{
		Vehicles: len(c.sets[problem.Transit]), Routes: len(c.sets[problem.Controllable]),
		SpotOf: func(site int) problem.Spot { return problem.Spot(site) }, Useful: func(problem.Spot) bool { return true },
	}
	for site := range c.sets[problem.Static] {
		supply.Sites = append(supply.Sites, problem.Spot(site))
	}
	return &problem.Scenario{Constraints: problem.Constrain(params, supply), Traits: problem.Traits{Crowding: 1, Tolerance: 0.03}, Scorer: c}
}

func (c *setCity) weigh(s set) (sum int64) {
	for ; s != 0; s &= s - 1 {
		sum += c.weights[bits.TrailingZeros64(uint64(s))]
	}
	return sum
}

func (c *setCity) setsOf(s problem.Selection) (sets []set) {
	for _, site := range s.Static {
		sets = append(sets, c.sets[problem.Static][site])
	}
	for _, vehicle := range s.Transit {
		sets = append(sets, c.sets[problem.Transit][vehicle])
	}
	for _, route := range s.Routes {
		sets = append(sets, c.sets[problem.Controllable][route[0]])
	}
	return sets
}

func (c *setCity) union(sets []set) int64 {
	var all set
	for _, s := range sets {
		all |= s
	}
	return c.weigh(all)
}

func (c *setCity) NewCover(problem.Tracking) problem.Cover    { return &setCover{city: c} }
func (c *setCity) Alone(kind problem.Kind, id int32) int64    { return c.weigh(c.sets[kind][id]) }
func (c *setCity) Everything() int64                          { return c.weigh(1<<len(c.weights) - 1) }
func (c *setCity) Share(weight int64) float64                 { return float64(weight) / float64(c.Everything()) }
func (c *setCity) Score(s problem.Selection) float64          { return c.Share(c.union(c.setsOf(s))) }
func (c *setCity) ScoreWork(int) int64                        { return 1 }
func (c *setCity) ByPlace(problem.Selection) (_, _ []float64) { return nil, nil }
func (c *setCity) Plan(problem.Selection) *model.Plan         { return nil }
func (c *setCity) Check(*model.Plan) error                    { return nil }

// eachPlan calls visit with the value and the cost of every plan within a scenario.
func (c *setCity) eachPlan(t *problem.Scenario, visit func(value int64, cost problem.Money)) {
	var buy func(kind problem.Kind, first, count int, covered set, cost problem.Money)
	buy = func(kind problem.Kind, first, count int, covered set, cost problem.Money) {
		if kind == problem.Kinds {
			visit(c.weigh(covered), cost)
			return
		}
		buy(kind+1, 0, 0, covered, cost)
		for id := first; id < len(c.sets[kind]) && count < t.Limit[kind] && cost+t.Price[kind] <= t.Budget; id++ {
			buy(kind, id+1, count+1, covered|c.sets[kind][id], cost+t.Price[kind])
		}
	}
	buy(problem.Static, 0, 0, 0, 0)
}

func (c *setCity) optimum(t *problem.Scenario) (most int64) {
	c.eachPlan(t, func(value int64, _ problem.Money) { most = max(most, value) })
	return most
}

type held struct {
	set
	tag problem.Tag
}

type setCover struct {
	problem.Tally
	city  *setCity
	units []held
}

// without returns what the units cover but for the one at an index.
func (c *setCover) without(index int) (all set) {
	for i, u := range c.units {
		if i != index {
			all |= u.set
		}
	}
	return all
}

func (c *setCover) Fixed(kind problem.Kind, id int32) problem.Footprint { return c.city.sets[kind][id] }

func (c *setCover) Routed(r problem.Route) problem.Footprint {
	return c.city.sets[problem.Controllable][r[0]]
}

func (c *setCover) Add(f problem.Footprint, tag problem.Tag) int64 {
	gain := c.city.weigh(f.(set) &^ c.without(-1))
	c.units, c.Value = append(c.units, held{f.(set), tag}), c.Value+gain
	return gain
}

func (c *setCover) Remove(f problem.Footprint, tag problem.Tag) int64 {
	i := slices.Index(c.units, held{f.(set), tag})
	loss := c.city.weigh(f.(set) &^ c.without(i))
	c.units, c.Value = slices.Delete(c.units, i, i+1), c.Value-loss
	return loss
}

func (c *setCover) Gain(kind problem.Kind, id int32) int64 {
	return c.city.weigh(c.city.sets[kind][id] &^ c.without(-1))
}

func (c *setCover) Loss(tag problem.Tag) int64 {
	i := slices.IndexFunc(c.units, func(u held) bool { return u.tag == tag })
	return c.city.weigh(c.units[i].set &^ c.without(i))
}

func (c *setCover) StopTracking() {}
func (c *setCover) Release()      {}

func (c *setCover) Find(context.Context, int, int) problem.Route {
	var best int32
	for id := range int32(len(c.city.sets[problem.Controllable])) {
		if c.Gain(problem.Controllable, id) > c.Gain(problem.Controllable, best) {
			best = id
		}
	}
	return problem.Route{problem.Spot(best)}
}

func (c *setCover) Mend(context.Context, *rand.Rand, problem.Route, problem.Footprint, problem.Tag) (problem.Route, problem.Footprint) {
	return nil, nil
}

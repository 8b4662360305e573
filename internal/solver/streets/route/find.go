package route

import (
	"context"
	"slices"

	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/streets/layout"
)

// loopShare is how much of a free route's worth a repeating loop must have to be preferred.
const loopShare = 0.99

var freeWidth = int(24)

// finder looks for one route.
type finder struct {
	*search
	ctx      context.Context
	cover    *layout.Cover
	scenario *layout.Scenario
	// sources are the states in which the route may begin.
	sources []int32
}

// Find returns a route from one shard of the sources that adds much to the cover, or an empty one if
// none can be driven. Its work is added to the cover's.
func (g *Graph) Find(ctx context.Context, cover *layout.Cover, shard, shards int) problem.Route {
	f := &finder{search: g.newSearch(), ctx: ctx, cover: cover, scenario: cover.Scenario}
	defer func() {
		cover.Work += f.work
		f.trip = trip{}
		g.searches.Put(f.search)
	}()
	for _, depot := range f.scenario.Ends.Depots {
		f.sources = append(f.sources, g.startAt(int32(depot)))
	}
	for state := 0; state < len(g.points) && len(f.scenario.Ends.Depots) == 0; state++ {
		f.sources = append(f.sources, int32(state))
	}
	f.sources = f.sources[len(f.sources)*shard/shards : len(f.sources)*(shard+1)/shards]
	if f.sources = slices.DeleteFunc(f.sources, func(state int32) bool { return state < 0 }); len(f.sources) == 0 {
		return nil
	}
	looped := f.looped()
	if looped != nil && freeWidth == 0 {
		return looped
	}
	free := f.free()
	if looped != nil && float64(f.worth(looped)) >= loopShare*float64(f.worth(free)) {
		return looped
	}
	return free
}

func (f *finder) worth(route problem.Route) int64 {
	footprint := f.cover.Routed(route)
	f.cover.Add(footprint, 0)
	return f.cover.Remove(footprint, 0)
}

// through returns the trip that earns what the cover leaves, up to some time.
func (f *finder) through(end layout.Millis, toGoal *tree, width int) trip {
	return trip{weights: f.scenario.Weights, cover: f.cover, toGoal: toGoal, end: end, width: width}
}

func (f *finder) toStates(states ...int32) *tree {
	f.work += int64(8 * len(f.arcs))
	return f.backward.newTree().grow(states...)
}

// toHome returns the ways back to where a state is if tours are closed, and nil if not.
func (f *finder) toHome(state int32) *tree {
	if !f.scenario.Ends.Closed {
		return nil
	}
	return f.toStates(f.where(func(a *arc) bool { return a.head == f.arcs[state].head })...)
}

// free returns a route that need never repeat itself.
func (f *finder) free() problem.Route {
	t, starts := f.scenario, f.sources
	// A short shift leaves time for a wider search.
	width := min(loopWidth, max(freeWidth, 24, int(layout.Millis(freeWidth)*86_400_000/max(1, t.End-t.Begin))))
	if t.Ends.Closed && len(starts) > 1 {
		// A tour begins where a good open walk does.
		if scout := f.drive(f.ctx, starts, t.Begin, f.through(t.Begin+min(legTime, (t.End-t.Begin)/2), nil, width)); scout.labels != nil {
			starts = []int32{scout.labels[0].state}
		}
		starts = starts[:1]
	}
	w := f.drive(f.ctx, starts, t.Begin, f.through(t.End, f.toHome(starts[0]), width))
	if w.labels == nil {
		return nil
	}
	return layout.Drive{Start: f.arcs[w.labels[0].state].head, Lead: f.steps(w, t.End)}.Route()
}

package route

import (
	"context"
	"slices"

	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/streets/layout"
)

const (
	// freeStates is how many states a free route's search may carry on in all, which sets its width.
	freeStates = 100_000
	// leastWidth and mostWidth bound the width of every search.
	leastWidth, mostWidth = 16, 400
	// mostTours bounds the homes that are tried for a closed tour.
	mostTours = 8
)

// Router finds routes for one cover, and adds its work to the cover's. What it learns of the map in
// one search shortens the next.
type Router struct {
	*search
	cover    *layout.Cover
	scenario *layout.Scenario
	lap      layout.Millis
	// sources are the states in which the route in hand may begin.
	sources []int32
}

// NewRouter returns a router, which the caller releases.
func (g *Graph) NewRouter(cover *layout.Cover) *Router {
	return &Router{search: g.newSearch(cover.Totals()), cover: cover, scenario: cover.Scenario, lap: lap(cover.Scenario)}
}

// Release hands the router's memory on to the next.
func (r *Router) Release() {
	r.trip, r.Tally = trip{}, nil
	r.searches.Put(r.search)
}

func (r *Router) setSources(shard, shards int) {
	r.sources = nil
	for _, depot := range r.scenario.Ends.Depots {
		r.sources = append(r.sources, r.startAt(int32(depot)))
	}
	for state := 0; state < len(r.points) && len(r.scenario.Ends.Depots) == 0; state++ {
		r.sources = append(r.sources, int32(state))
	}
	r.sources = r.sources[len(r.sources)*shard/shards : len(r.sources)*(shard+1)/shards]
	r.sources = slices.DeleteFunc(r.sources, func(state int32) bool { return state < 0 })
}

// Find returns a route from one shard of the sources that adds much to the cover, or an empty one if
// none can be driven. It repeats a loop if there is room for one.
func (r *Router) Find(ctx context.Context, shard, shards int) problem.Route {
	if r.setSources(shard, shards); len(r.sources) == 0 {
		return nil
	}
	if looped := r.looped(ctx); looped != nil {
		return looped
	}
	return r.free(ctx)
}

// FindFree is Find for a route that need never repeat itself.
func (r *Router) FindFree(ctx context.Context) problem.Route {
	if r.setSources(0, 1); len(r.sources) == 0 {
		return nil
	}
	return r.free(ctx)
}

// widthFor returns the width that carries on about so many states over some time.
func (g *Graph) widthFor(states int, time layout.Millis) int {
	return max(leastWidth, min(int(layout.Millis(states)*g.stride/max(1, time)), mostWidth))
}

func (r *Router) toStates(states ...int32) *tree {
	r.Work += int64(10 * len(r.arcs))
	return r.backward.newTree().grow(states...)
}

// toHome returns the ways back to where a state is if tours are closed, and nil if not.
func (r *Router) toHome(state int32) *tree {
	if !r.scenario.Ends.Closed {
		return nil
	}
	return r.toStates(r.where(func(a *arc) bool { return a.head == r.arcs[state].head })...)
}

func (r *Router) free(ctx context.Context) problem.Route {
	t := r.scenario
	day := trip{weights: t.Weights, cover: r.cover, width: r.widthFor(freeStates, t.End-t.Begin)}
	var best walk
	if !t.Ends.Closed {
		best = r.drive(ctx, r.sources, t.Begin, day.until(t.End, nil))
	}
	// Each home needs a search of its own, so only a small map or a short shift leaves work for several.
	states, homes := 0, slices.Clone(r.sources)
	for tours := 0; t.Ends.Closed && len(homes) > 0 && states < freeStates/2 && tours < mostTours; tours++ {
		// A tour begins where a good open walk does.
		home := homes[0]
		if scout := r.drive(ctx, homes, t.Begin, day.until(t.Begin+min(legTime, (t.End-t.Begin)/2), nil)); scout.labels != nil {
			home = scout.labels[0].state
		}
		if w := r.drive(ctx, []int32{home}, t.Begin, day.until(t.End, r.toHome(home))); best.labels == nil || w.value > best.value {
			best = w
		}
		states += min(day.width, len(r.arcs)) * int((t.End-t.Begin)/r.stride+1)
		homes = slices.DeleteFunc(homes, func(state int32) bool { return state == home })
	}
	if best.labels == nil {
		return nil
	}
	return layout.Drive{Start: r.arcs[best.labels[0].state].head, Lead: r.steps(best, t.End)}.Route()
}

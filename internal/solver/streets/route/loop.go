package route

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/streets/layout"
)

const (
	// shortestLap leaves room for a loop that is worth driving, where windows are short.
	shortestLap layout.Millis = 600_000
	// loopStates is how many states one search for a loop may carry on in all.
	loopStates = 18_000
	// mostPhases bounds the windows of a lap whose weights are told apart.
	mostPhases = 30
	// A loop is searched again from up to mostSteps random arcs beyond where it is in the last
	// 1/anchorSpread of a lap before one of its ends.
	mostSteps, anchorSpread = 12, 7
)

// lap returns how long a loop takes. With two windows to a lap, a road can be covered on the way out and
// again on the way back.
func lap(t *layout.Scenario) layout.Millis {
	pair := 2 * t.WindowLength()
	return (shortestLap + pair - 1) / pair * pair
}

// Loops reports whether a shift has room for a few laps.
func Loops(t *layout.Scenario) bool { return 3*lap(t) <= t.End-t.Begin }

// pattern returns the trip in which each window earns what the cover leaves in that window of all laps.
func (r *Router) pattern() trip {
	phases := int(r.lap / r.view.WindowLength())
	if phases > mostPhases {
		phases = 1
	}
	r.trip = trip{weights: r.cover.LeftByPhase(phases, r.left), width: r.widthFor(loopStates, r.lap)}
	r.left, r.begin, r.horizon = r.weights.Words, 0, r.lap
	clear(r.own)
	r.survey()
	r.steer()
	return r.trip
}

// looped returns a route that repeats one loop for most of the shift, or nil if there is no room for one.
// One search then serves the whole day, so it can be far wider.
func (r *Router) looped(ctx context.Context) problem.Route {
	if !Loops(r.scenario) {
		return nil
	}
	pattern := r.pattern()
	scout := r.drive(ctx, r.scoutsFrom(), 0, pattern.until(min(r.lap/2, legTime), r.toRest))
	if scout.labels == nil {
		return nil
	}
	return r.loopFrom(ctx, pattern, scout.last().state, r.lap/2, 0)
}

// scoutsFrom returns the states in which to look for a loop: the sources, or for depots all that lie on
// a round trip from them within half of the shift.
func (r *Router) scoutsFrom() (states []int32) {
	t := r.scenario
	if len(t.Ends.Depots) == 0 {
		return r.sources
	}
	out := r.forward.newTree().grow(r.sources...)
	home := r.toStates(r.where(func(a *arc) bool { return slices.Contains(r.sources, r.startAt(a.head)) })...)
	for state := range int32(len(r.arcs)) {
		if out.takes[state]+home.takes[state] <= (t.End-t.Begin)/2 {
			states = append(states, state)
		}
	}
	return states
}

// Reloop returns a route like one that repeats a loop, with the loop searched again from a random place
// near one of its ends. It returns nil for any other route, or if the new one would earn under a floor.
// The cover must not hold the route.
func (r *Router) Reloop(ctx context.Context, route problem.Route, floor int64, random *rand.Rand) problem.Route {
	r.setSources(0, 1)
	d, roads, begin := layout.DriveOf(route), r.view.Roads(), r.scenario.Begin
	for _, step := range d.Lead {
		begin += roads.StepTakes(step)
	}
	end := layout.Millis(1+random.IntN(2)) * r.lap / 2
	anchor, left := int32(-1), end-layout.Millis(random.Int64N(int64(r.lap/anchorSpread)))
	for _, step := range d.Loop {
		if state, begins := r.arcOf[int32(step)]; begins && (left > 0 || anchor < 0) {
			anchor = state
		}
		left -= roads.StepTakes(step)
	}
	if anchor < 0 {
		return nil
	}
	for range random.IntN(mostSteps) {
		if next := r.forward.from(anchor); len(next) > 0 {
			anchor = next[random.IntN(len(next))].to
		}
	}
	for r.toRest.parent[anchor] >= 0 {
		anchor = r.toRest.parent[anchor]
	}
	if !r.arcs[anchor].canWait {
		return nil
	}
	return r.loopFrom(ctx, r.pattern(), anchor, (begin+end)%r.lap, floor)
}

// loopFrom searches for a walk that is back in a state a lap after some time. A vehicle may wait there,
// so each lap keeps to the windows.
func (r *Router) loopFrom(ctx context.Context, pattern trip, anchor int32, begin layout.Millis, floor int64) problem.Route {
	var best walk
	var toAnchor *tree
	for range 2 {
		ways := r.toStates(anchor)
		w := r.drive(ctx, []int32{anchor}, begin, pattern.until(begin+r.lap, ways))
		if w.labels == nil {
			return nil
		}
		if best.labels == nil || w.value > best.value {
			best, toAnchor = w, ways
		}
		// The far end was the search's own choice, so it may be the better place to begin.
		anchor, begin = r.restNear(w, begin+r.lap/2), (begin+r.lap/2)%r.lap
	}
	if best.value < floor {
		return nil
	}
	return r.around(ctx, pattern, best, toAnchor)
}

// restNear returns the state of a loop in which a vehicle may wait that is nearest to some time.
func (r *Router) restNear(w walk, time layout.Millis) int32 {
	best, off := w.labels[0].state, never
	for _, l := range w.labels {
		if gap := max(l.time-time, time-l.time); r.arcs[l.state].canWait && gap < off {
			best, off = l.state, gap
		}
	}
	return best
}

// around fits as many laps of a loop as it can into the shift, with the way there and the way home.
func (r *Router) around(ctx context.Context, pattern trip, loop walk, toAnchor *tree) problem.Route {
	t, anchor, lap := r.scenario, loop.labels[0].state, r.lap
	start := anchor
	if len(t.Ends.Depots) > 0 {
		start = slices.MinFunc(r.sources, func(a, b int32) int { return cmp.Compare(toAnchor.takes[a], toAnchor.takes[b]) })
	}
	toHome := r.toHome(start)
	earliest, latest := t.Begin+toAnchor.takes[start], t.End
	if toHome != nil {
		latest -= toHome.takes[anchor]
	}
	first := earliest + ((loop.labels[0].time-earliest)%lap+lap)%lap
	laps := (latest - first) / lap
	if laps < 1 {
		return nil
	}
	pattern.width = leastWidth
	lead := r.drive(ctx, []int32{start}, t.Begin, pattern.until(first, toAnchor))
	tail := r.drive(ctx, []int32{anchor}, first+laps*lap, pattern.until(t.End, toHome))
	if lead.labels == nil || tail.labels == nil {
		return nil
	}
	return layout.Drive{
		Start: r.arcs[start].head, Lead: r.steps(lead, first), Tail: r.steps(tail, t.End),
		Loop: r.steps(loop, loop.labels[0].time+lap), Laps: int(laps),
	}.Route()
}

package route

import (
	"cmp"
	"slices"

	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/streets/layout"
)

const (
	// mostPhases bounds the windows of a lap whose weights are told apart.
	mostPhases = 30
	// linkWidth is the search's width on the way to a loop and home from it.
	linkWidth = 32
)

var (
	shortestLap = layout.Millis(600_000)
	loopWidth   = int(400)
	anchorings  = int(2)
)

// loop is a walk that ends in the state that it began in, a whole number of windows later. It begins
// where a vehicle may wait, so that each lap keeps to the windows.
type loop struct {
	walk
	lap layout.Millis
}

// looped returns a route that repeats one loop for most of the shift, or nil if there is no room for one.
// One search then serves the whole day, so it can be far wider.
func (f *finder) looped() problem.Route {
	t, length := f.scenario, f.view.WindowLength()
	// With two windows to a lap, a road can be covered on the way out and again on the way back.
	windows := 2 * ((shortestLap + 2*length - 1) / (2 * length))
	lap := windows * length
	if 3*lap > t.End-t.Begin {
		return nil
	}
	phases := int(windows)
	if phases > mostPhases {
		phases = 1
	}
	pattern := trip{weights: f.cover.LeftByPhase(phases), end: min(lap/2, legTime), width: max(linkWidth, int(layout.Millis(loopWidth)*min(lap, legTime)/lap))}
	pattern.toGoal = f.toStates(f.where(func(a *arc) bool { return a.canWait && a.links != nil })...)
	scout := f.drive(f.ctx, f.scoutsFrom(), 0, pattern)
	if scout.labels == nil {
		return nil
	}
	best, anchor, begin := loop{lap: lap}, scout.last().state, lap/2
	for range anchorings {
		pattern.toGoal, pattern.end = f.toStates(anchor), begin+lap
		w := f.drive(f.ctx, []int32{anchor}, begin, pattern)
		if w.labels == nil || best.labels != nil && w.value <= best.value {
			break
		}
		// The far end was the search's own choice, so it is the better place to begin the next.
		best.walk, begin = w, (begin+lap/2)%lap
		anchor = f.restNear(w, w.labels[0].time+lap/2)
	}
	if best.labels == nil {
		return nil
	}
	return f.around(best)
}

// scoutsFrom returns the states in which to look for a loop: the sources, or for depots all that lie on
// a round trip from them within half of the shift.
func (f *finder) scoutsFrom() (states []int32) {
	t := f.scenario
	if len(t.Ends.Depots) == 0 {
		return f.sources
	}
	out := f.forward.newTree().grow(f.sources...)
	home := f.toStates(f.where(func(a *arc) bool { return slices.Contains(f.sources, f.startAt(a.head)) })...)
	for state := range int32(len(f.arcs)) {
		if out.takes[state]+home.takes[state] <= (t.End-t.Begin)/2 {
			states = append(states, state)
		}
	}
	return states
}

// restNear returns the state of a loop in which a vehicle may wait that is nearest to some time.
func (f *finder) restNear(w walk, time layout.Millis) int32 {
	best, off := w.labels[0].state, never
	for _, l := range w.labels {
		if gap := max(l.time-time, time-l.time); f.arcs[l.state].canWait && gap < off {
			best, off = l.state, gap
		}
	}
	return best
}

// around fits as many laps as it can into the shift, with the way there and the way home.
func (f *finder) around(l loop) problem.Route {
	t, anchor := f.scenario, l.labels[0].state
	start, toAnchor := anchor, f.toStates(anchor)
	if len(t.Ends.Depots) > 0 {
		start = slices.MinFunc(f.sources, func(a, b int32) int { return cmp.Compare(toAnchor.takes[a], toAnchor.takes[b]) })
	}
	toHome := f.toHome(start)
	earliest, latest := t.Begin+toAnchor.takes[start], t.End
	if toHome != nil {
		latest -= toHome.takes[anchor]
	}
	first := earliest + ((l.labels[0].time-earliest)%l.lap+l.lap)%l.lap
	laps := (latest - first) / l.lap
	if laps < 1 {
		return nil
	}
	lead := f.drive(f.ctx, []int32{start}, t.Begin, f.through(first, toAnchor, linkWidth))
	tail := f.drive(f.ctx, []int32{anchor}, first+laps*l.lap, f.through(t.End, toHome, linkWidth))
	if lead.labels == nil || tail.labels == nil {
		return nil
	}
	return layout.Drive{
		Start: f.arcs[start].head, Lead: f.steps(lead, first), Tail: f.steps(tail, t.End),
		Loop: f.steps(l.walk, l.labels[0].time+l.lap), Laps: int(laps),
	}.Route()
}

package route

import (
	"context"
	"slices"

	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/streets/layout"
)

const (
	// A long trip is searched a leg at a time, each with some overrun that is then thrown away.
	legTime, overrun layout.Millis = 1_800_000, 400_000
	// lookahead is how far the guide sees, and trust how much of what it sees is believed.
	lookahead layout.Millis = 300_000
	trust     float32       = 0.7
	// coldPasses and warmPasses bring the guide up to date, from nothing or from the leg before.
	coldPasses, warmPasses = 10, 2
)

// trip asks for a walk.
type trip struct {
	weights layout.Table
	// cover has what is not to be earned again. It is nil if the weights leave that out already.
	cover *layout.Cover
	// toGoal, if set, is the quickest way from each state to one in which the trip may end.
	toGoal *tree
	end    layout.Millis
	width  int
}

// until returns t with an end, and a goal or none.
func (t trip) until(end layout.Millis, toGoal *tree) trip {
	t.end, t.toGoal = end, toGoal
	return t
}

// field is what is covered in the windows of one leg, the walk's own earlier legs included.
type field struct {
	firstWindow int32
	covered     [][]uint64
	// own is what the earlier legs covered in the first window.
	own []uint64
}

func (f *field) coveredIn(window int32) []uint64 {
	return f.covered[min(int(window-f.firstWindow), len(f.covered)-1)]
}

// walk is a trip's result. It has no labels if the trip cannot be made.
type walk struct {
	labels []label
	value  int64
}

func (w walk) last() label { return w.labels[len(w.labels)-1] }

// drive finds a walk that earns much, from one of some states at a given time.
func (s *search) drive(ctx context.Context, starts []int32, begin layout.Millis, t trip) (w walk) {
	s.trip = t
	clear(s.own)
	for ctx.Err() == nil {
		s.begin, s.horizon = begin, min(begin+legTime+overrun, t.end)
		s.lastLeg = s.horizon == t.end
		// A pattern comes with the guide for its first leg.
		if s.survey(); t.cover != nil || w.labels != nil {
			s.steer()
		}
		leg := s.trace(s.run(starts))
		for len(leg) > 2 && !s.lastLeg && leg[len(leg)-2].time >= begin+legTime {
			leg = leg[:len(leg)-1]
		}
		if len(leg) == 0 {
			break
		}
		s.commit(leg)
		w.labels, w.value = append(w.labels, leg[min(1, len(w.labels)):]...), w.value+leg[len(leg)-1].value
		if s.lastLeg {
			return w
		}
		starts, begin = []int32{w.last().state}, w.last().time
	}
	return s.hurry(w)
}

// hurry takes a walk that the search gave up on to its goal by the quickest way.
func (s *search) hurry(w walk) walk {
	for len(w.labels) > 0 && s.toGoal != nil && s.toGoal.parent[w.last().state] >= 0 {
		at := w.last()
		next := s.toGoal.parent[at.state]
		w.labels = append(w.labels, label{time: at.time + s.toGoal.takes[at.state] - s.toGoal.takes[next], state: next, driven: true})
	}
	return w
}

// survey sets the field for a leg.
func (s *search) survey() {
	length := s.view.WindowLength()
	s.firstWindow = int32(s.begin / length)
	count := int(s.horizon/length) - int(s.firstWindow) + 1
	if s.cover == nil {
		count = 2
	}
	s.covered = slices.Grow(s.covered[:0], count)[:count]
	for i := range s.covered {
		s.covered[i] = append(s.covered[i][:0], make([]uint64, len(s.seen))...)
	}
	if s.cover != nil {
		s.cover.Covered(int(s.firstWindow), s.covered)
	}
	for word, own := range s.own {
		s.covered[0][word] |= own
	}
}

// steer sets the guide to the rate at which the best walk from each state would earn, if it could earn
// a place again and counted later gains for less.
func (s *search) steer() {
	passes, starts := warmPasses, len(s.points)
	if s.guided != &s.weights.Words[0] {
		clear(s.guide)
		passes, s.guided = coldPasses, &s.weights.Words[0]
	}
	next := min(int32((s.horizon-1)/s.view.WindowLength()), s.firstWindow+1, int32(len(s.weights.RowOf)-1))
	for state := starts; state < len(s.arcs); state++ {
		// Neighbouring arcs take turns between the leg's first two windows, which halves the work.
		s.earns[state] = float32(s.gain(s.arcs[state].sliver, max(s.firstWindow, next-int32(state&1))))
	}
	update := func(state int) {
		var best float32
		for _, e := range s.leads[s.forward.first[state]:s.forward.first[state+1]] {
			if ahead := float32(e.later*s.guide[e.to]) + float32(e.now*s.earns[e.to]); ahead > best {
				best = ahead
			}
		}
		s.guide[state] = best
	}
	for range passes {
		for state := starts; state < len(s.arcs); state++ {
			update(state)
		}
		for state := len(s.arcs) - 1; state >= starts; state-- {
			update(state)
		}
	}
	for state := range starts {
		update(state)
	}
	s.Work += int64(passes * len(s.leads))
}

// trace returns the labels that lead to one, in order.
func (s *search) trace(at int32) (labels []label) {
	for ; at >= 0; at = s.labels[at].parent {
		labels = append(labels, s.labels[at])
	}
	slices.Reverse(labels)
	return labels
}

// commit keeps what a leg covered in its last window.
func (s *search) commit(leg []label) {
	for _, l := range leg {
		set := s.arcs[l.state].sliver
		if l.opens {
			if set = s.reachOf(l.state); l.parent >= 0 {
				clear(s.own)
			}
		} else if !l.driven {
			continue
		}
		for i, word := range set.Words {
			s.own[word] |= set.Bits[i]
		}
	}
}

// steps returns a walk's driving. It waits at the end until a given time, if it may.
func (g *Graph) steps(w walk, until layout.Millis) (steps layout.Steps) {
	for i, l := range w.labels[1:] {
		var a arc
		if l.driven {
			a = g.arcs[l.state]
		}
		steps = steps.Wait(l.time - w.labels[i].time - a.takes)
		for _, link := range a.links {
			steps = append(steps, problem.Spot(link))
		}
	}
	if g.arcs[w.last().state].canWait {
		steps = steps.Wait(until - w.last().time)
	}
	return steps
}

package roadnet

import (
	"cmp"
	"slices"

	"rsuplan/internal/source"
)

// rules is an Aho-Corasick automaton of the sequences of arcs that a car may not drive. A state is the
// longest beginning of such a sequence that the car has just driven; state 0 is none.
type rules struct {
	states   []state
	children map[move]int32
}

type move struct {
	from int32
	arc  Arc
}

type state struct {
	move
	depth int
	// fallback is the state of the longest ending of this one's arcs.
	fallback int32
	banned   bool
	// only lists the arcs that may follow, if not all may.
	only []Arc
}

func (r *rules) child(from int32, arc Arc) int32 {
	to, known := r.children[move{from, arc}]
	if !known {
		to = int32(len(r.states))
		r.children[move{from, arc}] = to
		r.states = append(r.states, state{move: move{from, arc}, depth: r.states[from].depth + 1})
	}
	return to
}

// step returns the state after one more arc.
func (r *rules) step(from int32, arc Arc) int32 {
	for {
		if to, known := r.children[move{from, arc}]; known || from == 0 {
			return to
		}
		from = r.states[from].fallback
	}
}

func (n *Net) rulesOf(bans []source.Ban, junctionOf func(int64) (int32, bool)) *rules {
	r := &rules{states: make([]state, 1), children: map[move]int32{}}
	for _, ban := range bans {
		sequences, begun := n.sequences(ban, junctionOf)
		if ban.Only && begun && len(sequences) == 0 {
			n.UnfitBans++
		}
		for _, arcs := range sequences {
			at := int32(0)
			for _, arc := range arcs {
				if ban.Only && at != 0 {
					r.states[at].only = append(r.states[at].only, arc)
				}
				at = r.child(at, arc)
			}
			r.states[at].banned = r.states[at].banned || !ban.Only
		}
	}
	for at := range int32(len(r.states)) {
		if s := r.states[at]; len(s.only) > 0 {
			for _, arc := range n.Leaving(n.Head(s.arc)) {
				if !slices.Contains(s.only, arc) {
					other := r.child(at, arc)
					r.states[other].banned = true
				}
			}
		}
	}
	r.finish()
	return r
}

// finish sets the fallbacks, the shallowest states first.
func (r *rules) finish() {
	order := make([]*state, len(r.states))
	for i := range order {
		order[i] = &r.states[i]
	}
	slices.SortStableFunc(order, func(a, b *state) int { return cmp.Compare(a.depth, b.depth) })
	for _, s := range order {
		if s.depth > 1 {
			s.fallback = r.step(r.states[s.from].fallback, s.arc)
			s.banned = s.banned || r.states[s.fallback].banned
		}
	}
}

// remembering returns the state itself if what may follow depends on more than its last arc, or else the
// state of that arc alone.
func (r *rules) remembering(at int32, hasChildren []bool) int32 {
	for r.states[at].depth > 1 && !hasChildren[at] {
		at = r.states[at].fallback
	}
	return at
}

// sequences returns the drives that a ban names, and whether a car can begin one.
func (n *Net) sequences(ban source.Ban, junctionOf func(int64) (int32, bool)) (sequences [][]Arc, begun bool) {
	if len(ban.Nodes) == 0 || len(ban.Ways) != len(ban.Nodes)+1 {
		return nil, false
	}
	junctions := make([]int32, len(ban.Nodes))
	for i, node := range ban.Nodes {
		var ok bool
		if junctions[i], ok = junctionOf(node); !ok {
			return nil, false
		}
	}
	var between []Arc
	for i := 1; i < len(junctions); i++ {
		arcs, ok := n.alongWay(ban.Ways[i], junctions[i-1], junctions[i])
		if !ok {
			return nil, false
		}
		between = append(between, arcs...)
	}
	toWay := ban.Ways[len(ban.Ways)-1]
	uTurn := len(ban.Ways) == 2 && ban.Ways[0] == toWay && !ban.Only
	for _, back := range n.Leaving(junctions[0]) {
		if !n.drives(back.Reverse(), ban.Ways[0]) {
			continue
		}
		begun = true
		for _, to := range n.Leaving(junctions[len(junctions)-1]) {
			// A one-way loop, as a SUMO edge may be, can only be driven into itself by going round again.
			if n.drives(to, toWay) && (!uTurn || to == back || !n.open(back) && n.Head(to) == junctions[0]) {
				sequences = append(sequences, slices.Concat([]Arc{back.Reverse()}, between, []Arc{to}))
			}
		}
	}
	return sequences, begun
}

// drives reports whether an arc is one of a way's, and open to a car.
func (n *Net) drives(a Arc, way int) bool {
	return n.Stretches[a.Stretch()].WayIndex == way && n.open(a)
}

// alongWay returns the fewest arcs by which a car follows a way from one junction to another.
func (n *Net) alongWay(way int, from, to int32) (best []Arc, ok bool) {
	for _, first := range n.Leaving(from) {
		if !n.drives(first, way) {
			continue
		}
		arcs := []Arc{first}
		for last := first; n.Head(last) != to; last = arcs[len(arcs)-1] {
			onward := n.Leaving(n.Head(last))
			i := slices.IndexFunc(onward, func(a Arc) bool {
				return n.drives(a, way) && a.Backward() == first.Backward() && !slices.Contains(arcs, a)
			})
			if i < 0 {
				break
			}
			arcs = append(arcs, onward[i])
		}
		if n.Head(arcs[len(arcs)-1]) == to && (!ok || len(arcs) < len(best)) {
			best, ok = arcs, true
		}
	}
	return best, ok
}

package mapmatch

import (
	"math"
	"slices"

	"rsuplan/gridder/internal/roadnet"
	"rsuplan/internal/geo/flat"
)

const (
	// A drive between two fixes is given up if it costs more than detourFactor times their distance, and detourCost.
	detourFactor = 3
	detourCost   = 300
	// beam is how far behind the best candidate another may fall.
	beam      = 250
	uTurnCost = 100
	// jitterMeters is how far a fix may seem to fall back along its street.
	jitterMeters = 30
	noArc        = roadnet.Arc(-1)
)

// search is Viterbi's algorithm over one path's fixes. Each step is one A* search from all of the last
// fix's candidates at once. It is used again for path after path.
type search struct {
	*Matcher
	on         Running
	fixes      []fix
	candidates []candidate
	arcs       []roadnet.Arc
	feet       []foot
	labels     []label
	queue      queue
	turn       int32
}

// label is the best known way to the end of an arc. It holds in its turn only.
type label struct {
	cost float64
	// parent is the arc before, or noArc where the drive sets out from the candidate source.
	parent roadnet.Arc
	source int32
	// sought is the turn in which a candidate lies on the arc.
	turn, sought int32
}

func newSearch(m *Matcher) *search {
	return &search{Matcher: m, labels: make([]label, 2*len(m.net.Stretches))}
}

func (s *search) run(path Path) {
	s.on, s.fixes, s.candidates, s.arcs = path.On, fixesOf(path, s.fixes[:0]), s.candidates[:0], s.arcs[:0]
	var last fix
	for i := range s.fixes {
		f := &s.fixes[i]
		furthest := s.propose(f)
		// Any candidate may begin afresh, at the cost of the longest detour.
		before, afresh := s.best(last), 0.0
		if before >= 0 {
			afresh = s.candidates[before].cost + float64(detourFactor*(f.meters-last.meters)) + detourCost
		}
		for c := f.first; c < f.end; c++ {
			s.candidates[c].before, s.candidates[c].cost = before, afresh
		}
		if before >= 0 && f.end > f.first {
			s.join(last, *f, furthest, afresh)
		}
		s.settle(f)
		last = *f
	}
}

// best returns a settled fix's cheapest candidate, or -1 if it has none.
func (s *search) best(f fix) int {
	best := -1
	for c := f.first; c < f.end; c++ {
		if best < 0 || s.candidates[c].cost < s.candidates[best].cost {
			best = c
		}
	}
	return best
}

// join finds the cheapest drive to each of a fix's candidates from those of the last.
func (s *search) join(last, f fix, furthest, limit float64) {
	s.turn++
	s.queue = s.queue[:0]
	sought := s.candidates[f.first:f.end]
	for _, c := range sought {
		s.labels[c.arc].sought = s.turn
	}
	offer := func(c *candidate, cost float64, before int, via roadnet.Arc) {
		if cost < c.cost {
			c.cost, c.before, c.via, c.joined = cost, before, via, true
			limit = min(limit, cost+c.misfit+beam)
		}
	}
	reach := func(arc roadnet.Arc, cost float64, parent roadnet.Arc, source int32) {
		if l := &s.labels[arc]; l.turn != s.turn || cost < l.cost {
			if least := cost + max(flat.Distance(s.net.Junctions[s.net.Head(arc)].At, f.at)-furthest, 0); least < limit {
				l.cost, l.parent, l.source, l.turn = cost, parent, source, s.turn
				s.queue.push(entry{least, cost, arc})
			}
		}
	}
	for before := last.first; before < last.end; before++ {
		from := &s.candidates[before]
		factor := s.factor(from.arc, f.slow)
		for i := range sought {
			if ahead := sought[i].offset - from.offset; sought[i].arc == from.arc && ahead > -jitterMeters {
				offer(&sought[i], from.cost+float64(max(ahead, -closedFactor*ahead)*factor), before, noArc)
			}
		}
		reach(from.arc, from.cost+float64(max(s.net.Stretches[from.arc.Stretch()].Meters-from.offset, 0)*factor), noArc, int32(before))
	}
	for len(s.queue) > 0 && s.queue[0].least < limit {
		e := s.queue.pop()
		l := s.labels[e.arc]
		if e.cost > l.cost {
			continue
		}
		for _, arc := range s.net.Leaving(s.net.Head(e.arc)) {
			factor, cost := s.factor(arc, f.slow), e.cost
			if factor == 0 {
				continue
			}
			if s.net.Head(arc) == s.net.Head(e.arc.Reverse()) {
				cost += uTurnCost
			}
			for i := 0; s.labels[arc].sought == s.turn && i < len(sought); i++ {
				if sought[i].arc == arc {
					offer(&sought[i], cost+float64(sought[i].offset*factor), int(l.source), e.arc)
				}
			}
			reach(arc, cost+float64(s.net.Stretches[arc.Stretch()].Meters*factor), e.arc, l.source)
		}
	}
}

// settle drops the candidates that have fallen behind, and writes down the others' drives.
func (s *search) settle(f *fix) {
	least := math.Inf(1)
	for c := f.first; c < f.end; c++ {
		s.candidates[c].cost += s.candidates[c].misfit
		least = min(least, s.candidates[c].cost)
	}
	kept := s.candidates[:f.first]
	for _, c := range s.candidates[f.first:f.end] {
		if c.cost > least+beam {
			continue
		}
		c.first = len(s.arcs)
		for arc := c.via; c.joined && arc != noArc; arc = s.labels[arc].parent {
			s.arcs, c.before = append(s.arcs, arc), int(s.labels[arc].source)
		}
		slices.Reverse(s.arcs[c.first:])
		c.end = len(s.arcs)
		kept = append(kept, c)
	}
	s.candidates, f.end = kept, len(kept)
}

// chosen returns each fix's candidate on the cheapest drive, or -1.
func (s *search) chosen() []int {
	chosen, c := make([]int, len(s.fixes)), -1
	for i, f := range slices.Backward(s.fixes) {
		if c < 0 {
			c = s.best(f)
		}
		if chosen[i] = c; c >= 0 {
			c = s.candidates[c].before
		}
	}
	return chosen
}

// entry is an arc reached at a cost, and the least that a drive through it to the fix can cost.
type entry struct {
	least, cost float64
	arc         roadnet.Arc
}

// queue is a binary heap. container/heap would allocate for each entry.
type queue []entry

func (q *queue) push(e entry) {
	heap := append(*q, e)
	i := len(heap) - 1
	for ; i > 0 && heap[(i-1)/2].least > e.least; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i], *q = e, heap
}

func (q *queue) pop() entry {
	heap, size := *q, len(*q)-1
	top, e, i := heap[0], heap[size], 0
	for child := 1; child < size; child = 2*i + 1 {
		if child+1 < size && heap[child+1].least < heap[child].least {
			child++
		}
		if e.least <= heap[child].least {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i], *q = e, heap[:size]
	return top
}

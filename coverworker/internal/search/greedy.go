package search

import (
	"container/heap"
	"slices"
	"sync"

	"rsuplan/internal/solver/problem"
)

// fewCandidates is the most sites and vehicles for which every three are tried as a start.
const fewCandidates = 24

// candidate is a site or a vehicle, and its merit when it was last looked at.
type candidate struct {
	kind  problem.Kind
	id    int32
	merit float64
}

// candidates is a heap with the greatest merit on top; ties go to the first kind, then the first id.
type candidates []candidate

var heaps = sync.Pool{New: func() any { return &candidates{} }}

func (c candidates) Len() int      { return len(c) }
func (c candidates) Swap(i, j int) { c[i], c[j] = c[j], c[i] }
func (c candidates) Less(i, j int) bool {
	a, b := c[i], c[j]
	return a.merit > b.merit || a.merit == b.merit && (a.kind < b.kind || a.kind == b.kind && a.id < b.id)
}

// Push is never called: candidates only leave.
func (c *candidates) Push(x any) { *c = append(*c, x.(candidate)) }

// Pop drops the last candidate, which no caller reads.
func (c *candidates) Pop() any {
	*c = (*c)[:len(*c)-1]
	return nil
}

// merit is gain for money. What is free comes first, in order of gain.
func merit(gain int64, price problem.Money) float64 {
	return float64(gain) / max(float64(price), 1e-12)
}

func byGain(gain int64, _ problem.Money) float64 { return float64(gain) }

func (b *solution) eachFixed(visit func(kind problem.Kind, id int32)) {
	if b.scenario.Limit[problem.Static] > 0 {
		for _, spot := range b.sites {
			visit(problem.Static, int32(spot))
		}
	}
	if b.scenario.Limit[problem.Transit] > 0 {
		for _, vehicle := range b.vehicles {
			visit(problem.Transit, vehicle)
		}
	}
}

// fill buys the site or vehicle of the greatest merit until none that adds anything fits. Gains only
// fall as it goes, so a candidate is looked at again only when it reaches the top of the heap.
func (b *solution) fill(rate func(int64, problem.Money) float64, banned ...*unit) {
	if !b.roomForFixed() {
		return
	}
	memory := heaps.Get().(*candidates)
	open := slices.Grow((*memory)[:0], len(b.sites)+len(b.vehicles))
	defer func() {
		*memory = open
		heaps.Put(memory)
	}()
	b.eachFixed(func(kind problem.Kind, id int32) {
		if gain, price := b.gain(kind, id), b.priceOf(kind, id); gain > 0 && b.fits(kind, price) {
			open = append(open, candidate{kind, id, rate(gain, price)})
		}
	})
	heap.Init(&open)
	b.Work += int64(20 + len(b.sites) + len(b.vehicles) + 4*len(open))
	for len(open) > 0 && b.roomForFixed() && b.Value < b.enough {
		top := &open[0]
		gain, price := b.gain(top.kind, top.id), b.priceOf(top.kind, top.id)
		switch now := rate(gain, price); {
		case gain == 0 || !b.fits(top.kind, price) || holds(banned, top.kind, top.id):
			heap.Pop(&open)
		case now < top.merit:
			top.merit = now
			heap.Fix(&open, 0)
		default:
			b.add(b.fixed(top.kind, top.id))
			heap.Pop(&open)
		}
	}
}

// budgeted is Khuller, Moss and Naor's algorithm for the money that is left. With few candidates it
// runs the greedy from every start of up to three; with many, from none and from the best single one.
func (b *solution) budgeted() {
	var all []*unit
	single, most, count := (*unit)(nil), int64(0), 0
	b.eachFixed(func(kind problem.Kind, id int32) {
		gain := b.cover.Gain(kind, id)
		if gain == 0 || !b.fits(kind, b.priceOf(kind, id)) {
			return
		}
		if count++; count <= fewCandidates {
			all = append(all, b.fixed(kind, id))
		}
		if gain > most {
			single, most = b.fixed(kind, id), gain
		}
	})
	base := slices.Clone(b.units)
	b.fill(merit)
	best, value := slices.Clone(b.units), b.Value
	try := func(start ...*unit) {
		b.become(base)
		for _, u := range start {
			if !b.fits(u.kind, u.price) {
				return
			}
			b.add(u)
		}
		if b.fill(merit); b.Value > value {
			best, value = slices.Clone(b.units), b.Value
		}
	}
	if count > fewCandidates {
		if !holds(best, single.kind, single.id) {
			try(single)
		}
		all = nil
	}
	for i, first := range all {
		try(first)
		for j, second := range all[:i] {
			try(first, second)
			for _, third := range all[:j] {
				try(first, second, third)
			}
		}
	}
	b.become(best)
}

func (b *solution) roomForFixed() bool {
	return b.fits(problem.Static, b.scenario.Price[problem.Static]) || b.fits(problem.Transit, b.scenario.Price[problem.Transit])
}

func holds(units []*unit, kind problem.Kind, id int32) bool {
	return slices.ContainsFunc(units, func(u *unit) bool { return u.kind == kind && u.id == id })
}

// Paper is steps 2 and 3 of Algorithm 1: the budgeted greedy on the original weights, with the money
// that the routes leave, and then the union.
func Paper(t *problem.Scenario, routes []problem.Route) problem.Selection {
	b := newSolution(t, problem.TrackGains)
	defer b.cover.Release()
	b.budget -= problem.Money(len(routes)) * t.Price[problem.Controllable]
	b.budgeted()
	b.cover.StopTracking()
	b.addAll(problem.Selection{Routes: routes})
	return b.selection()
}

// Around is the routes, and the budgeted greedy on what they leave uncovered.
func Around(t *problem.Scenario, routes []problem.Route) problem.Selection {
	b := newSolution(t, problem.TrackGains)
	defer b.cover.Release()
	b.addAll(problem.Selection{Routes: routes})
	b.budgeted()
	return b.selection()
}

// Reach is the routes, and the greedy on what they leave until a target NSTC is reached or nothing adds more.
func Reach(t *problem.Scenario, routes []problem.Route, target float64) problem.Selection {
	b := newSolution(t, problem.TrackGains)
	defer b.cover.Release()
	b.addAll(problem.Selection{Routes: routes})
	everything := float64(t.Everything())
	for b.enough = int64(target * everything); ; {
		if b.fill(merit); b.Value < b.enough {
			return b.selection()
		}
		// Weights are rounded, so the true score may still fall short.
		score := t.Score(b.selection())
		if problem.Reaches(score, target) {
			return b.selection()
		}
		b.enough = b.Value + 1 + int64((target-score)*everything)
	}
}

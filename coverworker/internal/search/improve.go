package search

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"rsuplan/internal/solver/bound"
	"rsuplan/internal/solver/cells/route"
	"rsuplan/internal/solver/problem"
)

// Effort directs one local search.
type Effort struct {
	Seed uint64
	// Work is how much to do, in the units of [problem.Cover.Work]; 0 only tidies the plan.
	Work int64
	// Ceiling is a proven bound: on reaching it the search stops.
	Ceiling int64
	// Target, when positive, is an NSTC. The search then looks for the cheapest plan that reaches it.
	Target float64
	// Leads, if there are any, are drawn from for fresh starts.
	Leads *bound.Leads
}

// mostLoss is the part of what one unit covers that a change may lose and still be kept.
const mostLoss = 0.03

// searcher changes a plan at random, repairs it greedily, and keeps the result unless it is much worse.
type searcher struct {
	*basket
	ctx    context.Context
	random *rand.Rand
	width  int
	leads  *bound.Leads
	// flows says that all routes can be planned together, and at little cost.
	flows bool
}

// Improve returns a plan at least as good as start, in which every unit adds something.
func Improve(ctx context.Context, t *problem.Terms, start problem.Selection, effort Effort) (problem.Selection, error) {
	s := &searcher{basket: newBasket(t), ctx: ctx, random: rand.New(rand.NewPCG(effort.Seed, 0)), width: route.Width(t.View), leads: effort.Leads}
	defer s.cover.Release()
	s.flows = t.Window == 1 && !t.Ends.Closed && len(t.Blocks)*t.Slots*(1+t.Limit[problem.Controllable]) < smallFlow
	s.cover.TrackLosses()
	s.addAll(start)
	if effort.Target > 0 {
		return s.cheapen(effort), ctx.Err()
	}
	s.tidy()
	s.sites = s.shortlist()
	end := s.cover.Work + effort.Work
	s.rerouteEach(s.cover.Work + effort.Work/2)
	s.become(s.anneal(end-s.cover.Work, func() bool { return bound.Met(s.cover.Value, effort.Ceiling) }))
	s.sites = t.Sites
	s.tidy()
	return s.selection(), ctx.Err()
}

// tidy drops the units that add nothing, and spends the money that this frees.
func (b *basket) tidy() {
	for {
		before := b.cover.Value
		b.dropIdle()
		if b.fill(merit); b.cover.Value == before {
			return
		}
	}
}

// cheapen lowers the budget to just under the plan's cost for as long as the target is reached again.
func (s *searcher) cheapen(effort Effort) problem.Selection {
	reached := func() bool {
		// Rounded weights err upward, so they settle most cases without the true score.
		if s.terms.Share(s.cover.Value) < effort.Target {
			return false
		}
		s.cover.Work += s.terms.ScoreWork(len(s.units))
		return problem.Reaches(s.terms.Score(s.selection()), effort.Target)
	}
	s.dropIdle()
	s.sites = s.shortlist()
	best, end := s.selection(), s.cover.Work+effort.Work
	for s.spent > 0 && s.cover.Work < end {
		s.budget = s.spent - 1
		s.evict(nil)
		s.fill(merit)
		if s.anneal(end-s.cover.Work, reached); !reached() {
			break
		}
		s.dropIdle()
		best = s.selection()
	}
	return best
}

// shortlist returns the sites that give the most for their price, alone or beside the plan as it is.
func (s *searcher) shortlist() []problem.Spot {
	t := s.terms
	count := 2*t.Limit[problem.Static] + 32
	if 2*count >= len(t.Sites) {
		return t.Sites
	}
	var sites []problem.Spot
	for _, gains := range [][]int64{t.Day, s.cover.StaticGain} {
		sites = append(sites, slices.SortedStableFunc(slices.Values(t.Sites), func(a, b problem.Spot) int {
			return cmp.Compare(merit(gains[b], t.SitePrice(b)), merit(gains[a], t.SitePrice(a)))
		})[:count]...)
	}
	slices.Sort(sites)
	return slices.Compact(sites)
}

// family is one kind of change, and the work spent on it, which is shared out by weight.
type family struct {
	change        func()
	weight, spent int64
}

func (s *searcher) families() (families []*family) {
	t := s.terms
	if s.leads != nil {
		families = append(families, &family{change: s.followLeads, weight: 6})
	}
	if t.Limit[problem.Static]+t.Limit[problem.Transit] > 0 {
		families = append(families, &family{change: s.exchangeFixed, weight: 2})
	}
	if t.Limit[problem.Controllable] > 0 {
		families = append(families, &family{change: s.exchangeAcross, weight: 3})
		if t.Window > 1 {
			families = append(families, &family{change: s.mendRoute, weight: int64(min(8, 1+t.Slots/100))})
		}
	}
	return families
}

// anneal searches until the work is done or done reports true, and returns the best units met.
func (s *searcher) anneal(work int64, done func() bool) []*unit {
	families := s.families()
	best, bestValue, bestCost := slices.Clone(s.units), s.cover.Value, s.spent
	var current []*unit
	end, improved := s.cover.Work+work, true
	for len(families) > 0 && s.cover.Work < end && s.ctx.Err() == nil && (!improved || !done()) {
		f := slices.MinFunc(families, func(a, b *family) int { return cmp.Compare(a.spent*b.weight, b.spent*a.weight) })
		began, before := s.cover.Work, s.cover.Value
		current = append(current[:0], s.units...)
		f.change()

		// Less may be lost as the work runs out.
		tolerance := mostLoss * float64(before) / float64(len(current)+1) * float64(end-began) / float64(work)
		luck := s.random.Float64()
		improved = s.cover.Value > bestValue || s.cover.Value == bestValue && s.spent < bestCost
		switch {
		case improved:
			best, bestValue, bestCost = append(best[:0], s.units...), s.cover.Value, s.spent
		case float64(before-s.cover.Value) > tolerance*luck*luck:
			s.become(current)
		}
		s.cover.Work += 100
		f.spent += s.cover.Work - began
	}
	return best
}

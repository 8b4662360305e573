package search

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"rsuplan/internal/solver/bound"
	"rsuplan/internal/solver/problem"
)

// Effort directs one local search.
type Effort struct {
	Seed uint64
	// Work is how much to do, in the units of [problem.Tally.Work]; 0 only gives the plan its last touches.
	Work int64
	// Ceiling is a proven bound: on reaching it the search stops.
	Ceiling int64
	// Target, when positive, is an NSTC. The search then looks for the cheapest plan that reaches it.
	Target float64
	// Relaxation, if there is one, is drawn from for fresh starts.
	Relaxation problem.Relaxation
}

// searcher changes a plan at random, repairs it greedily, and keeps the result unless it is much worse.
type searcher struct {
	*solution
	ctx        context.Context
	random     *rand.Rand
	relaxation problem.Relaxation
	// flows is set where all routes can be planned together.
	flows problem.FlowRouter
	// pool, if it is set, holds all the routes that there are.
	pool []*unit
}

// newSearcher returns a searcher with no units, whose cover the caller releases.
func newSearcher(ctx context.Context, t *problem.Scenario, effort Effort) *searcher {
	return &searcher{solution: newSolution(t, problem.TrackLosses), ctx: ctx, random: rand.New(rand.NewPCG(effort.Seed, 0)), relaxation: effort.Relaxation}
}

// Improve returns a plan at least as good as start, in which every unit adds something.
func Improve(ctx context.Context, t *problem.Scenario, start problem.Selection, effort Effort) (problem.Selection, error) {
	s := newSearcher(ctx, t, effort)
	defer s.cover.Release()
	s.flows, _ = s.cover.(problem.FlowRouter)
	s.start(start)
	if effort.Target > 0 {
		return s.cheapen(effort), ctx.Err()
	}
	if effort.Work == 0 {
		s.unroll()
	}
	return s.improve(effort), ctx.Err()
}

// start takes up a plan, less its weakest units if it breaks the budget or a limit.
func (s *searcher) start(plan problem.Selection) {
	if s.scenario.Floor() > 0 {
		s.floors = newFloors(s.solution)
	}
	s.addAll(plan)
	s.evict(nil)
	s.calibrate()
}

func (s *searcher) improve(effort Effort) problem.Selection {
	s.tidy()
	s.sites = s.shortlist()
	end := s.Work + effort.Work
	settled := func() bool { return bound.Met(s.worth(), effort.Ceiling) }
	// The greedy found the routes before the other units were bought, so they overlap those needlessly.
	s.rerouteEach(s.Work+effort.Work/2, 1, s.findRoute)
	s.become(s.anneal(end-s.Work, settled))
	for try := 0; try < recalibrations && s.calibrate(); try++ {
		s.become(s.anneal(effort.Work/4, settled))
	}
	s.sites = s.scenario.Sites
	s.tidy()
	return s.selection()
}

// tidy drops the units that add nothing, and spends the money that this frees.
func (b *solution) tidy() {
	for {
		before := b.Value
		b.dropIdle()
		if b.fill(merit); b.Value == before {
			return
		}
	}
}

// cheapen lowers the budget to just under the plan's cost for as long as the target is reached again.
func (s *searcher) cheapen(effort Effort) problem.Selection {
	surely := math.Inf(1)
	if s.manyRoutes() {
		// These are dear to score, so twice the start's rounding error is trusted. The coordinator scores the result.
		surely = effort.Target + 2*(s.scenario.Share(s.Value)-s.scenario.Score(s.selection()))
	}
	reached := func() bool {
		// Rounded weights err upward, so they settle most cases without the true score.
		share := s.scenario.Share(s.worth())
		if share < effort.Target {
			return false
		}
		if s.calibrate() {
			return false
		}
		if share > surely {
			return true
		}
		s.Work += s.scenario.ScoreWork(len(s.units))
		return problem.Reaches(s.scenario.Score(s.selection()), effort.Target)
	}
	s.dropIdle()
	s.sites = s.shortlist()
	best, end := s.selection(), s.Work+effort.Work
	if s.manyRoutes() {
		// The first routes were found before the rest, and overlap them needlessly.
		s.rerouteEach(s.Work+effort.Work/2, 1, s.findRoute)
	}
	for s.spent > 0 && s.Work < end {
		s.budget = s.spent - 1
		s.evict(nil)
		s.fill(merit)
		if s.anneal(end-s.Work, reached); !reached() {
			break
		}
		s.dropIdle()
		best = s.selection()
	}
	return best
}

// shortlist returns the sites that give the most for their price, alone or beside the plan as it is.
func (s *searcher) shortlist() []problem.Spot {
	t := s.scenario
	count := (2*t.Limit[problem.Static] + 32) * t.Crowding
	if 2*count >= len(t.Sites) {
		return t.Sites
	}
	sites := s.districtSites()
	ranked := make([]candidate, len(t.Sites))
	for _, gain := range []func(problem.Kind, int32) int64{t.Alone, s.gain} {
		for i, spot := range t.Sites {
			ranked[i] = candidate{id: int32(spot), merit: merit(gain(problem.Static, int32(spot)), t.SitePrice(spot))}
		}
		sites = appendBest(sites, ranked, count)
	}
	slices.Sort(sites)
	return slices.Compact(sites)
}

// appendBest appends up to count of the sites with the greatest merit.
func appendBest(sites []problem.Spot, ranked []candidate, count int) []problem.Spot {
	slices.SortFunc(ranked, func(a, b candidate) int { return cmp.Or(cmp.Compare(b.merit, a.merit), cmp.Compare(a.id, b.id)) })
	for _, c := range ranked[:min(count, len(ranked))] {
		sites = append(sites, problem.Spot(c.id))
	}
	return sites
}

// family is one kind of change, and the work spent on it, which is shared out by weight.
type family struct {
	change        func()
	weight, spent int64
}

func (s *searcher) families() (families []*family) {
	t := s.scenario
	// A fresh start finds every route again.
	if s.relaxation != nil && !s.manyRoutes() {
		families = append(families, &family{change: s.followRelaxation, weight: 6})
	}
	if t.Limit[problem.Static]+t.Limit[problem.Transit] > 0 {
		families = append(families, &family{change: s.exchangeFixed, weight: 2})
	}
	if t.Limit[problem.Controllable] > 0 {
		families = append(families, &family{change: s.exchangeAcross, weight: 3})
		if t.MendWeight > 0 && s.pool == nil {
			families = append(families, &family{change: s.mendRoute, weight: t.MendWeight})
		}
	}
	return families
}

// anneal searches until the work is done or done reports true, and returns the best units met.
func (s *searcher) anneal(work int64, done func() bool) []*unit {
	families := s.families()
	best, bestValue, bestCost := slices.Clone(s.units), s.worth(), s.spent
	var current []*unit
	end, improved := s.Work+work, true
	for len(families) > 0 && s.Work < end && s.ctx.Err() == nil && (!improved || !done()) {
		f := slices.MinFunc(families, func(a, b *family) int { return cmp.Compare(a.spent*b.weight, b.spent*a.weight) })
		began, before := s.Work, s.worth()
		current = append(current[:0], s.units...)
		f.change()

		// Less may be lost as the work runs out.
		tolerance := s.scenario.Tolerance * math.Abs(float64(before)) / float64(len(current)+1) * float64(end-began) / float64(work)
		luck, after := s.random.Float64(), s.worth()
		improved = after > bestValue || after == bestValue && s.spent < bestCost
		switch {
		case improved:
			best, bestValue, bestCost = append(best[:0], s.units...), after, s.spent
		case float64(before-after) > tolerance*luck*luck:
			s.become(current)
		}
		s.Work += 100
		f.spent += s.Work - began
	}
	return best
}

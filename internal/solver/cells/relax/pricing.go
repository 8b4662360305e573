package relax

import (
	"math"
	"slices"

	"rsuplan/internal/solver/bound"
	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/cells/route"
	"rsuplan/internal/solver/problem"
)

// offerFixed adds the sites and vehicles that are furthest above their charge, up to count of each.
func (m *master) offerFixed(worth bound.Valuation, count int) {
	t := m.scenario
	offer := func(kind problem.Kind, ids int, describe func(i int) (id int32, value int64, price problem.Money)) {
		var keys []uint64
		for i := 0; i < ids && t.Limit[kind] > 0; i++ {
			id, value, price := describe(i)
			excess := float64(value) - float64(m.rate*m.share(price)) - m.premium[kind]
			if excess >= 1 && m.known[fixedKey(kind, id)] == nil {
				keys = append(keys, uint64(excess)<<32|uint64(math.MaxUint32-uint32(id)))
			}
		}
		for _, key := range problem.Greatest(keys, count) {
			m.addFixed(kind, int32(math.MaxUint32-uint32(key)))
		}
	}
	offer(problem.Static, len(t.Sites), func(i int) (int32, int64, problem.Money) {
		return int32(t.Sites[i]), worth.Static[t.Sites[i]], t.SitePrice(t.Sites[i])
	})
	offer(problem.Transit, len(t.Fleet), func(i int) (int32, int64, problem.Money) {
		return int32(i), worth.Transit[i], t.Price[problem.Transit]
	})
}

// offerRoutes adds, for the end of each leg, the best whole walks through up to count places, given
// passes at the current multipliers from each end of the day. Walks soon merge, so few columns are new.
func (m *master) offerRoutes(forward, backward *route.Pass, count int) {
	through := make([]uint32, m.scenario.Size())
	seeds := make([][]problem.Spot, len(m.legs))
	for leg := range m.legs {
		seeds[leg] = m.promising(leg, forward, backward, through, count)
	}
	walk := make(problem.Route, m.scenario.Slots)
	var wanted, next []problem.Spot
	for leg := len(m.legs) - 1; leg >= 0; leg-- {
		wanted, next = distinct(append(next, seeds[leg]...)), wanted[:0]
		if len(wanted) > 0 {
			forward.Replay(leg, wanted[0], wanted[len(wanted)-1])
		}
		for _, spot := range wanted {
			part := walk[m.legs[leg].First:m.legs[leg].End]
			after := forward.Trace(spot, part)
			m.addStretch(leg, after, part).fresh, next = true, append(next, after)
		}
	}
	next = next[:0]
	for leg := 1; leg < len(m.legs); leg++ {
		wanted, next = distinct(append(next, seeds[leg-1]...)), wanted[:0]
		firsts := make([]problem.Spot, len(wanted))
		for i, spot := range wanted {
			firsts[i] = backward.BestNear(backward.After(leg), spot)
		}
		if len(wanted) > 0 {
			backward.Replay(leg, slices.Min(firsts), slices.Max(firsts))
		}
		for i, spot := range wanted {
			part := walk[m.legs[leg].First:m.legs[leg].End]
			backward.Trace(firsts[i], part)
			m.addStretch(leg, spot, part).fresh, next = true, append(next, part[len(part)-1])
		}
	}
}

func distinct(spots []problem.Spot) []problem.Spot {
	slices.Sort(spots)
	return slices.Compact(spots)
}

// promising returns spots at the end of a leg through which a walk is worth its charge: the best of
// those that no neighbour betters, so that they are different places, and those already in use.
func (m *master) promising(leg int, forward, backward *route.Pass, through []uint32, count int) (spots []problem.Spot) {
	t := m.scenario
	route.Through(forward, backward, leg, through)
	floor := uint32(min(layout.RouteLimit, max(1, float64(m.rate*m.share(t.Price[problem.Controllable]))+m.premium[problem.Controllable])))
	var keys []uint64
	for _, spot := range t.Spots {
		if through[spot] >= floor && forward.BestNear(through, spot) == spot {
			keys = append(keys, uint64(through[spot])<<32|uint64(math.MaxUint32-uint32(spot)))
		}
	}
	m.work += int64(len(t.Spots) / 2)
	for _, key := range problem.Greatest(keys, count) {
		spots = append(spots, problem.Spot(math.MaxUint32-uint32(key)))
	}
	for _, c := range m.stretches[leg] {
		if end := c.walk[len(c.walk)-1]; c.amount > 0.1 && through[end] >= floor {
			spots = append(spots, end)
		}
	}
	return spots
}

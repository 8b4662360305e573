package aggregator

import (
	"context"
	"maps"
	"slices"

	"rsuplan/internal/solver/job"
	"rsuplan/internal/solver/problem"
)

// coarseCounts is how many equal steps the first look at a range of numbers of routes takes.
const coarseCounts = 6

// searchCounts gives an order some numbers of the first routes: every number if they are few, and otherwise
// a coarse spread from none to all, and then ever closer ones around the best. It returns the plans, by number.
func (c *coordinator) searchCounts(
	ctx context.Context, o job.CoverOrder, routes []problem.Route, beats func(a, b problem.Selection) bool,
) (plans []problem.Selection, err error) {
	step := 1
	if len(routes) > problem.FewRoutes {
		step = (len(routes) + coarseCounts - 1) / coarseCounts
	}
	var counts []int
	for k := 0; k < len(routes)+step; k += step {
		counts = append(counts, min(k, len(routes)))
	}
	for tried, best := map[int]problem.Selection{}, 0; ; {
		var orders []job.CoverOrder
		for _, k := range counts {
			if _, known := tried[k]; !known && k >= 0 && k <= len(routes) {
				o.Plan.Routes = routes[:k:k]
				orders = append(orders, o)
			}
		}
		answers, err := c.coverAll(ctx, orders, unheard)
		if err != nil {
			return nil, err
		}
		for _, answer := range answers {
			k := len(answer.Plan.Routes)
			if tried[k] = answer.Plan; beats(answer.Plan, tried[best]) {
				best = k
			}
		}
		if step == 1 {
			for _, k := range slices.Sorted(maps.Keys(tried)) {
				plans = append(plans, tried[k])
			}
			return plans, nil
		}
		step = (step + 1) / 2
		counts = []int{best - step, best + step}
	}
}

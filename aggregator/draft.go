package aggregator

import (
	"cmp"
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"rsuplan/internal/solver/job"
	"rsuplan/internal/solver/problem"
)

// draft is the greedy plans for one budget.
type draft struct {
	// paper and around are by the number of routes: Algorithm 1, and its step 2 on what those leave.
	paper, around []problem.Selection
	// alone is each kind by itself.
	alone [problem.Kinds]problem.Selection
	bound int64
	// ample says that the budget pays for many routes, and for more than are worth finding.
	ample bool
	// noRounds says that it pays for all that helps, so Algorithm 1's rounds were not run.
	noRounds bool
}

// starter begins a cover job. The answer is there once the draft's jobs have ended.
type starter func(job.CoverOrder) *job.Answer

func (c *coordinator) draft(ctx context.Context, t *problem.Scenario) (*draft, error) {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(jobsAtOnce)
	start := func(o job.CoverOrder) *job.Answer {
		answer := &job.Answer{}
		group.Go(func() (err error) {
			*answer, err = c.cover(ctx, o)
			return err
		})
		return answer
	}

	staticOnly, transitOnly := t.Params, t.Params
	staticOnly.MaxTransit, transitOnly.MaxStatic = new(0), new(0)
	static, transit := start(job.CoverOrder{Step: job.Around, Params: staticOnly}), start(job.CoverOrder{Step: job.Around, Params: transitOnly})
	quick := start(job.CoverOrder{Step: job.QuickBound, Params: t.Params})
	d := &draft{}
	var paper, around []*job.Answer
	var err error
	if t.Limit[problem.Controllable] > problem.FewRoutes {
		err = c.draftMany(ctx, t, d)
	} else {
		paper, around, err = c.startEachCount(ctx, t, start)
	}
	// A failed cover job cancels the rounds, so its error is the cause.
	if err := cmp.Or(group.Wait(), err); err != nil {
		return nil, err
	}
	d.paper, d.around, d.bound = append(d.paper, plansOf(paper)...), append(d.around, plansOf(around)...), quick.Bound
	routes := d.paper[len(d.paper)-1].Routes
	d.alone = [problem.Kinds]problem.Selection{static.Plan, transit.Plan, {Routes: routes, Cost: problem.Money(len(routes)) * t.Price[problem.Controllable]}}
	return d, nil
}

// startEachCount runs the rounds, and starts the cover jobs for each k as soon as route k is in.
func (c *coordinator) startEachCount(ctx context.Context, t *problem.Scenario, start starter) (paper, around []*job.Answer, err error) {
	most := t.Limit[problem.Controllable]
	advance := c.phase("routes", most)
	for k := 0; k <= most; k++ {
		var routes []problem.Route
		if routes, err = c.firstRoutes(ctx, c.rounds, k, unheard); err != nil || len(routes) < k {
			advance(most + 1 - k)
			break
		}
		o := job.CoverOrder{Step: job.Paper, Params: t.Params, Plan: problem.Selection{Routes: routes}}
		paper = append(paper, start(o))
		if o.Step = job.Around; c.options.Algorithm == algorithmBest {
			around = append(around, start(o))
		}
		advance(min(k, 1))
	}
	return paper, around, err
}

func plansOf(answers []*job.Answer) (plans []problem.Selection) {
	for _, answer := range answers {
		plans = append(plans, answer.Plan)
	}
	return plans
}

// ranked returns the plans from best to worst; equals keep their order.
func ranked(plans ...problem.Selection) []problem.Selection {
	return slices.SortedStableFunc(slices.Values(plans), func(a, b problem.Selection) int {
		switch {
		case a.Beats(b):
			return -1
		case b.Beats(a):
			return 1
		}
		return 0
	})
}

// Package coverworker spends a budget beside some routes, improves whole plans, and proves bounds.
//
// Its names are the seam between this module's stages and take internal types. To plan from Go, call
// rsuplan/aggregator.Plan.
package coverworker

import (
	"context"
	"fmt"

	"rsuplan/coverworker/internal/search"
	"rsuplan/internal/solver/bound"
	"rsuplan/internal/solver/order"
	"rsuplan/internal/solver/problem"
)

// Do does one cover job on a city.
func Do(ctx context.Context, p *problem.Problem, body []byte) ([]byte, error) {
	o, err := order.DecodeCover(body)
	if err != nil {
		return nil, fmt.Errorf("cover job: %w", err)
	}
	t := p.Terms(o.Params)
	var answer order.Answer
	switch o.Step {
	case order.Paper:
		answer.Plan = search.Paper(t, o.Plan.Routes)
		answer.Plan.Routes = nil
	case order.Around:
		answer.Plan = search.Around(t, o.Plan.Routes)
		answer.Plan.Routes = nil
	case order.Improve:
		effort := search.Effort{Seed: uint64(o.Seed), Work: o.Work, Ceiling: o.Ceiling, Target: o.Params.TargetCoverage}
		answer.Plan, err = search.Improve(ctx, t, o.Plan, effort)
	case order.QuickBound:
		answer.Bound = bound.Quick(t)
	case order.Prove:
		answer, err = prove(ctx, t, o)
	}
	if err != nil {
		return nil, err
	}
	return answer.Encode(), nil
}

// closeEnough is the gap, as a part of the bound, below which the flow's bound is not tightened.
const closeEnough = 200

// mostLeadWork caps the search from the relaxation's leads, which pays on small cities, where a fresh
// start costs little.
const mostLeadWork = 10_000_000

// prove bounds by min-cost flow where that applies, and by column generation where it does not suffice.
func prove(ctx context.Context, t *problem.Terms, o order.Cover) (order.Answer, error) {
	answer := order.Answer{Plan: o.Plan, Bound: o.Ceiling}
	work := o.Work
	if t.Window == 1 && len(t.Ends.Depots) == 0 && len(o.Plan.Routes) > 0 {
		flow, err := bound.ByFlow(ctx, t, o.Plan, 3*o.Work)
		if err != nil {
			return answer, err
		}
		answer.Bound, work = min(answer.Bound, flow.Bound), max(work/4, work-flow.Work)
		if flow.Routes != nil && !t.Ends.Closed {
			o.Plan.Routes = flow.Routes
			if answer.Plan, err = search.Improve(ctx, t, o.Plan, search.Effort{Work: o.Work / 40, Ceiling: answer.Bound}); err != nil {
				return answer, err
			}
		}
		if answer.Bound-answer.Plan.Value <= answer.Bound/closeEnough {
			return answer, nil
		}
	}
	leadWork := min(work/4, mostLeadWork)
	tighter, leads, err := bound.Tighten(ctx, t, answer.Plan, work-leadWork)
	if err != nil {
		return answer, err
	}
	answer.Bound = min(answer.Bound, tighter)
	answer.Plan, err = search.Improve(ctx, t, answer.Plan, search.Effort{Work: leadWork, Ceiling: answer.Bound, Leads: leads})
	return answer, err
}

// Package coverworker spends a budget beside some routes, improves whole plans, and proves bounds.
//
// Its names are the seam between this module's stages and take internal types. To plan from Go, call
// rsuplan/aggregator.Plan.
package coverworker

import (
	"context"
	"fmt"

	"rsuplan/coverworker/internal/search"
	"rsuplan/internal/solver/job"
	"rsuplan/internal/solver/problem"
)

// Do does one cover job on a city.
func Do(ctx context.Context, p *problem.Problem, body []byte) ([]byte, error) {
	o, err := job.DecodeCover(body)
	if err != nil {
		return nil, fmt.Errorf("cover job: %w", err)
	}
	plain := p.Scenario(o.Params)
	t := plain
	if len(o.Emphasis) > 0 {
		t = o.Emphasis.Scenario(p, o.Params)
		o.Ceiling = t.Everything()
	}
	t = t.Beside(o.Bought)
	effort := search.Effort{Seed: uint64(o.Seed), Work: o.Work, Ceiling: o.Ceiling, Target: o.Params.TargetCoverage}
	var answer job.Answer
	switch o.Step {
	case job.Paper:
		answer.Plan = search.Paper(t, o.Plan.Routes)
		answer.Plan.Routes = nil
	case job.Around:
		answer.Plan = search.Around(t, o.Plan.Routes)
		answer.Plan.Routes = nil
	case job.Reach:
		answer.Plan = search.Reach(t, o.Plan.Routes, o.Params.TargetCoverage)
		answer.Plan.Routes = nil
	case job.Improve:
		answer.Plan, err = search.Improve(ctx, t, o.Plan, effort)
	case job.Pick:
		answer.Plan, err = search.Pick(ctx, t, o.Plan, effort)
	case job.Mix:
		answer.Plan, err = search.Mix(ctx, t, o.Plan, o.Pool, effort)
	case job.QuickBound:
		answer.Bound = t.QuickBound()
	case job.Prove:
		if answer, err = prove(ctx, t, o); len(o.Emphasis) > 0 {
			answer.Bound = o.Emphasis.Bound(plain, t.Share(answer.Bound))
		}
	}
	if err != nil {
		return nil, err
	}
	return answer.Encode(), nil
}

// closeEnough is the gap, as a part of the bound, below which the flow's bound is not tightened.
const closeEnough = 200

// mostRoundingWork caps the search from the relaxation, which pays on small cities, where a fresh
// start costs little.
const mostRoundingWork = 10_000_000

// prove bounds by min-cost flow where that applies, and by multipliers where it does not suffice.
func prove(ctx context.Context, t *problem.Scenario, o job.CoverOrder) (job.Answer, error) {
	answer := job.Answer{Plan: o.Plan, Bound: o.Ceiling}
	work := o.Work
	if flows, ok := t.Bounder.(problem.FlowBounder); ok && len(o.Plan.Routes) > 0 {
		flow, err := flows.ByFlow(ctx, o.Plan, 3*o.Work)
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
	roundingWork := min(work/4, mostRoundingWork)
	tighter, relaxation, err := t.Tighten(ctx, answer.Plan, work-roundingWork)
	if err != nil {
		return answer, err
	}
	answer.Bound = min(answer.Bound, tighter)
	answer.Plan, err = search.Improve(ctx, t, answer.Plan, search.Effort{Work: roundingWork, Ceiling: answer.Bound, Relaxation: relaxation})
	return answer, err
}

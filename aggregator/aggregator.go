// Package aggregator coordinates the search for a plan: the rounds that find routes, the choice of how
// many to buy, the searches that improve on it, and the bound that goes with the result.
//
// [Plan] is the way in for a Go program.
package aggregator

import (
	"context"
	"fmt"
	"runtime"

	"rsuplan/coverworker"
	"rsuplan/internal/fault"
	"rsuplan/internal/solver/cells"
	"rsuplan/internal/solver/job"
	"rsuplan/internal/solver/problem"
	"rsuplan/model"
	"rsuplan/pathworker"
)

// Options say how to search. The zero value is the command's default.
type Options struct {
	// Algorithm is "best", or "paper" for Algorithm 1 as printed.
	Algorithm string
	// Effort is "fast", "normal" or "thorough". Each is a fixed amount of work, never a time limit.
	Effort string
	// PathShards is how many jobs share the sources of one round; 0 chooses from the instance.
	PathShards int
}

// Plan finds what to buy for an instance, in this process and on all its cores. The result is the
// one that the pipeline gives, on any machine.
func Plan(ctx context.Context, in *model.Instance, params model.Params, options Options) (*model.Plan, error) {
	if err := in.Validate(); err != nil {
		return nil, err
	}
	return Solve(ctx, cells.New(in), params, options, nil, nil)
}

// inProcess runs jobs on this process's cores.
func inProcess(p *problem.Problem) job.Runner {
	cores := make(chan struct{}, runtime.GOMAXPROCS(0))
	return func(ctx context.Context, j job.Job) ([]byte, error) {
		if j.Role == job.Path {
			// Each round waits for the one before, so it does not queue behind cover jobs.
			return pathworker.Do(ctx, p, j.Body)
		}
		cores <- struct{}{}
		defer func() { <-cores }()
		return coverworker.Do(ctx, p, j.Body)
	}
}

// Solve is the seam between this module's pipeline and the search, and takes internal types: it is
// [Plan] with the jobs handed to run, unless that is nil. It does little work itself, and
// asks for the same jobs each time.
func Solve(ctx context.Context, p *problem.Problem, params model.Params, options Options, run job.Runner, progress job.Progress) (*model.Plan, error) {
	if params.WindowSlots == 0 {
		params.WindowSlots = 1
	}
	if err := p.Validate(params); err != nil {
		return nil, err
	}
	if err := options.complete(); err != nil {
		return nil, err
	}
	if options.Algorithm == algorithmPaper && (len(params.Phases) > 0 || params.MinDistrictCoverage > 0) {
		return nil, fault.New("--algorithm", "the paper's algorithm has no phases, and no floor for districts", "choose best")
	}
	if run == nil {
		run = inProcess(p)
	}
	c := newCoordinator(p, params, options, run, progress)
	solve := c.withinBudget
	if params.TargetCoverage > 0 {
		solve = c.toTarget
	}
	result, err := solve(ctx, params)
	if err != nil {
		return nil, err
	}
	if err := c.insistOnFloor(ctx, result); err != nil {
		return nil, err
	}
	if err := c.priceFloor(ctx, result); err != nil {
		return nil, err
	}
	if len(params.Phases) > 0 {
		if err := c.splitIntoPhases(ctx, result); err != nil {
			return nil, err
		}
	}
	return result.plan(options)
}

func (o *Options) complete() error {
	if o.Algorithm == "" {
		o.Algorithm = algorithmBest
	}
	if o.Effort == "" {
		o.Effort = effortNormal
	}
	switch {
	case o.Algorithm != algorithmBest && o.Algorithm != algorithmPaper:
		return fault.New("--algorithm", fmt.Sprintf("%q is not an algorithm", o.Algorithm), "choose best or paper")
	case o.Effort != effortFast && o.Effort != effortNormal && o.Effort != effortThorough:
		return fault.New("--effort", fmt.Sprintf("%q is not an effort", o.Effort), "choose fast, normal or thorough")
	case o.PathShards < 0:
		return fault.New("--path-shards", fmt.Sprintf("%d is negative", o.PathShards), "give 1 or more, or 0 to let rsuplan choose")
	}
	return nil
}

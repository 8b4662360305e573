package aggregator

import (
	"context"
	"fmt"
	"sync"

	"rsuplan/internal/solver/job"
	"rsuplan/internal/solver/problem"
	"rsuplan/model"
)

// jobsAtOnce bounds the jobs that one plan has in the queue.
const jobsAtOnce = 48

// coordinator sends one scenario's jobs, and keeps the rounds that all its budgets share.
type coordinator struct {
	problem *problem.Problem
	options Options
	run     job.Runner
	// bought is the units of earlier phases, which every plan is valued beside and leaves out.
	bought problem.Selection
	rounds *rounds

	mu       *sync.Mutex
	progress job.Progress
}

func newCoordinator(p *problem.Problem, params model.Params, options Options, run job.Runner, progress job.Progress) *coordinator {
	return &coordinator{problem: p, options: options, run: run, rounds: newRounds(p, params, options.PathShards), mu: &sync.Mutex{}, progress: progress}
}

// after returns the coordinator of what is added to a plan.
func (c *coordinator) after(plan problem.Selection) *coordinator {
	later := *c
	later.bought, later.rounds = plan, c.rounds.beside(plan)
	return &later
}

func (c *coordinator) scenario(params model.Params) *problem.Scenario {
	return c.problem.Scenario(params).Beside(c.bought)
}

// proves reports whether bounds are worth their work, which they are not for a part of a plan.
func (c *coordinator) proves() bool { return c.bought.Counts() == [problem.Kinds]int{} }

// phase reports that a phase has begun, and returns the function that counts its steps.
func (c *coordinator) phase(name string, total int) (advance func(steps int)) {
	done := 0
	advance = func(steps int) {
		c.mu.Lock()
		defer c.mu.Unlock()
		if done += steps; c.progress != nil && total > 0 {
			c.progress(name, done, total)
		}
	}
	advance(0)
	return advance
}

func (c *coordinator) ask(ctx context.Context, j job.Job) (job.Answer, error) {
	result, err := c.run(ctx, j)
	if err != nil {
		return job.Answer{}, err
	}
	answer, err := job.DecodeAnswer(result)
	if err != nil {
		return job.Answer{}, fmt.Errorf("the result of a %s job: %w", j.Name, err)
	}
	return answer, nil
}

func (c *coordinator) cover(ctx context.Context, o job.CoverOrder) (job.Answer, error) {
	name := [...]string{
		job.Paper: "paper", job.Around: "greedy", job.Improve: "improve", job.QuickBound: "quick bound", job.Prove: "bound",
		job.Reach: "greedy", job.Pick: "pick", job.Mix: "mix",
	}[o.Step]
	o.Bought = c.bought
	answer, err := c.ask(ctx, job.Job{Role: job.Cover, Body: o.Encode(), Name: name, Round: len(o.Plan.Routes), Shard: o.Seed})
	if o.Step == job.Paper || o.Step == job.Around || o.Step == job.Reach {
		answer.Plan.Routes = o.Plan.Routes
	}
	return answer, err
}

package tasks

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
)

// Settle records what came of a target, and ends the run if that was its last.
func (f *Flow) Settle(ctx context.Context, run *runstore.Run, t runstore.Target, outcome *runstore.Outcome) error {
	if err := f.Ledger.PutOutcome(ctx, run.ID, t, outcome); err != nil {
		return err
	}
	f.Tell(run.ID, Event{City: t.City, Scenario: t.Scenario, Settled: true})
	if outcome.Failure != nil && run.Shares(t.Scenario) {
		// The other cities may be waiting for this one. If a record has been lost, the run is resumed like any that has no task.
		if err := f.Divide(ctx, run, runstore.RoundID{Run: run.ID, Scenario: t.Scenario}); err != nil && !store.Missing(err) {
			return err
		}
	}
	open, err := f.Ledger.Unsettled(ctx, run, t.City)
	if err != nil || len(open) > 0 {
		return err
	}
	_ = f.Queue.Announce(retiredTopic, []byte(run.Cities[t.City].Key))
	return f.Conclude(ctx, run)
}

// Fail gives up on a task, and on the plans that wait for it. A plan already made stays.
func (f *Flow) Fail(ctx context.Context, run *runstore.Run, t Task, cause error) error {
	failure := runstore.FailureOf(cause)
	awaiting, err := f.Awaiting(ctx, run, t)
	if err != nil {
		return err
	}
	if len(awaiting) == 0 {
		err = f.Conclude(ctx, run)
	}
	for _, s := range awaiting {
		if err == nil {
			err = f.Settle(ctx, run, runstore.Target{City: t.City, Scenario: s}, &runstore.Outcome{Failure: failure})
		}
	}
	if err == nil && t.Job != nil {
		f.Answer(t, Reply{Failure: failure})
	}
	return err
}

// DropJobs takes a city's jobs off the queue. A coordinator that still needs one asks again.
func (f *Flow) DropJobs(ctx context.Context, t Task) error {
	return f.Queue.Purge(ctx, queue.Address{Build: f.Build, Run: t.Run, Group: jobsGroup + strconv.Itoa(t.City)})
}

// Conclude ends a run whose targets all have an outcome: it stores the summary, and then the mark.
func (f *Flow) Conclude(ctx context.Context, run *runstore.Run) error {
	// The last city tends to finish last, so looking at it alone saves most listings of the whole run.
	if open, err := f.Ledger.Unsettled(ctx, run, len(run.Cities)-1); err != nil || len(open) > 0 {
		return err
	}
	if settled, err := f.allSettled(ctx, run); err != nil || !settled {
		return err
	}
	if run.Goal == runstore.GoalRegion {
		if whole, err := f.summarise(ctx, run); err != nil || !whole {
			return err
		}
	}
	if err := f.Ledger.Set(ctx, run.ID, runstore.Ended); err != nil {
		return err
	}
	if err := f.Ledger.Clear(ctx, run.ID, runstore.Open); err != nil {
		return err
	}
	f.Tell(run.ID, Event{Over: true})
	return nil
}

func (f *Flow) allSettled(ctx context.Context, run *runstore.Run) (bool, error) {
	settled, err := f.Ledger.Settled(ctx, run.ID)
	return !slices.ContainsFunc(run.Targets(), func(t runstore.Target) bool { return !settled[t] }), err
}

// summarise stores the region's files, unless a target has been reopened or has to be.
func (f *Flow) summarise(ctx context.Context, run *runstore.Run) (whole bool, err error) {
	outcomes, err := f.Ledger.Outcomes(ctx, run, nil)
	if err != nil {
		return false, err
	}
	whole = true
	for _, t := range run.Targets() {
		outcome := outcomes[t]
		whole = whole && outcome != nil && !outcome.Damaged
		if outcome != nil && outcome.Damaged {
			err = errors.Join(err, f.Ledger.Reopen(ctx, run.ID, t), f.Advance(ctx, run, t.City, Wave{ID: runstore.Nonce()}))
		}
	}
	if !whole {
		return false, err
	}
	files, err := run.Summary(outcomes, "")
	if err == nil {
		_, err = f.Ledger.PutFiles(ctx, run.ID, "", files)
	}
	return true, err
}

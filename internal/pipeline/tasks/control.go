package tasks

import (
	"context"
	"errors"

	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/telemetry"
)

// Halt stops the tasks of a run, in every build.
func (f *Flow) Halt(ctx context.Context, run string) error {
	if err := f.Queue.Announce(cancelTopic, []byte(run)); err != nil {
		return err
	}
	f.Tell(run, Event{Over: true})
	return errors.Join(f.Queue.Purge(ctx, queue.Address{Run: run}), f.Queue.Purge(ctx, queue.Address{Build: queue.FirstRelease, Run: run}))
}

// Queued reports whether any build has a task of a run that is waiting or running.
func (f *Flow) Queued(ctx context.Context, run string) (bool, error) {
	if held, err := f.Queue.Holds(ctx, queue.Address{Run: run}); err != nil || held {
		return held, err
	}
	return f.Queue.Holds(ctx, queue.Address{Build: queue.FirstRelease, Run: run})
}

// Restart queues all that some targets still lack, in the run's own trace.
func (f *Flow) Restart(ctx context.Context, run *runstore.Run, why string, targets []runstore.Target, wave Wave) (err error) {
	ctx, span := telemetry.Start(telemetry.WithParent(ctx, run.Parent), why)
	defer func() { telemetry.End(span, err) }()
	if err := f.Start(ctx, run, targets, wave); err != nil {
		return err
	}
	return f.Conclude(ctx, run)
}

// Lost reports whether a run of this build is unfinished and yet has no task in the queue. Each task queues the
// next before it is acknowledged, so that happens only when NATS has lost some.
func (f *Flow) Lost(ctx context.Context, run *runstore.Run) (bool, error) {
	if run.Build != f.Build {
		return false, nil
	}
	if held, err := f.Queue.Holds(ctx, queue.Address{Build: f.Build, Run: run.ID}); err != nil || held {
		return false, err
	}
	if cancelled, err := f.Ledger.Is(ctx, run.ID, runstore.Cancelled); err != nil || cancelled {
		return false, err
	}
	if ended, err := f.Ledger.Is(ctx, run.ID, runstore.Ended); err != nil || !ended {
		return err == nil, err
	}
	settled, err := f.allSettled(ctx, run)
	return err == nil && !settled, err
}

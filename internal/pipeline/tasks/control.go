package tasks

import (
	"context"

	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/telemetry"
)

// Halt stops the tasks of a run that is marked as cancelled.
func (f *Flow) Halt(ctx context.Context, run string) error {
	if err := f.Queue.Announce(cancelTopic, []byte(run)); err != nil {
		return err
	}
	f.Tell(run, Event{Over: true})
	return f.Queue.Purge(ctx, queue.Address{Run: run})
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

// Lost reports whether a run is unfinished and yet has no task in the queue. Each task queues the
// next before it is acknowledged, so that happens only when NATS has lost some.
func (f *Flow) Lost(ctx context.Context, run *runstore.Run) (bool, error) {
	if held, err := f.Queue.Holds(ctx, queue.Address{Run: run.ID}); err != nil || held {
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

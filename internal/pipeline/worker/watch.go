package worker

import (
	"context"
	"errors"
	"slices"
	"time"

	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
	"rsuplan/internal/telemetry"
)

// watch makes up for what NATS may lose: news of a cancellation, and the tasks themselves. A round
// that fails is simply made again.
func (w *Worker) watch(ctx context.Context) {
	for {
		reconnected := w.flow.Queue.Reconnected()
		w.noticeCancellations(ctx)
		if slices.Contains(w.Roles, tasks.Aggregator) {
			if err := w.resumeLostRuns(ctx); err != nil && ctx.Err() == nil {
				w.Log.Debug("cannot look for lost runs", "error", err)
			}
		}
		select {
		case <-time.After(w.Lease):
		case <-reconnected:
		case <-ctx.Done():
			return
		}
	}
}

func (w *Worker) noticeCancellations(ctx context.Context) {
	runs := map[string]bool{}
	w.mu.Lock()
	for address := range w.inHand {
		runs[address.Run] = true
	}
	w.mu.Unlock()
	for run := range runs {
		if cancelled, _ := w.flow.Ledger.Is(ctx, run, runstore.Cancelled); cancelled {
			w.cancelRun(run)
		}
	}
}

func (w *Worker) resumeLostRuns(ctx context.Context) error {
	open, err := w.flow.Ledger.OpenIDs(ctx)
	for _, id := range open {
		err = errors.Join(err, w.resume(telemetry.WithRun(ctx, id), id))
	}
	return err
}

func (w *Worker) resume(ctx context.Context, id string) error {
	run, err := w.flow.Ledger.Run(ctx, id)
	if store.Missing(err) {
		return w.flow.Ledger.Clear(ctx, id, runstore.Open)
	} else if err != nil {
		return err
	}
	if lost, err := w.flow.Lost(ctx, run); err != nil || !lost {
		return err
	}
	w.Log.InfoContext(telemetry.WithParent(ctx, run.Parent), "resuming a run that has no task in the queue")
	return w.flow.Restart(ctx, run, "resume", run.Targets(), tasks.Wave{})
}

package worker

import (
	"context"
	"errors"
	"time"

	"rsuplan/internal/telemetry"
)

// health is what a worker knows of its store. The worker's mutex guards it.
type health struct {
	// trouble is the store's last failure, met at troubled.
	trouble  string
	troubled time.Time
	// suspect holds the worker back until the store has passed a check, which it last did at checked.
	suspect bool
	checked time.Time
}

func (w *Worker) noteTrouble(err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.health = health{trouble: telemetry.Redact(err.Error()), troubled: time.Now(), suspect: true}
}

// currentTrouble lapses when a task succeeds, or when the failure has not come again for two leases.
// The caller has the mutex.
func (w *Worker) currentTrouble() string {
	if time.Since(w.troubled) > 2*w.Lease {
		return ""
	}
	return w.trouble
}

// CheckStore reports whether the store takes writes, and has not just failed a task.
func (w *Worker) CheckStore(ctx context.Context) error {
	w.mu.Lock()
	trouble, fresh := w.currentTrouble(), time.Since(w.checked) < w.Lease/2
	w.mu.Unlock()
	switch {
	case trouble != "":
		return errors.New(trouble)
	case fresh:
		return w.flow.Ledger.Check(ctx)
	}
	return w.probe(ctx)
}

func (w *Worker) probe(ctx context.Context) error {
	err := w.flow.Ledger.Probe(ctx)
	if err == nil {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.checked, w.suspect = time.Now(), false
	}
	return err
}

// awaitStore holds a worker back while it cannot write to the store, so that the tasks go to those who
// can. It returns false once ctx has ended.
func (w *Worker) awaitStore(ctx context.Context) bool {
	w.mu.Lock()
	suspect := w.suspect
	w.mu.Unlock()
	for suspect && ctx.Err() == nil {
		err := w.probe(ctx)
		if suspect = err != nil; suspect && ctx.Err() == nil {
			w.noteTrouble(err)
			pause(ctx, min(w.Lease/10, 2*time.Second))
		}
	}
	return ctx.Err() == nil
}

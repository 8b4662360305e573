package worker

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"rsuplan/internal/fault"
	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
)

// The words for how a delivery ends, as logs and metrics have them.
const (
	wordDone       = "done"
	wordFailed     = "failed"
	wordRetried    = "retried"
	wordHandedBack = "handed-back"
	wordDropped    = "dropped"
)

// errMoved is met by a task that was left behind when a retry moved its run to another build.
var errMoved = errors.New("the run belongs to another build")

// verdict is what becomes of a delivery.
type verdict struct {
	word string
	// delay is the back-off of a task that goes back to the queue.
	delay time.Duration
	cause error
}

func (w *Worker) process(ctx context.Context, c *claim, p *pool) {
	run, release, err := w.runs.Use(ctx, c.task.Run, func() (*runstore.Run, error) {
		run, err := w.flow.Ledger.Run(ctx, c.task.Run)
		if errors.Is(err, store.ErrNewer) || err == nil && run.Build != w.flow.Build {
			return nil, errMoved
		}
		return run, err
	})
	if err != nil {
		w.settle(c, w.withoutRun(ctx, c.task.Run, err))
		return
	}
	defer release()
	if !c.task.Fits(run) {
		w.Log.ErrorContext(ctx, "dropping a task that is no part of its run", "role", c.task.Role)
		w.settle(c, verdict{word: wordDropped})
		return
	}
	w.visit(c, run.Cities[c.task.City].Key)
	a := &attempt{Worker: w, claim: c, run: run}
	ctx, finish := a.observe(ctx)
	v := a.judge(ctx, a.perform(ctx, p))
	a.tidyTries(ctx, v)
	finish(v)
	w.settle(c, v)
}

func (w *Worker) withoutRun(ctx context.Context, run string, err error) verdict {
	switch {
	case errors.Is(err, errMoved):
		return verdict{word: wordDropped}
	case errors.Is(err, store.ErrCorrupt):
		w.Log.ErrorContext(ctx, "dropping a task whose run cannot be read; submit the region again", "error", err)
		return verdict{word: wordDropped}
	case errors.Is(err, store.ErrNotFound):
		// Dropping the task would let one worker with the wrong --store destroy everybody's runs.
		err = &runstore.StoreError{Err: fmt.Errorf(
			"a task's run is not in this worker's store; give clients and workers the same --store, or drop the run with: rsuplan cancel %s", run)}
	}
	v, _ := w.excuse(ctx, err)
	if ctx.Err() == nil && w.Sole == nil {
		w.Log.WarnContext(ctx, "handing a task back", "error", err)
	}
	return v
}

// excuse returns the verdict on an error that is no fault of the task, and so costs it no try.
func (w *Worker) excuse(ctx context.Context, err error) (v verdict, excused bool) {
	var storeErr *runstore.StoreError
	switch {
	case errors.Is(context.Cause(ctx), errCancelled), errors.Is(err, errCancelled):
		return verdict{word: wordDropped}, true
	case ctx.Err() != nil:
		return verdict{word: wordHandedBack}, true
	case !errors.As(err, &storeErr) && !errors.Is(err, queue.ErrUnavailable):
		return verdict{word: wordHandedBack, delay: w.Lease / 4, cause: err}, false
	case w.Sole != nil:
		w.Sole(err)
		return verdict{word: wordDropped, cause: err}, true
	case storeErr != nil:
		w.noteTrouble(storeErr)
	}
	return verdict{word: wordHandedBack, delay: w.Lease / 4, cause: err}, true
}

// attempt is one worker's go at one task.
type attempt struct {
	*Worker
	*claim
	run *runstore.Run
	// earlier are the task's tries before this one, and begun is this one's, if it was recorded.
	earlier []runstore.Try
	begun   *runstore.Try
}

func (a *attempt) perform(ctx context.Context, p *pool) error {
	if a.task.Job == nil {
		if wanted, err := a.wanted(ctx); err != nil || !wanted {
			return err
		}
	}
	share := int64(1)
	if a.repeat {
		alone, err := a.beginTry(ctx)
		if err != nil {
			return err
		}
		if alone {
			share = p.size
		}
	}
	if err := p.company.Acquire(ctx, share); err != nil {
		return err
	}
	if err := a.recordTry(ctx); err != nil {
		p.company.Release(share)
		return err
	}
	// The handler has a goroutine of its own so that a task is handed back without waiting for it.
	result := make(chan error, 1)
	a.handlers.Go(func() {
		defer p.company.Release(share)
		result <- a.call(ctx)
	})
	select {
	case err := <-result:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (a *attempt) wanted(ctx context.Context) (bool, error) {
	if cancelled, err := a.flow.Ledger.Is(ctx, a.run.ID, runstore.Cancelled); err != nil {
		return false, err
	} else if cancelled {
		return false, errCancelled
	}
	awaiting, err := a.flow.Awaiting(ctx, a.run, a.task)
	if err != nil || len(awaiting) > 0 {
		return true, err
	}
	// The worker that settled the run's last plan may have died before it ended the run.
	return false, a.flow.Conclude(ctx, a.run)
}

func (a *attempt) call(ctx context.Context) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("a bug in rsuplan stopped the %s task: %v", a.task.Role, cause)
			a.Log.ErrorContext(ctx, "a task panicked", "role", a.task.Role, "error", err, "stack", string(debug.Stack()))
		}
	}()
	return a.handle(ctx, a.run, a.task)
}

func (a *attempt) judge(ctx context.Context, err error) verdict {
	if err == nil {
		return verdict{word: wordDone}
	}
	if v, excused := a.excuse(ctx, err); excused {
		return v
	}
	var final *runstore.Failure
	if !fault.IsInput(err) && !errors.As(err, &final) {
		if used := len(a.earlier) + 1; used < a.Tries {
			if err := a.flow.Ledger.PutTry(ctx, a.newTry(true)); err != nil {
				v, _ := a.excuse(ctx, err)
				return v
			}
			return verdict{word: wordRetried, delay: a.backOff(used), cause: err}
		}
		err = fmt.Errorf("%w (tried %d times)", err, a.Tries)
	}
	if err := a.flow.Fail(ctx, a.run, a.task, err); err != nil {
		v, _ := a.excuse(ctx, err)
		return v
	}
	return verdict{word: wordFailed, cause: err}
}

func (a *attempt) backOff(used int) time.Duration {
	first := a.Lease / 20
	if a.Sole != nil {
		first = 50 * time.Millisecond
	}
	return first << min(used-1, 6)
}

func (a *attempt) coordinates() bool { return a.task.Role == tasks.Aggregator }

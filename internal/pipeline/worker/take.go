package worker

import (
	"context"
	"errors"
	"time"

	"golang.org/x/sync/semaphore"

	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
)

const (
	// slotGrace is how long a task that arrives just as the last slot fills may wait for one.
	slotGrace  = 25 * time.Millisecond
	retryPause = 250 * time.Millisecond
)

// pool is the slots that some roles share.
type pool struct {
	size  int64
	slots *semaphore.Weighted
	// company has a share for each running task. A task that must run alone takes them all.
	company *semaphore.Weighted
}

func newPool(size int) *pool {
	n := int64(size)
	return &pool{size: n, slots: semaphore.NewWeighted(n), company: semaphore.NewWeighted(n)}
}

// take starts the tasks of one role under working, until ctx ends.
func (w *Worker) take(ctx, working context.Context, role string, p *pool) {
	var complained time.Time
	for w.awaitStore(ctx) {
		d, err := w.next(ctx, w.consumers[role], p)
		if d != nil {
			w.start(working, d, p)
		}
		if err != nil && ctx.Err() == nil {
			if time.Since(complained) > time.Minute {
				complained = time.Now()
				w.Log.Warn("cannot take tasks; waiting", "role", role, "error", err)
			}
			pause(ctx, retryPause)
		}
	}
}

// next returns a task with a slot held for it, or nil. A waiting task is asked for only with the slot
// in hand. While the queue is empty the slot is left to the other roles, so a task that comes then
// may find it gone, and is passed on.
func (w *Worker) next(ctx context.Context, consumer *queue.Consumer, p *pool) (*queue.Delivery, error) {
	if w.Sole == nil {
		if err := p.slots.Acquire(ctx, 1); err != nil {
			return nil, err
		}
		d, err := consumer.Poll(ctx)
		if d != nil {
			return d, nil
		}
		p.slots.Release(1)
		if err != nil {
			return nil, err
		}
	}
	d, err := consumer.Next(ctx)
	if d == nil || p.slots.TryAcquire(1) {
		return d, err
	}
	if w.Sole == nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, slotGrace)
		defer cancel()
	}
	if acquired := p.slots.Acquire(ctx, 1) == nil; !acquired {
		d.HandBack(0)
		d = nil
	}
	return d, nil
}

// start gives the delivery's slot back when its task is settled.
func (w *Worker) start(ctx context.Context, d *queue.Delivery, p *pool) {
	task, err := tasks.DecodeTask(d.Body)
	switch {
	case errors.Is(err, store.ErrNewer):
		w.Log.Warn("leaving a task to another worker", "run", d.Address.Run, "error", err)
		w.noteTrouble(err)
		d.HandBack(w.Lease)
	case err != nil:
		w.Log.Error("dropping a message that is no task", "run", d.Address.Run, "error", err)
		d.Ack()
	default:
		if ctx, c := w.claim(ctx, task, d); c != nil {
			w.tasks.Go(func() {
				defer p.slots.Release(1)
				w.process(ctx, c, p)
			})
			return
		}
	}
	p.slots.Release(1)
}

// awaitStore holds a worker back while it cannot reach the store, so that the tasks go to those who
// can. It returns false once ctx has ended.
func (w *Worker) awaitStore(ctx context.Context) bool {
	w.mu.Lock()
	suspect := w.suspect
	w.mu.Unlock()
	if !suspect {
		return ctx.Err() == nil
	}
	for w.flow.Ledger.Check(ctx) != nil {
		if !pause(ctx, w.Lease/10) {
			return false
		}
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.suspect = false
	return ctx.Err() == nil
}

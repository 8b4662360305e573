package worker

import (
	"context"
	"errors"

	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/tasks"
	"rsuplan/internal/telemetry"
)

var errCancelled = errors.New("the run is cancelled")

// claim is a task in hand, with every delivery of it that has reached this worker.
type claim struct {
	task   tasks.Task
	repeat bool
	cancel context.CancelCauseFunc
	// deliveries is guarded by the worker's mutex.
	deliveries []*queue.Delivery
}

func (c *claim) city() tasks.CityOfRun { return tasks.CityOfRun{Run: c.task.Run, City: c.task.City} }

// claim returns nil if the task is in hand already. The delivery is then settled with the first.
func (w *Worker) claim(ctx context.Context, task tasks.Task, d *queue.Delivery) (context.Context, *claim) {
	w.mu.Lock()
	defer w.mu.Unlock()
	address := task.Address()
	if c := w.inHand[address]; c != nil {
		c.deliveries = append(c.deliveries, d)
		return ctx, nil
	}
	ctx, cancel := context.WithCancelCause(telemetry.WithRun(d.Trace(ctx), task.Run))
	c := &claim{task: task, repeat: d.Repeat, cancel: cancel, deliveries: []*queue.Delivery{d}}
	w.inHand[address] = c
	return ctx, c
}

func (w *Worker) settle(c *claim, v verdict) {
	w.mu.Lock()
	delete(w.inHand, c.task.Address())
	if v.word == wordDone {
		w.trouble = ""
	}
	close(w.freed)
	w.freed = make(chan struct{})
	w.mu.Unlock()
	c.cancel(nil)
	for _, d := range c.deliveries {
		if v.word == wordRetried || v.word == wordHandedBack {
			w.handBack(d, c.task, v.delay)
		} else {
			d.Ack()
		}
	}
}

func (w *Worker) cancelRun(run string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for address, c := range w.inHand {
		if address.Run == run {
			c.cancel(errCancelled)
		}
	}
}

func (w *Worker) freedSignal() <-chan struct{} {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.freed
}

func (w *Worker) renewLeases(ctx context.Context) {
	for pause(ctx, w.beat()) {
		var held []*queue.Delivery
		w.mu.Lock()
		for _, c := range w.inHand {
			held = append(held, c.deliveries...)
		}
		w.mu.Unlock()
		for _, d := range held {
			d.Renew()
		}
	}
}

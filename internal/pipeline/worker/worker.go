// Package worker takes tasks from the queue and sees each one through: slots, leases, tries, and
// what an error means. What a task does is its handler's business.
package worker

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"time"

	"rsuplan/internal/pipeline/memcache"
	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/tasks"
	"rsuplan/internal/telemetry"
)

const (
	// stopGrace is how long a stopping worker waits for tidying up, and for handlers to notice.
	stopGrace = 2 * time.Second
	// citiesKept bounds the runs whose records stay in memory; the smallest counts as runWeight cities.
	citiesKept = 4000
	runWeight  = 100
)

// Handler does a task and queues what follows it. It may be called again for a task already done.
type Handler func(ctx context.Context, run *runstore.Run, t tasks.Task) error

// Options are a worker's settings. Only Metrics and Sole may be left out.
type Options struct {
	Roles []string
	// Slots is how many tasks compute at once. Coordinators mostly wait, so they have Seats of their own.
	Slots, Seats int
	// Lease is how long a task stays with a worker that has gone silent.
	Lease time.Duration
	// Tries is how often a task may fail, or kill its worker, before it is given up.
	Tries   int
	Log     *slog.Logger
	Metrics *telemetry.Metrics
	// Sole is set for the only worker that its queue will ever have. With nobody to hand a task to,
	// it reports a failure of the store there, in place of waiting for it to be mended.
	Sole func(error)
}

// Worker serves some roles.
type Worker struct {
	Options
	flow      *tasks.Flow
	handle    Handler
	id        string
	consumers map[string]*queue.Consumer
	runs      *memcache.Cache[*runstore.Run]
	// tasks counts the tasks not yet settled, and handlers the handlers that have not returned.
	tasks, handlers sync.WaitGroup

	mu     sync.Mutex
	inHand map[queue.Address]*claim
	// trouble is the store's last failure, until a task succeeds; suspect asks for a check of the store.
	trouble string
	suspect bool
}

// New returns a worker that has not yet taken anything.
func New(f *tasks.Flow, handle Handler, o Options) *Worker {
	w := &Worker{
		Options: o, flow: f, handle: handle, id: runstore.Nonce(),
		consumers: map[string]*queue.Consumer{}, inHand: map[queue.Address]*claim{},
		runs: memcache.New(citiesKept, func(run *runstore.Run) int64 { return int64(max(len(run.Cities), runWeight)) }),
	}
	for _, role := range o.Roles {
		w.consumers[role] = f.Queue.Consumer(role, o.Lease)
	}
	return w
}

// Serve works until ctx ends, and then hands back the tasks in hand.
func (w *Worker) Serve(ctx context.Context) error {
	leave, err := w.flow.BePresent(w.presence)
	if err != nil {
		return err
	}
	defer leave()
	deafen, err := w.flow.OnCancel(w.cancelRun)
	if err != nil {
		return err
	}
	defer deafen()

	working, stopWork := context.WithCancel(context.WithoutCancel(ctx))
	defer stopWork()
	var loops sync.WaitGroup
	slots, seats := newPool(w.Slots), newPool(w.Seats)
	for _, role := range w.Roles {
		pool := slots
		if role == tasks.Aggregator {
			pool = seats
		} else if role == tasks.Path && w.Sole != nil {
			// Each round waits for the last, so with no other worker it must not wait behind cover jobs too.
			pool = newPool(w.Slots)
		}
		loops.Go(func() { w.take(ctx, working, role, pool) })
	}
	if w.Sole == nil {
		loops.Go(func() { w.renewLeases(ctx) })
		loops.Go(func() { w.watch(ctx) })
	}
	// Taking stops before working does, or this worker could be sent the tasks that it hands back.
	loops.Wait()
	stopWork()
	w.tasks.Wait()
	returned := make(chan struct{})
	go func() {
		w.handlers.Wait()
		close(returned)
	}()
	select {
	case <-returned:
	case <-time.After(stopGrace):
	}
	return nil
}

// Depths counts the tasks that wait for each of this worker's roles, in the whole cluster.
func (w *Worker) Depths(ctx context.Context) (map[string]int, error) {
	depths := map[string]int{}
	for role, consumer := range w.consumers {
		waiting, err := consumer.Depth(ctx)
		if err != nil {
			return nil, err
		}
		depths[role] = waiting
	}
	return depths, nil
}

func (w *Worker) presence() tasks.Presence {
	w.mu.Lock()
	defer w.mu.Unlock()
	presence := tasks.Presence{Worker: w.id, Roles: slices.Clone(w.Roles), Trouble: w.trouble}
	for _, c := range w.inHand {
		if c.task.Job == nil {
			presence.Busy = append(presence.Busy, c.task)
		}
	}
	return presence
}

// pause returns false if ctx ends first.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}

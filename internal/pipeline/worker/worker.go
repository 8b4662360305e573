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

// Options are a worker's settings. Metrics and Sole may be left out; with Sole, so may Memory and CityBytes.
type Options struct {
	Roles []string
	// Slots is how many tasks compute at once. Coordinators mostly wait, so they have Seats of their own.
	Slots, Seats int
	// Lease is how long a task stays with a worker that has gone silent.
	Lease time.Duration
	// Tries is how often a task may fail, or kill its worker, before it is given up.
	Tries int
	// Memory is the room for cities, and CityBytes is what the city with a key takes of it, if it is held.
	Memory    int64
	CityBytes func(key string) (bytes int64, held bool)
	Log       *slog.Logger
	Metrics   *telemetry.Metrics
	// Sole is set for the only worker that its queue will ever have. With nobody to hand a task to,
	// it reports a failure of the store there, in place of waiting for it to be mended.
	Sole func(error)
}

// Worker serves some roles.
type Worker struct {
	Options
	flow   *tasks.Flow
	handle Handler
	id     string
	born   time.Time
	board  *board
	// newsForPeers has the beacon sent at once.
	newsForPeers chan struct{}
	runs         *memcache.Cache[*runstore.Run]
	// tasks counts the tasks not yet settled, and handlers the handlers that have not returned.
	tasks, handlers sync.WaitGroup

	mu     sync.Mutex
	inHand map[queue.Address]*claim
	// visited has the keys of the cities that tasks have brought into memory.
	visited map[tasks.CityOfRun]string
	// freed is closed, and replaced, when a task is settled.
	freed chan struct{}
	health
}

// New returns a worker that has not yet taken anything.
func New(f *tasks.Flow, handle Handler, o Options) *Worker {
	return &Worker{
		Options: o, flow: f, handle: handle, id: runstore.Nonce(), born: time.Now(),
		board:        newBoard(func(lane queue.Address) *queue.Consumer { return f.Queue.Consumer(lane, o.Lease) }),
		newsForPeers: make(chan struct{}, 1), freed: make(chan struct{}),
		inHand: map[queue.Address]*claim{}, visited: map[tasks.CityOfRun]string{},
		runs: memcache.New(citiesKept, func(run *runstore.Run) int64 { return int64(max(len(run.Cities), runWeight)) }),
	}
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
	if w.Sole != nil {
		w.serveAlone(ctx, working, &loops)
	} else {
		if err := w.listen(working); err != nil {
			return err
		}
		w.serveCluster(ctx, working, &loops)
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

func (w *Worker) serveAlone(ctx, working context.Context, loops *sync.WaitGroup) {
	slots := newPool(w.Slots)
	for role, p := range map[string]*pool{
		tasks.Ingest: slots, tasks.Gridder: slots, tasks.Cover: slots, tasks.Aggregator: newPool(w.Seats),
		// Each round waits for the last, so with no other worker it must not wait behind cover jobs too.
		tasks.Path: newPool(w.Slots),
	} {
		loops.Go(func() { w.takeAll(ctx, working, role, p) })
	}
}

func (w *Worker) serveCluster(ctx, working context.Context, loops *sync.WaitGroup) {
	for _, p := range []*pool{newPool(w.Slots, tasks.Ingest, tasks.Gridder, tasks.Path, tasks.Cover), newPool(w.Seats, tasks.Aggregator)} {
		loops.Go(func() { (&taker{Worker: w, pool: p, served: map[string]time.Time{}}).fill(ctx, working) })
	}
	for _, loop := range []func(context.Context){w.reviewLanes, w.signal, w.renewLeases, w.watch} {
		loops.Go(func() { loop(ctx) })
	}
}

func (w *Worker) presence() tasks.Presence {
	w.mu.Lock()
	defer w.mu.Unlock()
	presence := tasks.Presence{Worker: w.id, Roles: slices.Clone(w.Roles), Trouble: w.currentTrouble()}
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

package worker_test

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"rsuplan/internal/pipeline/flow"
	"rsuplan/internal/pipeline/ledger"
	"rsuplan/internal/pipeline/worker"
	"rsuplan/internal/queue"
	"rsuplan/internal/queue/queuetest"
	"rsuplan/internal/store"
	"rsuplan/internal/testservers"
)

const (
	shortLease = 200 * time.Millisecond
	// longLease never runs out in a test, so whatever is taken again was handed back.
	longLease = time.Hour
)

// rig is a queue and a store with one run in it, whose tasks the test queues and handles itself.
type rig struct {
	t      *testing.T
	nats   *queuetest.Server
	store  store.Store
	flow   *flow.Flow
	run    *ledger.Run
	lease  time.Duration
	tries  int
	slots  int
	called atomic.Int32
}

func newRig(t *testing.T, lease time.Duration) *rig {
	t.Parallel()
	r := &rig{t: t, store: store.NewFolder(t.TempDir()), nats: queuetest.Start(t), lease: lease, tries: 3, slots: 1}
	r.flow = &flow.Flow{Queue: r.nats.Connect(), Ledger: ledger.New(r.store, ledger.Options{}), Patience: testservers.Patience}
	r.run = &ledger.Run{ID: ledger.NewID(time.Now()), Goal: ledger.GoalPlan}
	for i := range 4 {
		r.run.Cities = append(r.run.Cities, ledger.City{Name: fmt.Sprint(i), Sources: make([]ledger.Source, 1), Scenarios: make([]ledger.Scenario, 1)})
	}
	r.check(r.flow.Ledger.PutRun(t.Context(), r.run))
	return r
}

func (r *rig) check(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) queue(role string, city int) {
	r.t.Helper()
	_, err := r.flow.Publish(r.t.Context(), flow.Task{Role: role, Run: r.run.ID, City: city})
	r.check(err)
}

// process is a worker with a connection of its own.
type process struct {
	// stop is SIGTERM. Die cuts the worker off for good, and leaves its handlers as they are.
	stop, die func()
}

func (r *rig) start(handle func(context.Context, flow.Task) error) process {
	q := r.nats.Connect()
	w := worker.New(&flow.Flow{Queue: q, Ledger: ledger.New(r.store, ledger.Options{})},
		func(ctx context.Context, _ *ledger.Run, t flow.Task) error {
			r.called.Add(1)
			return handle(ctx, t)
		},
		worker.Options{
			Roles: flow.Roles(), Slots: r.slots, Seats: 1, Lease: r.lease, Tries: r.tries, Log: slog.New(slog.DiscardHandler),
		})
	ctx, cancel := context.WithCancel(context.Background())
	var serving sync.WaitGroup
	serving.Go(func() {
		if err := w.Serve(ctx); err != nil {
			r.t.Error(err)
		}
	})
	stop := func() {
		cancel()
		serving.Wait()
		q.Close()
	}
	r.t.Cleanup(stop)
	return process{stop: stop, die: q.Close}
}

// drain waits until every task has been acknowledged.
func (r *rig) drain() {
	r.t.Helper()
	testservers.Eventually(r.t, "an empty queue", func() bool {
		held, err := r.flow.Queue.Holds(r.t.Context(), queue.Address{})
		return err == nil && !held
	})
}

// cause is why a city has failed, or empty.
func (r *rig) cause(city int) string {
	r.t.Helper()
	outcome, err := r.flow.Ledger.Outcome(r.t.Context(), r.run.ID, ledger.Target{City: city})
	r.check(err)
	if outcome == nil {
		return ""
	}
	return outcome.Failure.Cause
}

func succeed(context.Context, flow.Task) error { return nil }

// hang reports each task, and holds it until its context ends.
func hang(started chan<- flow.Task) func(context.Context, flow.Task) error {
	return func(ctx context.Context, t flow.Task) error {
		select {
		case started <- t:
		case <-ctx.Done():
		}
		<-ctx.Done()
		return ctx.Err()
	}
}

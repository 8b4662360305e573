package worker_test

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/queue/queuetest"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
	"rsuplan/internal/pipeline/worker"
	"rsuplan/internal/testkit/testservers"
)

const (
	build      = "b1"
	shortLease = 200 * time.Millisecond
	// longLease never runs out in a test, so whatever is taken again was handed back.
	longLease = time.Hour
)

// rig is a queue and a store with one run in it, whose tasks the test queues and handles itself.
type rig struct {
	t      *testing.T
	nats   *queuetest.Server
	store  store.Store
	flow   *tasks.Flow
	run    *runstore.Run
	lease  time.Duration
	tries  int
	slots  int
	called atomic.Int32
}

func newRig(t *testing.T, lease time.Duration) *rig {
	t.Parallel()
	r := &rig{t: t, store: store.NewFolder(t.TempDir()), nats: queuetest.Start(t), lease: lease, tries: 3, slots: 1}
	r.flow = &tasks.Flow{Build: build, Queue: r.nats.Connect(), Ledger: runstore.New(r.store, runstore.Options{}), Patience: testservers.Patience}
	r.run = &runstore.Run{Build: build, ID: runstore.NewID(time.Now()), Goal: runstore.GoalPlan}
	for i := range 4 {
		r.run.Cities = append(r.run.Cities, runstore.City{Name: fmt.Sprint(i), Sources: make([]runstore.Source, 1), Scenarios: make([]runstore.Scenario, 1)})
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
	_, err := r.flow.Publish(r.t.Context(), tasks.Task{Role: role, Run: r.run.ID, City: city})
	r.check(err)
}

// process is a worker with a connection of its own.
type process struct {
	// stop is SIGTERM. Die cuts the worker off for good, and leaves its handlers as they are.
	stop, die func()
}

func (r *rig) start(handle func(context.Context, tasks.Task) error) process {
	q := r.nats.Connect()
	w := worker.New(&tasks.Flow{Build: build, Queue: q, Ledger: runstore.New(r.store, runstore.Options{})},
		func(ctx context.Context, _ *runstore.Run, t tasks.Task) error {
			r.called.Add(1)
			return handle(ctx, t)
		},
		worker.Options{
			Roles: tasks.Roles(), Slots: r.slots, Seats: 1, Lease: r.lease, Tries: r.tries, Log: slog.New(slog.DiscardHandler),
			CityBytes: func(string) (int64, bool) { return 0, false },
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
	outcome, err := r.flow.Ledger.Outcome(r.t.Context(), r.run.ID, runstore.Target{City: city})
	r.check(err)
	if outcome == nil {
		return ""
	}
	return outcome.Failure.Cause
}

func succeed(context.Context, tasks.Task) error { return nil }

// hang reports each task, and holds it until its context ends.
func hang(started chan<- tasks.Task) func(context.Context, tasks.Task) error {
	return func(ctx context.Context, t tasks.Task) error {
		select {
		case started <- t:
		case <-ctx.Done():
		}
		<-ctx.Done()
		return ctx.Err()
	}
}

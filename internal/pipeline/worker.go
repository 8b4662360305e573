package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"rsuplan/internal/fault"
	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/stage"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
	"rsuplan/internal/pipeline/worker"
	"rsuplan/internal/telemetry"
)

// The defaults of [WorkerOptions].
const (
	DefaultLease = 20 * time.Second
	DefaultTries = 5
)

const (
	shortestLease = 100 * time.Millisecond
	// memoryPerSlot holds a city of Porto's size on streets.
	memoryPerSlot = 512 << 20
)

var errStarting = errors.New("the worker has not reached NATS and the store")

// Roles returns every role, in the order in which a city meets them.
func Roles() []string { return tasks.Roles() }

// WorkerOptions are the settings of a cluster's worker. A zero value is the default.
type WorkerOptions struct {
	// Build is as for a client. The worker does only the runs of clients of the same build.
	Build string
	NATS  queue.Options
	Store store.Store
	// Roles are some of [Roles]; the default is all.
	Roles []string
	// Concurrency is how many tasks compute at once; the default is one a core.
	Concurrency int
	// Coordinators is how many plans the aggregator role leads at once; the default is twice Concurrency.
	Coordinators int
	// MemoryBytes bounds the cities in memory: those that tasks need, and those kept between tasks.
	// The default is 512 MiB a slot.
	MemoryBytes int64
	// Lease is how long a silent worker keeps its tasks. Back-off and patience are in proportion to it.
	Lease time.Duration
	// Tries is how often a task may fail, or kill its worker, before its plan is recorded as failed.
	Tries   int
	Log     *slog.Logger
	Metrics *telemetry.Metrics
}

func (o WorkerOptions) withDefaults() WorkerOptions {
	if len(o.Roles) == 0 {
		o.Roles = Roles()
	}
	o.Roles = slices.Compact(slices.Sorted(slices.Values(o.Roles)))
	o.Concurrency = cmp.Or(o.Concurrency, runtime.GOMAXPROCS(0))
	o.Coordinators = cmp.Or(o.Coordinators, 2*o.Concurrency)
	o.MemoryBytes = cmp.Or(o.MemoryBytes, int64(o.Concurrency)*memoryPerSlot)
	o.Build = cmp.Or(o.Build, unnamedBuild)
	o.Lease = cmp.Or(o.Lease, DefaultLease)
	o.Tries = cmp.Or(o.Tries, DefaultTries)
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	return o
}

func (o WorkerOptions) validate() error {
	for _, role := range o.Roles {
		if !slices.Contains(Roles(), role) {
			return fault.New("--roles", fmt.Sprintf("there is no role %q", role), "choose from "+strings.Join(Roles(), ", "))
		}
	}
	switch {
	case o.NATS.URL == "":
		return fault.New("--nats", "a worker needs a cluster to serve", "give the address of its NATS server, as in nats://HOST:4222")
	case o.Concurrency < 1:
		return fault.New("--concurrency", "it is negative", "give 1 or more")
	case o.Coordinators < 1:
		return fault.New("--coordinators", "it is negative", "give 1 or more")
	case o.Tries < 1:
		return fault.New("--task-tries", "it is negative", "give 1 or more")
	case o.Lease < shortestLease:
		return fault.New("--task-lease", "it is too short", "give "+shortestLease.String()+" or more")
	}
	return nil
}

func (o WorkerOptions) settings() worker.Options {
	return worker.Options{
		Roles: o.Roles, Slots: o.Concurrency, Seats: o.Coordinators,
		Lease: o.Lease, Tries: o.Tries, Log: o.Log, Metrics: o.Metrics,
	}
}

// Worker serves a cluster.
type Worker struct {
	options WorkerOptions
	serving atomic.Pointer[service]
}

// service is a worker that has reached its queue and its store.
type service struct {
	queue *queue.Queue
	taker *worker.Worker
}

// NewWorker checks the options, and touches neither the queue nor the store.
func NewWorker(o WorkerOptions) (*Worker, error) {
	o = o.withDefaults()
	if err := o.validate(); err != nil {
		return nil, err
	}
	return &Worker{options: o}, nil
}

// Serve waits for NATS and the store, and works until ctx ends. It then hands its tasks back and
// returns nil. It fails only at the start, for what waiting cannot mend. Call it once.
func (w *Worker) Serve(ctx context.Context) error {
	o := w.options
	var q *queue.Queue
	err := w.await(ctx, store.ErrUnavailable, func() error { return o.Store.Check(ctx) })
	if err == nil {
		err = w.await(ctx, queue.ErrUnavailable, func() (err error) {
			q, err = queue.Connect(o.NATS, o.Log)
			return err
		})
	}
	if errors.Is(err, context.Canceled) {
		return nil
	} else if err != nil {
		return err
	}
	defer q.Close()
	stage.RemoveOldCopies()

	// After this long a task goes back to the queue, in case the fault lies with this machine alone.
	patience := 3 * o.Lease
	f := &tasks.Flow{Build: o.Build, Queue: q, Patience: patience, Ledger: runstore.New(o.Store, runstore.Options{Durability: store.Durable, Patience: patience})}
	stages := stage.New(f, stage.Options{MemoryBytes: o.MemoryBytes, Recheck: o.Lease / 2})
	settings := o.settings()
	settings.Memory, settings.CityBytes = o.MemoryBytes, stages.CityBytes
	taker := worker.New(f, stages.Handle, settings)
	o.Metrics.WatchQueues(taker.Backlog)
	w.serving.Store(&service{q, taker})
	defer w.serving.Store(nil)
	o.Log.Info("worker started", "build", o.Build, "roles", strings.Join(o.Roles, ","), "concurrency", o.Concurrency, "store", o.Store.String())
	defer o.Log.Info("worker stopped")
	return serve(ctx, f, stages, taker)
}

func serve(ctx context.Context, f *tasks.Flow, stages *stage.Stages, taker *worker.Worker) error {
	stop, err := f.OnRetired(stages.Retire)
	if err != nil {
		return err
	}
	defer stop()
	return taker.Serve(ctx)
}

func (w *Worker) await(ctx context.Context, outage error, attempt func() error) error {
	var complained time.Time
	return runstore.Persist(ctx, math.MaxInt64, outage, func() error {
		err := attempt()
		if errors.Is(err, outage) && time.Since(complained) > time.Minute {
			complained = time.Now()
			w.options.Log.Warn("waiting to start", "error", err)
		}
		return err
	})
}

// Ready reports whether the worker can reach the queue and write to the store now.
func (w *Worker) Ready(ctx context.Context) error {
	s := w.serving.Load()
	if s == nil {
		return errStarting
	}
	if err := s.queue.Ping(ctx); err != nil {
		return err
	}
	return s.taker.CheckStore(ctx)
}

// Package pipeline plans regions over a queue and a store. A [Client] submits and follows runs, and a
// [Worker] does their tasks; without a NATS server, a client runs a server and a worker of its own.
package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"rsuplan/internal/fault"
	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/stage"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
)

const (
	// DefaultCacheBytes is the usual bound on the local cache.
	DefaultCacheBytes = 2 << 30
	// clientPatience rides out a restart of the store, or an election in a NATS cluster.
	clientPatience = time.Minute
	// unnamedBuild stands for a build that was not given, since an empty one means the first release.
	unnamedBuild = "unnamed"
	closeTimeout = 30 * time.Second
)

// Options say where a client's queue and store are.
type Options struct {
	// Build names the program's code, in letters and digits. Stored results are keyed by it.
	Build string
	// NATS has an empty URL for a queue and a worker inside this process.
	NATS  queue.Options
	Store store.Store
	// CacheBytes, if positive, says that the store is only this machine's cache. The client's runs are
	// then removed when it is closed, and the rest is kept under that size.
	CacheBytes int64
	// Concurrency is the slots of the embedded worker; 0 is one a core.
	Concurrency int
	// Patience is how long one operation waits out an outage; 0 is a minute.
	Patience time.Duration
	// Waiting, if set, hears when an outage of the store is being waited out, but not of every try.
	Waiting func(string)
	Log     *slog.Logger
}

// Client submits runs and follows them. It is safe for concurrent use.
type Client struct {
	options Options
	ledger  *runstore.Ledger
	local   stage.LocalFiles
	// connect reaches the queue, or starts the embedded one, when it is first needed.
	connect func() (*tasks.Flow, error)

	// toldWaiting is when Waiting was last called, in Unix nanoseconds.
	toldWaiting atomic.Int64

	mu       sync.Mutex
	flow     *tasks.Flow
	embedded *embedded
	// mine are the runs that this client submitted or retried.
	mine map[string]*runstore.Run
}

// Open returns a client without touching the queue or the store. Close it.
func Open(o Options) *Client {
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	o.Build, o.Patience = cmp.Or(o.Build, unnamedBuild), cmp.Or(o.Patience, clientPatience)
	c := &Client{options: o, mine: map[string]*runstore.Run{}}
	c.ledger = runstore.New(o.Store, runstore.Options{Durability: c.durability(), Patience: o.Patience, Waiting: c.waiting})
	c.connect = sync.OnceValues(c.openQueue)
	return c
}

func (c *Client) waiting(err error) {
	now, last := time.Now().UnixNano(), c.toldWaiting.Load()
	if c.options.Waiting != nil && now-last > int64(2*c.options.Patience) && c.toldWaiting.CompareAndSwap(last, now) {
		c.options.Waiting(fmt.Sprintf("%v; trying again for up to %.0f seconds", err, c.options.Patience.Seconds()))
	}
}

// Embedded reports whether runs are done in this process, and so stop when the client is closed.
func (c *Client) Embedded() bool { return c.options.NATS.URL == "" }

func (c *Client) durability() store.Durability {
	if c.options.CacheBytes > 0 {
		return store.Quick
	}
	return store.Durable
}

func (c *Client) openQueue() (*tasks.Flow, error) {
	var (
		q      *queue.Queue
		inside *embedded
		err    error
	)
	if !c.Embedded() {
		q, err = queue.Connect(c.options.NATS, c.options.Log)
	} else if q, err = queue.Embed(); err == nil {
		inside = c.embed(q)
	}
	if err != nil {
		return nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.flow, c.embedded = &tasks.Flow{Build: c.options.Build, Queue: q, Ledger: c.ledger, Patience: c.options.Patience}, inside
	return c.flow, nil
}

// opened returns the queue and the embedded worker, each nil unless it has been needed.
func (c *Client) opened() (*tasks.Flow, *embedded) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.flow, c.embedded
}

// Close leaves a cluster's runs going, and stops embedded ones. Its error is only of tidying up.
func (c *Client) Close() error {
	f, inside := c.opened()
	if f == nil {
		return nil
	}
	if inside == nil {
		f.Queue.Close()
		return nil
	}
	inside.stop()
	var closing sync.WaitGroup
	closing.Go(f.Queue.Close)
	defer closing.Wait()

	ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
	defer cancel()
	// A write that failed has been reported by Wait, or belongs to a run that nobody waited for.
	_ = inside.ledger.Flush(ctx)
	c.mu.Lock()
	defer c.mu.Unlock()
	var err error
	for _, run := range c.mine {
		err = errors.Join(err, c.leave(ctx, run))
	}
	if c.options.CacheBytes > 0 {
		err = errors.Join(err, inside.ledger.Bound(ctx, c.options.CacheBytes))
	}
	return err
}

// leave removes an embedded run from a cache. In a store of the user's a run of plans stays, as cancelled if it
// was cut short, unless it is a cluster's.
func (c *Client) leave(ctx context.Context, run *runstore.Run) error {
	id := run.ID
	if c.options.CacheBytes > 0 || run.Goal == runstore.GoalGrid {
		return c.ledger.Forget(ctx, id)
	}
	for _, mark := range []runstore.Mark{runstore.Ended, runstore.Open} {
		if is, err := c.ledger.Is(ctx, id, mark); err != nil || is {
			return err
		}
	}
	return c.ledger.Set(ctx, id, runstore.Cancelled)
}

func (c *Client) run(ctx context.Context, id string) (*runstore.Run, error) {
	c.mu.Lock()
	run := c.mine[id]
	c.mu.Unlock()
	if run != nil {
		return run, nil
	}
	err := store.ErrNotFound
	if runstore.IsID(id) {
		run, err = c.ledger.Run(ctx, id)
	}
	switch {
	case errors.Is(err, store.ErrNotFound):
		return nil, fault.New("", fmt.Sprintf("there is no run %q in %s", id, c.options.Store),
			"check --store; rsuplan status lists the runs there")
	case errors.Is(err, store.ErrCorrupt):
		return nil, fmt.Errorf("%w; submit the region again, which reuses all finished work", err)
	}
	return run, err
}

func (c *Client) adopt(run *runstore.Run) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.mine[run.ID] = run
}

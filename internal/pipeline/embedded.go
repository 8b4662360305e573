package pipeline

import (
	"context"
	"time"

	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/stage"
	"rsuplan/internal/pipeline/tasks"
	"rsuplan/internal/pipeline/worker"
)

const (
	// embeddedLease never runs out: the queue cannot outlive its one worker.
	embeddedLease = 365 * 24 * time.Hour
	// embeddedPatience is how long an outage of S3 is waited out, with no other worker to turn to.
	embeddedPatience = time.Hour
	embeddedTries    = 2
)

// embedded is the worker inside a client's process.
type embedded struct {
	ledger *runstore.Ledger
	stages *stage.Stages
	// alive ends when the worker cannot go on, with the reason as its cause.
	alive context.Context
	stop  func()
}

func (c *Client) embed(q *queue.Queue) *embedded {
	o := WorkerOptions{Concurrency: c.options.Concurrency, Lease: embeddedLease, Tries: embeddedTries, Log: c.options.Log}.withDefaults()
	f := &tasks.Flow{Build: c.options.Build, Queue: q, Ledger: runstore.New(c.options.Store, runstore.Options{
		Durability: c.durability(), Patience: embeddedPatience, WriteBehind: true,
	})}
	alive, fail := context.WithCancelCause(context.Background())
	stages := stage.New(f, stage.Options{MemoryBytes: memoryPerSlot, Recheck: DefaultLease / 2, Local: &c.local})
	settings := o.settings()
	settings.Sole = fail
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		fail(serve(alive, f, stages, worker.New(f, stages.Handle, settings)))
	}()
	return &embedded{ledger: f.Ledger, stages: stages, alive: alive, stop: func() {
		fail(nil)
		<-stopped
	}}
}

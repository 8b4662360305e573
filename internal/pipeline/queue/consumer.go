package queue

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"rsuplan/internal/telemetry"
)

// Consumer takes the tasks of one role. All workers of the role share its durable state.
type Consumer struct {
	queue *Queue
	role  string
	lease time.Duration

	mu     sync.Mutex
	handle jetstream.Consumer
	// session is the one in which handle was made. The server of a later one may not know it.
	session context.Context
}

// Consumer returns the consumer of a role, which is made on first use and again if it is lost. A
// task whose worker is silent for the lease goes to another.
func (q *Queue) Consumer(role string, lease time.Duration) *Consumer {
	return &Consumer{queue: q, role: role, lease: lease}
}

func (c *Consumer) open(ctx context.Context) (jetstream.Consumer, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.handle != nil && c.session.Err() == nil {
		return c.handle, nil
	}
	c.handle, c.session = nil, c.queue.currentSession()
	err := c.queue.withStream(ctx, "join the "+c.role+" queue", func(ctx context.Context, stream jetstream.Stream) error {
		// Deliveries are unlimited: an outage repeats them too, so only the worker can count real tries.
		handle, err := stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
			Durable: c.role, FilterSubject: Address{Role: c.role}.subject(),
			AckPolicy: jetstream.AckExplicitPolicy, AckWait: c.lease,
			MaxDeliver: -1, MaxAckPending: -1, MaxWaiting: 1 << 16,
		})
		if err == nil {
			c.handle = handle
		}
		return err
	})
	return c.handle, err
}

// Poll returns a task if one is waiting, and otherwise nil.
func (c *Consumer) Poll(ctx context.Context) (*Delivery, error) {
	return c.pull(ctx, func(handle jetstream.Consumer) (jetstream.MessageBatch, error) {
		return handle.FetchNoWait(1)
	})
}

// Next waits a few seconds for a task, and returns nil if none comes.
func (c *Consumer) Next(ctx context.Context) (*Delivery, error) {
	limited, cancel := c.queue.limit(ctx)
	defer cancel()
	return c.pull(ctx, func(handle jetstream.Consumer) (jetstream.MessageBatch, error) {
		return handle.Fetch(1, jetstream.FetchContext(limited), jetstream.FetchHeartbeat(c.queue.timeout/3))
	})
}

func (c *Consumer) pull(ctx context.Context, fetch func(jetstream.Consumer) (jetstream.MessageBatch, error)) (*Delivery, error) {
	handle, err := c.open(ctx)
	if err != nil {
		return nil, err
	}
	batch, err := fetch(handle)
	if err == nil {
		if msg := <-batch.Messages(); msg != nil {
			return newDelivery(msg), nil
		}
		err = batch.Error()
	}
	if err == nil || ctx.Err() != nil {
		return nil, ctx.Err()
	}
	// A server that has lost the consumer may say so or say nothing; either way it is made again.
	c.mu.Lock()
	c.handle = nil
	c.mu.Unlock()
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) || errors.Is(err, jetstream.ErrNoHeartbeat) {
		return nil, nil
	}
	return nil, c.queue.failure("take a "+c.role+" task", err)
}

// Depth counts the role's tasks that wait for a worker.
func (c *Consumer) Depth(ctx context.Context) (waiting int, err error) {
	if _, err := c.open(ctx); err != nil {
		return 0, err
	}
	err = c.queue.withStream(ctx, "count "+c.role+" tasks", func(ctx context.Context, stream jetstream.Stream) error {
		handle, err := stream.Consumer(ctx, c.role)
		if err == nil {
			waiting = int(handle.CachedInfo().NumPending)
		}
		return err
	})
	return waiting, err
}

// Delivery is a task that this worker has taken. Its methods report no failure, because the worst
// that follows from one is that the task is delivered again.
type Delivery struct {
	Address Address
	Body    []byte
	// Repeat says that the task was delivered before, to this worker or another.
	Repeat bool
	msg    jetstream.Msg
}

func newDelivery(msg jetstream.Msg) *Delivery {
	meta, err := msg.Metadata()
	return &Delivery{
		Address: parseAddress(msg.Subject()), Body: msg.Data(), msg: msg,
		Repeat: err == nil && meta.NumDelivered > 1,
	}
}

// Trace returns ctx in the trace of whoever queued the task.
func (d *Delivery) Trace(ctx context.Context) context.Context {
	return telemetry.Extract(ctx, d.msg.Headers())
}

// Renew starts the lease anew.
func (d *Delivery) Renew() { _ = d.msg.InProgress() }

// Ack takes the task off the queue.
func (d *Delivery) Ack() { _ = d.msg.Ack() }

// HandBack lets any worker take the task after the delay.
func (d *Delivery) HandBack(delay time.Duration) { _ = d.msg.NakWithDelay(delay) }

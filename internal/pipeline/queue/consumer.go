package queue

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"rsuplan/internal/telemetry"
)

// abandonedAfter is when the server removes a consumer that no worker lived to remove. It is long,
// because the count of a task's deliveries goes with it.
const abandonedAfter = time.Hour

// Consumer takes the tasks that match one filter. All workers share its state, and no two filters may
// match the same task.
type Consumer struct {
	queue  *Queue
	filter Address
	lease  time.Duration

	mu sync.Mutex
	// session is the one in which the consumer was made. The server of a later one may not know it.
	session context.Context
}

// Consumer returns the consumer of a filter, which is made on first use and again if it is lost. A
// task whose worker is silent for the lease goes to another.
func (q *Queue) Consumer(filter Address, lease time.Duration) *Consumer {
	return &Consumer{queue: q, filter: filter, lease: lease}
}

func (c *Consumer) open(ctx context.Context) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.session != nil && c.session.Err() == nil {
		return nil
	}
	session := c.queue.currentSession()
	return c.queue.withStream(ctx, "join the "+c.filter.Role+" queue", func(ctx context.Context, stream jetstream.Stream) error {
		_, err := stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
			Durable: c.filter.consumerName(), FilterSubject: c.filter.subject(),
			AckPolicy: jetstream.AckExplicitPolicy, AckWait: c.lease,
			// Deliveries are unlimited: an outage repeats them too, so only the worker can count real tries.
			MaxDeliver: -1, MaxAckPending: -1, MaxWaiting: 1 << 16,
			// The stream keeps a task until it is acknowledged, so losing a consumer only repeats work.
			MemoryStorage: true, InactiveThreshold: abandonedAfter,
		})
		if err == nil {
			c.session = session
		}
		return err
	})
}

// forget reports whether the consumer had been made, and has the next use make it again.
func (c *Consumer) forget() (made bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	made, c.session = c.session != nil, nil
	return made
}

// Remove takes a consumer that this process has used off the server. Its tasks stay.
func (c *Consumer) Remove(ctx context.Context) {
	if c.forget() {
		// Another worker may have been first, and the server clears up whatever is left.
		_ = c.queue.withStream(ctx, "leave a queue", func(ctx context.Context, stream jetstream.Stream) error {
			return stream.DeleteConsumer(ctx, c.filter.consumerName())
		})
	}
}

// Poll returns a task if one is waiting, and otherwise nil.
func (c *Consumer) Poll(ctx context.Context) (*Delivery, error) {
	if err := c.open(ctx); err != nil {
		return nil, err
	}
	// A task that is already on its way would be stranded for a lease if the request were abandoned.
	return c.pull(context.WithoutCancel(ctx), `{"batch":1,"no_wait":true}`)
}

// Next waits for a task, and returns nil if none comes for a long while.
func (c *Consumer) Next(ctx context.Context) (*Delivery, error) {
	if err := c.open(ctx); err != nil {
		return nil, err
	}
	return c.pull(ctx, fmt.Sprintf(`{"batch":1,"expires":%d}`, c.queue.timeout/2))
}

// pull makes the request itself, because the client's own fetch gives up on a busy server after a second.
func (c *Consumer) pull(ctx context.Context, request string) (*Delivery, error) {
	limited, cancel := c.queue.limit(ctx)
	defer cancel()
	var msg *nats.Msg
	inbox, err := c.queue.conn.SubscribeSync(c.queue.conn.NewInbox())
	if err == nil {
		defer func() { _ = inbox.Unsubscribe() }()
		err = c.queue.conn.PublishRequest("$JS.API.CONSUMER.MSG.NEXT."+streamName+"."+c.filter.consumerName(), inbox.Subject, []byte(request))
	}
	if err == nil {
		msg, err = inbox.NextMsgWithContext(limited)
	}
	switch {
	case err == nil && msg.Reply != "":
		return newDelivery(msg), nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err == nil && (msg.Header.Get("Status") == "404" || msg.Header.Get("Status") == "408"):
		return nil, nil
	}
	// A server that has lost the consumer may say so or say nothing; either way it is made again.
	c.forget()
	if err == nil || errors.Is(err, nats.ErrNoResponders) {
		return nil, nil
	}
	return nil, c.queue.failure("take a "+c.filter.Role+" task", err)
}

// Delivery is a task that this worker has taken. Its methods report no failure, because the worst
// that follows from one is that the task is delivered again.
type Delivery struct {
	Address Address
	Body    []byte
	// Sequence is the task's place in the stream.
	Sequence uint64
	// Repeat says that the task was delivered before, to this worker or another. Last says that no
	// other task of its consumer waits.
	Repeat, Last bool
	msg          *nats.Msg
}

func newDelivery(msg *nats.Msg) *Delivery {
	d := &Delivery{Address: parseAddress(msg.Subject), Body: msg.Data, msg: msg}
	if meta, err := msg.Metadata(); err == nil {
		d.Sequence, d.Repeat = meta.Sequence.Stream, meta.NumDelivered > 1
		// Repeats come first, and are not counted as pending.
		d.Last = meta.NumPending == 0 && !d.Repeat
	}
	return d
}

// Trace returns ctx in the trace of whoever queued the task.
func (d *Delivery) Trace(ctx context.Context) context.Context {
	return telemetry.Extract(ctx, d.msg.Header)
}

// Renew starts the lease anew.
func (d *Delivery) Renew() { _ = d.msg.InProgress() }

// Ack takes the task off the queue.
func (d *Delivery) Ack() { _ = d.msg.Ack() }

// HandBack lets any worker take the task after the delay.
func (d *Delivery) HandBack(delay time.Duration) { _ = d.msg.NakWithDelay(delay) }

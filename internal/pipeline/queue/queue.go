// Package queue carries tasks over NATS JetStream, and brief news over plain NATS. It knows nothing
// of what the tasks mean.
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

const (
	streamName = "RSUPLAN"
	// callTimeout bounds one request, so that one lost with its server is soon made again.
	callTimeout = 5 * time.Second
	// headroom is the part of a message kept free for headers and the fields around inline data.
	headroom = 4 << 10
)

// ErrUnavailable marks every failure to reach NATS or to be served by it.
var ErrUnavailable = errors.New("the queue is unavailable")

// Queue is a connection to the stream of tasks. It is safe for concurrent use.
type Queue struct {
	conn      *nats.Conn
	js        jetstream.JetStream
	storage   jetstream.StorageType
	replicas  int
	maxInline int
	timeout   time.Duration
	// stop ends an embedded server.
	stop func()

	mu     sync.Mutex
	stream jetstream.Stream
	// session ends when the connection is next mended.
	session    context.Context
	endSession context.CancelFunc
}

// Close sends what is still buffered and ends the connection, and the server if it is embedded.
func (q *Queue) Close() {
	if q.Embedded() {
		q.conn.Close()
		q.stop()
		return
	}
	if q.conn.IsConnected() {
		// Tasks that were just handed back would otherwise wait for their leases to run out.
		_ = q.conn.FlushTimeout(time.Second)
	}
	q.conn.Close()
}

// Embedded reports whether the server is inside this process.
func (q *Queue) Embedded() bool { return q.stop != nil }

// MaxInline is the most data that should ride in one message.
func (q *Queue) MaxInline() int {
	return min(q.maxInline, int(q.conn.MaxPayload())-headroom)
}

// Reconnected returns a channel that is closed when the connection next comes back. News sent
// while it was away is lost, so whoever waits for news should then look in the store.
func (q *Queue) Reconnected() <-chan struct{} { return q.currentSession().Done() }

func (q *Queue) currentSession() context.Context {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.session
}

func (q *Queue) beginSession() {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.endSession != nil {
		q.endSession()
	}
	q.session, q.endSession = context.WithCancel(context.Background())
}

// limit bounds one request in time, and to the server that it was sent to: another, or the same after
// a restart, knows nothing of it.
func (q *Queue) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	limited, cancel := context.WithTimeout(ctx, q.timeout)
	if q.Embedded() {
		return limited, cancel
	}
	unhook := context.AfterFunc(q.currentSession(), cancel)
	return limited, func() {
		unhook()
		cancel()
	}
}

// Ping reports whether the stream can be reached, and makes it if it is gone.
func (q *Queue) Ping(ctx context.Context) error {
	return q.withStream(ctx, "reach the stream", func(ctx context.Context, _ jetstream.Stream) error {
		_, err := q.js.Stream(ctx, streamName)
		return err
	})
}

// withStream makes one request. If the stream has gone with the server's storage, it makes the
// stream anew and asks again.
func (q *Queue) withStream(ctx context.Context, doing string, call func(context.Context, jetstream.Stream) error) error {
	limited, cancel := q.limit(ctx)
	defer cancel()
	var err error
	for range 2 {
		var stream jetstream.Stream
		if stream, err = q.openStream(limited); err == nil {
			err = call(limited, stream)
		}
		if !errors.Is(err, jetstream.ErrStreamNotFound) && !errors.Is(err, jetstream.ErrNoStreamResponse) {
			break
		}
		q.mu.Lock()
		q.stream = nil
		q.mu.Unlock()
	}
	if err != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	return q.failure(doing, err)
}

func (q *Queue) openStream(ctx context.Context) (jetstream.Stream, error) {
	q.mu.Lock()
	stream := q.stream
	q.mu.Unlock()
	if stream != nil {
		return stream, nil
	}
	stream, err := q.js.Stream(ctx, streamName)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		stream, err = q.createStream(ctx)
	}
	if errors.Is(err, nats.ErrNoResponders) {
		err = fmt.Errorf("%w; start nats-server with JetStream (-js)", err)
	}
	if err != nil {
		return nil, err
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	q.stream = stream
	return stream, nil
}

func (q *Queue) createStream(ctx context.Context) (jetstream.Stream, error) {
	const notClustered jetstream.ErrorCode = 10074
	config := jetstream.StreamConfig{
		Name:      streamName,
		Subjects:  []string{taskPrefix + ">"},
		Retention: jetstream.WorkQueuePolicy,
		Storage:   q.storage,
		Replicas:  max(q.replicas, 1),
	}
	if q.replicas == 0 && q.conn.ConnectedClusterName() != "" {
		config.Replicas = 3
	}
	stream, err := q.js.CreateStream(ctx, config)
	if q.replicas == 0 && hasCode(err, notClustered) {
		config.Replicas = 1
		stream, err = q.js.CreateStream(ctx, config)
	}
	if errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) {
		return q.js.Stream(ctx, streamName)
	}
	if err != nil {
		return nil, fmt.Errorf("make it with %d replicas (--nats-replicas): %w", config.Replicas, err)
	}
	return stream, nil
}

// failure drops err's chain on purpose: its text may hold credentials, and a request that timed out
// must not pass for the caller's own deadline.
func (q *Queue) failure(doing string, err error) error {
	if err == nil {
		return nil
	}
	cause := telemetry.Redact(err.Error())
	if !q.conn.IsConnected() {
		cause = "not connected to NATS"
	}
	return fmt.Errorf("%w: cannot %s: %s", ErrUnavailable, doing, cause)
}

func hasCode(err error, code jetstream.ErrorCode) bool {
	var refusal *jetstream.APIError
	return errors.As(err, &refusal) && refusal.ErrorCode == code
}

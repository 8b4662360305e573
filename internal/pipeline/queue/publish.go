package queue

import (
	"context"
	"errors"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"rsuplan/internal/telemetry"
)

// Publish queues a task in ctx's trace, and returns its place in the stream. If one with that address
// is still waiting or running, it queues nothing and returns 0.
func (q *Queue) Publish(ctx context.Context, to Address, body []byte) (sequence uint64, err error) {
	// A replicated stream has a code of its own for a twin that is still being agreed on.
	const twinInFlight jetstream.ErrorCode = 10164
	msg := &nats.Msg{Subject: to.subject(), Data: body, Header: nats.Header{}}
	telemetry.Inject(ctx, msg.Header)
	err = q.withStream(ctx, "queue a task", func(ctx context.Context, _ jetstream.Stream) error {
		ack, err := q.js.PublishMsg(ctx, msg, jetstream.WithExpectLastSequencePerSubject(0), jetstream.WithRetryAttempts(0))
		if err == nil {
			sequence = ack.Sequence
		}
		if hasCode(err, jetstream.JSErrCodeStreamWrongLastSequence) || hasCode(err, twinInFlight) {
			return nil
		}
		return err
	})
	return sequence, err
}

// Purge drops the tasks that match filter. Those already taken go on running.
func (q *Queue) Purge(ctx context.Context, filter Address) error {
	return q.withStream(ctx, "drop tasks", func(ctx context.Context, stream jetstream.Stream) error {
		return stream.Purge(ctx, jetstream.WithPurgeSubject(filter.subject()))
	})
}

// Holds reports whether any task that matches filter is waiting or running.
func (q *Queue) Holds(ctx context.Context, filter Address) (held bool, err error) {
	err = q.withStream(ctx, "look for tasks", func(ctx context.Context, stream jetstream.Stream) error {
		_, err := stream.GetLastMsgForSubject(ctx, filter.subject())
		held = err == nil
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil
		}
		return err
	})
	return held, err
}

// List returns the address of every task of a build, or of all builds, that is waiting or running.
func (q *Queue) List(ctx context.Context, build string) (held []Address, err error) {
	filter := taskPrefix + ">"
	if build != "" {
		filter = Address{Build: build}.subject()
	}
	err = q.withStream(ctx, "list tasks", func(ctx context.Context, _ jetstream.Stream) error {
		// A handle keeps its last answer without a lock, so the shared one is not asked.
		stream, err := q.js.Stream(ctx, streamName)
		if err != nil {
			return err
		}
		info, err := stream.Info(ctx, jetstream.WithSubjectFilter(filter))
		if err != nil {
			return err
		}
		for subject := range info.State.Subjects {
			held = append(held, parseAddress(subject))
		}
		return nil
	})
	return held, err
}

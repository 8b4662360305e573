package queue

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"rsuplan/internal/telemetry"
)

const taskPrefix = "rsuplan.task."

// Address places a task in the stream. Each field is one token of a subject, so none may hold a
// user's text. In a filter, an empty field matches anything.
type Address struct {
	Role, Run, Group, ID string
}

func (a Address) subject() string {
	return taskPrefix + cmp.Or(a.Role, "*") + "." + cmp.Or(a.Run, "*") + "." + cmp.Or(a.Group, "*") + "." + cmp.Or(a.ID, "*")
}

func parseAddress(subject string) Address {
	var tokens [4]string
	copy(tokens[:], strings.Split(strings.TrimPrefix(subject, taskPrefix), "."))
	return Address{Role: tokens[0], Run: tokens[1], Group: tokens[2], ID: tokens[3]}
}

// Publish queues a task in ctx's trace. If one with that address is still waiting or running, it
// queues nothing and returns false.
func (q *Queue) Publish(ctx context.Context, to Address, body []byte) (queued bool, err error) {
	// A replicated stream has a code of its own for a twin that is still being agreed on.
	const twinInFlight jetstream.ErrorCode = 10164
	msg := &nats.Msg{Subject: to.subject(), Data: body, Header: nats.Header{}}
	telemetry.Inject(ctx, msg.Header)
	err = q.withStream(ctx, "queue a task", func(ctx context.Context, _ jetstream.Stream) error {
		_, err := q.js.PublishMsg(ctx, msg, jetstream.WithExpectLastSequencePerSubject(0), jetstream.WithRetryAttempts(0))
		queued = err == nil
		if hasCode(err, jetstream.JSErrCodeStreamWrongLastSequence) || hasCode(err, twinInFlight) {
			return nil
		}
		return err
	})
	return queued, err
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

package queue

import (
	"context"
	"errors"

	"github.com/nats-io/nats.go"
)

const newsPrefix = "rsuplan."

// Announce tells whoever listens to topic now. News is not kept, and may be lost.
func (q *Queue) Announce(topic string, body []byte) error {
	return q.failure("announce", q.conn.Publish(newsPrefix+topic, body))
}

// Listen calls hear with each piece of news on topic, one at a time, until stop is called.
func (q *Queue) Listen(topic string, hear func(body []byte)) (stop func(), err error) {
	return q.subscribe(topic, func(msg *nats.Msg) { hear(msg.Data) })
}

// Answer replies to each [Queue.Ask] on topic until stop is called.
func (q *Queue) Answer(topic string, answer func(question []byte) []byte) (stop func(), err error) {
	return q.subscribe(topic, func(msg *nats.Msg) { _ = msg.Respond(answer(msg.Data)) })
}

func (q *Queue) subscribe(topic string, handle nats.MsgHandler) (stop func(), err error) {
	sub, err := q.conn.Subscribe(newsPrefix+topic, handle)
	if err != nil {
		return nil, q.failure("listen", err)
	}
	return func() { _ = sub.Unsubscribe() }, nil
}

// Ask puts a question to all who answer on topic, and calls hear with each reply until ctx ends,
// hear returns false, or it is clear that nobody listens.
func (q *Queue) Ask(ctx context.Context, topic string, question []byte, hear func(body []byte) (more bool)) error {
	sub, err := q.conn.SubscribeSync(q.conn.NewInbox())
	if err != nil {
		return q.failure("ask the workers", err)
	}
	defer func() { _ = sub.Unsubscribe() }()
	err = q.conn.PublishRequest(newsPrefix+topic, sub.Subject, question)
	for err == nil {
		var reply *nats.Msg
		if reply, err = sub.NextMsgWithContext(ctx); err == nil && !hear(reply.Data) {
			return nil
		}
	}
	if errors.Is(err, ctx.Err()) || errors.Is(err, nats.ErrNoResponders) {
		return nil
	}
	return q.failure("ask the workers", err)
}

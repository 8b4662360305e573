package queue

import (
	"context"
	"fmt"
	"time"
)

// Exercise does once all that a run asks of the server, under subjects that no worker hears. Nonce
// keeps it apart from any other. It leaves no task behind.
func (q *Queue) Exercise(ctx context.Context, nonce string) error {
	const name = "doctor"
	task := Address{Build: name, Role: name, Run: nonce, Group: name, ID: name}
	stop, err := q.Answer(name+"."+nonce, func([]byte) []byte { return []byte(nonce) })
	if err != nil {
		return err
	}
	defer stop()
	if _, err := q.Publish(ctx, task, nil); err != nil {
		return err
	}
	consumer := q.Consumer(task, time.Minute)
	defer func() {
		ctx := context.WithoutCancel(ctx)
		consumer.Remove(ctx)
		_ = q.Purge(ctx, task) // It is there only after a failure, which is the thing to report.
	}()
	d, err := consumer.Next(ctx)
	if err != nil {
		return err
	} else if d == nil {
		return fmt.Errorf("%w: a task that was queued did not come back", ErrUnavailable)
	}
	limited, cancel := q.limit(ctx)
	defer cancel()
	if _, err := q.conn.RequestWithContext(limited, d.msg.Reply, nil); err != nil {
		return q.failure("acknowledge a task", err)
	}
	_, err = q.conn.RequestWithContext(limited, newsPrefix+name+"."+nonce, nil)
	return q.failure("hear news", err)
}

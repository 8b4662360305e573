package queue_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/queue/queuetest"
	"rsuplan/internal/telemetry"
	"rsuplan/internal/testkit/testservers"
)

var paths = queue.Address{Build: "b1", Role: "path"}

func address(run, id string) queue.Address {
	return queue.Address{Build: "b1", Role: "path", Run: run, Group: "g", ID: id}
}

func publish(t *testing.T, q *queue.Queue, to queue.Address) bool {
	t.Helper()
	sequence, err := q.Publish(t.Context(), to, []byte(to.ID))
	if err != nil {
		t.Fatal(err)
	}
	return sequence != 0
}

func take(t *testing.T, c *queue.Consumer) (d *queue.Delivery) {
	t.Helper()
	testservers.Eventually(t, "a task", func() bool {
		d, _ = c.Next(t.Context())
		return d != nil
	})
	return d
}

func holds(t *testing.T, q *queue.Queue, filter queue.Address) bool {
	t.Helper()
	held, err := q.Holds(t.Context(), filter)
	if err != nil {
		t.Fatal(err)
	}
	return held
}

func onBoth(t *testing.T, test func(*testing.T, *queue.Queue)) {
	t.Run("embedded", func(t *testing.T) {
		t.Parallel()
		q, err := queue.Embed()
		if err != nil {
			t.Fatal(err)
		}
		defer q.Close()
		test(t, q)
	})
	t.Run("remote", func(t *testing.T) {
		t.Parallel()
		test(t, queuetest.Start(t).Connect())
	})
}

func TestATaskIsQueuedOnceUntilAcknowledged(t *testing.T) {
	t.Parallel()
	onBoth(t, func(t *testing.T, q *queue.Queue) {
		to, consumer := address("r", "1"), q.Consumer(paths, time.Hour)
		if !publish(t, q, to) || publish(t, q, to) {
			t.Fatal("want the first queued and its twin refused")
		}
		if held, err := q.List(t.Context(), "b1"); err != nil || !slices.Equal(held, []queue.Address{to}) {
			t.Fatalf("listed %v, %v", held, err)
		}
		d := take(t, consumer)
		if d.Address != to || string(d.Body) != "1" || d.Repeat || !d.Last || publish(t, q, to) {
			t.Fatalf("got %+v, or its twin was queued while it ran", d)
		}
		d.HandBack(0)
		if d = take(t, consumer); !d.Repeat {
			t.Error("a task that was handed back does not say so")
		}
		d.Ack()
		testservers.Eventually(t, "the ack", func() bool { return !holds(t, q, to) })
		if !publish(t, q, to) {
			t.Error("a finished task cannot be queued again")
		}
	})
}

func TestPurgeDropsOneRun(t *testing.T) {
	t.Parallel()
	onBoth(t, func(t *testing.T, q *queue.Queue) {
		publish(t, q, address("old", "1"))
		publish(t, q, address("new", "2"))
		if err := q.Purge(t.Context(), queue.Address{Run: "old"}); err != nil {
			t.Fatal(err)
		}
		if holds(t, q, queue.Address{Run: "old"}) || !holds(t, q, queue.Address{Run: "new"}) {
			t.Fatal("the wrong run was dropped")
		}
		if d := take(t, q.Consumer(paths, time.Hour)); d.Address.Run != "new" {
			t.Errorf("got a task of %s", d.Address.Run)
		}
	})
}

func TestAConsumerGetsOnlyItsOwnBuildsTasks(t *testing.T) {
	t.Parallel()
	q := queuetest.Start(t).Connect()
	builds := []string{queue.FirstRelease, "b1", "b2"}
	for _, build := range builds {
		publish(t, q, queue.Address{Build: build, Role: "path", Run: "r", Group: "g", ID: "1"})
	}
	for _, build := range builds {
		consumer := q.Consumer(queue.Address{Build: build, Role: "path"}, time.Hour)
		if d := take(t, consumer); d.Address.Build != build || d.Address.ID != "1" {
			t.Errorf("%s got %+v", build, d.Address)
		}
		if d, err := consumer.Poll(t.Context()); d != nil || err != nil {
			t.Errorf("%s also got %+v, %v", build, d, err)
		}
	}
}

func TestAConsumerThatAnotherRemovedIsMadeAgain(t *testing.T) {
	t.Parallel()
	q := queuetest.Start(t).Connect()
	ours, theirs := q.Consumer(paths, time.Hour), q.Consumer(paths, time.Hour)
	for _, consumer := range []*queue.Consumer{ours, theirs} {
		if _, err := consumer.Poll(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	publish(t, q, address("r", "1"))
	theirs.Remove(t.Context())
	if d := take(t, ours); d.Address.ID != "1" {
		t.Errorf("got %+v", d.Address)
	}
}

func TestASilentWorkerLosesItsTask(t *testing.T) {
	t.Parallel()
	srv := queuetest.Start(t)
	q := srv.Connect()
	publish(t, q, address("r", "1"))
	take(t, q.Consumer(paths, 50*time.Millisecond))
	if d := take(t, srv.Connect().Consumer(paths, 50*time.Millisecond)); !d.Repeat || d.Address.ID != "1" {
		t.Errorf("got %+v", d)
	}
}

func TestTasksSurviveARestartAndTheStreamAWipe(t *testing.T) {
	t.Parallel()
	srv := queuetest.Start(t)
	q := srv.Connect()
	consumer := q.Consumer(paths, time.Hour)
	publish(t, q, address("r", "kept"))

	back := q.Reconnected()
	srv.Stop()
	if _, err := q.Publish(t.Context(), address("r", "refused"), nil); !errors.Is(err, queue.ErrUnavailable) {
		t.Errorf("publishing in an outage gave %v", err)
	}
	srv.Resume()
	<-back
	if d := take(t, consumer); d.Address.ID != "kept" {
		t.Fatalf("got %+v", d.Address)
	}

	back = q.Reconnected()
	srv.Stop()
	srv.Wipe()
	srv.Resume()
	<-back
	publish(t, q, address("r", "fresh"))
	if d := take(t, consumer); d.Address.ID != "fresh" {
		t.Errorf("got %+v", d.Address)
	}
}

func TestTheTraceTravelsInALowerCaseHeader(t *testing.T) {
	t.Parallel()
	const parent = "00-0af7651916cd43dd8448eb211c80319c-00f067aa0ba902b7-01"
	srv := queuetest.Start(t)
	conn, err := nats.Connect(srv.URL)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	q := srv.Connect()
	if err := q.Ping(t.Context()); err != nil {
		t.Fatal(err)
	}
	wire, err := conn.SubscribeSync("rsuplan.task.b1.path.r.g.1")
	if err := errors.Join(err, conn.Flush()); err != nil {
		t.Fatal(err)
	}
	if _, err := q.Publish(telemetry.WithParent(t.Context(), parent), address("r", "1"), nil); err != nil {
		t.Fatal(err)
	}
	if msg, err := wire.NextMsg(testservers.Patience); err != nil || msg.Header.Get("traceparent") != parent {
		t.Errorf("on the wire: %v, %v", msg, err)
	}
	if got := telemetry.Parent(take(t, q.Consumer(paths, time.Hour)).Trace(t.Context())); got != parent {
		t.Errorf("the worker is in trace %q", got)
	}
}

func TestAskHearsEveryAnswerAndDoesNotWaitForNobody(t *testing.T) {
	t.Parallel()
	onBoth(t, func(t *testing.T, q *queue.Queue) {
		ctx, cancel := context.WithTimeout(t.Context(), testservers.Patience)
		defer cancel()
		heard := 0
		hear := func([]byte) bool {
			heard++
			return heard < 2
		}
		if err := q.Ask(ctx, "who", nil, hear); err != nil || heard != 0 || ctx.Err() != nil {
			t.Fatalf("with nobody there: %d answers, %v, %v", heard, err, ctx.Err())
		}
		for range 2 {
			if _, err := q.Answer("who", func([]byte) []byte { return []byte("me") }); err != nil {
				t.Fatal(err)
			}
		}
		if err := q.Ask(ctx, "who", nil, hear); err != nil || heard != 2 {
			t.Errorf("%d answers, %v", heard, err)
		}
	})
}

package worker_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"rsuplan/internal/fault"
	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
	"rsuplan/internal/testkit/testservers"
)

func TestWhatAnErrorCosts(t *testing.T) {
	outage := &runstore.StoreError{Err: store.ErrUnavailable}
	for name, test := range map[string]struct {
		// errs are the results of the first calls; the next succeeds.
		errs  []error
		calls int32
		cause string
	}{
		"bad input is not tried again":  {[]error{fault.New("a.osm", "is cut off", "fetch it again")}, 1, "a.osm: is cut off; fetch it again"},
		"a passing fault is":            {[]error{errors.New("a"), errors.New("b")}, 3, ""},
		"a lasting fault is given up":   {[]error{errors.New("a"), errors.New("b"), errors.New("c")}, 3, "c (tried 3 times)"},
		"outages use up no tries":       {[]error{errors.New("a"), outage, queue.ErrUnavailable, outage, outage, errors.New("b")}, 7, ""},
		"no secret is kept in a record": {[]error{&runstore.Failure{Cause: "see nats://ann:hush@host"}}, 1, "see nats://[redacted]@host"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, shortLease)
			r.start(func(context.Context, tasks.Task) error {
				if call := int(r.called.Load()); call <= len(test.errs) {
					return test.errs[call-1]
				}
				return nil
			})
			r.queue(tasks.Gridder, 0)
			r.drain()
			// A starved machine may let a lease run out, which repeats a task that has succeeded.
			if calls := r.called.Load(); calls < test.calls || calls > test.calls && test.cause != "" || r.cause(0) != test.cause || r.cause(1) != "" {
				t.Errorf("%d calls, and the cause is %q", calls, r.cause(0))
			}
			if tries, err := r.flow.Ledger.Tries(t.Context()); err != nil || len(tries) > 1 {
				t.Errorf("left behind: %v, %v", tries, err)
			}
		})
	}
}

func TestAPanicEndsAsAFailure(t *testing.T) {
	r := newRig(t, shortLease)
	r.start(func(context.Context, tasks.Task) error { panic("index out of range") })
	r.queue(tasks.Ingest, 0)
	r.drain()
	if cause := r.cause(0); !strings.Contains(cause, "ingest task: index out of range") {
		t.Errorf("the cause is %q", cause)
	}
}

func TestStoppingHandsWorkBackAndCostsNoTry(t *testing.T) {
	r := newRig(t, longLease)
	r.queue(tasks.Gridder, 0)
	for range 2 * r.tries {
		started := make(chan tasks.Task)
		p := r.start(hang(started))
		<-started
		p.stop()
	}
	r.start(succeed)
	r.drain()
	if calls := int(r.called.Load()); calls != 2*r.tries+1 || r.cause(0) != "" {
		t.Errorf("%d calls, and the cause is %q", calls, r.cause(0))
	}
}

func TestWorkIsHandedBackEvenIfItsHandlerIsDeaf(t *testing.T) {
	r := newRig(t, longLease)
	r.queue(tasks.Gridder, 0)
	started, retaken := make(chan struct{}), make(chan struct{})
	deaf := r.start(func(context.Context, tasks.Task) error {
		close(started)
		<-retaken
		return nil
	})
	<-started
	r.start(func(context.Context, tasks.Task) error {
		close(retaken)
		return nil
	})
	deaf.stop()
	<-retaken
}

func TestALongTaskIsNotRepeated(t *testing.T) {
	r := newRig(t, time.Second)
	for range 2 {
		r.start(func(context.Context, tasks.Task) error {
			time.Sleep(r.lease * 3 / 2)
			return nil
		})
	}
	r.queue(tasks.Gridder, 0)
	r.drain()
	if calls := r.called.Load(); calls != 1 {
		t.Errorf("%d calls", calls)
	}
}

func TestATaskThatKillsItsWorkersFailsAlone(t *testing.T) {
	r := newRig(t, shortLease)
	r.slots, r.tries = 2, 4
	r.queue(tasks.Gridder, 0)
	r.queue(tasks.Ingest, 1)
	r.queue(tasks.Aggregator, 2)
	deaths := 0
	for r.cause(0) == "" {
		var dead, deadly atomic.Bool
		crowded := deaths < 2
		// The other two tasks outlast the deadly one whenever they share a process with it.
		p := r.start(func(ctx context.Context, t tasks.Task) error {
			if t.City == 0 {
				deadly.Store(true)
			}
			for t.City == 0 || dead.Load() || t.City == 2 && r.cause(0) == "" || t.City == 1 && crowded {
				select {
				case <-ctx.Done():
					return ctx.Err()
				case <-time.After(10 * time.Millisecond):
				}
			}
			return nil
		})
		testservers.Eventually(t, "a death or a verdict", func() bool {
			return deadly.Load() && r.called.Load() >= 3 || r.cause(0) != ""
		})
		if deadly.Load() {
			dead.Store(true)
			p.die()
			deaths++
		}
	}
	r.drain()
	if want := fmt.Sprintf("after %d workers died", r.tries); !strings.Contains(r.cause(0), want) || r.cause(1)+r.cause(2) != "" {
		t.Errorf("after %d deaths the causes are %q, %q and %q", deaths, r.cause(0), r.cause(1), r.cause(2))
	}
}

func TestABusyWorkerLeavesTasksToAFreeOne(t *testing.T) {
	r := newRig(t, longLease)
	started := make(chan tasks.Task)
	r.start(hang(started))
	r.queue(tasks.Gridder, 0)
	<-started
	r.queue(tasks.Gridder, 1)
	r.queue(tasks.Ingest, 2)
	// A coordinator needs no slot.
	r.queue(tasks.Aggregator, 3)
	if task := <-started; task.City != 3 {
		t.Fatalf("the one slot took a second task: %+v", task)
	}
	done := make(chan int, 2)
	r.start(func(_ context.Context, t tasks.Task) error {
		done <- t.City
		return nil
	})
	if first, second := <-done, <-done; first+second != 3 || r.called.Load() != 4 {
		t.Errorf("the free worker did cities %d and %d", first, second)
	}
}

func TestCancellingStopsATaskWithNoFailure(t *testing.T) {
	for name, lease := range map[string]time.Duration{"heard": longLease, "found in the store": shortLease} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, lease)
			started, stopped := make(chan tasks.Task), make(chan struct{})
			r.start(func(ctx context.Context, t tasks.Task) error {
				defer close(stopped)
				return hang(started)(ctx, t)
			})
			r.queue(tasks.Gridder, 0)
			<-started
			r.queue(tasks.Gridder, 1)
			r.check(r.flow.Ledger.Set(t.Context(), r.run.ID, runstore.Cancelled))
			if lease == longLease {
				r.check(r.flow.Halt(t.Context(), r.run.ID))
			}
			<-stopped
			r.drain()
			if calls := r.called.Load(); calls != 1 || r.cause(0) != "" {
				t.Errorf("%d calls, and the cause is %q", calls, r.cause(0))
			}
		})
	}
}

func TestWhatAWorkerCannotUnderstand(t *testing.T) {
	const otherRun = "20300101-000000-aaaaaaaa"
	newer := store.Format{Name: "task", Version: 99}.Seal(nil)
	foreign, _ := tasks.Task{Role: tasks.Gridder, Run: otherRun}.Encode()
	for trouble, message := range map[string][]byte{"upgrade rsuplan": newer, "the same --store": foreign} {
		t.Run(trouble, func(t *testing.T) {
			r := newRig(t, longLease)
			kept := queue.Address{Build: build, Role: tasks.Gridder, Run: otherRun, Group: "g", ID: "1"}
			junk := queue.Address{Build: build, Role: tasks.Gridder, Run: "x", Group: "g", ID: "1"}
			for to, body := range map[queue.Address][]byte{kept: message, junk: []byte("junk")} {
				_, err := r.flow.Queue.Publish(t.Context(), to, body)
				r.check(err)
			}
			r.start(succeed)
			testservers.Eventually(t, "the junk dropped and the trouble told", func() (told bool) {
				r.check(r.flow.RollCall(t.Context(), time.Second, func(p tasks.Presence) bool {
					told = strings.Contains(p.Trouble, trouble)
					return false
				}))
				held, _ := r.flow.Queue.Holds(t.Context(), junk)
				return told && !held
			})
			if held, err := r.flow.Queue.Holds(t.Context(), kept); !held || r.called.Load() != 0 {
				t.Errorf("the task was not left for another worker: %v", err)
			}
		})
	}
}

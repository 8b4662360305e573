package worker

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"golang.org/x/sync/semaphore"

	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
)

const (
	retryPause = 250 * time.Millisecond
	// turnsKept is how long a pool remembers that a run has had its turn.
	turnsKept = time.Hour
)

// pool is the slots that some roles share.
type pool struct {
	roles []string
	size  int64
	slots *semaphore.Weighted
	// company has a share for each running task. A task that must run alone takes them all.
	company *semaphore.Weighted
}

func newPool(size int, roles ...string) *pool {
	n := int64(size)
	return &pool{roles: roles, size: n, slots: semaphore.NewWeighted(n), company: semaphore.NewWeighted(n)}
}

// takeAll starts every task of a role in order, under working, until ctx ends. It is for a sole worker,
// which has nobody to share with.
func (w *Worker) takeAll(ctx, working context.Context, role string, p *pool) {
	consumer := w.flow.Queue.Consumer(queue.Address{Build: w.flow.Build, Role: role}, w.Lease)
	for ctx.Err() == nil {
		d, err := consumer.Next(ctx)
		if err != nil {
			pause(ctx, retryPause)
		} else if d != nil && p.slots.Acquire(ctx, 1) == nil {
			if task, ok := w.read(d); !ok || !w.start(working, task, d, p) {
				p.slots.Release(1)
			}
		}
	}
}

// taker fills one pool of a cluster's worker. It asks for a task only when it has a slot for it.
type taker struct {
	*Worker
	pool       *pool
	served     map[string]time.Time
	complained time.Time
}

// fill starts tasks under working, until ctx ends.
func (t *taker) fill(ctx, working context.Context) {
	for t.pool.slots.Acquire(ctx, 1) == nil {
		for idle := time.Now(); !t.take(ctx, working, idle); {
			if ctx.Err() != nil {
				return
			}
		}
	}
}

// take makes one poll or waits once, and reports whether it has started a task.
func (t *taker) take(ctx, working context.Context, idle time.Time) bool {
	if !t.awaitStore(ctx) {
		return false
	}
	// Read first, so that a task which ends during the choice wakes the wait below.
	freed := t.freedSignal()
	s := t.standing(idle)
	l, again, changed := t.board.choose(s, time.Now())
	if l == nil {
		select {
		case <-changed:
		case <-freed:
		case <-time.After(time.Until(again)):
		case <-ctx.Done():
		}
		return false
	}
	d, err := l.consumer.Poll(ctx)
	if d == nil {
		t.board.missed(l, time.Now())
		t.complain(ctx, err)
		return false
	}
	if d.Last {
		news := tasks.LaneNews{Lane: l.address, Sequence: d.Sequence, Drained: true}
		t.board.hear(news, time.Now())
		t.flow.TellLane(news)
	}
	task, ok := t.read(d)
	if !ok {
		return false
	}
	if !t.board.admits(s, l, task.CityBytes) {
		t.handBack(d, task, 0)
		return false
	}
	maps.DeleteFunc(t.served, func(_ string, when time.Time) bool { return time.Since(when) > turnsKept })
	t.served[task.Run] = time.Now()
	return t.start(working, task, d, t.pool)
}

func (t *taker) complain(ctx context.Context, err error) {
	if err == nil || ctx.Err() != nil {
		return
	}
	if time.Since(t.complained) > time.Minute {
		t.complained = time.Now()
		t.Log.Warn("cannot take tasks; waiting", "error", err)
	}
	pause(ctx, retryPause)
}

func (t *taker) standing(idle time.Time) standing {
	s := standing{
		roles: t.pool.roles, served: t.served, idle: idle, memory: t.Memory, informed: time.Since(t.born) > 2*t.beat(),
		running: map[string]int{}, inUse: map[tasks.CityOfRun]int64{},
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	s.holds = t.holds()
	for _, c := range t.inHand {
		own := slices.Contains(s.roles, c.task.Role)
		if own {
			s.running[c.task.Run]++
		}
		if city, needed := tasks.CityOf(tasks.Lane(c.task.Address())); needed {
			loaded, _ := t.CityBytes(t.visited[city])
			s.inUse[city], s.occupied = max(s.inUse[city], c.task.CityBytes, loaded), s.occupied || own
		}
	}
	return s
}

// read settles a delivery that is no task of this worker's, and then returns false.
func (w *Worker) read(d *queue.Delivery) (tasks.Task, bool) {
	task, err := tasks.DecodeTask(d.Body)
	switch {
	case errors.Is(err, store.ErrNewer):
		w.Log.Warn("leaving a task to another worker", "run", d.Address.Run, "error", err)
		w.noteTrouble(err)
		d.HandBack(w.Lease)
	case err != nil:
		w.Log.Error("dropping a message that is no task", "run", d.Address.Run, "error", err)
		d.Ack()
	}
	return task, err == nil
}

// start takes over the caller's slot, unless the task is in hand already.
func (w *Worker) start(ctx context.Context, task tasks.Task, d *queue.Delivery, p *pool) (started bool) {
	ctx, c := w.claim(ctx, task, d)
	if c == nil {
		return false
	}
	w.tasks.Go(func() {
		defer p.slots.Release(1)
		w.process(ctx, c, p)
	})
	return true
}

func (w *Worker) handBack(d *queue.Delivery, task tasks.Task, delay time.Duration) {
	d.HandBack(delay)
	tell := func() { w.flow.TellLane(tasks.LaneNews{Lane: tasks.Lane(d.Address), CityBytes: task.CityBytes}) }
	if delay == 0 {
		tell()
	} else {
		time.AfterFunc(delay, tell)
	}
}

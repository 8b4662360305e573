package pipeline

import (
	"context"
	"errors"
	"slices"
	"time"

	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
)

// lookEvery is how often a waiting client looks for itself, in case news was lost.
const lookEvery = 2 * time.Second

// Event is one step of a run: a phase of work, a plan that is over, or a warning.
type Event struct {
	// City is empty for a warning, and Scenario for work that all the city's scenarios share.
	City, Scenario string
	// State is Running with a Phase, of which Step of Steps are done (0 of 0 if they are not counted);
	// or else Done, or Failed with a Cause.
	State       State
	Phase       string
	Step, Steps int
	Cause       string
	// Warning says what holds the run up, such as a role that no worker serves.
	Warning string
	// Over of the run's Plans are done or failed.
	Over, Plans int
}

// waiter follows one run.
type waiter struct {
	*Client
	progress
	flow  *tasks.Flow
	tell  func(Event)
	plans int
	// told has the plans that are known to be over, and warned the warnings that still hold.
	told   map[runstore.Target]bool
	warned []string
}

// Wait returns once the run is over, through any outage. Progress, which may be nil, is called from
// the caller's goroutine. Ending ctx stops the waiting, not the run.
func (c *Client) Wait(ctx context.Context, id string, progress func(Event)) (*Status, error) {
	run, err := c.run(ctx, id)
	if err != nil {
		return nil, err
	}
	w := &waiter{Client: c, tell: progress, plans: len(run.Targets()), told: map[runstore.Target]bool{}}
	w.progress.run = run
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	events := make(chan tasks.Event, 64)
	stop, err := w.listen(ctx, cancel, events)
	if err != nil {
		return nil, err
	}
	defer stop()
	if err := w.follow(ctx, events); ctx.Err() != nil {
		return nil, context.Cause(ctx)
	} else if err != nil {
		return nil, err
	}
	return w.status(nil), nil
}

// listen subscribes to the run's news, unless this client has no queue but one that it never started.
func (w *waiter) listen(ctx context.Context, cancel context.CancelCauseFunc, events chan<- tasks.Event) (stop func(), err error) {
	if !w.Embedded() {
		// While NATS is away the store alone tells when the run is over.
		if _, err := w.connect(); err != nil && !errors.Is(err, queue.ErrUnavailable) {
			return nil, err
		}
	}
	f, inside := w.opened()
	if w.flow = f; f == nil {
		return func() {}, nil
	}
	deafen, err := f.OnEvent(w.progress.run.ID, func(e tasks.Event) {
		select {
		case events <- e:
		case <-ctx.Done():
		}
	})
	if err != nil || inside == nil {
		return deafen, err
	}
	unhook := context.AfterFunc(inside.alive, func() { cancel(context.Cause(inside.alive)) })
	return func() {
		unhook()
		deafen()
	}, nil
}

func (w *waiter) follow(ctx context.Context, events <-chan tasks.Event) error {
	ticker := time.NewTicker(lookEvery)
	defer ticker.Stop()
	err := w.look(ctx)
	for {
		if errors.Is(err, store.ErrUnavailable) || errors.Is(err, queue.ErrUnavailable) {
			w.warn([]string{"waiting: " + err.Error()})
		} else if err != nil {
			return err
		}
		if w.ended || w.cancelled {
			if _, inside := w.opened(); inside != nil {
				return inside.ledger.Flush(ctx)
			}
			return nil
		}
		select {
		case e := <-events:
			err = w.hear(ctx, e)
		case <-ticker.C:
			if err = w.look(ctx); err == nil && !w.ended && !w.cancelled {
				err = w.checkUp(ctx)
			}
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (w *waiter) hear(ctx context.Context, e tasks.Event) error {
	run := w.progress.run
	if e.Over {
		return w.look(ctx)
	}
	if !(tasks.Task{City: e.City, Scenario: max(e.Scenario, 0)}).Fits(run) {
		return nil
	}
	t := runstore.Target{City: e.City, Scenario: max(e.Scenario, 0)}
	if e.Settled {
		outcome, err := w.ledger.Outcome(ctx, run.ID, t)
		if outcome != nil && w.outcomes != nil {
			w.outcomes[t] = outcome
			w.settled(t)
		}
		return err
	}
	event := Event{State: Running, Phase: e.Phase, Step: e.Done, Steps: e.Total}
	if event.City, event.Scenario = run.Names(t); e.Scenario < 0 {
		event.Scenario = ""
	} else if w.told[t] {
		return nil
	}
	w.emit(event)
	return nil
}

func (w *waiter) look(ctx context.Context) error {
	if err := w.read(ctx, w.ledger); err != nil {
		return err
	}
	for _, t := range w.progress.run.Targets() {
		if w.outcomes[t] != nil {
			w.settled(t)
		}
	}
	return nil
}

func (w *waiter) settled(t runstore.Target) {
	if !w.told[t] {
		w.told[t] = true
		s := w.scenario(t, nil)
		w.emit(Event{City: w.progress.run.Cities[t.City].Name, Scenario: s.Name, State: s.State, Cause: s.Cause})
	}
}

// checkUp warns of what holds the run up, and queues again what NATS has lost.
func (w *waiter) checkUp(ctx context.Context) error {
	run := w.progress.run
	if w.flow == nil {
		w.warn([]string{"following the store alone, with no NATS server to ask about the workers"})
		return nil
	}
	// A retry may have moved the run to another build.
	stored, readErr := w.ledger.Run(ctx, run.ID)
	if readErr == nil {
		run, w.progress.run = stored, stored
	} else if !store.Missing(readErr) {
		return readErr
	}
	if !w.Embedded() {
		w.warn(w.survey(ctx, run, false).warnings)
	}
	if lost, err := w.flow.Lost(ctx, run); err != nil || !lost {
		return err
	}
	// The tasks may have been dropped because the record itself was damaged.
	if readErr != nil {
		if err := w.ledger.PutRun(ctx, run); err != nil {
			return err
		}
	}
	return w.flow.Restart(ctx, run, "resume", run.Targets(), tasks.Wave{})
}

func (w *waiter) warn(warnings []string) {
	for _, warning := range warnings {
		if !slices.Contains(w.warned, warning) {
			w.emit(Event{Warning: warning})
		}
	}
	w.warned = warnings
}

func (w *waiter) emit(e Event) {
	if w.tell != nil {
		e.Over, e.Plans = len(w.told), w.plans
		w.tell(e)
	}
}

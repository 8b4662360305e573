package tasks

import (
	"context"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/telemetry"
)

// unpacking is about how many times its stored size a city takes in memory, with the solver's form of it.
func unpacking(city *runstore.City) int64 {
	if city.Settings.OnStreets() {
		return 15
	}
	return 6
}

// Flow is a queue and the ledger that its tasks refer to. It keeps no state of its own, so any
// process may carry on where another stopped, and each method may be called twice.
type Flow struct {
	// Build is this program's. It queues and does only the tasks of that build's runs.
	Build  string
	Queue  *queue.Queue
	Ledger *runstore.Ledger
	// Patience is how long queueing a task waits for NATS.
	Patience time.Duration
}

// Publish queues a task, and returns false if its twin is in the queue already.
func (f *Flow) Publish(ctx context.Context, t Task) (queued bool, err error) {
	message, err := t.Encode()
	if err != nil {
		return false, err
	}
	address := t.Address()
	address.Build = f.Build
	var sequence uint64
	err = runstore.Persist(ctx, f.Patience, queue.ErrUnavailable, func() (err error) {
		sequence, err = f.Queue.Publish(ctx, address, message)
		return err
	})
	if sequence != 0 {
		f.TellLane(LaneNews{Lane: Lane(address), Sequence: sequence, CityBytes: t.CityBytes})
	}
	return sequence != 0, err
}

// Start advances the cities of some targets, which are in the run's order. A city that has a trace of
// its own is advanced in that.
func (f *Flow) Start(ctx context.Context, run *runstore.Run, targets []runstore.Target, wave Wave) error {
	group, each := errgroup.WithContext(ctx)
	group.SetLimit(runstore.Parallel)
	for i, t := range targets {
		if i == 0 || t.City != targets[i-1].City {
			group.Go(func() error {
				return f.Advance(telemetry.WithParent(each, run.Cities[t.City].Parent), run, t.City, wave)
			})
		}
	}
	return group.Wait()
}

// Advance queues whatever a city needs next, going by what the store holds. Every task calls it after
// storing its result, so the last of several to finish sees the results of all.
func (f *Flow) Advance(ctx context.Context, run *runstore.Run, index int, wave Wave) error {
	open, err := f.Ledger.Unsettled(ctx, run, index)
	if err != nil || len(open) == 0 {
		return err
	}
	return f.advance(ctx, run, index, open, wave)
}

// advance is [Flow.Advance] for some of the city's scenarios that have no outcome.
func (f *Flow) advance(ctx context.Context, run *runstore.Run, index int, open []int, wave Wave) error {
	city := &run.Cities[index]
	stored, gridded, err := f.Ledger.Size(ctx, city.Key)
	if err != nil {
		return err
	}
	if gridded && run.Goal == runstore.GoalGrid {
		return f.Settle(ctx, run, runstore.Target{City: index}, &runstore.Outcome{})
	}
	var (
		next   []Task
		unread []runstore.Source
	)
	for i, src := range city.Sources {
		wanted := slices.ContainsFunc(open, func(s int) bool { return city.Scenarios[s].Needs(src) })
		if !wanted || gridded && src.ForGrid() {
			continue
		}
		if read, err := f.Ledger.Has(ctx, src.Key); err != nil {
			return err
		} else if !read {
			unread = append(unread, src)
			next = append(next, Task{Role: Ingest, Source: i})
		}
	}
	if !gridded && !slices.ContainsFunc(unread, runstore.Source.ForGrid) {
		next = append(next, Task{Role: Gridder})
	}
	for _, s := range open {
		if !gridded || slices.ContainsFunc(unread, city.Scenarios[s].Needs) {
			continue
		}
		var round runstore.RoundID
		if run.Shares(s) {
			if round, err = f.Ledger.LatestRound(ctx, run.ID, s); err != nil {
				return err
			}
		}
		next = append(next, Task{Role: Aggregator, Scenario: s, Round: round.Number, CityBytes: unpacking(city) * stored})
	}
	for _, t := range next {
		t.Run, t.City, t.Wave = run.ID, index, wave
		if _, err := f.Publish(ctx, t); err != nil {
			return err
		}
	}
	return nil
}

// Awaiting returns the scenarios that have no outcome and cannot have one without the task.
func (f *Flow) Awaiting(ctx context.Context, run *runstore.Run, t Task) ([]int, error) {
	open, err := f.Ledger.Unsettled(ctx, run, t.City)
	city := &run.Cities[t.City]
	return slices.DeleteFunc(open, func(s int) bool {
		switch t.Role {
		case Ingest:
			return !city.Scenarios[s].Needs(city.Sources[t.Source])
		case Gridder:
			return false
		}
		return s != t.Scenario
	}), err
}

package tasks

import (
	"context"
	"maps"
	"slices"

	"golang.org/x/sync/errgroup"

	"rsuplan/internal/config"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/split"
	"rsuplan/internal/telemetry"
	"rsuplan/model"
)

// Divide moves the split of a shared budget on, after a city has done a round or failed. Once no city is
// awaited it stores the next round, and it queues the tasks of any round later than the caller's.
func (f *Flow) Divide(ctx context.Context, run *runstore.Run, done runstore.RoundID) error {
	// Outcomes are listed before the rounds, so that a plan of the last round is never taken for a failure in an earlier one.
	settled, err := f.Ledger.Settled(ctx, run.ID)
	if err != nil {
		return err
	}
	id, err := f.Ledger.LatestRound(ctx, run.ID, done.Scenario)
	if err != nil {
		return err
	}
	round, err := f.Ledger.Round(ctx, id)
	if err != nil {
		return err
	}
	tried, err := f.Ledger.Tried(ctx, id)
	if err != nil {
		return err
	}
	var awaited []int
	for city := range run.Cities {
		if round.Has(city) && !tried[city] && !settled[runstore.Target{City: city, Scenario: id.Scenario}] {
			awaited = append(awaited, city)
		}
	}
	switch {
	case len(awaited) == 0 && len(tried) > 0:
		if err := f.beginNext(ctx, run, id, slices.Sorted(maps.Keys(tried))); err != nil {
			return err
		}
		return f.Divide(ctx, run, done)
	case id.Number <= done.Number:
		return nil
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runstore.Parallel)
	for _, city := range awaited {
		group.Go(func() error {
			return f.advance(telemetry.WithParent(ctx, run.Cities[city].Parent), run, city, []int{id.Scenario}, Wave{})
		})
	}
	return group.Wait()
}

// beginNext depends on nothing but the trials, so two workers that both come here store the same.
func (f *Flow) beginNext(ctx context.Context, run *runstore.Run, id runstore.RoundID, cities []int) error {
	known, err := f.Ledger.AllTrials(ctx, id, cities)
	if err != nil {
		return err
	}
	next := id
	next.Number++
	cityIn := func(name string) int {
		return slices.IndexFunc(known, func(c *split.City) bool { return c.Model == name })
	}
	if cells, streets := cityIn(model.Cells), cityIn(model.Streets); cells >= 0 && streets >= 0 {
		refusal := config.MixedModels("shared-budget", run.Cities[cities[cells]].Name, run.Cities[cities[streets]].Name)
		return f.Ledger.PutRound(ctx, next, &runstore.Round{Refusal: runstore.FailureOf(refusal)})
	}
	further, parts := split.Next(run.SharedBudgets[id.Scenario], known, id.Number)
	round := &runstore.Round{Budgets: map[int][]float64{}, Parts: map[int]split.Part{}}
	for i, city := range cities {
		if parts != nil {
			round.Parts[city] = parts[i]
		} else {
			round.Budgets[city] = append(known[i].Budgets(), further[i]...)
		}
	}
	return f.Ledger.PutRound(ctx, next, round)
}

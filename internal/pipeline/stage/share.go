package stage

import (
	"context"

	"rsuplan/internal/output/report"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/split"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
)

// share does a city's task in one round of a shared budget: it tries some budgets or, at last, plans its part.
func (s *Stages) share(ctx context.Context, run *runstore.Run, t tasks.Task) error {
	id := runstore.RoundID{Run: run.ID, Scenario: t.Scenario, Number: t.Round}
	round, err := s.ledger.Round(ctx, id)
	switch {
	case err != nil:
		return err
	case round.Refusal != nil:
		return round.Refusal
	case !round.Has(t.City):
		return &runstore.Failure{Cause: "the city failed while the budget was being split, and has no part; split it again with: rsuplan retry " + run.ID}
	case round.Last():
		part := round.Parts[t.City]
		return s.deliver(ctx, run, t, run.Cities[t.City].WithBudget(t.Scenario, part.Budget), &report.Share{
			Sum: run.SharedBudgets[t.Scenario], Traffic: part.Traffic, NextMoney: part.More, NextTraffic: part.Adds, Trials: part.Trials,
		})
	}
	before := id
	before.Number--
	known, err := s.ledger.Trials(ctx, before, t.City)
	if store.Missing(err) {
		known, err = &split.City{}, nil
	}
	if err == nil && (len(known.Trials) == 0 || len(known.Untried(round.Budgets[t.City]...)) > 0) {
		err = s.try(ctx, run, t, known, round.Budgets[t.City])
	}
	if err == nil {
		err = s.ledger.PutTrials(ctx, id, t.City, known)
	}
	if err != nil {
		return err
	}
	return s.flow.Divide(ctx, run, id)
}

// try adds to known the plans for some budgets, or for the opening ones.
func (s *Stages) try(ctx context.Context, run *runstore.Run, t tasks.Task, known *split.City, budgets []float64) error {
	record := &run.Cities[t.City]
	held, release, err := s.useCity(ctx, record.Key)
	if err != nil {
		return err
	}
	defer release()
	agreed, err := s.terms(ctx, held, record.Scenarios[t.Scenario])
	if err != nil {
		return err
	}
	if len(known.Trials) == 0 {
		*known = split.Survey(held.city, agreed.Params)
	}
	if budgets == nil {
		budgets = known.Opening(run.SharedBudgets[t.Scenario], len(run.Cities))
	}
	for _, budget := range known.Untried(budgets...) {
		agreed.Params.Budget = budget
		plan, err := s.solved(ctx, run, t, held, record.WithBudget(t.Scenario, budget).Key, agreed.Params)
		if err != nil {
			return err
		}
		known.Add(plan)
	}
	return nil
}

package stage

import (
	"bytes"
	"context"
	"time"

	"rsuplan/aggregator"
	"rsuplan/internal/city/terms"
	"rsuplan/internal/output/report"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
	"rsuplan/internal/solver/job"
	"rsuplan/model"
)

const progressEvery = 100 * time.Millisecond

func (s *Stages) plan(ctx context.Context, run *runstore.Run, t tasks.Task) error {
	if run.Shares(t.Scenario) {
		return s.share(ctx, run, t)
	}
	return s.deliver(ctx, run, t, run.Cities[t.City].Scenarios[t.Scenario], nil)
}

// deliver stores a plan's files and its outcome. Share is nil unless its budget is part of a shared one.
func (s *Stages) deliver(ctx context.Context, run *runstore.Run, t tasks.Task, scenario runstore.Scenario, share *report.Share) error {
	record := &run.Cities[t.City]
	held, release, err := s.useCity(ctx, record.Key)
	if err != nil {
		return err
	}
	defer release()
	agreed, err := s.terms(ctx, held, scenario)
	if err != nil {
		return err
	}
	plan, err := s.solved(ctx, run, t, held, scenario.Key, agreed.Params)
	if err != nil {
		return err
	}

	s.flow.Tell(run.ID, tasks.Event{City: t.City, Scenario: t.Scenario, Phase: "writing the report"})
	input := report.Input{Title: record.Name, City: held.city, Plan: plan, Notes: agreed.Notes, Districts: agreed.Outlines, Share: share}
	if run.Goal == runstore.GoalRegion {
		input.Scenario = scenario.Name
	}
	files, summary, err := report.RenderOutcome(input)
	if err != nil {
		return err
	}
	outcome := &runstore.Outcome{Summary: &summary, CityNotes: held.city.Notes, Notes: agreed.Notes}
	if outcome.Files, err = s.ledger.PutFiles(ctx, run.ID, run.Dir(t.Target()), files); err != nil {
		return err
	}
	return s.flow.Settle(ctx, run, t.Target(), outcome)
}

func (s *Stages) terms(ctx context.Context, held *heldCity, scenario runstore.Scenario) (terms.Terms, error) {
	places, err := s.takeSources(ctx, scenario.Places[:])
	if err != nil {
		return terms.Terms{}, err
	}
	return terms.Of(held.city, scenario.Settings, places)
}

// solved returns the plan that is stored under key, or else finds and stores it. The caller must not change it.
func (s *Stages) solved(ctx context.Context, run *runstore.Run, t tasks.Task, held *heldCity, key string, params model.Params) (*model.Plan, error) {
	plan, err := runstore.Load(ctx, s.ledger, runstore.SolvedFormat, key, func(stored []byte) (*model.Plan, error) {
		return model.ReadPlan(bytes.NewReader(stored))
	})
	if !store.Missing(err) {
		return plan, err
	}
	if plan, err = s.solve(ctx, run, t, held, params); err != nil {
		return nil, err
	}
	return plan, s.ledger.Save(ctx, runstore.SolvedFormat, key, func() ([]byte, error) {
		var text bytes.Buffer
		err := plan.WriteJSON(&text)
		return text.Bytes(), err
	})
}

// solve coordinates the search for a plan.
func (s *Stages) solve(ctx context.Context, run *runstore.Run, t tasks.Task, held *heldCity, params model.Params) (*model.Plan, error) {
	scenario := run.Cities[t.City].Scenarios[t.Scenario]
	runner := &runner{Stages: s, record: &run.Cities[t.City], city: held.city, plan: t, waiting: map[string][]chan tasks.Reply{}}
	stop, err := s.flow.OnReply(run.ID, t.City, runner.hear)
	if err != nil {
		return nil, err
	}
	defer stop()
	options := aggregator.Options{
		Algorithm: scenario.Settings.Algorithm, Effort: scenario.Settings.Effort, PathShards: scenario.Settings.PathShards,
	}
	plan, err := aggregator.Solve(ctx, held.problem(), params, options, runner.run, s.progress(t))
	if err != nil {
		return nil, err
	}
	held.city.Describe(plan)
	return plan, nil
}

func (s *Stages) progress(t tasks.Task) job.Progress {
	var (
		lastPhase string
		lastTold  time.Time
	)
	return func(phase string, done, total int) {
		if phase != lastPhase || time.Since(lastTold) >= progressEvery {
			lastPhase, lastTold = phase, time.Now()
			s.flow.Tell(t.Run, tasks.Event{City: t.City, Scenario: t.Scenario, Phase: phase, Done: done, Total: total})
		}
	}
}

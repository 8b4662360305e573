package stage

import (
	"context"

	"rsuplan/coverworker"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
	"rsuplan/pathworker"
)

// job does a path or cover task.
func (s *Stages) job(ctx context.Context, run *runstore.Run, t tasks.Task) error {
	record := &run.Cities[t.City]
	key := record.ResultKey(t.Job.ID)
	result, err := s.compute(ctx, record, t)
	if store.Missing(err) {
		// The coordinator has all that the job needs in memory, and stores it again.
		s.flow.Answer(t, tasks.Reply{})
		return nil
	}
	if err == nil {
		err = s.ledger.SaveBytes(ctx, runstore.ResultFormat, key, result)
	}
	if err == nil {
		s.flow.Answer(t, tasks.Reply{Inline: true, Result: result})
	}
	return err
}

func (s *Stages) compute(ctx context.Context, record *runstore.City, t tasks.Task) ([]byte, error) {
	held, release, err := s.useCity(ctx, record.Key)
	if err != nil {
		return nil, err
	}
	defer release()
	body := t.Job.Body
	if t.Job.Stored {
		if body, err = s.ledger.LoadBytes(ctx, runstore.RequestFormat, record.RequestKey(t.Job.ID)); err != nil {
			return nil, err
		}
	}
	if t.Role == tasks.Path {
		return pathworker.Do(ctx, held.problem(), body)
	}
	return coverworker.Do(ctx, held.problem(), body)
}

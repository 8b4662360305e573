package stage

import (
	"context"

	"rsuplan/coverworker"
	"rsuplan/internal/pipeline/flow"
	"rsuplan/internal/pipeline/ledger"
	"rsuplan/internal/store"
	"rsuplan/pathworker"
)

// job does a path or cover task.
func (s *Stages) job(ctx context.Context, run *ledger.Run, t flow.Task) error {
	record := &run.Cities[t.City]
	key := record.ResultKey(t.Job.ID)
	result, err := s.compute(ctx, record, t)
	if store.Missing(err) {
		// The coordinator has all that the job needs in memory, and stores it again.
		s.flow.Answer(t, flow.Reply{})
		return nil
	}
	if err == nil {
		err = s.ledger.SaveBytes(ctx, ledger.ResultFormat, key, result)
	}
	if err == nil {
		s.flow.Answer(t, flow.Reply{Inline: true, Result: result})
	}
	return err
}

func (s *Stages) compute(ctx context.Context, record *ledger.City, t flow.Task) ([]byte, error) {
	held, release, err := s.useCity(ctx, record.Key)
	if err != nil {
		return nil, err
	}
	defer release()
	body := t.Job.Body
	if t.Job.Stored {
		if body, err = s.ledger.LoadBytes(ctx, ledger.RequestFormat, record.RequestKey(t.Job.ID)); err != nil {
			return nil, err
		}
	}
	if t.Role == flow.Path {
		return pathworker.Do(ctx, held.problem(), body)
	}
	return coverworker.Do(ctx, held.problem(), body)
}

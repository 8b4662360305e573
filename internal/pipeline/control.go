package pipeline

import (
	"context"
	"time"

	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/tasks"
)

// Cancel stops a run and keeps its finished plans. A run that has ended is left as it is.
func (c *Client) Cancel(ctx context.Context, id string) error {
	if p, err := c.progress(ctx, id); err != nil || p.ended {
		return err
	}
	if err := c.ledger.Set(ctx, id, runstore.Cancelled); err != nil {
		return err
	}
	if err := c.ledger.Clear(ctx, id, runstore.Open); err != nil {
		return err
	}
	// The mark is what stops the run. The queue only makes it quicker.
	f, _ := c.opened()
	var err error
	if !c.Embedded() {
		f, err = c.connect()
	}
	if f != nil {
		err = f.Halt(ctx, id)
	}
	if err != nil {
		c.options.Log.WarnContext(ctx, "the run is cancelled, but workers will notice only when they next look", "error", err)
	}
	return nil
}

// Retry queues again the plans of a run that failed or were cancelled, and any that NATS has lost. It
// returns how many plans that is.
func (c *Client) Retry(ctx context.Context, id string) (int, error) {
	p, err := c.progress(ctx, id)
	if err != nil {
		return 0, err
	}
	f, err := c.connect()
	if err != nil {
		return 0, err
	}
	stopped := p.cancelled
	if !stopped && !p.ended {
		if stopped, err = f.Lost(ctx, p.run); err != nil {
			return 0, err
		}
	}
	var again []runstore.Target
	for _, t := range p.run.Targets() {
		if outcome := p.outcomes[t]; outcome == nil && stopped || outcome != nil && outcome.Failure != nil {
			again = append(again, t)
		}
	}
	if len(again) == 0 && !stopped {
		return 0, nil
	}
	if err := c.reopen(ctx, p.run, again); err != nil {
		return 0, err
	}
	return len(again), f.Restart(ctx, p.run, "retry", again, tasks.Wave{ID: runstore.Nonce()})
}

// reopen lists the run as open first, so that workers finish the retry if this client is killed.
func (c *Client) reopen(ctx context.Context, run *runstore.Run, targets []runstore.Target) error {
	if err := c.watchOver(ctx, run.ID); err != nil {
		return err
	}
	for _, t := range targets {
		if err := c.ledger.Reopen(ctx, run.ID, t); err != nil {
			return err
		}
	}
	for _, mark := range []runstore.Mark{runstore.Ended, runstore.Cancelled} {
		if err := c.ledger.Clear(ctx, run.ID, mark); err != nil {
			return err
		}
	}
	c.adopt(run)
	return nil
}

// Pruned counts what [Client.Prune] removed, or would remove.
type Pruned struct {
	Objects int   `json:"objects"`
	Bytes   int64 `json:"bytes"`
}

// Prune removes the uploads and intermediate objects that have gone unused for longer than olderThan.
// It never removes plans, the records of runs, or what an unfinished run of a cluster needs.
func (c *Client) Prune(ctx context.Context, olderThan time.Duration, dryRun bool) (Pruned, error) {
	before := time.Now().Add(-olderThan)
	objects, err := c.ledger.Prunable(ctx, before)
	if err != nil {
		return Pruned{}, err
	}
	pruned := Pruned{Objects: len(objects)}
	for _, object := range objects {
		pruned.Bytes += object.Size
	}
	if dryRun {
		return pruned, nil
	}
	if err := c.ledger.Remove(ctx, objects); err != nil {
		return Pruned{}, err
	}
	return pruned, c.ledger.Tidy(ctx, before)
}

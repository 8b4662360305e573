package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"rsuplan/internal/fault"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
)

// ErrNoRecord says that [Client.Cancel] has dropped the tasks of a run that the store does not have.
var ErrNoRecord = errors.New("the store has no record of the run")

// Cancel stops a run and keeps its finished plans. A run that has ended is left as it is. The tasks of
// a run whose record is out of reach are dropped all the same.
func (c *Client) Cancel(ctx context.Context, id string) error {
	err := c.cancel(ctx, id)
	if err == nil || c.Embedded() || !runstore.IsID(id) {
		return err
	}
	f, queueErr := c.connect()
	if queueErr != nil {
		return err
	}
	if queued, _ := f.Queued(ctx, id); !queued {
		return err
	}
	if haltErr := f.Halt(ctx, id); haltErr != nil {
		return errors.Join(err, haltErr)
	}
	if fault.IsInput(err) || errors.Is(err, store.ErrCorrupt) {
		return ErrNoRecord
	}
	return fmt.Errorf("the run's tasks are dropped, but workers will resume it if its store comes back, so cancel it again then: %w", err)
}

func (c *Client) cancel(ctx context.Context, id string) error {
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
// returns how many plans that is. Another build's run is moved to this build, and so is one that only
// waits for that build's workers.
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
	if p.run.Build != c.options.Build {
		if stopped, err = c.takeOver(ctx, f, p); err != nil {
			return 0, err
		}
	}
	resplit, err := c.resplit(ctx, p, stopped)
	if err != nil {
		return 0, err
	}
	again := p.lacking(stopped, resplit...)
	if len(again) == 0 && !stopped {
		return 0, nil
	}
	if err := c.reopen(ctx, p.run, again, resplit); err != nil {
		return 0, err
	}
	return len(again), f.Restart(ctx, p.run, "retry", again, tasks.Wave{ID: runstore.Nonce()})
}

// lacking returns the targets that failed, all those of some scenarios and, of a run that has stopped,
// those with no outcome.
func (p *progress) lacking(stopped bool, scenarios ...int) []runstore.Target {
	return slices.DeleteFunc(p.run.Targets(), func(t runstore.Target) bool {
		outcome := p.outcomes[t]
		return (outcome == nil && !stopped || outcome != nil && outcome.Failure == nil) && !slices.Contains(scenarios, t.Scenario)
	})
}

// takeOver moves another build's run to this one, unless all is well with it. Its finished plans stay.
func (c *Client) takeOver(ctx context.Context, f *tasks.Flow, p *progress) (moved bool, err error) {
	theirs := p.run.Build
	workers, err := callRoll(ctx, f, theirs, true)
	if err != nil {
		return false, err
	}
	if served := len(workers.unserved(theirs)) == 0; len(p.lacking(false)) == 0 && (p.ended || served && !p.cancelled) {
		return false, nil
	}
	if others := workers.otherBuilds(c.options.Build); others != "" && !workers.has(c.options.Build) {
		return false, fmt.Errorf("a retry would move the run from %s to this rsuplan's, %s, but the workers are of %s; "+
			"retry with their rsuplan, or first start workers with this one", buildName(theirs), buildName(c.options.Build), others)
	}
	if p.run, err = c.ledger.MoveRun(ctx, p.run.ID, c.options.Build); err != nil {
		return false, err
	}
	c.options.Log.WarnContext(ctx, fmt.Sprintf("the run moves from %s to %s; its finished plans stay as they are", buildName(theirs), buildName(c.options.Build)))
	return true, f.Halt(ctx, p.run.ID)
}

// reopen lists the run as open first, so that workers finish the retry if this client is killed.
func (c *Client) reopen(ctx context.Context, run *runstore.Run, targets []runstore.Target, resplit []int) error {
	// A split that is half forgotten must not be resumed.
	if len(resplit) > 0 {
		if err := c.ledger.Set(ctx, run.ID, runstore.Cancelled); err != nil {
			return err
		}
	}
	if err := c.watchOver(ctx, run.ID); err != nil {
		return err
	}
	for _, t := range targets {
		if err := c.ledger.Reopen(ctx, run.ID, t); err != nil {
			return err
		}
	}
	// Were a split forgotten first, a killed retry would leave plans of the old one beside the new.
	for _, s := range resplit {
		if err := c.ledger.ForgetSplit(ctx, run.ID, s); err != nil {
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
	// Warnings say what was left undone.
	Warnings []string `json:"warnings,omitempty"`
}

// Prune removes the uploads and intermediate objects that have gone unused for longer than olderThan.
// It never removes plans, the records of runs, or what a recent or unfinished run needs.
func (c *Client) Prune(ctx context.Context, olderThan time.Duration, dryRun bool) (Pruned, error) {
	before := time.Now().Add(-olderThan)
	objects, err := c.ledger.Prune(ctx, before, dryRun)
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
	// Few policies grant these two, and nothing but space is lost without them.
	if err := c.ledger.Tidy(ctx, before); errors.Is(err, store.ErrDenied) {
		pruned.Warnings = []string{"the parts of unfinished uploads were not cleared, which takes the permissions " +
			"s3:ListBucketMultipartUploads and s3:AbortMultipartUpload"}
	} else if err != nil {
		return Pruned{}, err
	}
	return pruned, nil
}

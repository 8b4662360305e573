package pipeline

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"slices"

	"golang.org/x/sync/errgroup"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/atomicfile"
	"rsuplan/internal/output/report"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
	"rsuplan/model"
)

// Fetch writes a run's finished plans under dir, with the region's summary as it now stands. The files
// appear together or not at all. It returns the status that they show; a plan that is found damaged
// is left out, and recorded as failed so that a retry makes it again.
func (c *Client) Fetch(ctx context.Context, id, dir string) (*Status, error) {
	p, err := c.progress(ctx, id)
	if err != nil {
		return nil, err
	}
	var set atomicfile.Set
	defer set.Discard()
	add := func(within string, files []report.File) error {
		var group errgroup.Group
		for _, file := range files {
			if !filepath.IsLocal(filepath.FromSlash(path.Join(within, file.Name))) {
				return fmt.Errorf("run %s names a file outside its folder", id)
			}
		}
		for _, file := range files {
			group.Go(func() error {
				return set.Add(filepath.Join(dir, filepath.FromSlash(within), file.Name), atomicfile.Bytes(file.Data))
			})
		}
		return group.Wait()
	}

	targets := p.run.Targets()
	damage := make([]*runstore.Outcome, len(targets))
	group, each := errgroup.WithContext(ctx)
	group.SetLimit(runstore.Parallel / 2)
	for i, t := range targets {
		if outcome := p.outcomes[t]; outcome != nil {
			group.Go(func() error {
				files, err := c.files(each, p.run, t, outcome.Files)
				if store.Missing(err) {
					damage[i] = runstore.Damage(id, "a file of the plan")
					return c.ledger.PutOutcome(each, id, t, damage[i])
				} else if err != nil {
					return err
				}
				return add(p.dir(t), files)
			})
		}
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	for i, outcome := range damage {
		if outcome != nil {
			p.outcomes[targets[i]] = outcome
		}
	}
	if p.run.Goal == runstore.GoalRegion {
		unsettled := Running
		if p.cancelled {
			unsettled = Cancelled
		}
		files, err := p.run.Summary(p.outcomes, string(unsettled))
		if err == nil {
			err = add(".", files)
		}
		if err != nil {
			return nil, err
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return p.status(nil), set.Commit()
}

func (c *Client) files(ctx context.Context, run *runstore.Run, t runstore.Target, stored []runstore.File) ([]report.File, error) {
	files := make([]report.File, len(stored))
	for i, file := range stored {
		data, err := c.ledger.File(ctx, run.ID, run.Dir(t), file)
		if err != nil {
			return nil, err
		}
		files[i] = report.File{Name: file.Name, Data: data}
	}
	return files, nil
}

// Plan returns one plan of a run, by its positions in the region, with the scenario's own notes. For a
// plan that failed it returns the cause.
func (c *Client) Plan(ctx context.Context, id string, city, scenario int) (*model.Plan, fault.Notes, error) {
	run, err := c.run(ctx, id)
	if err != nil {
		return nil, fault.Notes{}, err
	}
	t := runstore.Target{City: city, Scenario: scenario}
	outcome, err := c.ledger.Outcome(ctx, id, t)
	switch {
	case err != nil:
		return nil, fault.Notes{}, err
	case outcome == nil:
		return nil, fault.Notes{}, errors.New("the plan has not been made")
	case outcome.Failure != nil:
		return nil, fault.Notes{}, outcome.Failure
	}
	i := slices.IndexFunc(outcome.Files, func(file runstore.File) bool { return file.Name == report.PlanFile })
	if i < 0 {
		return nil, fault.Notes{}, errors.New("the run makes no plans")
	}
	text, err := c.ledger.File(ctx, id, run.Dir(t), outcome.Files[i])
	if err != nil {
		return nil, fault.Notes{}, err
	}
	plan, err := model.ReadPlan(bytes.NewReader(text))
	return plan, outcome.Notes, err
}

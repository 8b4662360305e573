package runstore

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"path"
	"sync"

	"golang.org/x/sync/errgroup"

	"rsuplan/internal/fault"
	"rsuplan/internal/output/report"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/telemetry"
)

// Parallel is how many requests one operation has under way at once.
const Parallel = 8

// Outcome is what came of a target: a failure, or a plan and its files.
type Outcome struct {
	Failure *Failure        `json:"failure,omitempty"`
	Summary *report.Outcome `json:"summary,omitempty"`
	// CityNotes are from reading and gridding the city; Notes are the scenario's own.
	CityNotes fault.Notes `json:"city_notes,omitzero"`
	Notes     fault.Notes `json:"notes,omitzero"`
	Files     []File      `json:"files,omitempty"`
	// Damaged stands for a record that could not be read. Failure says so.
	Damaged bool `json:"-"`
}

// File is one of a plan's files. It is stored as it is, for people, so its checksum is kept here.
type File struct {
	Name   string `json:"name"`
	CRC32C uint32 `json:"crc32c"`
}

// Failure is an error that has been given up on, in a form that can be stored.
type Failure struct {
	Cause string `json:"cause"`
	// Input is set when the user's files or settings are at fault.
	Input *fault.Input `json:"input,omitempty"`
}

// FailureOf returns err as a Failure, free of secrets.
func FailureOf(err error) *Failure {
	failure := &Failure{Cause: telemetry.Redact(err.Error())}
	errors.As(err, &failure.Input)
	return failure
}

func (f *Failure) Error() string { return f.Cause }

func (f *Failure) Unwrap() error {
	if f.Input == nil {
		return nil
	}
	return f.Input
}

// Damage is the outcome of a target whose stored result has been spoilt.
func Damage(run, what string) *Outcome {
	return &Outcome{Damaged: true, Failure: &Failure{
		Cause: fmt.Sprintf("%s is damaged in the store; make it again with: rsuplan retry %s", what, run),
	}}
}

// PutOutcome records what came of a target.
func (l *Ledger) PutOutcome(ctx context.Context, run string, t Target, outcome *Outcome) error {
	return putRecord(ctx, l, outcomeFormat, outcomeKey(run, t), outcome)
}

// Reopen forgets what came of a target.
func (l *Ledger) Reopen(ctx context.Context, run string, t Target) error {
	return l.Delete(ctx, outcomeKey(run, t))
}

// Outcome returns what came of a target, or nil if nothing has yet.
func (l *Ledger) Outcome(ctx context.Context, run string, t Target) (*Outcome, error) {
	outcome, err := getRecord[Outcome](ctx, l, outcomeFormat, outcomeKey(run, t))
	switch {
	case errors.Is(err, store.ErrNotFound):
		return nil, nil
	case errors.Is(err, store.ErrCorrupt):
		return Damage(run, "the plan's record"), nil
	}
	return outcome, err
}

// Settled returns the targets of a run that have an outcome, without reading any.
func (l *Ledger) Settled(ctx context.Context, run string) (map[Target]bool, error) {
	return l.settled(ctx, outcomesPrefix(run))
}

// Unsettled returns the scenarios of one city that have no outcome.
func (l *Ledger) Unsettled(ctx context.Context, run *Run, city int) ([]int, error) {
	settled, err := l.settled(ctx, fmt.Sprintf("%s%d-", outcomesPrefix(run.ID), city))
	var open []int
	for s := range run.Cities[city].Scenarios {
		if !settled[Target{city, s}] {
			open = append(open, s)
		}
	}
	return open, err
}

func (l *Ledger) settled(ctx context.Context, prefix string) (map[Target]bool, error) {
	infos, err := l.list(ctx, prefix)
	settled := make(map[Target]bool, len(infos))
	for _, info := range infos {
		var t Target
		if _, err := fmt.Sscanf(path.Base(info.Key), "%d-%d", &t.City, &t.Scenario); err == nil {
			settled[t] = true
		}
	}
	return settled, err
}

// Outcomes returns all that has come of a run. The plans among known are not read again.
func (l *Ledger) Outcomes(ctx context.Context, run *Run, known map[Target]*Outcome) (map[Target]*Outcome, error) {
	settled, err := l.Settled(ctx, run.ID)
	if err != nil {
		return nil, err
	}
	outcomes := make(map[Target]*Outcome, len(settled))
	var mu sync.Mutex
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(Parallel)
	for _, t := range run.Targets() {
		if !settled[t] {
			continue
		}
		group.Go(func() (err error) {
			outcome := known[t]
			if outcome == nil || outcome.Failure != nil {
				outcome, err = l.Outcome(ctx, run.ID, t)
			}
			if outcome != nil {
				mu.Lock()
				defer mu.Unlock()
				outcomes[t] = outcome
			}
			return err
		})
	}
	return outcomes, group.Wait()
}

// PutFiles stores files for people under dir, a folder within the run's.
func (l *Ledger) PutFiles(ctx context.Context, run, dir string, files []report.File) ([]File, error) {
	stored := make([]File, len(files))
	group, ctx := errgroup.WithContext(ctx)
	for i, file := range files {
		group.Go(func() error {
			stored[i] = File{Name: file.Name, CRC32C: checksum(file.Data)}
			return l.put(ctx, FileKey(run, path.Join(dir, file.Name)), file.Data, l.options.Durability)
		})
	}
	return stored, group.Wait()
}

// File reads back one of [Ledger.PutFiles]' files, and checks it.
func (l *Ledger) File(ctx context.Context, run, dir string, file File) (data []byte, err error) {
	key := FileKey(run, path.Join(dir, file.Name))
	err = l.persist(ctx, func() (err error) {
		data, err = l.store.Get(ctx, key)
		return err
	})
	if err == nil && checksum(data) != file.CRC32C {
		return nil, fmt.Errorf("%s: %w", key, store.ErrCorrupt)
	}
	return data, err
}

func checksum(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }

// Summary renders the region's own files. A target with no outcome is shown in the given state.
func (r *Run) Summary(outcomes map[Target]*Outcome, unsettled string) ([]report.File, error) {
	var rows []report.Row
	for _, t := range r.Targets() {
		row := report.Row{Dir: r.Dir(t)}
		row.City, row.Scenario = r.Names(t)
		switch outcome := outcomes[t]; {
		case outcome == nil:
			row.State = unsettled
		case outcome.Failure != nil:
			row.Cause = outcome.Failure.Cause
		default:
			row.Outcome = outcome.Summary
		}
		rows = append(rows, row)
	}
	return report.RenderRegion(r.Title, rows)
}

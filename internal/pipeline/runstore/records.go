package runstore

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"path"
	"slices"

	"rsuplan/internal/pipeline/store"
)

var (
	// Version 2 names the build. It also keeps the first release's workers from resuming the run.
	runFormat     = store.Format{Name: "run", Version: 2}
	outcomeFormat = store.Format{Name: "outcome", Version: 1}
	markFormat    = store.Format{Name: "mark", Version: 1}
)

// Mark is a fact about a run, kept as an object with nothing in it.
type Mark string

// The marks of a run.
const (
	// Open lists a cluster's run among those that workers watch over.
	Open Mark = "open"
	// Cancelled tells workers to drop the run's tasks.
	Cancelled Mark = "cancelled"
	// Ended is written last of all. It holds only while every target has an outcome.
	Ended Mark = "ended"
)

func (m Mark) key(run string) string {
	if m == Open {
		return openPrefix + run
	}
	return statePrefix + run + "/" + string(m)
}

// Set marks a run.
func (l *Ledger) Set(ctx context.Context, run string, m Mark) error {
	return l.put(ctx, m.key(run), markFormat.Seal(nil), l.options.Durability)
}

// Clear takes a mark off a run.
func (l *Ledger) Clear(ctx context.Context, run string, m Mark) error {
	return l.Delete(ctx, m.key(run))
}

// Is reports whether a run has a mark.
func (l *Ledger) Is(ctx context.Context, run string, m Mark) (bool, error) {
	_, found, err := l.stat(ctx, m.key(run))
	return found, err
}

// PutRun stores a run's record.
func (l *Ledger) PutRun(ctx context.Context, run *Run) error {
	return putRecord(ctx, l, runFormat, runsPrefix+run.ID, run)
}

// Run reads a run's record.
func (l *Ledger) Run(ctx context.Context, id string) (*Run, error) {
	return getRecord[Run](ctx, l, runFormat, runsPrefix+id)
}

// MoveRun gives a run to another build, with that build's keys. It refuses a run with a setting that this
// program does not know, which would be lost.
func (l *Ledger) MoveRun(ctx context.Context, id, build string) (*Run, error) {
	payload, err := l.get(ctx, runFormat, runsPrefix+id)
	if err != nil {
		return nil, err
	}
	run, decoder := new(Run), json.NewDecoder(bytes.NewReader(payload))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(run); err != nil {
		return nil, fmt.Errorf("run %s cannot be moved to this build (%w); retry it with the rsuplan that submitted it, or a later one", id, err)
	}
	if err := run.rekey(build); err != nil {
		return nil, err
	}
	return run, l.PutRun(ctx, run)
}

// RunIDs lists every run, the newest first.
func (l *Ledger) RunIDs(ctx context.Context) ([]string, error) { return l.ids(ctx, runsPrefix) }

// OpenIDs lists the runs that are marked [Open], the newest first.
func (l *Ledger) OpenIDs(ctx context.Context) ([]string, error) { return l.ids(ctx, openPrefix) }

func (l *Ledger) ids(ctx context.Context, prefix string) ([]string, error) {
	infos, err := l.list(ctx, prefix)
	var ids []string
	for _, info := range infos {
		if id := path.Base(info.Key); IsID(id) {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	slices.Reverse(ids)
	return ids, err
}

func putRecord[T any](ctx context.Context, l *Ledger, format store.Format, key string, record *T) error {
	payload, err := json.Marshal(record)
	if err != nil {
		return fmt.Errorf("encode %s: %w", key, err)
	}
	return l.put(ctx, key, format.Seal(payload), l.options.Durability)
}

func getRecord[T any](ctx context.Context, l *Ledger, format store.Format, key string) (*T, error) {
	payload, err := l.get(ctx, format, key)
	if err != nil {
		return nil, err
	}
	record := new(T)
	if err := json.Unmarshal(payload, record); err != nil {
		return nil, fmt.Errorf("%s: %w: %s", key, store.ErrCorrupt, err.Error())
	}
	return record, nil
}

package runstore

import (
	"context"
	"path"
	"slices"
	"time"

	"rsuplan/internal/pipeline/store"
)

// The store has no transactions, so a submit and a prune each leave a mark before looking for the
// other's. Either the prune sees the submit and spares its files, or the submit sees the prune's batch,
// waits for its end, and then uploads what is missing.

const (
	pruneBatch = 256
	// batchLimit is the longest that a batch may take. A mark that outlasts it is a killed prune's.
	batchLimit = time.Minute
	// clockSkew is the most that S3 lets a client's clock differ from its own.
	clockSkew = 15 * time.Minute
	// submitLimit is the age at which a submit's mark is taken to be a killed one's.
	submitLimit = 24 * time.Hour
)

// Reserve keeps every prune from what a run needs, until release is called. By then the run must be open.
func (l *Ledger) Reserve(ctx context.Context, run *Run) (release func(), err error) {
	if err := putRecord(ctx, l, runFormat, submittingPrefix+run.ID, run); err != nil {
		return nil, err
	}
	release = func() { l.unmark(ctx, submittingPrefix+run.ID) }
	if err := l.awaitBatches(ctx); err != nil {
		release()
		return nil, err
	}
	return release, nil
}

// unmark does not wait for a store that is away, since marks lapse by themselves.
func (l *Ledger) unmark(ctx context.Context, key string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	_ = l.Delete(ctx, key)
}

func (l *Ledger) awaitBatches(ctx context.Context) error {
	batches, err := l.list(ctx, pruningPrefix)
	deadline := time.Now().Add(batchLimit)
	for _, batch := range batches {
		for found := true; found && err == nil; {
			if time.Now().After(deadline) || time.Since(batch.Modified) > batchLimit+clockSkew {
				l.unmark(ctx, batch.Key)
				break
			}
			select {
			case <-time.After(50 * time.Millisecond):
				_, found, err = l.stat(ctx, batch.Key)
			case <-ctx.Done():
				return ctx.Err()
			}
		}
	}
	return err
}

// Prune removes the uploads and intermediate objects last used before the given time, and returns them.
// It spares all that is named by a run which is open, is being submitted, or was submitted since then.
func (l *Ledger) Prune(ctx context.Context, before time.Time, dryRun bool) (removed []store.Info, err error) {
	var old []store.Info
	for _, prefix := range []string{cachePrefix, triesPrefix, submittingPrefix} {
		infos, err := l.list(ctx, prefix)
		if err != nil {
			return nil, err
		}
		old = append(old, slices.DeleteFunc(infos, func(info store.Info) bool { return !info.Modified.Before(before) })...)
	}
	used := &inUse{ledger: l, since: before, keys: map[string]bool{}, runs: map[string]bool{}, read: map[string]bool{}}
	if err := used.refresh(ctx); err != nil {
		return nil, err
	}
	if old = slices.DeleteFunc(old, used.has); dryRun {
		return old, nil
	}
	for batch := range slices.Chunk(old, pruneBatch) {
		if batch, err = l.removeUnused(ctx, batch, used); err != nil {
			return nil, err
		}
		removed = append(removed, batch...)
	}
	return removed, nil
}

func (l *Ledger) removeUnused(ctx context.Context, batch []store.Info, used *inUse) ([]store.Info, error) {
	ctx, cancel := context.WithTimeout(ctx, batchLimit)
	defer cancel()
	mark := pruningPrefix + Nonce()
	defer l.unmark(ctx, mark)
	if err := l.put(ctx, mark, markFormat.Seal(nil), store.Quick); err != nil {
		return nil, err
	}
	if err := used.refresh(ctx); err != nil {
		return nil, err
	}
	batch = slices.DeleteFunc(batch, used.has)
	return batch, l.Remove(ctx, batch)
}

// inUse is the keys, and the folders of keys, that a prune must spare.
type inUse struct {
	ledger *Ledger
	since  time.Time
	// read has the records whose keys are in keys, and runs their ids.
	keys, runs, read map[string]bool
}

func (u *inUse) has(info store.Info) bool {
	return u.keys[info.Key] || u.keys[path.Dir(info.Key)+"/"] || u.runs[runOfTry(info.Key)]
}

// refresh looks at the marks in the order in which a submit leaves them.
func (u *inUse) refresh(ctx context.Context) error {
	for _, kind := range []struct {
		marks, records string
		since          time.Time
	}{
		{submittingPrefix, submittingPrefix, time.Now().Add(-submitLimit)},
		{openPrefix, runsPrefix, time.Time{}},
		{runsPrefix, runsPrefix, u.since},
	} {
		marks, err := u.ledger.list(ctx, kind.marks)
		for _, mark := range marks {
			if err == nil && !mark.Modified.Before(kind.since) {
				err = u.add(ctx, kind.records+path.Base(mark.Key))
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (u *inUse) add(ctx context.Context, key string) error {
	if u.read[key] {
		return nil
	}
	run, err := getRecord[Run](ctx, u.ledger, runFormat, key)
	if store.Missing(err) {
		return nil
	} else if err != nil {
		return err
	}
	u.read[key], u.keys[key], u.runs[run.ID] = true, true, true
	for _, city := range run.Cities {
		u.keys[city.Key], u.keys[city.jobsPrefix()] = true, true
		for _, src := range city.Sources {
			u.keys[src.Key] = true
			for _, hash := range src.Hashes {
				u.keys[InputKey(hash)] = true
			}
		}
		for _, scenario := range city.Scenarios {
			u.keys[scenario.Key] = true
		}
	}
	return nil
}

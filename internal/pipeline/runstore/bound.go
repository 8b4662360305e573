package runstore

import (
	"context"
	"path"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"rsuplan/internal/pipeline/store"
)

const (
	usageKey = "usage"
	// recountAfter bounds how long the tally may drift, as it does when two commands end at once.
	recountAfter = 24 * time.Hour
	// abandonedAfter is the age at which a run in a cache is taken to have been killed.
	abandonedAfter = 7 * 24 * time.Hour
)

var usageFormat = store.Format{Name: "usage", Version: 1}

// usage is a tally of a cache's size, which spares most commands from listing it.
type usage struct {
	Bytes   int64     `json:"bytes"`
	Counted time.Time `json:"counted"`
}

// diskBytes is roughly what an object takes on a disk, where even the smallest takes a block.
func diskBytes(size int64) int64 { return max(size, 4096) }

// Remove deletes objects.
func (l *Ledger) Remove(ctx context.Context, objects []store.Info) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(Parallel)
	for _, info := range objects {
		group.Go(func() error { return l.Delete(ctx, info.Key) })
	}
	return group.Wait()
}

// Tidy clears what writers killed before the given time left half written. It spares the last hour,
// in which a writer may well be alive.
func (l *Ledger) Tidy(ctx context.Context, before time.Time) error {
	if latest := time.Now().Add(-time.Hour); before.After(latest) {
		before = latest
	}
	return blame(ctx, l.store.Tidy(ctx, before))
}

// Forget removes a run with its plans.
func (l *Ledger) Forget(ctx context.Context, run string) error {
	if err := l.Clear(ctx, run, Open); err != nil {
		return err
	}
	for _, prefix := range []string{plansPrefix, statePrefix} {
		objects, err := l.list(ctx, prefix+run+"/")
		if err == nil {
			err = l.Remove(ctx, objects)
		}
		if err != nil {
			return err
		}
	}
	return l.Delete(ctx, runsPrefix+run)
}

// Bound keeps a store that serves only as a cache under limit bytes, by removing what was used
// longest ago. Call it once, after this ledger's last write.
func (l *Ledger) Bound(ctx context.Context, limit int64) error {
	written := l.behind.written.Load()
	tally, err := getRecord[usage](ctx, l, usageFormat, usageKey)
	if err == nil && tally.Bytes+written <= limit && time.Since(tally.Counted) < recountAfter {
		if written == 0 {
			return nil
		}
		tally.Bytes += written
		return putRecord(ctx, l, usageFormat, usageKey, tally)
	}
	size, err := l.shrink(ctx, limit)
	if err == nil {
		err = l.forgetAbandoned(ctx)
	}
	if err == nil {
		err = l.Tidy(ctx, time.Now())
	}
	if err != nil {
		return err
	}
	return putRecord(ctx, l, usageFormat, usageKey, &usage{Bytes: size, Counted: time.Now()})
}

func (l *Ledger) shrink(ctx context.Context, limit int64) (size int64, err error) {
	objects, err := l.list(ctx, cachePrefix)
	if err != nil {
		return 0, err
	}
	for _, info := range objects {
		size += diskBytes(info.Size)
	}
	if size <= limit {
		return size, nil
	}
	slices.SortFunc(objects, func(a, b store.Info) int { return a.Modified.Compare(b.Modified) })
	// Going well under the limit leaves the next commands room, so that they need not count again.
	gone := 0
	for ; size > limit-limit/5; gone++ {
		size -= diskBytes(objects[gone].Size)
	}
	return size, l.Remove(ctx, objects[:gone])
}

func (l *Ledger) forgetAbandoned(ctx context.Context) error {
	runs, err := l.list(ctx, runsPrefix)
	for _, info := range runs {
		if err == nil && time.Since(info.Modified) > abandonedAfter {
			err = l.Forget(ctx, path.Base(info.Key))
		}
	}
	return err
}

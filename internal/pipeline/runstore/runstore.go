package runstore

import (
	"context"
	"errors"
	"time"

	"rsuplan/internal/pipeline/store"
)

// touchAfter is the age at which an object that is used again is marked as recent.
const touchAfter = time.Hour

// Options say how a [Ledger] treats its store.
type Options struct {
	// Durability applies to inputs, records and plans. What can be built again never waits for the disk.
	Durability store.Durability
	// Patience is how long one operation waits for a store that is unavailable.
	Patience time.Duration
	// Waiting, if set, hears of each failure that is being waited out.
	Waiting func(error)
	// WriteBehind lets [Ledger.Save] return before the object is written. It suits only a ledger
	// that all the workers of a queue share.
	WriteBehind bool
}

// Ledger reads and writes the pipeline's objects. It is safe for concurrent use.
type Ledger struct {
	store   store.Store
	options Options
	behind  backlog
}

// New returns the ledger in a store.
func New(s store.Store, o Options) *Ledger {
	return &Ledger{store: s, options: o, behind: newBacklog()}
}

// StoreError is a failure of the store itself, and so no fault of the task that met it.
type StoreError struct{ Err error }

func (e *StoreError) Error() string { return e.Err.Error() }
func (e *StoreError) Unwrap() error { return e.Err }

func blame(ctx context.Context, err error) error {
	switch {
	case err == nil || store.Missing(err):
		return err
	case ctx.Err() != nil:
		return ctx.Err()
	}
	return &StoreError{err}
}

// Persist calls attempt until it stops failing with outage, patience runs out, or ctx ends.
func Persist(ctx context.Context, patience time.Duration, outage error, attempt func() error) error {
	start := time.Now()
	for pause := 25 * time.Millisecond; ; pause = min(2*pause, 2*time.Second) {
		err := attempt()
		if !errors.Is(err, outage) || time.Since(start) >= patience {
			return err
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (l *Ledger) persist(ctx context.Context, attempt func() error) error {
	return blame(ctx, Persist(ctx, l.options.Patience, store.ErrUnavailable, func() error {
		err := attempt()
		if l.options.Waiting != nil && errors.Is(err, store.ErrUnavailable) {
			l.options.Waiting(err)
		}
		return err
	}))
}

// Check reports at once whether the store can be used.
func (l *Ledger) Check(ctx context.Context) error { return blame(ctx, l.store.Check(ctx)) }

// Await is [Ledger.Check] with patience.
func (l *Ledger) Await(ctx context.Context) error {
	return l.persist(ctx, func() error { return l.store.Check(ctx) })
}

// Probe reports at once whether the store also takes writes.
func (l *Ledger) Probe(ctx context.Context) error {
	if err := l.Check(ctx); err != nil {
		return err
	}
	return blame(ctx, l.store.Put(ctx, probeKey, markFormat.Seal(nil), store.Quick))
}

func (l *Ledger) get(ctx context.Context, format store.Format, key string) (payload []byte, err error) {
	err = l.persist(ctx, func() (err error) {
		payload, err = format.Get(ctx, l.store, key)
		return err
	})
	return payload, err
}

func (l *Ledger) put(ctx context.Context, key string, data []byte, d store.Durability) error {
	return l.persist(ctx, func() error { return l.store.Put(ctx, key, data, d) })
}

func (l *Ledger) stat(ctx context.Context, key string) (info store.Info, found bool, err error) {
	err = l.persist(ctx, func() (err error) {
		info, err = l.store.Stat(ctx, key)
		return err
	})
	if store.Missing(err) {
		return info, false, nil
	}
	return info, err == nil, err
}

func (l *Ledger) list(ctx context.Context, prefix string) (infos []store.Info, err error) {
	err = l.persist(ctx, func() error {
		infos = nil
		for info, err := range l.store.List(ctx, prefix) {
			if err != nil {
				return err
			}
			infos = append(infos, info)
		}
		return nil
	})
	return infos, err
}

// Delete removes an object, if it is there.
func (l *Ledger) Delete(ctx context.Context, key string) error {
	return l.persist(ctx, func() error { return l.store.Delete(ctx, key) })
}

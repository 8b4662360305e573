package runstore

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"rsuplan/internal/pipeline/store"
)

// backlogLimit bounds the writes that may be outstanding, and the memory that they hold.
const backlogLimit = 32

// backlog is the objects that are saved but not yet written.
type backlog struct {
	room    chan struct{}
	written atomic.Int64

	mu      sync.Mutex
	pending map[string]chan struct{}
	failure error
}

func newBacklog() backlog {
	return backlog{room: make(chan struct{}, backlogLimit), pending: map[string]chan struct{}{}}
}

func (b *backlog) writing(key string) <-chan struct{} {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.pending[key]
}

// start runs write in the background, and returns the failure of any earlier write.
func (b *backlog) start(key string, write func() error) error {
	b.room <- struct{}{}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.failure != nil || b.pending[key] != nil {
		<-b.room
		return b.failure
	}
	done := make(chan struct{})
	b.pending[key] = done
	go func() {
		err := write()
		b.mu.Lock()
		delete(b.pending, key)
		if b.failure == nil {
			b.failure = err
		}
		b.mu.Unlock()
		close(done)
		<-b.room
	}()
	return nil
}

// Flush waits until all that was saved is written, and returns the first failure.
func (l *Ledger) Flush(ctx context.Context) error {
	for {
		var next chan struct{}
		l.behind.mu.Lock()
		for _, next = range l.behind.pending {
			break
		}
		failure := l.behind.failure
		l.behind.mu.Unlock()
		if next == nil {
			return failure
		}
		select {
		case <-next:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// Save stores an object that can be built again. Encode may be called after Save has returned.
func (l *Ledger) Save(ctx context.Context, format store.Format, key string, encode func() ([]byte, error)) error {
	write := func(ctx context.Context) error {
		payload, err := encode()
		if err != nil {
			return err
		}
		l.behind.written.Add(diskBytes(int64(len(payload))))
		return l.put(ctx, key, format.Seal(payload), store.Quick)
	}
	if !l.options.WriteBehind {
		return write(ctx)
	}
	return l.behind.start(key, func() error { return write(context.WithoutCancel(ctx)) })
}

// Has reports whether an object is there, without reading it, and marks it as in use.
func (l *Ledger) Has(ctx context.Context, key string) (bool, error) {
	_, found, err := l.Size(ctx, key)
	return found, err
}

// Size is [Ledger.Has] with the object's size, which is 0 while it is being written.
func (l *Ledger) Size(ctx context.Context, key string) (size int64, found bool, err error) {
	if l.behind.writing(key) != nil {
		return 0, true, nil
	}
	info, found, err := l.stat(ctx, key)
	if found {
		l.freshen(ctx, info)
	}
	return info.Size, found, err
}

func (l *Ledger) freshen(ctx context.Context, info store.Info) {
	if time.Since(info.Modified) > touchAfter {
		// At worst the object is pruned early, and built again.
		_ = l.store.Touch(ctx, info.Key)
	}
}

// Load returns a saved object, and marks it as in use. One that is damaged is removed, so that it will be built again; the
// error is then one that [store.Missing] knows.
func Load[T any](ctx context.Context, l *Ledger, format store.Format, key string, decode func([]byte) (T, error)) (T, error) {
	var value T
	if written := l.behind.writing(key); written != nil {
		select {
		case <-written:
		case <-ctx.Done():
			return value, ctx.Err()
		}
	}
	payload, err := l.get(ctx, format, key)
	if err == nil {
		if value, err = decode(payload); err != nil {
			err = fmt.Errorf("%s: %w: %s", key, store.ErrCorrupt, err.Error())
		}
	}
	if errors.Is(err, store.ErrCorrupt) {
		if err := l.Delete(ctx, key); err != nil {
			return value, err
		}
	}
	if err == nil {
		if info, err := l.store.Stat(ctx, key); err == nil {
			l.freshen(ctx, info)
		}
	}
	return value, err
}

// LoadBytes is [Load] with no decoding.
func (l *Ledger) LoadBytes(ctx context.Context, format store.Format, key string) ([]byte, error) {
	return Load(ctx, l, format, key, func(payload []byte) ([]byte, error) { return payload, nil })
}

// SaveBytes is [Ledger.Save] with no encoding.
func (l *Ledger) SaveBytes(ctx context.Context, format store.Format, key string, payload []byte) error {
	return l.Save(ctx, format, key, func() ([]byte, error) { return payload, nil })
}

// Package memcache holds recently used values in memory, within a bound in bytes.
package memcache

import (
	"context"
	"errors"
	"slices"
	"sync"
)

// spares is how many values are kept that nobody is expected to ask for again and again.
const spares = 6

var errAbandoned = errors.New("the load was abandoned")

// Cache drops the values used longest ago. One that is in use stays whatever its size, and so does
// the latest, or a value larger than the bound would be loaded for every use.
type Cache[V any] struct {
	limit int64
	size  func(V) int64

	mu sync.Mutex
	// entries are in order of use, the latest last.
	entries []*entry[V]
}

type entry[V any] struct {
	key string
	// loaded is closed once value and err are set.
	loaded chan struct{}
	value  V
	err    error
	users  int
	spare  bool
}

// New returns a cache of at most limit bytes. Size is asked often, and a value may grow.
func New[V any](limit int64, size func(V) int64) *Cache[V] {
	return &Cache[V]{limit: limit, size: size}
}

// Use returns the value of key, and keeps it until release is called. If the value is not held, one
// caller loads it while the others wait. A failure is not kept.
func (c *Cache[V]) Use(ctx context.Context, key string, load func() (V, error)) (value V, release func(), err error) {
	for {
		e, mine := c.enter(key)
		if mine {
			c.fill(e, load)
		}
		select {
		case <-e.loaded:
		case <-ctx.Done():
			c.leave(e)
			return value, nil, ctx.Err()
		}
		if e.err == nil {
			return e.value, func() { c.leave(e) }, nil
		}
		// Another caller's failure may be its own cancellation, so each tries for itself.
		if mine {
			return value, nil, e.err
		}
	}
}

// Offer keeps a value that has just been made, as a spare.
func (c *Cache[V]) Offer(key string, value V) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.find(key) < 0 {
		loaded := make(chan struct{})
		close(loaded)
		c.entries = append(c.entries, &entry[V]{key: key, loaded: loaded, value: value, spare: true})
		c.evict()
	}
}

// Size returns the bytes of a value, if it is held, and does not count as a use.
func (c *Cache[V]) Size(key string) (bytes int64, held bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if i := c.find(key); i >= 0 {
		select {
		case <-c.entries[i].loaded:
			return c.size(c.entries[i].value), true
		default:
		}
	}
	return 0, false
}

// Retire makes a value a spare, because the work that needed it is over.
func (c *Cache[V]) Retire(key string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if i := c.find(key); i >= 0 {
		c.entries[i].spare = true
		c.evict()
	}
}

// Drop forgets a value. Those who are using it go on doing so.
func (c *Cache[V]) Drop(key string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if i := c.find(key); i >= 0 {
		c.entries = slices.Delete(c.entries, i, i+1)
	}
}

func (c *Cache[V]) find(key string) int {
	return slices.IndexFunc(c.entries, func(e *entry[V]) bool { return e.key == key })
}

func (c *Cache[V]) enter(key string) (e *entry[V], fresh bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	i := c.find(key)
	if i < 0 {
		e = &entry[V]{key: key, loaded: make(chan struct{})}
	} else {
		e = c.entries[i]
		c.entries = slices.Delete(c.entries, i, i+1)
	}
	e.users++
	e.spare = false
	c.entries = append(c.entries, e)
	return e, i < 0
}

// fill frees those who wait for the entry even if load panics.
func (c *Cache[V]) fill(e *entry[V], load func() (V, error)) {
	e.err = errAbandoned
	defer func() {
		if e.err != nil {
			c.mu.Lock()
			c.entries = slices.DeleteFunc(c.entries, func(other *entry[V]) bool { return other == e })
			c.mu.Unlock()
		}
		close(e.loaded)
	}()
	e.value, e.err = load()
}

func (c *Cache[V]) leave(e *entry[V]) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e.users--
	c.evict()
}

func (c *Cache[V]) evict() {
	var bytes int64
	spare := 0
	for i := len(c.entries) - 1; i >= 0; i-- {
		e := c.entries[i]
		select {
		case <-e.loaded:
		default:
			continue
		}
		size := c.size(e.value)
		if e.spare {
			spare++
		}
		unwanted := bytes+size > c.limit || e.spare && spare > spares
		if unwanted && e.users == 0 && i < len(c.entries)-1 {
			c.entries = slices.Delete(c.entries, i, i+1)
		} else {
			bytes += size
		}
	}
}

package problem

import (
	"slices"
	"sync"
)

// Recent keeps the values that were built last. The zero value is empty, and is safe for concurrent use.
type Recent[Key comparable, Value any] struct {
	mu      sync.Mutex
	entries []recentEntry[Key, Value]
}

type recentEntry[Key comparable, Value any] struct {
	key Key
	get func() Value
}

// Get returns the value of a key, and builds it if it is not among the last few kept. Callers that want
// the same value wait for one build.
func (r *Recent[Key, Value]) Get(key Key, kept int, build func() Value) Value {
	r.mu.Lock()
	i := slices.IndexFunc(r.entries, func(e recentEntry[Key, Value]) bool { return e.key == key })
	if i < 0 {
		r.entries = append(r.entries, recentEntry[Key, Value]{key, sync.OnceValue(build)})
		r.entries = slices.Delete(r.entries, 0, max(0, len(r.entries)-kept))
		i = len(r.entries) - 1
	}
	get := r.entries[i].get
	r.mu.Unlock()
	return get()
}

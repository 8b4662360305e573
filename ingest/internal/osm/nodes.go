package osm

import (
	"cmp"
	"slices"
)

const (
	chunkBits = 13
	runLength = 32
)

// placed is what is kept of a node.
type placed struct {
	id int64
	at point
}

// nodeTable finds nodes by id. It grows by chunks, so that a large one is never copied.
type nodeTable struct {
	chunks   []*[1 << chunkBits]placed
	count    int
	unsorted bool
	// firsts holds the id that begins each run of nodes: an index small enough to stay in the cache.
	firsts []int64
	// run is where the last search ended. A way's nodes were mostly drawn one after another.
	run int
}

func (t *nodeTable) at(i int) *placed { return &t.chunks[i>>chunkBits][i&(1<<chunkBits-1)] }

func (t *nodeTable) add(n placed) {
	if t.count>>chunkBits == len(t.chunks) {
		t.chunks = append(t.chunks, new([1 << chunkBits]placed))
	}
	t.unsorted = t.unsorted || t.count > 0 && n.id <= t.at(t.count-1).id
	if t.count%runLength == 0 {
		t.firsts = append(t.firsts, n.id)
	}
	*t.at(t.count) = n
	t.count++
}

// sort orders the nodes by id, and keeps the last of any that the file gives twice.
func (t *nodeTable) sort() {
	type numbered struct {
		placed
		order int
	}
	all := make([]numbered, t.count)
	for i := range all {
		all[i] = numbered{*t.at(i), i}
	}
	slices.SortFunc(all, func(a, b numbered) int {
		if a.id != b.id {
			return cmp.Compare(a.id, b.id)
		}
		return b.order - a.order
	})
	*t = nodeTable{chunks: t.chunks, firsts: t.firsts[:0]}
	for i, n := range all {
		if i == 0 || n.id != all[i-1].id {
			t.add(n.placed)
		}
	}
}

// find returns where a node is, or nowhere.
func (t *nodeTable) find(id int64) point {
	if i := t.index(id); i >= 0 {
		return t.at(i).at
	}
	return nowhere
}

// index returns a node's place in the table, or -1.
func (t *nodeTable) index(id int64) int {
	if t.unsorted {
		t.sort()
	}
	if t.count == 0 || id < t.firsts[0] {
		return -1
	}
	if id < t.firsts[t.run] || t.run+1 < len(t.firsts) && id >= t.firsts[t.run+1] {
		var begins bool
		if t.run, begins = slices.BinarySearch(t.firsts, id); !begins {
			t.run--
		}
	}
	for i := t.run * runLength; i < min((t.run+1)*runLength, t.count); i++ {
		if t.at(i).id == id {
			return i
		}
	}
	return -1
}

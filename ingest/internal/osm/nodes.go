package osm

import (
	"cmp"
	"slices"
)

const chunkBits = 13

// nodeTable finds nodes by id. It grows by chunks, so that a large one is never copied.
type nodeTable struct {
	chunks   []*[1 << chunkBits]node
	count    int
	unsorted bool
	// last is where the last search ended. A way's nodes were mostly drawn one after another.
	last int
}

func (t *nodeTable) at(i int) *node { return &t.chunks[i>>chunkBits][i&(1<<chunkBits-1)] }

func (t *nodeTable) add(n node) {
	if t.count>>chunkBits == len(t.chunks) {
		t.chunks = append(t.chunks, new([1 << chunkBits]node))
	}
	t.unsorted = t.unsorted || t.count > 0 && n.id <= t.at(t.count-1).id
	*t.at(t.count) = n
	t.count++
}

// sort orders the nodes by id, and keeps the last of any that the file gives twice.
func (t *nodeTable) sort() {
	type numbered struct {
		node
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
	t.count, t.unsorted, t.last = 0, false, 0
	for i, n := range all {
		if i == 0 || n.id != all[i-1].id {
			t.add(n.node)
		}
	}
}

// find returns where a node is, or nowhere.
func (t *nodeTable) find(id int64) point {
	if t.unsorted {
		t.sort()
	}
	const near = 16
	low, high := max(t.last-near, 0), min(t.last+near, t.count)
	if low >= high || id < t.at(low).id || id > t.at(high-1).id {
		low, high = 0, t.count
	}
	for low < high {
		if middle := (low + high) / 2; t.at(middle).id < id {
			low = middle + 1
		} else {
			high = middle
		}
	}
	if low == t.count || t.at(low).id != id {
		return nowhere
	}
	t.last = low
	return t.at(low).at
}

package roadnet

import (
	"math/bits"

	"rsuplan/internal/source"
)

// A node is first marked as passed by one way or as a junction; a junction then gets its index.
const passed, unnumbered = -2, -1

// markNodes finds the nodes that ways share, and the barriers and signals. Most nodes only bend a road, so
// a filter keeps them out of the map: a node that it does not doubt is passed.
func markNodes(from *source.Streets, parts []Part) (marks map[int64]int32, doubted filter) {
	vertices := 0
	for _, part := range parts {
		vertices += len(part.Nodes)
	}
	met, doubted := newFilter(vertices), newFilter(vertices)
	for _, part := range parts {
		for _, node := range part.Nodes {
			if met.has(node) {
				doubted.add(node)
			}
			met.add(node)
		}
	}
	marks = make(map[int64]int32, 2*len(parts))
	for _, part := range parts {
		for _, node := range part.Nodes {
			if node == 0 || !doubted.has(node) {
				continue
			}
			if _, again := marks[node]; again {
				marks[node] = unnumbered
			} else {
				marks[node] = passed
			}
		}
	}
	for _, nodes := range [][]int64{from.Barriers, from.Signals} {
		for _, node := range nodes {
			if node != 0 {
				marks[node] = unnumbered
				doubted.add(node)
			}
		}
	}
	return marks, doubted
}

// filter is a set of nodes that may also claim a few that were never added.
type filter []uint64

func newFilter(nodes int) filter { return make(filter, nodes/2+1) }

func (f filter) place(node int64) (word uint64, bit uint64) {
	place, _ := bits.Mul64(uint64(node)*0x9E3779B97F4A7C15, 64*uint64(len(f)))
	return place / 64, 1 << (place % 64)
}

func (f filter) add(node int64) {
	word, bit := f.place(node)
	f[word] |= bit
}

func (f filter) has(node int64) bool {
	word, bit := f.place(node)
	return f[word]&bit != 0
}

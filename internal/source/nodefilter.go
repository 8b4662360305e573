package source

import "math/bits"

// NodeFilter is a set of nodes that may also claim a few that were never added. Most nodes only bend a
// road, so it spares a large map a table of them all.
type NodeFilter []uint64

// Repeated returns the nodes that some ways have more than once between them.
func Repeated(ways int, nodesOf func(way int) []int64) NodeFilter {
	vertices := 0
	for way := range ways {
		vertices += len(nodesOf(way))
	}
	met, repeated := make(NodeFilter, vertices/2+1), make(NodeFilter, vertices/2+1)
	for way := range ways {
		for _, node := range nodesOf(way) {
			if met.Has(node) {
				repeated.Add(node)
			}
			met.Add(node)
		}
	}
	return repeated
}

func (f NodeFilter) place(node int64) (word, bit uint64) {
	place, _ := bits.Mul64(uint64(node)*0x9E3779B97F4A7C15, 64*uint64(len(f)))
	return place / 64, 1 << (place % 64)
}

// Add puts a node in the set.
func (f NodeFilter) Add(node int64) {
	word, bit := f.place(node)
	f[word] |= bit
}

// Has is true of every node that was added.
func (f NodeFilter) Has(node int64) bool {
	word, bit := f.place(node)
	return f[word]&bit != 0
}

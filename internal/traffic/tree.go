package traffic

import "math"

// tree is the quickest paths from one node, by Dijkstra's algorithm.
type tree struct {
	// order lists the nodes reached, the root first; time is in milliseconds; back leads toward the root.
	order []int32
	time  []uint32
	back  []arc
	// heap holds a time above each node.
	heap []uint64
}

func newTree(nodes int) tree {
	t := tree{time: make([]uint32, nodes), back: make([]arc, nodes)}
	for i := range t.time {
		t.time[i] = math.MaxUint32
	}
	return t
}

// grow replaces the tree by that of root. milliseconds is what a second on each stretch feels like.
func (t *tree) grow(g graph, root int32, milliseconds []float32, limit uint32) {
	for _, node := range t.order {
		t.time[node] = math.MaxUint32
	}
	t.order, t.time[root] = t.order[:0], 0
	for t.push(uint64(root)); len(t.heap) > 0; {
		top := t.pop()
		node, time := int32(uint32(top)), uint32(top>>32)
		if time > t.time[node] {
			continue
		}
		t.order = append(t.order, node)
		for _, a := range g.arcs[g.first[node]:g.first[node+1]] {
			next := uint64(time) + 1 + uint64(a.seconds*milliseconds[a.stretch])
			if next < uint64(min(t.time[a.to], limit)) {
				t.time[a.to], t.back[a.to] = uint32(next), arc{to: node, stretch: a.stretch}
				t.push(next<<32 | uint64(a.to))
			}
		}
	}
}

func (t *tree) push(key uint64) {
	t.heap = append(t.heap, key)
	heap, i := t.heap, len(t.heap)-1
	for ; i > 0 && heap[(i-1)/2] > key; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = key
}

func (t *tree) pop() uint64 {
	heap, size := t.heap, len(t.heap)-1
	top, last, i := heap[0], heap[size], 0
	for child := 1; child < size; child = 2*i + 1 {
		if heap[child+1] < heap[child] {
			child++
		}
		if heap[child] >= last {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i], t.heap = last, heap[:size]
	return top
}

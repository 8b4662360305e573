package route

import (
	"math"
	"slices"

	"rsuplan/internal/solver/streets/layout"
)

// never is the time to a place that cannot be reached. Sums with it do not overflow.
const never layout.Millis = math.MaxInt64 / 4

// network is a directed graph with timed edges. Its nodes are links or arcs, so its edges are turns.
type network struct {
	first []int32
	edges []edge
}

type edge struct {
	to    int32
	takes layout.Millis
}

func newNetwork(nodes int, edgesOf func(node int32, add func(to int32, takes layout.Millis))) *network {
	n := &network{first: make([]int32, 1, nodes+1)}
	add := func(to int32, takes layout.Millis) { n.edges = append(n.edges, edge{to, takes}) }
	for node := range int32(nodes) {
		edgesOf(node, add)
		n.first = append(n.first, int32(len(n.edges)))
	}
	return n
}

func (n *network) size() int32 { return int32(len(n.first) - 1) }

func (n *network) from(node int32) []edge { return n.edges[n.first[node]:n.first[node+1]] }

func (n *network) reversed() *network {
	r := &network{first: make([]int32, len(n.first)+1), edges: make([]edge, len(n.edges))}
	for _, e := range n.edges {
		r.first[e.to+2]++
	}
	for i := 1; i < len(r.first); i++ {
		r.first[i] += r.first[i-1]
	}
	for node := range n.size() {
		for _, e := range n.from(node) {
			r.edges[r.first[e.to+1]] = edge{node, e.takes}
			r.first[e.to+1]++
		}
	}
	r.first = r.first[:len(n.first)]
	return r
}

// lasting reports for each node whether a walk from it can go on for ever, or come to a rest.
func (n *network) lasting(rests func(node int32) bool) []bool {
	lasting, ways, back := slices.Repeat([]bool{true}, int(n.size())), make([]int, n.size()), n.reversed()
	var dead []int32
	for node := range n.size() {
		if ways[node] = len(n.from(node)); rests(node) {
			ways[node]++
		} else if ways[node] == 0 {
			dead = append(dead, node)
		}
	}
	for i := 0; i < len(dead); i++ {
		lasting[dead[i]] = false
		for _, e := range back.from(dead[i]) {
			if ways[e.to]--; ways[e.to] == 0 {
				dead = append(dead, e.to)
			}
		}
	}
	return lasting
}

// tree is the quickest ways from some roots.
type tree struct {
	*network
	takes  []layout.Millis
	parent []int32
}

func (n *network) newTree() *tree {
	return &tree{n, slices.Repeat([]layout.Millis{never}, int(n.size())), slices.Repeat([]int32{-1}, int(n.size()))}
}

// grow adds roots by Dijkstra's algorithm, and returns t.
func (t *tree) grow(roots ...int32) *tree {
	var open queue
	for _, root := range roots {
		t.takes[root] = 0
		open.push(edge{root, 0})
	}
	for len(open) > 0 {
		at := open.pop()
		if at.takes > t.takes[at.to] {
			continue
		}
		for _, e := range t.from(at.to) {
			if takes := at.takes + e.takes; takes < t.takes[e.to] {
				t.takes[e.to], t.parent[e.to] = takes, at.to
				open.push(edge{e.to, takes})
			}
		}
	}
	return t
}

// queue is a heap with the least time on top. Package heap would allocate for each push.
type queue []edge

func (q *queue) push(e edge) {
	*q = append(*q, e)
	h, i := *q, len(*q)-1
	for ; i > 0 && h[(i-1)/2].takes > e.takes; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = e
}

func (q *queue) pop() edge {
	h := *q
	top, last, i := h[0], h[len(h)-1], 0
	for child := 1; child < len(h)-1; i, child = child, 2*child+1 {
		if h[child+1].takes < h[child].takes {
			child++
		}
		if h[child].takes >= last.takes {
			break
		}
		h[i] = h[child]
	}
	h[i], *q = last, h[:len(h)-1]
	return top
}

package relax

// tree is the best walks so far, by the link that each ends with. Its nodes are threaded in preorder, so
// that a subtree is a run of them.
type tree struct {
	// nodes ends with the root.
	nodes []node
	// queue is a ring of the nodes whose value has risen.
	queue         []int32
	first, length int
	steps         int64
}

type node struct {
	value              int64
	parent, prev, next int32
	// depth is 0 for the root, and for a node that is out of the tree until a better walk reaches it.
	depth  int32
	queued bool
}

func newTree(links int) tree { return tree{nodes: make([]node, links+1), queue: make([]int32, links)} }

func (t *tree) root() int32 { return int32(len(t.nodes) - 1) }

// reset makes each node a child of the root, and queues it.
func (t *tree) reset(value func(int32) int64) {
	root := t.root()
	for i := range root {
		t.nodes[i], t.queue[i] = node{value: value(i), parent: root, prev: i - 1, next: i + 1, depth: 1, queued: true}, i
	}
	t.nodes[root] = node{prev: root - 1}
	t.nodes[0].prev, t.first, t.length = root, 0, len(t.queue)
}

func (t *tree) pop() (int32, bool) {
	for t.length > 0 {
		at := t.queue[t.first]
		if t.first, t.length = t.first+1, t.length-1; t.first == len(t.queue) {
			t.first = 0
		}
		t.nodes[at].queued = false
		if t.steps++; t.nodes[at].depth > 0 {
			return at, true
		}
	}
	return 0, false
}

// graft gives a node a better value under a new parent, and takes its subtree, whose values are now out
// of date, off the tree. It does nothing, and reports false, if the parent lies in that subtree.
func (t *tree) graft(at, parent int32, value int64) bool {
	n := &t.nodes[at]
	if n.depth > 0 {
		after := n.next
		for ; t.nodes[after].depth > n.depth; after = t.nodes[after].next {
			if t.steps++; after == parent {
				return false
			}
		}
		if at == parent {
			return false
		}
		for inner := n.next; inner != after; inner = t.nodes[inner].next {
			t.nodes[inner].depth = 0
		}
		t.nodes[n.prev].next, t.nodes[after].prev = after, n.prev
	}
	p := &t.nodes[parent]
	n.value, n.parent, n.depth, n.prev, n.next = value, parent, p.depth+1, parent, p.next
	t.nodes[p.next].prev, p.next = at, at
	if !n.queued {
		t.queue[(t.first+t.length)%len(t.queue)], n.queued, t.length = at, true, t.length+1
	}
	return true
}

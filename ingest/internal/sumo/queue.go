package sumo

type queued struct {
	key float64
	// index names an edge or a driver; seconds is the time taken to reach an edge.
	index   int32
	seconds float64
}

// queue is a binary heap by key; container/heap would allocate for every push.
type queue []queued

func (q *queue) push(item queued) {
	*q = append(*q, item)
	heap := *q
	i := len(heap) - 1
	for ; i > 0 && heap[(i-1)/2].key > item.key; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = item
}

func (q *queue) pop() queued {
	heap := *q
	top, last := heap[0], heap[len(heap)-1]
	*q = heap[:len(heap)-1]
	i := 0
	for child := 1; child < len(*q); i, child = child, 2*child+1 {
		if child+1 < len(*q) && heap[child+1].key < heap[child].key {
			child++
		}
		if heap[child].key >= last.key {
			break
		}
		heap[i] = heap[child]
	}
	heap[i] = last
	return top
}

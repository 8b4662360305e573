package sumo

import (
	"math"
	"slices"
)

const (
	// A few plain searches are cheaper than laying landmarks.
	searchesBeforeLandmarks = 32
	landmarkCount           = 8
	// mostCachedEdges bounds the memory of remembered ways.
	mostCachedEdges = 1 << 18
)

// arc leads to an edge; seconds is the time to cross the junction and drive that edge.
type arc struct {
	to      int32
	seconds float64
}

// router finds the fastest way on an empty road for one class, by A* with landmarks.
type router struct {
	edges []*edge
	// seconds is the time to drive each edge, and infinite where the class may not.
	seconds           []float64
	forward, backward [][]arc
	landmarks         []landmarkTimes
	searches          int

	// reached and previous hold for the edges whose stamp is the current search's.
	reached  []float64
	previous []int32
	stamp    []int
	queue    queue

	cache       map[[2]*edge][]*edge
	cachedEdges int
}

// landmarkTimes holds one edge's times from and to each landmark.
type landmarkTimes struct {
	from, to [landmarkCount]float64
}

func newRouter(net *network, class classSet) *router {
	n := len(net.edges)
	r := &router{
		edges: net.edges, seconds: make([]float64, n), forward: make([][]arc, n), backward: make([][]arc, n),
		reached: make([]float64, n), previous: make([]int32, n), stamp: make([]int, n), cache: map[[2]*edge][]*edge{},
	}
	for i, e := range net.edges {
		r.seconds[i] = math.Inf(1)
		for _, l := range e.lanes {
			if l.allowed.admits(class) {
				r.seconds[i] = min(r.seconds[i], l.length/l.speed)
			}
		}
	}
	for i, e := range net.edges {
		for _, l := range e.links {
			if !l.admits(class) {
				continue
			}
			to := l.to.edge.index
			seconds := r.seconds[to]
			for inside := range l.crossing {
				seconds += inside.length / inside.speed
			}
			r.forward[i] = append(r.forward[i], arc{int32(to), seconds})
			r.backward[to] = append(r.backward[to], arc{int32(i), seconds})
		}
	}
	return r
}

// way returns the edges from one of from to one of to, both included, or nil if there is no way.
// With leave, a way from an edge to itself goes round the block.
func (r *router) way(from, to []*edge, leave bool) []*edge {
	if len(from) > 1 || len(to) > 1 || leave {
		return r.find(from, to, leave)
	}
	key := [2]*edge{from[0], to[0]}
	way, known := r.cache[key]
	if !known {
		way = r.find(from, to, false)
		if r.cachedEdges += len(way) + 1; r.cachedEdges > mostCachedEdges {
			clear(r.cache)
			r.cachedEdges = 0
		}
		r.cache[key] = way
	}
	return way
}

func (r *router) find(from, to []*edge, leave bool) []*edge {
	if r.searches >= searchesBeforeLandmarks && r.landmarks == nil {
		r.layLandmarks()
	}
	var starts []arc
	if leave {
		starts = r.forward[from[0].index]
	} else {
		for _, e := range from {
			starts = append(starts, arc{int32(e.index), r.seconds[e.index]})
		}
	}
	at := r.search(r.forward, starts, to)
	var way []*edge
	for ; at >= 0; at = r.previous[at] {
		way = append(way, r.edges[at])
	}
	if leave && way != nil {
		way = append(way, from[0])
	}
	slices.Reverse(way)
	return way
}

// search returns the first of goals that it reaches, or -1 once it has reached all that it can.
func (r *router) search(arcs [][]arc, starts []arc, goals []*edge) int32 {
	r.searches++
	r.queue = r.queue[:0]
	relax := func(from int32, a arc, before float64) {
		seconds := before + a.seconds
		if r.stamp[a.to] == r.searches && r.reached[a.to] <= seconds {
			return
		}
		if estimate := seconds + r.remaining(a.to, goals); !math.IsInf(estimate, 1) {
			r.stamp[a.to], r.reached[a.to], r.previous[a.to] = r.searches, seconds, from
			r.queue.push(queued{key: estimate, seconds: seconds, index: a.to})
		}
	}
	for _, a := range starts {
		relax(-1, a, 0)
	}
	for len(r.queue) > 0 {
		next := r.queue.pop()
		if next.seconds > r.reached[next.index] {
			continue
		}
		if slices.Contains(goals, r.edges[next.index]) {
			return next.index
		}
		for _, a := range arcs[next.index] {
			relax(next.index, a, next.seconds)
		}
	}
	return -1
}

// remaining bounds the time to a single goal from below, by the triangle inequality.
func (r *router) remaining(at int32, goals []*edge) (bound float64) {
	if r.landmarks == nil || len(goals) != 1 {
		return 0
	}
	here, goal := &r.landmarks[at], &r.landmarks[goals[0].index]
	for i := range landmarkCount {
		// A landmark cut off from both gives NaN, which is never greater.
		if b := goal.from[i] - here.from[i]; b > bound {
			bound = b
		}
		if b := here.to[i] - goal.to[i]; b > bound {
			bound = b
		}
	}
	return bound
}

// layLandmarks puts each landmark on the edge furthest from those before it.
func (r *router) layLandmarks() {
	times := make([]landmarkTimes, len(r.edges))
	nearest := slices.Repeat([]float64{math.Inf(1)}, len(r.edges))
	timeTo := func(e int) float64 {
		if r.stamp[e] != r.searches {
			return math.Inf(1)
		}
		return r.reached[e]
	}
	// The best connected edge is unlikely to lie on an island.
	landmark := 0
	for e := range r.edges {
		if len(r.forward[e])*len(r.backward[e]) > len(r.forward[landmark])*len(r.backward[landmark]) {
			landmark = e
		}
	}
	for i := range landmarkCount {
		start := []arc{{to: int32(landmark)}}
		r.search(r.forward, start, nil)
		for e := range times {
			times[e].from[i] = timeTo(e)
		}
		r.search(r.backward, start, nil)
		furthest := 0.0
		for e := range times {
			times[e].to[i] = timeTo(e)
			nearest[e] = min(nearest[e], times[e].from[i]+times[e].to[i])
			if nearest[e] > furthest && !math.IsInf(nearest[e], 1) {
				furthest, landmark = nearest[e], e
			}
		}
	}
	r.landmarks = times
}

// Package route finds routes that a driver can follow, by the longest-path DP over the time-expanded
// graph of the busy streets. Each state of the DP remembers what its best walk has covered.
package route

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/streets/layout"
	"rsuplan/internal/streets"
)

const (
	// A stride is the DP's step of time, and about the longest arc: a sixth of a window, within these.
	shortestStride, longestStride layout.Millis = 5_000, 20_000
	// fewLinks is the most links that are searched one by one, with no chain contracted.
	fewLinks = 1000
	// districtRanges is the side of a district, in radio ranges.
	districtRanges = 1.5
)

// Graph is the busy streets with their chains of links contracted into arcs. It is safe for concurrent use.
type Graph struct {
	view   *layout.View
	stride layout.Millis
	// arcs are the DP's states: a vehicle has just driven that arc. The first few have no links: it has
	// not yet set off from one of points.
	arcs   []arc
	points []int32
	// arcOf is the arc that a link begins.
	arcOf map[int32]int32
	// An edge takes its arc's time, and a [layout.TurnWait] more if it turns back.
	forward, backward *network
	// leads runs beside the forward edges.
	leads []lead
	// lasting says that a vehicle in a state need never be stuck, and toRest how it gets to where it may wait.
	lasting   []bool
	toRest    *tree
	districts int
	searches  sync.Pool
}

// lead is an edge as the guide sees it: the shares of its arc's earnings and of the rate beyond that make its own rate.
type lead struct {
	to         int32
	now, later float32
}

type arc struct {
	links []int32
	// sliver is what the arc reaches and the point that it leaves does not.
	sliver         streets.Set
	takes          layout.Millis
	head, district int32
	// x and y place the head. Arcs that end further from it than near share little with what follows.
	x, y, near float32
	canWait    bool
}

// NewGraph builds the graph for routes that may have to begin at some depots, given in order.
func NewGraph(v *layout.View, depots []problem.Spot) *Graph {
	g := &Graph{view: v, arcOf: map[int32]int32{}, stride: max(shortestStride, min(v.WindowLength()/6/shortestStride*shortestStride, longestStride))}
	// A scenario's own points come last, and have no links.
	onRoads, _ := slices.BinarySearch(depots, problem.Spot(len(v.Reach.Rank)))
	c := newChains(v.Roads(), busy(v, depots[:onRoads]), len(v.Reach.Rank))
	for _, depot := range depots[:onRoads] {
		c.isNode[depot] = true
	}
	c.cut(g.stride)
	for _, point := range v.Reach.Order {
		if c.isNode[point] && v.Roads().Usable[point] {
			g.points, g.arcs = append(g.points, point), append(g.arcs, g.newArc(point, nil))
		}
	}
	var union layout.Union
	for _, point := range g.points {
		for link, end := v.Roads().From(point); link < end; link++ {
			if c.kept[link] {
				links := c.follow(link)
				a := g.newArc(v.Roads().Links[links[len(links)-1]].To, links)
				for _, link := range links {
					union.Add(v.Reach.Of(int(v.Roads().Links[link].To)))
				}
				union.MoveTo(&a.sliver, v.Weighty, v.Reach.Of(int(point)))
				g.arcOf[link], g.arcs = int32(len(g.arcs)), append(g.arcs, a)
			}
		}
	}
	g.join()
	g.divide()
	return g
}

func (g *Graph) newArc(head int32, links []int32) arc {
	v := g.view
	at, origin := v.Instance.Points[head], v.Instance.Points[0]
	a := arc{links: links, head: head, x: float32(at[0] - origin[0]), y: float32(at[1] - origin[1]), canWait: v.Roads().CanWait[head]}
	meters := 0.0
	for _, link := range links {
		l := v.Roads().Links[link]
		a.takes, meters = a.takes+l.Takes, meters+v.Meters(l.From, l.To)
	}
	a.near = float32(2 * (v.Instance.Range + meters*float64(g.stride)/float64(max(1, a.takes))))
	return a
}

// join makes the edges.
func (g *Graph) join() {
	roads := g.view.Roads()
	g.forward = newNetwork(len(g.arcs), func(state int32, add func(int32, layout.Millis)) {
		a := &g.arcs[state]
		turn := func(turn layout.Turn) {
			if next, kept := g.arcOf[turn.Link]; kept {
				add(next, g.arcs[next].takes+roads.Takes(turn)-roads.Links[turn.Link].Takes)
			}
		}
		if len(a.links) == 0 {
			for link, end := roads.From(a.head); link < end; link++ {
				turn(layout.Turn{Link: link})
			}
			return
		}
		for _, t := range roads.Turns(a.links[len(a.links)-1]) {
			turn(t)
		}
	})
	g.backward = g.forward.reversed()
	for _, e := range g.forward.edges {
		l := lead{to: e.to, later: float32(lookahead) / float32(lookahead+e.takes)}
		// What a vehicle passes on turning back, it has just covered.
		if e.takes == g.arcs[e.to].takes {
			l.now = 1 / float32(lookahead+e.takes)
		}
		g.leads = append(g.leads, l)
	}
	g.toRest = g.backward.newTree().grow(g.where(func(a *arc) bool { return a.canWait && a.links != nil })...)
	g.lasting = g.forward.lasting(func(state int32) bool { return g.arcs[state].canWait })
}

// divide puts each arc in a square district.
func (g *Graph) divide() {
	numbers, side := map[[2]int32]int32{}, float32(districtRanges*g.view.Instance.Range)
	for i := range g.arcs {
		a := &g.arcs[i]
		square := [2]int32{int32(math.Floor(float64(a.x / side))), int32(math.Floor(float64(a.y / side)))}
		if _, known := numbers[square]; !known {
			numbers[square] = int32(len(numbers))
		}
		a.district = numbers[square]
	}
	g.districts = len(numbers)
}

// where lists the states that pass a test.
func (g *Graph) where(test func(*arc) bool) (states []int32) {
	for i := range g.arcs {
		if test(&g.arcs[i]) {
			states = append(states, int32(i))
		}
	}
	return states
}

// startAt returns the state of a vehicle that has not yet left a point, or -1 if no route begins there.
func (g *Graph) startAt(point int32) int32 {
	rank := g.view.Reach.Rank
	if int(point) < len(rank) {
		if i, found := slices.BinarySearchFunc(g.points, rank[point], func(p, bit int32) int { return cmp.Compare(rank[p], bit) }); found {
			return int32(i)
		}
	}
	return -1
}

// chains finds the points where a driver has a choice, or an arc would grow too long: the nodes.
type chains struct {
	*layout.Roads
	kept, isNode []bool
	// next is the one link that follows each, short of turning back, if it ends at no node.
	next []int32
}

func newChains(roads *layout.Roads, kept []bool, points int) *chains {
	c := &chains{roads, kept, slices.Repeat([]bool{len(kept) <= fewLinks}, points), make([]int32, len(kept))}
	before := make([]int, len(kept))
	for link, l := range roads.Links {
		ways := 0
		for _, turn := range roads.Turns(int32(link)) {
			if kept[link] && kept[turn.Link] && !turn.Back {
				c.next[link], ways = turn.Link, ways+1
				before[turn.Link]++
			}
		}
		c.isNode[l.To] = c.isNode[l.To] || kept[link] && ways != 1
	}
	for link, l := range roads.Links {
		c.isNode[l.From] = c.isNode[l.From] || kept[link] && before[link] != 1
	}
	return c
}

// cut adds nodes until no chain takes much longer than a stride, and none is a ring without one.
func (c *chains) cut(stride layout.Millis) {
	seen := make([]bool, len(c.kept))
	for _, rings := range []bool{false, true} {
		for first, l := range c.Links {
			if !c.kept[first] || seen[first] || !rings && !c.isNode[l.From] {
				continue
			}
			c.isNode[l.From] = true
			for link, takes := int32(first), layout.Millis(0); ; link = c.next[link] {
				seen[link] = true
				to := c.Links[link].To
				if c.isNode[to] {
					break
				}
				if takes += c.Links[link].Takes; takes >= stride {
					c.isNode[to], takes = true, 0
				}
			}
		}
	}
}

// follow returns the links from one up to the next node.
func (c *chains) follow(link int32) []int32 {
	links := []int32{link}
	for !c.isNode[c.Links[link].To] {
		link = c.next[link]
		links = append(links, link)
	}
	return links
}

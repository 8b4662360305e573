package roadnet

import (
	"slices"

	"rsuplan/internal/streets"
)

// Circuits returns, for each point, the links in the largest part of the streets through it in which a
// car can get from any link to any other and back. It is 0 where a car that leaves cannot return.
func Circuits(in *streets.Instance) []int32 {
	g := newTurnGraph(in)
	sizes := make([]int32, len(in.Points))
	// This is Tarjan's algorithm, with its own stack since a city is too deep for recursion.
	const done = -1
	type frame struct{ link, next, low int32 }
	var calls []frame
	var open []int32
	// found is a link's place in open, plus 1.
	found := make([]int32, len(g.links))
	enter := func(link int32) {
		open = append(open, link)
		found[link] = int32(len(open))
		calls = append(calls, frame{link, g.first[g.links[link].To], found[link]})
	}
	for root := range int32(len(g.links)) {
		if found[root] == 0 {
			enter(root)
		}
		for len(calls) > 0 {
			f := &calls[len(calls)-1]
			if next := f.next; next < g.first[g.links[f.link].To+1] {
				switch f.next++; {
				case found[next] == done || !g.allows(f.link, next):
				case found[next] == 0:
					enter(next)
				default:
					f.low = min(f.low, found[next])
				}
				continue
			}
			if calls = calls[:len(calls)-1]; f.low < found[f.link] {
				calls[len(calls)-1].low = min(calls[len(calls)-1].low, f.low)
				continue
			}
			part := open[f.low-1:]
			for _, link := range part {
				if found[link] = done; len(part) > 1 {
					sizes[g.links[link].From] = max(sizes[g.links[link].From], int32(len(part)))
				}
			}
			open = open[:f.low-1]
		}
	}
	return sizes
}

// turnGraph has the links that leave point p at links[first[p]:first[p+1]].
type turnGraph struct {
	links     []streets.Link
	first     []int32
	banned    map[[3]int32]bool
	noWaiting []bool
}

func newTurnGraph(in *streets.Instance) *turnGraph {
	g := &turnGraph{
		links: slices.Clone(in.Links), first: make([]int32, len(in.Points)+1),
		banned: make(map[[3]int32]bool, len(in.BannedTurns)), noWaiting: make([]bool, len(in.Points)),
	}
	slices.SortFunc(g.links, byEnds)
	for _, l := range g.links {
		g.first[l.From+1]++
	}
	for point := range in.Points {
		g.first[point+1] += g.first[point]
	}
	for _, turn := range in.BannedTurns {
		g.banned[turn] = true
	}
	for _, point := range in.NoWaiting {
		g.noWaiting[point] = true
	}
	return g
}

func (g *turnGraph) allows(from, to int32) bool {
	a, b := g.links[from], g.links[to]
	return (b.To != a.From || !g.noWaiting[a.To]) && !g.banned[[3]int32{a.From, a.To, b.To}]
}

package route

import (
	"cmp"
	"math"
	"slices"

	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/streets/layout"
)

// busyLinks is how many of the links with the most traffic a search looks at: all of a small town's,
// and a twentieth of a large region's.
const busyLinks, busyShare = 30_000, 20

// busy chooses the links to search on: the busiest, those from the depots, and the quickest ways
// between all of them.
func busy(v *layout.View, depots []problem.Spot) []bool {
	roads := v.Roads()
	kept := make([]bool, len(roads.Links))
	wanted := byTraffic(v)
	wanted = wanted[:min(len(wanted), max(busyLinks, len(wanted)/busyShare))]
	for _, depot := range depots {
		for link, end := roads.From(int32(depot)); link < end; link++ {
			wanted = append(wanted, link)
		}
	}
	for link, l := range roads.Links {
		if _, home := slices.BinarySearch(depots, problem.Spot(l.To)); home {
			wanted = append(wanted, int32(link))
		}
	}
	forward := newNetwork(len(roads.Links), func(link int32, add func(int32, layout.Millis)) {
		for _, turn := range roads.Turns(link) {
			add(turn.Link, roads.Takes(turn))
		}
	})
	for _, n := range []*network{forward, forward.reversed()} {
		// Each part of the map is joined to its own busiest link. A link that leads nowhere is no hub.
		tree, joined, lasting := n.newTree(), make([]bool, len(kept)), n.lasting(func(int32) bool { return false })
		for _, link := range wanted {
			if tree.takes[link] == never && lasting[link] {
				tree.grow(link)
			}
			for ; link >= 0 && !joined[link]; link = tree.parent[link] {
				kept[link], joined[link] = true, true
			}
		}
	}
	return kept
}

// byTraffic lists the links from the most traffic for each metre to the least.
func byTraffic(v *layout.View) []int32 {
	links := v.Roads().Links
	meters, count := make([]float64, len(v.Reach.Rank)), make([]float64, len(v.Reach.Rank))
	for _, l := range links {
		length := v.Meters(l.From, l.To)
		for _, point := range []int32{l.From, l.To} {
			meters[point], count[point] = meters[point]+length, count[point]+1
		}
	}
	density := func(point int32) float64 {
		bit := v.Reach.Rank[point]
		return float64(v.Day[bit>>6][bit&63]) * count[point] / max(1, meters[point])
	}
	keys := make([]uint64, len(links))
	for i, l := range links {
		keys[i] = uint64(math.Float32bits(float32(min(density(l.From), density(l.To)))))<<32 | uint64(^uint32(i))
	}
	slices.SortFunc(keys, func(a, b uint64) int { return cmp.Compare(b, a) })
	order := make([]int32, len(keys))
	for i, key := range keys {
		order[i] = int32(^uint32(key))
	}
	return order
}

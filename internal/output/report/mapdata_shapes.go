package report

import (
	"cmp"
	"math"
	"slices"

	"rsuplan/internal/city"
	"rsuplan/internal/output/scene"
	"rsuplan/internal/source"
	"rsuplan/internal/streets"
)

// chainLinks makes streets to draw for a bare instance: its links, joined end to end between junctions.
// A point with traffic and no link is a street of one point.
func chainLinks(in *streets.Instance) []city.Way {
	// Each point's neighbours lie in one list, from starts[point], and are struck out once drawn.
	starts := make([]int32, len(in.Points)+1)
	for _, link := range in.Links {
		starts[link.From+1]++
		starts[link.To+1]++
	}
	for i := range in.Points {
		starts[i+1] += starts[i]
	}
	all, left := make([]int32, 2*len(in.Links)), make([]int32, len(in.Points))
	neighbours := func(point int32) []int32 { return all[starts[point] : starts[point]+left[point]] }
	for _, link := range in.Links {
		if link.From != link.To && !slices.Contains(neighbours(link.From), link.To) {
			all[starts[link.From]+left[link.From]], all[starts[link.To]+left[link.To]] = link.To, link.From
			left[link.From]++
			left[link.To]++
		}
	}
	degree := slices.Clone(left)
	strike := func(point, other int32) {
		list := neighbours(point)
		list[slices.Index(list, other)] = list[len(list)-1]
		left[point]--
	}
	// All chains lie in one list too, since a city has tens of thousands.
	ends := 0
	for _, neighbours := range degree {
		if neighbours != 2 {
			ends += int(neighbours)
		}
	}
	ways, chain := make([]city.Way, 0, ends/2+len(in.Points)/16), make([]int32, 0, len(in.Points)+ends)
	// Chains that begin at a junction come first; what is left then is rings.
	for _, rings := range []bool{false, true} {
		for start := range int32(len(in.Points)) {
			if !rings && degree[start] == 0 && in.Weights.Scale[start] > 0 {
				ways = append(ways, city.Way{Class: source.Unclassified, Points: []int32{start}})
			}
			for left[start] > 0 && (rings || degree[start] != 2) {
				chain = append(chain[len(chain):], start)
				for at := start; left[at] > 0 && (len(chain) == 1 || degree[at] == 2); at = chain[len(chain)-1] {
					next := neighbours(at)[0]
					strike(at, next)
					strike(next, at)
					chain = append(chain, next)
				}
				ways = append(ways, city.Way{Class: source.Unclassified, Points: slices.Clip(chain)})
			}
		}
	}
	return ways
}

// packBuildings reports whether all the buildings fit. Those that can shade a fixed unit come first, then
// those that can shade a moving one. Within each, near ones follow each other, which keeps the numbers small.
func (m *streetMap) packBuildings(s *scene.Scene, room int) (whole bool) {
	in := s.Network
	square := func(at [2]float64) [2]int32 {
		return [2]int32{int32(math.Floor(at[0] / in.Range)), int32(math.Floor(at[1] / in.Range))}
	}
	need := map[[2]int32]int8{}
	for rank, units := range [][]scene.Unit{s.Moving(), s.Fixed()} {
		visited := map[[2]int32]bool{}
		for _, u := range units {
			for _, stay := range u.Stays {
				visited[square(in.Points[stay.Point])] = true
			}
		}
		for at := range visited {
			for i := range int32(9) {
				need[[2]int32{at[0] + i%3 - 1, at[1] + i/3 - 1}] = int8(rank + 1)
			}
		}
	}
	type placed struct {
		index int32
		need  int8
		at    [2]int32
	}
	order := make([]placed, len(in.Buildings))
	for i, ring := range in.Buildings {
		order[i] = placed{int32(i), need[square(ring[0])], square(ring[0])}
	}
	slices.SortFunc(order, func(a, b placed) int {
		return cmp.Or(int(b.need-a.need), cmp.Compare(a.at[1], b.at[1]), cmp.Compare(a.at[0], b.at[0]), int(a.index-b.index))
	})
	var last [2]int
	for _, building := range order {
		if len(m.Buildings) > room {
			return false
		}
		ring := in.Buildings[building.index]
		m.Buildings.add(len(ring))
		for _, corner := range ring {
			m.Buildings.addChange(last[:], nearest(corner[0]*meterSteps), nearest(corner[1]*meterSteps))
		}
	}
	return true
}

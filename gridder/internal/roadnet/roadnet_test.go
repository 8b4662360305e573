package roadnet

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
	"rsuplan/internal/streets"
)

const both = source.Forward | source.Backward

// randomMap has a few nodes, and ways between them that may be one-way, parallel or short. Way i is
// stretch i. Each ban follows a drive, which is returned beside it.
func randomMap(random *rand.Rand) (from *source.Streets, net *Net, drives [][]Arc) {
	from = new(source.Streets)
	places := make([]orb.Point, 3+random.IntN(4))
	for i := range places {
		places[i] = orb.Point{random.Float64() * 120, random.Float64() * 120}
	}
	var parts []Part
	for range 4 + random.IntN(6) {
		a := random.IntN(len(places))
		b := (a + 1 + random.IntN(len(places)-1)) % len(places)
		parts = append(parts, Part{Way: len(parts), Line: orb.LineString{places[a], places[b]}, Nodes: []int64{int64(a + 1), int64(b + 1)}, Planned: true})
		from.Ways = append(from.Ways, source.Way{Cars: []source.Directions{both, both, source.Forward, source.Backward}[random.IntN(4)]})
	}
	net, _ = New(from, parts, 60, 1e6)
	for range random.IntN(7) {
		drive := []Arc{Arc(random.IntN(2 * len(parts)))}
		ban := source.Ban{Ways: []int{drive[0].Stretch()}, Only: random.IntN(4) == 0}
		for range 1 + random.IntN(3) {
			last := drive[len(drive)-1]
			onward := net.Leaving(net.Head(last))
			drive = append(drive, onward[random.IntN(len(onward))])
			ban.Ways, ban.Nodes = append(ban.Ways, drive[len(drive)-1].Stretch()), append(ban.Nodes, parts[last.Stretch()].Nodes[1-last&1])
		}
		if !slices.ContainsFunc(drive, func(a Arc) bool { return !net.open(a) }) {
			from.Bans, drives = append(from.Bans, ban), append(drives, drive)
		}
	}
	net, _ = New(from, parts, 60, 1e6)
	return from, net, drives
}

// forbids says, straight from what a ban means, whether a walk's last arc breaks one.
func forbids(bans []source.Ban, drives [][]Arc, walk []Arc) bool {
	for start := range len(walk) - 1 {
		tail, bound, followed := walk[start:], false, false
		for i, drive := range drives {
			if !bans[i].Only && slices.Equal(drive, tail) {
				return true
			}
			if bans[i].Only && len(drive) >= len(tail) && slices.Equal(drive[:len(tail)-1], tail[:len(tail)-1]) {
				bound, followed = true, followed || drive[len(tail)-1] == tail[len(tail)-1]
			}
		}
		if bound && !followed {
			return true
		}
	}
	return false
}

// Whatever the bans, the walks that the links allow are the legal ones, each once.
func TestLinksAllowTheLegalDrivesAndNoOthers(t *testing.T) {
	const steps = 7
	copies := 0
	for seed := range uint64(400) {
		from, net, drives := randomMap(rand.New(rand.NewPCG(seed, 1)))
		copies += len(net.Copies)
		want, got := map[string]int{}, map[string]int{}
		var byArcs func(walk []Arc, points []int32)
		byArcs = func(walk []Arc, points []int32) {
			last := walk[len(walk)-1]
			if !net.open(last) || forbids(from.Bans, drives, walk) {
				return
			}
			for k := 1; k <= net.spans(last); k++ {
				if points = append(points, net.PointAt(last, k)); len(points) == steps {
					want[fmt.Sprint(points)] = 1
					return
				}
			}
			for _, arc := range net.Leaving(net.Head(last)) {
				if arc != last.Reverse() {
					byArcs(append(walk, arc), points)
				}
			}
		}
		var byLinks func(points []int32)
		byLinks = func(points []int32) {
			n := len(points)
			if n == steps {
				own := make([]int32, n)
				for i, point := range points {
					own[i] = net.original[point]
				}
				got[fmt.Sprint(own)]++
				return
			}
			for _, l := range net.Links {
				if l.From == points[n-1] && l.To != points[n-2] && !slices.Contains(net.BannedTurns, [3]int32{points[n-2], l.From, l.To}) {
					byLinks(append(points, l.To))
				}
			}
		}
		for arc := range Arc(2 * len(net.Stretches)) {
			if byArcs([]Arc{arc}, []int32{net.PointAt(arc, 0)}); net.open(arc) {
				byLinks([]int32{net.PointAt(arc, 0), net.PointAt(arc, 1)})
			}
		}
		if !maps.Equal(got, want) {
			t.Fatalf("seed %d: the links allow %d walks, and the bans %d", seed, len(got), len(want))
		}
		if len(slices.CompactFunc(slices.Clone(net.Links), func(a, b streets.Link) bool { return byEnds(a, b) == 0 })) != len(net.Links) {
			t.Fatalf("seed %d: two links join the same points", seed)
		}
	}
	if copies == 0 {
		t.Error("no ban was by way of a road")
	}
}

func TestCircuitsAgreeWithASearchFromEachLink(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 2))
		_, net, _ := randomMap(random)
		in := &streets.Instance{Points: net.Points, Links: net.Links, BannedTurns: net.BannedTurns}
		in.NoWaiting = net.where(func(int32) bool { return random.IntN(4) > 0 })
		g, returns := newTurnGraph(in), make([]bool, len(in.Points))
		for start := range int32(len(g.links)) {
			seen := map[int32]bool{}
			for queue := []int32{start}; len(queue) > 0; queue = queue[1:] {
				for next := range int32(len(g.links)) {
					if g.links[next].From == g.links[queue[0]].To && g.allows(queue[0], next) && !seen[next] {
						seen[next], queue = true, append(queue, next)
					}
				}
			}
			returns[g.links[start].From] = returns[g.links[start].From] || seen[start]
		}
		for point, size := range Circuits(in) {
			if (size > 0) != returns[point] {
				t.Fatalf("seed %d: point %d is in a circuit of %d links", seed, point, size)
			}
		}
	}
}

package sumo

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
)

func TestRouterAgreesWithFloydWarshall(t *testing.T) {
	const size = 40
	for seed := range uint64(10) {
		random, net := rand.New(rand.NewPCG(seed, 1)), &network{}
		var best [size][size]float64
		for i := range size {
			e := &edge{index: i}
			e.lanes = []*lane{{edge: e, allowed: everyClass, length: 1 + 99*random.Float64(), speed: 1}}
			net.edges = append(net.edges, e)
			for j := range size {
				best[i][j] = math.Inf(1)
			}
			best[i][i] = 0
		}
		for range 2 * size {
			from, to := net.edges[random.IntN(size)], net.edges[random.IntN(size)]
			from.links = append(from.links, link{from: from.lanes[0], to: to.lanes[0], allowed: everyClass})
			best[from.index][to.index] = min(best[from.index][to.index], to.lanes[0].length)
		}
		for k := range size {
			for n := range size * size {
				best[n/size][n%size] = min(best[n/size][n%size], best[n/size][k]+best[k][n%size])
			}
		}
		r := newRouter(net, classesOf("bus"))
		for n := range size * size {
			i, j, got := n/size, n%size, math.Inf(1)
			if way := r.way(net.edges[i:i+1], net.edges[j:j+1], false); way != nil {
				got = 0
				for _, e := range way[1:] {
					got += e.lanes[0].length
				}
			}
			if got != best[i][j] && !(math.Abs(got-best[i][j]) < 1e-6) {
				t.Fatalf("seed %d, %d to %d: got %g, want %g", seed, i, j, got, best[i][j])
			}
		}
		if r.landmarks == nil {
			t.Fatal("the landmarks were never used")
		}
	}
}

func TestATrackPassesNearEveryFix(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	thinned := track{tolerance: 2}
	var all []fix
	var at, velocity orb.Point
	for time := range 2000 {
		for axis := range at {
			velocity[axis] += random.NormFloat64() / 4
			at[axis] += velocity[axis]
		}
		all = append(all, fix{float64(time), at})
		thinned.add(float64(time), at)
	}
	kept := thinned.finish()
	if len(kept) > len(all)/4 {
		t.Errorf("kept %d of %d", len(kept), len(all))
	}
	for _, f := range all {
		if f.time > kept[1].time {
			kept = kept[1:]
		}
		share := (f.time - kept[0].time) / (kept[1].time - kept[0].time)
		for axis := range at {
			wantNear(t, "a fix", kept[0].at[axis]+share*(kept[1].at[axis]-kept[0].at[axis]), f.at[axis], 2+1e-6)
		}
	}
}

func TestATallyKeepsItsSumAsItsPeriodsLengthen(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	sums := newTally(source.Span{Begin: 100, End: math.Inf(1)})
	for i := range 1000 {
		sums.add(0, 100+float64(i*i), float64(i%2)*5000*random.Float64(), 1)
	}
	intervals, total := sums.intervals(0, sums, 1, math.Inf(1)), 0.0
	for _, in := range intervals {
		total += in.Value
	}
	wantNear(t, "the sum", total, 1000, 1e-6)
	if len(intervals) > mostPeriods {
		t.Errorf("%d periods", len(intervals))
	}
}

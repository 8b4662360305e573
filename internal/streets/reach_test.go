package streets_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"
	"time"

	"rsuplan/internal/streets"
	"rsuplan/model"
)

func reached(in *streets.Instance, point int) []int {
	r := in.Reach()
	return slices.Sorted(r.Points(r.Of(point)))
}

// castRays finds a reach from its definition: every wall against every ray.
func castRays(in *streets.Instance, from int) (points []int) {
	p, below := in.Points[from], slices.Contains(in.Underground, int32(from))
	for to, q := range in.Points[:len(in.Points)-in.Added] {
		dx, dy := q[0]-p[0], q[1]-p[1]
		if float64(dx*dx)+float64(dy*dy) > in.Range*in.Range || slices.Contains(in.Underground, int32(to)) != below {
			continue
		}
		loss := 0.0
		for _, ring := range in.Buildings {
			if !below && p != q {
				loss += lossThrough(ring, p, dx, dy)
			}
		}
		if loss <= 20*math.Log10(in.Range/max(1, math.Hypot(dx, dy))) || loss == 0 {
			points = append(points, to)
		}
	}
	return points
}

func lossThrough(ring [][2]float64, p [2]float64, dx, dy float64) (loss float64) {
	var along []float64
	for i, a := range ring {
		b := ring[(i+1)%len(ring)]
		leftA, leftB := float64(dx*(a[1]-p[1]))-float64(dy*(a[0]-p[0])), float64(dx*(b[1]-p[1]))-float64(dy*(b[0]-p[0]))
		if (leftA > 0) != (leftB > 0) {
			share := leftA / (leftA - leftB)
			x, y := a[0]+float64(share*(b[0]-a[0]))-p[0], a[1]+float64(share*(b[1]-a[1]))-p[1]
			along = append(along, (float64(x*dx)+float64(y*dy))/(float64(dx*dx)+float64(dy*dy)))
		}
	}
	slices.Sort(along)
	for i, t := range along {
		if 0 < t && t < 1 {
			loss += 9
		}
		if i%2 == 1 {
			loss += 0.4 * math.Hypot(dx, dy) * max(0, min(1, t)-max(0, along[i-1]))
		}
	}
	return loss
}

func TestReachIsWhatPlainRayCastingFinds(t *testing.T) {
	for seed := range uint64(12) {
		in := randomTown(rand.New(rand.NewPCG(seed, 2)), 130+50*int(seed), []int{0, 25, 90}[seed%3], seed%2 == 0)
		in, err := in.With([]model.AddedPoint{{Point: len(in.Points), X: 3, Y: 8}, {Point: len(in.Points) + 1, X: 9000}})
		if err != nil {
			t.Fatal(err)
		}
		for point := range in.Points {
			if got, want := reached(in, point), castRays(in, point); !slices.Equal(got, want) {
				t.Fatalf("seed %d: point %d reaches %v, want %v", seed, point, got, want)
			}
			if set := in.Reach().Of(point); !slices.IsSorted(set.Words) || slices.Contains(set.Bits, 0) {
				t.Fatalf("seed %d: point %d has the set %v", seed, point, set)
			}
		}
	}
}

func TestLossesByHand(t *testing.T) {
	slab := func(west, east float64) [][2]float64 {
		return [][2]float64{{west, -500}, {east, -500}, {east, 500}, {west, 500}}
	}
	for name, test := range map[string]struct {
		buildings [][][2]float64
		// farthest is where 20·log10(300/d) equals the loss, rounded down.
		farthest int
	}{
		"in the clear":                {nil, 300},
		"through a slab of 5 m":       {[][][2]float64{slab(2, 7.01)}, 29},
		"the same slab, listed twice": {[][][2]float64{slab(2, 2.1), slab(2, 2.1)}, 4},
		"out of a wall 10 m off":      {[][][2]float64{slab(-5, 10.5)}, 65},
		"within one hall":             {[][][2]float64{slab(-400, 400)}, 42},
	} {
		in := &streets.Instance{Range: 300, Buildings: test.buildings}
		for x := range 310 {
			in.Points = append(in.Points, [2]float64{float64(x), 0})
		}
		if got := reached(in, 0); len(got) != test.farthest+1 || slices.Max(got) != test.farthest {
			t.Errorf("%s: reaches %d points, to %d m; want %d m", name, len(got), slices.Max(got), test.farthest)
		}
	}
}

func TestBitsFollowAHilbertCurve(t *testing.T) {
	in := &streets.Instance{Range: 1}
	for i := range 32 * 32 {
		in.Points = append(in.Points, [2]float64{float64(i % 32), float64(i / 32)})
	}
	r := in.Reach()
	for bit, point := range r.Order[1:] {
		if a, b := in.Points[r.Order[bit]], in.Points[point]; math.Hypot(a[0]-b[0], a[1]-b[1]) != 1 || int(r.Rank[point]) != bit+1 {
			t.Fatalf("bit %d is at %v, and the next at %v", bit, a, b)
		}
	}
}

func TestReachIsTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	on := func(cores int) *streets.Reach {
		runtime.GOMAXPROCS(cores)
		return randomTown(rand.New(rand.NewPCG(1, 3)), 3000, 500, false).Reach()
	}
	if !reflect.DeepEqual(on(1), on(5)) {
		t.Error("the reaches differ")
	}
}

func TestACancelledReachCanBeComputedLater(t *testing.T) {
	in := goldenInstance(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := in.ComputeReach(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	// The building hides point 3, and point 4 is underground.
	if got := reached(in, 0); !slices.Equal(got, []int{0, 1}) {
		t.Errorf("point 0 reaches %v", got)
	}
}

func TestTheEstimateIsNearTheReachInTheClear(t *testing.T) {
	in := randomTown(rand.New(rand.NewPCG(1, 4)), 5000, 0, false)
	in.Underground = nil
	pairs := 0
	for point := range in.Points {
		pairs += len(reached(in, point))
	}
	if ratio := float64(in.EstimateReach()) / float64(pairs); ratio < 0.9 || ratio > 1.1 {
		t.Errorf("the estimate is %g times the %d pairs", ratio, pairs)
	}
}

func TestWithReplacesAddedPointsAndLeavesTheCityAlone(t *testing.T) {
	city := goldenInstance(t, `"sites":[1,3]`, `"sites":[1,5]`)
	in, err := city.With([]model.AddedPoint{{Point: 5, X: 150, Y: 20}, {Point: 6, X: -20, Y: 30}})
	if err != nil {
		t.Fatal(err)
	}
	if err := in.Validate(); err != nil || in.GridID() != city.GridID() || !slices.Equal(in.Sites, []int32{1}) {
		t.Errorf("%v; id %s, sites %v", err, in.GridID(), in.Sites)
	}
	if !slices.Equal(reached(in, 5), []int{1, 2}) || !slices.Equal(reached(in, 6), reached(city, 5)) {
		t.Errorf("the added points reach %v and %v", reached(in, 5), reached(in, 6))
	}
	if got, want := in.LonLat[6], city.LonLat[5]; math.Hypot(got[0]-want[0], got[1]-want[1]) > 1e-6 {
		t.Errorf("the added point is at %v, want %v", got, want)
	}
	if !slices.Equal(city.Points, goldenInstance(t).Points) || city.Added != 1 {
		t.Errorf("the city is now %+v", city)
	}
	_, err = city.With([]model.AddedPoint{{Point: 9}})
	wantFault(t, "a gap in the numbers", err, "5 comes next")
}

// BenchmarkReachScales reports the time for ten times the points and buildings, against one.
func BenchmarkReachScales(b *testing.B) {
	var spent [2]time.Duration
	for b.Loop() {
		for i, points := range []int{20_000, 200_000} {
			in := randomTown(rand.New(rand.NewPCG(1, 5)), points, points/2, false)
			began := time.Now()
			in.Reach()
			spent[i] += time.Since(began)
		}
	}
	b.ReportMetric(spent[1].Seconds()/spent[0].Seconds(), "x-time")
}

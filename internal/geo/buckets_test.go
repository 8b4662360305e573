package geo

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"
)

func TestBucketsMissNothingNear(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	place := func() orb.Point { return orb.Point{random.Float64()*2000 - 1000, random.Float64()*2000 - 1000} }
	boxes := make([]orb.Bound, 500)
	for i := range boxes {
		boxes[i] = place().Bound().Pad(random.Float64() * 60)
	}
	buckets := NewBuckets(50, len(boxes), func(i int) orb.Bound { return boxes[i] })
	for _, radius := range []float64{0, 30, 200, 1e9} {
		at := place()
		found := slices.Collect(buckets.Near(at, radius))
		for i, box := range boxes {
			if box.Pad(radius).Contains(at) && !slices.Contains(found, i) {
				t.Errorf("item %d is within %g of %v, and is missed", i, radius, at)
			}
		}
		if radius < 100 && len(found) > len(boxes)/5 {
			t.Errorf("%d items are offered within %g", len(found), radius)
		}
	}
}

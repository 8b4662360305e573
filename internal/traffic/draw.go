package traffic

import (
	"math"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
)

// Draw is one way in which the estimate may be wrong, over the whole map.
type Draw struct {
	seed uint64
	// Errors are shared within squares, whose corners lie elsewhere in each draw.
	shift                         orb.Point
	class, region, district, road float64
}

// Draw returns the draw of a seed. Its parts have the sizes of the fitted errors, but for those that
// raise or lower the whole map alike.
func (e *Errors) Draw(seed uint64) Draw {
	road := math.Sqrt(e[errorName]*e[errorName] + e[errorStroke]*e[errorStroke] + e[errorOwn]*e[errorOwn])
	all := math.Hypot(math.Hypot(e[errorClass], e[errorClassNearby]), math.Hypot(e[errorDistrict], road))
	seed = mixed(seed, 0)
	return Draw{
		seed: seed, shift: orb.Point{float64(mixed(seed, 1) % regionMeters), float64(mixed(seed, 2) % regionMeters)},
		class: e[errorClass] / all, region: e[errorClassNearby] / all, district: e[errorDistrict] / all, road: road / all,
	}
}

// At returns the error of a road at a point in metres, in standard deviations.
func (d Draw) At(at orb.Point, class source.Class, road int32) float64 {
	at = orb.Point{at[0] + d.shift[0], at[1] + d.shift[1]}
	within := func(meters float64) uint64 {
		s := squareAt(at, meters)
		return uint64(uint32(s[0]))<<32 | uint64(uint32(s[1]))
	}
	ofClass := mixed(d.seed+3, uint64(class))
	return d.class*normal(ofClass) + d.region*normal(mixed(ofClass, within(regionMeters))) +
		d.district*normal(mixed(d.seed+4, within(districtMeters))) + d.road*normal(mixed(d.seed+5, uint64(uint32(road))))
}

// mixed hashes two numbers by SplitMix64's steps.
func mixed(a, b uint64) uint64 {
	x := a + (b+1)*0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// normal sums the quarters of a hash into a nearly normal number with a variance of 1.
func normal(hash uint64) float64 {
	const quarter = 1<<16 - 1
	sum := hash&quarter + hash>>16&quarter + hash>>32&quarter + hash>>48
	return (float64(sum)/quarter - 2) * math.Sqrt(3)
}

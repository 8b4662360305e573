// Package geo turns longitude and latitude (WGS 84, in degrees) into the plane coordinates of the
// common map projections and back, and measures on the ground.
package geo

import (
	"fmt"
	"math"

	"github.com/paulmach/orb"
)

const radian = math.Pi / 180

// Projection is a plane coordinate system. It is safe for concurrent use.
type Projection interface {
	// Forward takes [longitude, latitude] to [east, north] in the system's unit, which is the metre
	// unless its definition names another. A point that the plane cannot show gives no finite result.
	Forward(lonLat orb.Point) orb.Point
	// Inverse undoes Forward. The longitude lies between -180 and 180.
	Inverse(eastNorth orb.Point) orb.Point
	// String is a PROJ string that [Parse] reads back to the same projection.
	String() string
	// Caveat says in a sentence why positions may be off by more than a metre or two, or is empty.
	Caveat() string
}

// Local returns a plane in metres around the middle of bound. A length in it is never shorter than on
// the ground, and under 1% longer up to [LocalReach] east and west of the middle. West may exceed
// east, or east exceed 180, across the antimeridian.
func Local(bound orb.Bound) Projection {
	east := bound.Max[0]
	if east < bound.Min[0] {
		east += 360
	}
	// A round centre keeps the plane, and any grid in it, still when the map is edited a little.
	lon := math.Round(wrap((bound.Min[0]+east)/2)*10) / 10
	lat := math.Round((bound.Min[1]+bound.Max[1])/2*10) / 10
	return &system{
		text:   fmt.Sprintf("+proj=tmerc +lat_0=%g +lon_0=%g +ellps=WGS84", lat, lon),
		method: newTransverse(wgs84, lat*radian), lon0: lon, scale: 1, unit: 1,
	}
}

// LocalReach is how far east and west of its middle, in metres, a [Local] plane is true within 1%.
const LocalReach = 890_000

// Distance returns the metres on the ground between two points of longitude and latitude. It is good
// to a part in 10,000 within a city, and to 0.6% at any distance.
func Distance(a, b orb.Point) float64 {
	dLon, dLat := wrap(b[0]-a[0])*radian, (b[1]-a[1])*radian
	if math.Abs(dLon) > radian || math.Abs(dLat) > radian {
		return greatCircle(a[1]*radian, b[1]*radian, dLon)
	}
	cos := math.Cos((a[1] + b[1]) / 2 * radian)
	w := 1 / (1 - wgs84.e2()*(1-cos*cos))
	east, north := dLon*cos, dLat*(1-wgs84.e2())*w
	return wgs84.a * math.Sqrt(w*(east*east+north*north))
}

func greatCircle(lat1, lat2, dLon float64) float64 {
	const meanRadius = 6_371_008.8
	north, east := math.Sin((lat2-lat1)/2), math.Sin(dLon/2)
	half := north*north + math.Cos(lat1)*math.Cos(lat2)*east*east
	return 2 * meanRadius * math.Asin(math.Sqrt(min(half, 1)))
}

// OnEarth reports whether p can be a longitude and a latitude.
func OnEarth(p orb.Point) bool { return math.Abs(p[0]) <= 180 && math.Abs(p[1]) <= 90 }

// Near returns the longitude that names the same meridian as lon and lies within 180 degrees of
// reference, so that lines and boxes run on across the antimeridian.
func Near(lon, reference float64) float64 {
	if math.Abs(lon-reference) <= 180 {
		return lon
	}
	return lon - 360*math.Round((lon-reference)/360)
}

func wrap(lon float64) float64 { return Near(lon, 0) }

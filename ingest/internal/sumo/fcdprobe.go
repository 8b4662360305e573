package sumo

import (
	"math"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/ingest/internal/xmlscan"
	"rsuplan/internal/fault"
	"rsuplan/internal/geo"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
)

// fcdProbe is what the beginning of an FCD file tells. Metres and degrees share the attributes x and y,
// and only a comment, which tools strip, says which they hold.
type fcdProbe struct {
	// begin is the first timestep's time, and sample the first vehicle's place.
	begin   float64
	sample  orb.Point
	degrees bool
	// origin is where the net's 0,0 lies in the file, whose positions may be those of the net's projection.
	origin orb.Point
}

func (p fcdProbe) unit() string {
	switch {
	case p.degrees:
		return "longitude and latitude"
	case p.origin != orb.Point{}:
		return "the net's projection"
	}
	return "the net's metres"
}

func (sc *scenario) probeFCD(f source.File) (fcdProbe, error) {
	const (
		enough = 2000
		// Vehicles cover more metres in a second than this, and far fewer degrees.
		fastestDegrees = 0.01
	)
	probe := fcdProbe{begin: math.Inf(1)}
	last := map[string]fix{}
	samples, fast, slow, offEarth := 0, 0, 0, 0
	err := sc.scan(f, func(s *xmlscan.Scanner) error {
		for samples < enough && s.Child(1) {
			time, ok := parseTime(s.Attr("time"))
			if !ok {
				continue
			}
			probe.begin = min(probe.begin, max(time, 0))
			for samples < enough && s.Child(2) {
				at, ok := positionOf(s)
				if !ok || s.Name() != "vehicle" {
					continue
				}
				if samples++; samples == 1 {
					probe.sample = at
				}
				if !geo.OnEarth(at) {
					offEarth++
				}
				id := string(s.Attr("id"))
				if before, seen := last[id]; seen && planar.Distance(before.at, at) > fastestDegrees*(time-before.time) {
					fast++
				} else if seen && before.at != at {
					slow++
				}
				last[id] = fix{time, at}
			}
		}
		return nil
	})
	if err != nil {
		return probe, err
	}
	if samples == 0 {
		return probe, fault.New(f.Name, "it holds no <vehicle> with an x and a y", "run SUMO again with --fcd-output and vehicles on the road")
	}
	probe.degrees = offEarth*10 <= samples && fast <= slow
	if probe.degrees && slow == 0 && sc.net != nil {
		// Nothing moved, so only the place can tell.
		inDegrees := !sc.net.ground.planar() && sc.surroundings().Contains(sc.net.ground.metres(probe.sample))
		probe.degrees = inDegrees || !sc.surroundings().Contains(probe.sample)
	}
	if slow == 0 && sc.net == nil && sc.inPlane {
		probe.degrees = false
	}
	if !probe.degrees && sc.net != nil && !sc.surroundings().Contains(probe.sample) {
		if origin := flat.Minus(orb.Point{}, sc.net.location.Offset); sc.surroundings().Contains(flat.Minus(probe.sample, origin)) {
			probe.origin = origin
		}
	}
	return probe, sc.checkUnits(f.Name, probe.degrees)
}

func (sc *scenario) checkUnits(file string, degrees bool) error {
	switch {
	case sc.net == nil && sc.inPlane:
		if degrees {
			return fault.New(file, "its positions are longitude and latitude, but the instance has no place on Earth", "run SUMO again without --fcd-output.geo")
		}
	case !degrees && sc.net == nil:
		return fault.New(file, "its positions are in the metres of a SUMO net, and no net is given",
			"give the city with that .net.xml as --sumo, or run SUMO again with --fcd-output.geo")
	case degrees && sc.net != nil && sc.net.ground.planar():
		return fault.New(file, "its positions are longitude and latitude, but "+sc.net.name+" has no known place on Earth",
			"run SUMO again without --fcd-output.geo")
	}
	return nil
}

// surroundings is the box, in the net's metres, in which a vehicle of this net can be.
func (sc *scenario) surroundings() orb.Bound {
	const margin = 200
	return sc.net.bound.Pad(margin)
}

func positionOf(s *xmlscan.Scanner) (orb.Point, bool) {
	x, hasX := parseNumber(s.Attr("x"))
	y, hasY := parseNumber(s.Attr("y"))
	return orb.Point{x, y}, hasX && hasY
}

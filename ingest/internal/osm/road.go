package osm

import (
	"bytes"
	"strings"

	"rsuplan/ingest/internal/walls"
	"rsuplan/internal/source"
)

var classes = map[string]source.Class{
	"motorway": source.Motorway, "trunk": source.Trunk, "primary": source.Primary,
	"secondary": source.Secondary, "tertiary": source.Tertiary,
	"unclassified": source.Unclassified, "road": source.Unclassified,
	"residential": source.Residential, "living_street": source.Residential, "service": source.Service,
}

// street is what the tags say of a road or a tram track. Its Way has no id, nodes or line yet.
type street struct {
	source.Way
	// reversed says that the traffic runs against the drawing. The directions are those after turning it round.
	reversed bool
	// timed says that who may drive here changes over a weekday.
	timed bool
}

const both = source.Forward | source.Backward

var eachDirection = [...]source.Directions{source.Forward, source.Backward}

// street describes the way, or returns nil if no public traffic or bus runs on it. Tram tracks and
// speed limits are read only for streets.
func (t tags) street(asStreet bool) *street {
	var s street
	isTrack := asStreet && t.is("railway", "tram", "light_rail")
	isRoad := t.describeRoad(&s)
	if !isRoad && !isTrack || t.is("area", "yes") {
		return nil
	}
	if !isRoad {
		s = street{}
		s.Class, s.Trams = source.Service, onewayDirections(t.get("oneway"), both)
	} else if isTrack {
		s.Trams = both
	}
	if s.reversed {
		s.Cars, s.Buses = opposite(s.Cars), opposite(s.Buses)
	}
	s.Name = strings.ToValidUTF8(string(t.first("name", "ref")), "\ufffd")
	s.Underground = t.is("tunnel", "yes", "true", "1") || t.is("location", "underground")
	s.NoWaiting = s.NoWaiting || s.Underground
	if asStreet {
		s.SpeedLimit = t.speedLimit()
	}
	return new(s)
}

func (t tags) describeRoad(s *street) bool {
	highway, ramp := bytes.CutSuffix(t.get("highway"), []byte("_link"))
	if len(highway) == 0 {
		return false
	}
	class, forCars := classes[string(highway)]
	switch {
	case !forCars && !t.is("highway", "busway", "bus_guideway", "pedestrian", "track", "cycleway"):
		return false
	case !forCars && t.is("public_transport", "platform"):
		return false
	case class == source.Service:
		forCars = !t.is("service", "driveway", "parking_aisle", "drive-through", "emergency_access")
	case !forCars:
		// A pedestrian street is opened to cars only by name: its access=yes speaks of people.
		class = source.Service
		forCars = t.is("highway", "pedestrian") && gradeOf(string(t.first("motorcar", "motor_vehicle"))) == open
	}
	roundabout := t.is("junction", "roundabout", "circular")
	implied := both
	if class == source.Motorway || roundabout {
		implied = source.Forward
	}
	rights := t.rights(implied, forCars, t.is("highway", "busway", "bus_guideway") || t.is("service", "bus"))
	s.Cars, s.Buses, s.Public, s.timed = rights.cars, rights.buses, rights.sometimes != 0, rights.timed
	if !s.Public && s.Buses == 0 {
		return false
	}
	flow := rights.mostly
	if s.Class = class; flow == 0 {
		s.Class, flow = source.Service, rights.sometimes
	}
	if !s.Public {
		flow = s.Buses
	}
	s.OneWay, s.reversed = flow != both, flow == source.Backward
	s.Ramp, s.NoWaiting = ramp, class <= source.Trunk || roundabout
	if s.Lanes = lanes(t.get("lanes")); s.Lanes == 0 && ramp {
		if s.Lanes = 2; s.OneWay {
			s.Lanes = 1
		}
	}
	return true
}

func opposite(d source.Directions) source.Directions {
	return d&source.Forward<<1 | d&source.Backward>>1
}

// lanes reads the leading whole number of values such as "2", "2;3" and "1.5"; 0 is unknown.
func lanes(text []byte) int {
	const most = 24
	n := 0
	for _, c := range text {
		if c < '0' || c > '9' {
			break
		}
		if n = 10*n + int(c-'0'); n > most {
			return 0
		}
	}
	return n
}

func (t tags) isBuilding() bool {
	return walls.Stand(func(key string) string { return string(t.get(key)) })
}

// mark is what a node means to a car.
type mark uint8

const (
	barrier mark = 1 << iota
	signal
)

func (t tags) mark() (m mark) {
	if t.is("highway", "traffic_signals") || t.is("crossing", "traffic_signals") {
		m = signal
	}
	if len(t.get("barrier")) == 0 {
		return m
	}
	passable := t.is("barrier", "no", "entrance", "cattle_grid", "toll_booth", "border_control", "checkpoint", "sally_port",
		"height_restrictor", "arch", "kerb", "bump_gate", "gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam")
	if t.is("locked", "yes") && len(t.first(carModes[:]...)) == 0 || t.rightsAtBarrier(passable) == 0 {
		m |= barrier
	}
	return m
}

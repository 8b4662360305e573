package osm

import (
	"bytes"

	"rsuplan/internal/source"
)

// grade is how far an access value lets motor traffic in.
type grade uint8

const (
	unsaid grade = iota
	closed
	// limited lets in some of the general traffic, but not an ordinary car.
	limited
	open
)

// gradeOf reads a value or a list, of which the most open counts.
func gradeOf(list string) (best grade) {
	for _, value := range items(list) {
		switch value {
		case "no", "private", "agricultural", "forestry", "military", "emergency", "psv", "bus", "taxi":
			best = max(best, closed)
		case "delivery", "permit", "residents", "resident", "restricted", "disabled", "employees", "official", "hov", "licence", "license":
			best = max(best, limited)
		case "yes", "designated", "permissive", "destination", "customers", "customer", "public", "discouraged":
			best = open
		}
	}
	return best
}

// The modes that a car and a bus belong to, from the most general to the most specific.
var (
	carModes = [...]string{"access", "vehicle", "motor_vehicle", "motorcar"}
	busModes = [...]string{"psv", "trolleybus", "bus"}
)

// accessKey is a key such as motor_vehicle:backward:conditional.
type accessKey struct {
	// rank rises as the key gets more specific: by mode, then by direction, then by condition.
	rank        int
	directions  source.Directions
	conditional bool
}

const accessRanks = 6 * len(carModes)

func accessKeys(modes []string) map[string]accessKey {
	keys := map[string]accessKey{}
	for _, mode := range modes {
		for side, suffix := range []string{"", ":forward", ":backward"} {
			directions := []source.Directions{both, source.Forward, source.Backward}[side]
			keys[mode+suffix] = accessKey{len(keys), directions, false}
			keys[mode+suffix+":conditional"] = accessKey{len(keys), directions, true}
		}
	}
	return keys
}

var carKeys, busKeys = accessKeys(carModes[:]), accessKeys(busModes[:])

// accessTags holds the tags of a mode by their rank.
type accessTags [accessRanks]struct {
	accessKey
	value []byte
}

// fill reports whether the tags have any of the keys.
func (a *accessTags) fill(t tags, keys map[string]accessKey) (found bool) {
	for _, tag := range t {
		if key, ok := keys[string(tag.key)]; ok {
			a[key.rank].accessKey, a[key.rank].value, found = key, tag.value, true
		}
	}
	return found
}

// resolve returns the grade in one direction for most of a weekday, and whether it is ever open.
func (a *accessTags) resolve(direction source.Directions, base grade, read func(string) grade) (mostly grade, everOpen, timed bool) {
	times := timetable{usual: uint8(base)}
	for i := range a {
		if tag := &a[i]; tag.directions&direction != 0 {
			times.apply(string(tag.value), tag.conditional, func(value string) (uint8, bool) {
				g := read(value)
				return uint8(g), g != unsaid
			})
		}
	}
	if mostly = closed; times.mostly(uint8(open)) {
		mostly = open
	} else if times.mostly(uint8(open), uint8(limited)) {
		mostly = limited
	}
	return mostly, times.ever(uint8(open)), times.varies()
}

// rights says in which directions a road may be driven.
type rights struct {
	// cars is for an ordinary car, for most of a weekday.
	cars source.Directions
	// mostly is for any of the general traffic for most of a weekday, and sometimes at any time of it.
	mostly, sometimes source.Directions
	buses             source.Directions
	timed             bool
}

// rights reads the oneway and access tags, over what the kind of road implies.
func (t tags) rights(implied source.Directions, forCars, forBuses bool) (r rights) {
	if forCars && !t.hasFamily("access", "vehicle", "motor", "oneway:", "psv", "bus", "trolleybus", "lanes:") {
		if d := onewayDirections(t.get("oneway"), implied); d != 0 {
			return rights{cars: d, mostly: d, sometimes: d, buses: d}
		}
	}
	cars, traffic, timed := t.oneway(implied)
	var access accessTags
	if r.timed = timed; forCars && !access.fill(t, carKeys) {
		r.cars, r.mostly, r.sometimes = cars, traffic, traffic
	} else if forCars {
		for _, d := range eachDirection {
			mostly, everOpen, timed := access.resolve(d, open, gradeOf)
			if r.timed = r.timed || timed; mostly == open {
				r.cars |= d & cars
			}
			if mostly >= limited {
				r.mostly |= d & traffic
			}
			if mostly >= limited || everOpen {
				r.sometimes |= d & traffic
			}
		}
	}
	if r.buses = r.sometimes; r.buses != 0 && r.buses == traffic || forBuses || t.namesBuses() {
		r.buses = t.busDirections(traffic)
	}
	if access = (accessTags{}); access.fill(t, busKeys) {
		r.buses = access.admitBuses(r.buses, t.busDirections(traffic))
	}
	return r
}

// namesBuses finds values such as access=psv.
func (t tags) namesBuses() bool {
	for _, mode := range carModes {
		if value := t.get(mode); bytes.Contains(value, []byte("psv")) || bytes.Contains(value, []byte("bus")) {
			return true
		}
	}
	return false
}

// admitBuses applies the buses' own access tags. One with a direction beats oneway.
func (a *accessTags) admitBuses(usual, oneway source.Directions) (buses source.Directions) {
	for _, d := range eachDirection {
		allowed := oneway
		for i := range a {
			if a[i].directions == d || bytes.HasPrefix(a[i].value, []byte("opposite")) {
				allowed |= d
			}
		}
		base := closed
		if usual&d != 0 {
			base = open
		}
		// A timetable says better than the tags when buses run, and the operator's own are no strangers.
		_, everOpen, _ := a.resolve(d, base, func(value string) grade {
			if value == "no" {
				return closed
			}
			return open
		})
		if everOpen {
			buses |= d & allowed
		}
	}
	return buses
}

func (t tags) rightsAtBarrier(passable bool) (cars source.Directions) {
	base := closed
	if passable {
		base = open
	}
	var access accessTags
	access.fill(t, carKeys)
	for _, d := range eachDirection {
		if mostly, _, _ := access.resolve(d, base, gradeOf); mostly == open {
			cars |= d
		}
	}
	return cars
}

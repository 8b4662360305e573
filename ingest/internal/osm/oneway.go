package osm

import (
	"bytes"

	"rsuplan/internal/source"
)

// parseOneway reads a value, or a list, of which only what all allow counts.
func parseOneway(list string) (directions source.Directions, known bool) {
	directions = both
	for _, value := range items(list) {
		switch value {
		case "yes", "true", "1", "forward":
			directions &= source.Forward
		case "-1", "−1", "reverse", "reversed", "backward":
			directions &= source.Backward
		case "reversible":
			directions = 0
		case "no", "false", "0", "alternating":
		default:
			continue
		}
		known = true
	}
	return directions, known
}

func onewayDirections(value []byte, otherwise source.Directions) source.Directions {
	if len(value) == 0 {
		return otherwise
	}
	if string(value) == "yes" {
		return source.Forward
	}
	if directions, known := parseOneway(string(value)); known {
		return directions
	}
	return otherwise
}

// oneway returns the directions that a car may count on, and those that the traffic takes.
func (t tags) oneway(implied source.Directions) (cars, traffic source.Directions, timed bool) {
	times := timetable{usual: uint8(implied)}
	for _, key := range [...]string{
		"oneway", "oneway:conditional", "oneway:vehicle", "oneway:vehicle:conditional",
		"oneway:motor_vehicle", "oneway:motor_vehicle:conditional", "oneway:motorcar", "oneway:motorcar:conditional",
	} {
		if value := t.get(key); len(value) > 0 {
			times.apply(string(value), isConditional(key), func(value string) (uint8, bool) {
				directions, known := parseOneway(value)
				return uint8(directions), known
			})
		}
	}
	for _, d := range eachDirection {
		if times.mostly(uint8(d), uint8(both)) {
			cars |= d
		}
	}
	// A tidal road turns round every day, so no direction is safe.
	if t.is("oneway", "reversible") || times.ever(uint8(source.Forward)) && times.ever(uint8(source.Backward)) {
		cars = 0
	}
	if traffic = cars; cars == 0 {
		traffic = implied
	}
	return cars, traffic, times.varies()
}

// busDirections adds the contraflow lanes to the directions of the traffic.
func (t tags) busDirections(traffic source.Directions) source.Directions {
	if traffic == both {
		return both
	}
	if own := t.first("oneway:bus", "oneway:trolleybus", "oneway:psv"); len(own) > 0 {
		return onewayDirections(own, traffic)
	}
	against := []byte(":backward")
	if traffic == source.Backward {
		against = []byte(":forward")
	}
	for _, tag := range t {
		switch lanesOf, isAgainst := bytes.CutSuffix(tag.key, against); {
		case t.is("oneway", "reversible"):
			return both
		case bytes.HasPrefix(tag.key, []byte("busway")):
			if bytes.HasPrefix(tag.value, []byte("opposite")) || isAgainst && string(tag.value) != "no" || string(tag.value) == "-1" ||
				(string(tag.key) == "busway:both" && string(tag.value) == "lane") {
				return both
			}
		case !isAgainst:
		case string(lanesOf) == "lanes:bus" || string(lanesOf) == "lanes:psv":
			if lanes(tag.value) > 0 {
				return both
			}
		case string(lanesOf) == "bus:lanes" || string(lanesOf) == "psv:lanes":
			if gradeOf(string(tag.value)) == open {
				return both
			}
		}
	}
	return traffic
}

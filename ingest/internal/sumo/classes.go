package sumo

import (
	"slices"
	"strings"
)

// classSet is a set of SUMO's vehicle classes.
type classSet uint64

const everyClass = ^classSet(0)

var classNames = [...]string{
	"passenger", "private", "emergency", "authority", "army", "vip", "hov", "taxi", "bus", "coach", "delivery",
	"truck", "trailer", "evehicle", "custom1", "custom2", "motorcycle", "moped", "tram", "rail_urban", "rail",
	"rail_electric", "rail_fast", "subway", "cable_car", "ship", "pedestrian", "bicycle", "scooter", "wheelchair",
	"container", "aircraft", "drone",
}

// currentClass turns the class names of older releases into today's.
func currentClass(name string) string {
	switch name {
	case "public_transport":
		return "bus"
	case "public_emergency", "public_authority", "public_army":
		return strings.TrimPrefix(name, "public_")
	case "transport":
		return "truck"
	case "lightrail":
		return "tram"
	case "cityrail":
		return "rail_urban"
	case "rail_slow":
		return "rail"
	}
	return name
}

// classesOf reads a list of class names, passing over those that it does not know.
func classesOf(list string) (set classSet) {
	for name := range strings.FieldsSeq(list) {
		if name == "all" {
			return everyClass
		}
		if i := slices.Index(classNames[:], currentClass(name)); i >= 0 {
			set |= 1 << i
		}
	}
	return set
}

// classIgnoring is the class that may use every lane.
const classIgnoring classSet = 0

func (allowed classSet) admits(class classSet) bool { return allowed&class == class }

// body is how a vehicle moves, in metres and seconds.
type body struct {
	length, accel, decel, maxSpeed float64
	// sigma is the driver's dawdling, from 0 to 1, and speedFactor scales each speed limit.
	sigma, speedFactor float64
}

// classDefaults returns SUMO's defaults for a class, and the transit mode that the class implies.
func classDefaults(class string) (body, string) {
	switch class {
	case "bus":
		return body{12, 1.2, 4, 100 / 3.6, 0.5, 1}, "bus"
	case "tram":
		return body{22, 1, 3, 80 / 3.6, 0, 1}, "tram"
	case "subway":
		return body{109.5, 1, 3, 100 / 3.6, 0, 1}, "subway"
	case "rail_urban":
		return body{109.5, 1, 3, 100 / 3.6, 0, 1}, "rail"
	case "rail":
		return body{135, 0.25, 1.3, 160 / 3.6, 0, 1}, "rail"
	case "rail_electric", "rail_fast":
		return body{200, 0.5, 1.3, 220 / 3.6, 0, 1}, "rail"
	case "cable_car":
		return body{5, 1, 3, 36 / 3.6, 0, 1}, "aerial-lift"
	case "ship":
		return body{17, 0.1, 0.15, 4.1, 0, 1}, "ferry"
	case "coach":
		return body{14, 2, 4, 100 / 3.6, 0.5, 1}, ""
	case "truck", "trailer":
		return body{7.1, 1.3, 4, 130 / 3.6, 0.5, 1}, ""
	}
	return body{5, 2.6, 4.5, 200 / 3.6, 0.5, 1}, ""
}

// isMotorTraffic reports whether a class counts towards the weights when it is not transit.
func isMotorTraffic(class string) bool {
	return !slices.Contains([]string{"pedestrian", "bicycle", "scooter", "wheelchair", "container", "aircraft", "drone"}, class)
}

package osm

import (
	"strconv"
	"strings"
)

// zoneSpeeds are the km/h that the names of zones stand for in most countries.
var zoneSpeeds = map[string]float64{
	"walk": 7, "living_street": 20, "bicycle_road": 30, "urban": 50, "nsl_restricted": 48,
	"rural": 90, "nsl_single": 96, "nsl_dual": 112, "trunk": 100, "motorway": 120,
}

// speedLimit returns the lowest limit that the tags give, in metres a second, or 0.
func (t tags) speedLimit() float64 {
	limit := lowest(0, t.get("maxspeed"))
	limit = lowest(lowest(limit, t.get("maxspeed:forward")), t.get("maxspeed:backward"))
	if limit == 0 {
		limit = lowest(0, t.first("maxspeed:type", "zone:maxspeed", "source:maxspeed"))
	}
	if limit == 0 && t.is("highway", "living_street") {
		limit = zoneSpeeds["living_street"]
	}
	return limit / 3.6
}

func lowest(limit float64, list []byte) float64 {
	if len(list) == 0 {
		return limit
	}
	// A lone comma before one digit is a decimal mark.
	text := string(list)
	if before, after, found := strings.Cut(text, ","); found && len(after)-len(strings.TrimLeft(after, "0123456789")) == 1 {
		text = before + "." + after
	}
	for _, value := range items(text) {
		if speed := kilometresAnHour(value); speed > 0 && (limit == 0 || speed < limit) {
			limit = speed
		}
	}
	return limit
}

// kilometresAnHour reads "50", "30 mph", "walk", "de:urban" or "de:zone30". What sets no limit, or an
// absurd one, is 0.
func kilometresAnHour(value string) float64 {
	country, _, _ := strings.Cut(value, ":")
	value = strings.TrimPrefix(value[strings.LastIndexByte(value, ':')+1:], "zone")
	unit := strings.TrimLeft(value, "0123456789.")
	speed, err := strconv.ParseFloat(value[:len(value)-len(unit)], 64)
	if err != nil {
		return zoneSpeeds[value]
	}
	switch unit = strings.TrimSpace(unit); {
	case unit == "mph" || unit == "mi/h" || unit == "" && (country == "gb" || country == "uk" || country == "us"):
		speed *= 1.609344
	case unit == "knots" || unit == "kn":
		speed *= 1.852
	}
	if speed < 3 || speed > 300 {
		return 0
	}
	return speed
}

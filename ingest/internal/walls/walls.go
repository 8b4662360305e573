// Package walls says which outlines block radio. It goes by OpenStreetMap's tags, which SUMO's polygons
// and GIS layers carry too when they were made from a map.
package walls

import (
	"slices"
	"strings"
)

// Stand reports whether an outline has walls above the ground. tag gives a key's value, or "".
func Stand(tag func(key string) string) bool {
	is := func(key string, values ...string) bool {
		have := tag(key)
		return slices.ContainsFunc(values, func(value string) bool { return strings.EqualFold(have, value) })
	}
	if is("building", "", "no", "roof", "carport", "canopy", "demolished", "razed", "proposed", "underground") {
		return false
	}
	// A negative layer alone is also given to a house under a bridge.
	storeysOnlyBelow := is("building:levels", "0") && (tag("building:levels:underground") != "" || strings.HasPrefix(tag("layer"), "-"))
	return !storeysOnlyBelow && !is("wall", "no") && !is("location", "underground") && !is("parking", "underground") && !is("underground", "yes")
}

package gridder

import (
	"fmt"
	"slices"

	"rsuplan/internal/city"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

// prioritize multiplies the city's weights by those of a layer. Where features overlap the largest weight
// holds, so that a road cut into pieces, or a cluster of points, does not count many times over.
func prioritize(c *city.City, data *source.Data) error {
	z, err := newZoner(c, data, "--counts-crs")
	if err != nil {
		return err
	}
	const unmarked = -1
	file, priority, factors := data.Zones[0].File, &city.Priority{}, slices.Repeat([]float64{unmarked}, c.Places())
	for _, zone := range data.Zones {
		places := z.placesOf(zone)
		if len(places) == 0 {
			c.Notes.Warn(zone.File, zone.Line, "a feature lies on no road of the map, and is left out")
			continue
		}
		for _, place := range places {
			factors[place] = max(factors[place], zone.Weight)
		}
		priority.Zones = append(priority.Zones, z.Laid(z.Clipped(zone)))
	}
	if len(priority.Zones) == 0 {
		return z.whyNone("features")
	}
	for _, row := range c.WeightRows() {
		priority.Plain = append(priority.Plain, slices.Clone(row))
		for place, factor := range factors {
			if factor != unmarked {
				row[place] = withoutDust(row[place] * factor)
			}
		}
	}
	if c.Priority = priority; !hasTraffic(c, z.northward) {
		return fault.New(file, "its weights of 0 leave no traffic to cover", "give some road a weight above 0")
	}
	marked := len(slices.DeleteFunc(factors, func(factor float64) bool { return factor == unmarked }))
	c.Notes.Read = append(c.Notes.Read, fmt.Sprintf("%s: %s, over %s", file, textio.Count(len(priority.Zones), "priority feature"), textio.Count(marked, placeNoun(c))))
	return nil
}

func placeNoun(c *city.City) string {
	if c.Network != nil {
		return "point"
	}
	return "cell"
}

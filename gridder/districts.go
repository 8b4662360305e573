package gridder

import (
	"fmt"
	"slices"

	"rsuplan/internal/city"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
	"rsuplan/model"
)

// Districts turns named areas into a city's cells or points, in the order of their file. Areas with one
// name are one district.
func Districts(c *city.City, data *source.Data) ([]model.District, fault.Notes, error) {
	var notes fault.Notes
	notes.Merge(data.Notes)
	z, err := newZoner(c, data, "--places-crs")
	if err != nil {
		return nil, notes, err
	}
	var districts []model.District
	var offMap, idle []source.Zone
	taken := make([]bool, c.Places())
	for _, zone := range joinedByName(data.Zones) {
		// The points that a ready instance has from some scenario are not kept by the next.
		places := slices.DeleteFunc(z.placesOf(zone), func(place int) bool { return c.Network != nil && place >= c.Places()-c.Network.Added })
		switch {
		case len(places) == 0:
			offMap = append(offMap, zone)
		case !hasTraffic(c, places):
			idle = append(idle, zone)
		}
		for _, place := range places {
			taken[place] = true
		}
		districts = append(districts, model.District{Name: zone.Name, Cells: runsOf(places)})
	}
	switch {
	case len(offMap) == len(districts):
		return nil, notes, z.whyNone("districts (" + namesOf(offMap) + ")")
	case len(offMap) > 0:
		return nil, notes, districtFault(offMap, "off the map, with no road that is planned", "plan an area that takes them in")
	case len(idle) > 0:
		return nil, notes, districtFault(idle, "with no traffic to cover", "check the counts and any --priority weights of 0")
	}
	inside := len(slices.DeleteFunc(taken, func(in bool) bool { return !in }))
	notes.Read = append(notes.Read, fmt.Sprintf("%s: %s, over %d of the %s", data.Zones[0].File, textio.Count(len(districts), "district"), inside, textio.Count(c.Places(), placeNoun(c))))
	return districts, notes, nil
}

func joinedByName(parts []source.Zone) (zones []source.Zone) {
	position := map[string]int{}
	for _, part := range parts {
		if i, known := position[part.Name]; known {
			zones[i].Area = append(zones[i].Area, part.Area...)
		} else {
			part.Area = slices.Clone(part.Area)
			position[part.Name], zones = len(zones), append(zones, part)
		}
	}
	return zones
}

// runsOf turns rising numbers into runs, each [first, last].
func runsOf(places []int) (runs [][2]int) {
	for _, place := range places {
		if last := len(runs) - 1; last >= 0 && runs[last][1] == place-1 {
			runs[last][1] = place
		} else {
			runs = append(runs, [2]int{place, place})
		}
	}
	return runs
}

func namesOf(zones []source.Zone) string {
	names := make([]string, len(zones))
	for i := range zones {
		names[i] = zones[i].Name
	}
	return textio.List(names)
}

func districtFault(zones []source.Zone, what, otherCure string) error {
	return fault.At(zones[0].File, zones[0].Line, fmt.Sprintf("it has %s %s: %s", textio.Count(len(zones), "district"), what, namesOf(zones)),
		"remove such districts from the file, or "+otherCure)
}

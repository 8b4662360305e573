package report

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"github.com/paulmach/orb/simplify"

	"rsuplan/internal/output/scene"
	"rsuplan/internal/output/sheet"
	"rsuplan/internal/source"
	"rsuplan/model"
)

const (
	// zoneSteps is how many positions a zone's corner can take across one unit of the map.
	zoneSteps = 256
	// mostZoneBytes is for the priorities, and as much again for the districts.
	mostZoneBytes = 300_000
)

// mapZones are the priorities and the districts; web/script/zones.js reads them.
type mapZones struct {
	// Priority and Districts hold, for each zone, its number of lines and its number of rings. Each of
	// those is its number of points, and each point less the one before.
	Priority  packed     `json:"priority,omitempty"`
	Districts packed     `json:"districts,omitempty"`
	Labels    []mapLabel `json:"labels,omitempty"`
}

// mapLabel is a text for a layer of the map, at a place in the map's units with y northward.
type mapLabel struct {
	Layer string  `json:"layer"`
	Text  string  `json:"text"`
	X     float64 `json:"x"`
	Y     float64 `json:"y"`
}

// layZones must follow the ground, which sets the map's unit.
func (data *mapData) layZones(s *scene.Scene, outlines []source.Zone, districts []scene.District) {
	scale := 1.0
	if s.OnStreets() {
		scale /= data.UnitMeters
	}
	label := func(layer, text string, at orb.Point) {
		data.Zones.Labels = append(data.Zones.Labels, mapLabel{layer, text, math.Round(at[0]*scale*100) / 100, math.Round(at[1]*scale*100) / 100})
	}
	for i, district := range districts {
		label("districts", district.Name+": "+Percent(district.NSTC), heartOf(s, s.Plan.Params.Districts[i]))
	}
	var priority []source.Zone
	if s.City.Priority != nil {
		priority = s.City.Priority.Zones
	}
	const mostWeightLabels = 50
	for _, zone := range priority {
		if outline := zone.Outline(); len(outline) > 0 && len(priority) <= mostWeightLabels {
			label("priority", "×"+sheet.Number(math.Round(zone.Weight*1000)/1000), outline[0][len(outline[0])/2])
		}
	}
	var whole [2]bool
	data.Zones.Priority, whole[0] = packZones(priority, scale)
	data.Zones.Districts, whole[1] = packZones(outlines, scale)
	if slices.Contains(whole[:], false) {
		data.omitted = append(data.omitted, "To keep this page small, only the first priorities and districts are drawn; the figures use all.")
	}
}

// heartOf returns the place of a district that is nearest to the mean of them all, and so inside it.
func heartOf(s *scene.Scene, district model.District) orb.Point {
	var places orb.MultiPoint
	for _, run := range district.Cells {
		for place := run[0]; place <= run[1]; place++ {
			places = append(places, s.At(place))
		}
	}
	mean, _ := planar.CentroidArea(places)
	_, nearest := planar.DistanceFromWithIndex(places, mean)
	return places[nearest]
}

// packZones reports whether all the zones fit.
func packZones(zones []source.Zone, scale float64) (out packed, whole bool) {
	var last [2]int
	simpler := simplify.DouglasPeucker(1 / scale / zoneSteps)
	for _, zone := range zones {
		if len(out) > mostZoneBytes {
			return out, false
		}
		outline := zone.Outline()
		out.add(len(zone.Lines), len(outline)-len(zone.Lines))
		for _, line := range outline {
			line = simpler.LineString(line.Clone())
			out.add(len(line))
			for _, at := range line {
				out.addChange(last[:], nearest(at[0]*scale*zoneSteps), nearest(at[1]*scale*zoneSteps))
			}
		}
	}
	return out, true
}

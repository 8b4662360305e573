package gridder

import (
	"fmt"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
)

const strayRoad = "a road has a point far from the rest of it or of the map, and that part is left out"

// area is which of a map's roads are planned, and the plane that they are laid in.
type area struct {
	plane
	// A planned road is of the class least or better, and inside all the regions.
	least   source.Class
	regions []*region
	// bound spans all the roads of a map that is on Earth, in longitude and latitude.
	bound orb.Bound
}

// newArea lays a plane whose cells suit the given range.
func newArea(settings config.City, from inputs, cellRange float64) (area, error) {
	if !(1 <= settings.Range && settings.Range <= 1e6) {
		return area{}, fault.New("--range", fmt.Sprintf("%g is no radio range", settings.Range), "give it in metres, at least 1")
	}
	least, known := map[string]source.Class{"all": source.Service, "major": source.Tertiary, "primary": source.Primary}[settings.Roads]
	if !known {
		return area{}, fault.New("--roads", fmt.Sprintf("%q is not known", settings.Roads), "give all, major or primary")
	}
	a := area{plane: newPlane(from.roads, cellRange), least: least, bound: boundOf(from.roads)}
	if settings.BBox != nil {
		a.regions = append(a.regions, newRegion(boxShape(geo.Box(*settings.BBox)), a.plane))
	}
	if len(from.boundary) > 0 {
		a.regions = append(a.regions, newRegion(from.boundary, a.plane))
	}
	return a, nil
}

func boundOf(roads *source.Data) orb.Bound {
	if roads.Whole != nil {
		return *roads.Whole
	}
	var extent geo.Extent
	if !roads.Planar {
		for _, road := range roads.Roads {
			for _, p := range road.Line {
				extent.Add(p)
			}
		}
	}
	return extent.Bound()
}

func (a area) whyNoRoads(settings config.City, roads []source.Road) error {
	switch {
	case a.least < source.Service && (len(a.regions) > 0 || !slices.ContainsFunc(roads, func(r source.Road) bool { return r.Class <= a.least })):
		return fault.New("--roads", fmt.Sprintf("the area to plan has no %s roads", settings.Roads), "use --roads all, or a larger area")
	case len(a.regions) > 0:
		return fault.New("", "no road lies in the area to plan; the map spans "+geo.BoxText(a.bound),
			"check --bbox or --boundary: longitude comes first, as in west,south,east,north")
	}
	return fault.New("", "no road of the map has two points near each other", "check the map's coordinates")
}

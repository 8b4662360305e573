package gridder

import (
	"cmp"
	"slices"
	"sort"
	"sync"

	"github.com/paulmach/orb"

	"rsuplan/internal/city"
	"rsuplan/internal/fault"
	"rsuplan/internal/geo"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
)

const (
	// besideLineMeters takes in both carriageways of a road that a line was drawn along, and not the next street.
	besideLineMeters = 25
	// aroundPointMeters takes in a junction's approaches.
	aroundPointMeters = 50
)

// zoner finds the cells or street points in the zones of one file.
type zoner struct {
	*city.Overlay
	city    *city.City
	locator *city.Locator
	data    *source.Data
	crsFlag string
	// northward lists the places from south to north.
	northward []int
	nearby    func() *geo.Buckets
}

func newZoner(c *city.City, data *source.Data, crsFlag string) (*zoner, error) {
	z := &zoner{Overlay: c.Overlay(data.Planar), city: c, locator: c.Locator(), data: data, crsFlag: crsFlag}
	switch {
	case z.Overlay == nil && data.Planar:
		return nil, fault.New(crsFlag, "the city has no SUMO net for "+data.Zones[0].File+" to lie in", "give the net with --sumo")
	case z.Overlay == nil:
		return nil, fault.New(data.Zones[0].File, "the city has no known place on Earth, so longitude and latitude cannot be used",
			"give a SUMO net's x and y with "+crsFlag+" net, or an instance that has longitudes and latitudes")
	}
	z.northward = make([]int, len(z.Places))
	for place := range z.northward {
		z.northward[place] = place
	}
	slices.SortFunc(z.northward, func(a, b int) int { return cmp.Compare(z.Places[a][1], z.Places[b][1]) })
	z.nearby = sync.OnceValue(func() *geo.Buckets {
		return geo.NewBuckets(2*aroundPointMeters, len(z.Places), func(point int) orb.Bound { return z.locator.Center(point).Bound() })
	})
	return z, nil
}

// placesOf returns the places in a zone, in order. An area takes those whose centres it holds. One that
// holds none, such as a school's grounds, takes those along its outline.
func (z *zoner) placesOf(zone source.Zone) []int {
	zone = z.Clipped(zone)
	places := z.inside(zone.Area)
	if len(places) > 0 {
		zone.Area = nil
	}
	laid := z.Laid(zone)
	for _, line := range laid.Outline() {
		if z.city.Network != nil {
			places = z.pointsAlong(places, line)
		} else {
			places = z.cellsAlong(places, line)
		}
	}
	slices.Sort(places)
	return slices.Compact(places)
}

func (z *zoner) inside(area orb.MultiPolygon) (places []int) {
	if len(area) == 0 {
		return nil
	}
	r := newRegion(area, plane{})
	first := sort.Search(len(z.northward), func(i int) bool { return z.Places[z.northward[i]][1] >= r.bound.Min[1] })
	for _, place := range z.northward[first:] {
		if at := z.Places[place]; at[1] > r.bound.Max[1] {
			break
		} else if r.holds(at) {
			places = append(places, place)
		}
	}
	return places
}

// cellsAlong appends the cell that serves a point, or each cell that a line crosses.
func (z *zoner) cellsAlong(cells []int, line orb.LineString) []int {
	if cell, ok := z.locator.Serving(line[0]); ok && len(line) == 1 {
		return append(cells, cell)
	}
	for i := 1; i < len(line); i++ {
		for at := range squaresAlong(line[i-1], line[i]) {
			if cell, ok := z.locator.Cell(orb.Point{float64(at[0]), float64(at[1])}); ok {
				cells = append(cells, cell)
			}
		}
	}
	return cells
}

// pointsAlong appends the street points beside a line or around a point. A point that has none so near
// takes the nearest within the radio's range.
func (z *zoner) pointsAlong(points []int, line orb.LineString) []int {
	meters := float64(besideLineMeters)
	if len(line) == 1 {
		nearest, ok := z.locator.Cell(line[0])
		if !ok {
			return points
		}
		meters, line = max(aroundPointMeters, flat.Distance(line[0], z.locator.Center(nearest))+samePlaceMeters), orb.LineString{line[0], line[0]}
	}
	for i := 1; i < len(line); i++ {
		from, to := line[i-1], line[i]
		for point := range z.nearby().Near(flat.Between(from, to, 0.5), flat.Distance(from, to)/2+meters) {
			if flat.SquaredDistance(z.locator.Center(point), from, to) <= meters*meters {
				points = append(points, point)
			}
		}
	}
	return points
}

// hasTraffic reports whether any of the places has weight.
func hasTraffic(c *city.City, places []int) bool {
	if in := c.Network; in != nil {
		return slices.ContainsFunc(places, func(point int) bool {
			return in.Weights.Scale[point] > 0 && in.Weights.Between(int(in.Weights.ProfileOf(point)), 0, in.Slots) > 0
		})
	}
	return slices.ContainsFunc(c.WeightRows(), func(row []float64) bool {
		return slices.ContainsFunc(places, func(cell int) bool { return row[cell] > 0 })
	})
}

// whyNone is the fault of a file whose zones are all off the map.
func (z *zoner) whyNone(things string) error {
	file := z.data.Zones[0].File
	if z.data.Planar {
		return fault.New(file, "all its "+things+" are off the map", cureNetMeters)
	}
	var corners []orb.Point
	for i := range z.data.Zones {
		for _, line := range z.data.Zones[i].Outline() {
			corners = append(append(corners, line...), line.Bound().Center())
		}
	}
	onMap := extentOf(z.Places)
	return offMapFault(file, things, z.crsFlag, corners, onMap, onMap.Contains)
}

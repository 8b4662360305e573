package gridder

import (
	"fmt"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
)

const cureNetMeters = "give x and y in the SUMO net's own metres"

// outcome is what became of a measurement. Of several for the parts of a line, the largest stands.
type outcome uint8

const (
	offTheMap outcome = iota
	offTheRoads
	onOtherRoad
	usedLoosely
	used
)

// tally is what became of one file's measurements.
type tally struct {
	name string
	// ownNet says that they came with the net that they lie on.
	simulated, ownNet bool
	areas             []*source.Traffic
	counts            [used + 1]int
	// missed stands for those that are off the map.
	missed []orb.Point
	loads  loads
}

func (f *tally) record(t *source.Traffic, result outcome) {
	f.counts[result]++
	if result != offTheMap {
		return
	}
	if at, ok := anchor(t); ok {
		f.missed = append(f.missed, at)
	}
}

// report notes what was used and what was not. A file of which nothing is near a road is a fault.
func (f *tally) report(g *grid, notes *fault.Notes) error {
	taken := f.counts[used] + f.counts[usedLoosely]
	switch {
	case f.ownNet:
		// What is missing there was left out on purpose, by --roads or the area.
		return nil
	case taken+f.counts[onOtherRoad] > 0:
	case f.counts[offTheRoads] > 0:
		return fault.New(f.name, "none of its lines runs along a road of the map", "check its coordinates, and their system (--counts-crs)")
	case g.projection == nil:
		return fault.New(f.name, "all its measurements are off the map", cureNetMeters)
	default:
		return offMapFault(f.name, "measurements", "--counts-crs", f.missed, g.cellBound(), func(p orb.Point) bool {
			_, ok := g.serving(p)
			return ok
		})
	}
	if !f.simulated {
		all := f.counts[offTheMap] + f.counts[offTheRoads] + f.counts[onOtherRoad] + taken
		notes.Read = append(notes.Read, fmt.Sprintf("%s: %d of %d measurements lie on the roads planned", f.name, taken, all))
	}
	notes.WarnMany(f.name, "a measurement lies off the map and is left out", f.counts[offTheMap])
	notes.WarnMany(f.name, "a line runs along no road of the map and is left out", f.counts[offTheRoads])
	notes.WarnMany(f.name, "a measurement lies far from any road, and is given to the likeliest one in its cell", f.counts[usedLoosely])
	notes.WarnMany(f.name, "a measurement lies on a road that --roads leaves out", f.counts[onOtherRoad])
	return f.loads.report(f.name, notes)
}

// cellBound spans the cells' centres in longitude and latitude.
func (g *grid) cellBound() orb.Bound { return extentOf(g.centers()) }

func extentOf[P ~[2]float64](points []P) orb.Bound {
	var extent geo.Extent
	for _, p := range points {
		extent.Add(orb.Point(p))
	}
	return extent.Bound()
}

// offMapFault names the likeliest reason why all the points of a file are off the map.
func offMapFault(file, things, crsFlag string, points []orb.Point, onMap orb.Bound, served func(orb.Point) bool) error {
	switch {
	case slices.ContainsFunc(points, func(p orb.Point) bool { return geo.OnEarth(swapped(p)) && served(swapped(p)) }):
		return fault.New(file, fmt.Sprintf("latitude and longitude are swapped: all its %s are off the map, and would be on it the other way round", things),
			"swap the two columns, or in GeoJSON put longitude first")
	case slices.ContainsFunc(points, func(p orb.Point) bool { return !geo.OnEarth(p) }):
		return fault.New(file, "its coordinates are projected, not longitude and latitude", "name their system with "+crsFlag+", as in EPSG:25832")
	}
	return fault.New(file, fmt.Sprintf("all its %s are off the map: they span %s and the map spans %s (west,south,east,north)",
		things, geo.BoxText(extentOf(points)), geo.BoxText(onMap)), "check that the file is of this place, and "+crsFlag+" if its coordinates are projected")
}

// anchor returns a point that stands for a measurement in messages.
func anchor(t *source.Traffic) (orb.Point, bool) {
	switch {
	case len(t.Line) > 0:
		return t.Line[len(t.Line)/2], true
	case len(t.Area) > 0:
		return t.Area.Bound().Center(), true
	}
	return orb.Point{}, false
}

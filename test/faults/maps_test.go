package faults

import (
	"math"
	"testing"
)

const (
	gridMap    = "grid --osm map.osm"
	gridNet    = "grid --sumo y.net.xml"
	gridRoutes = gridNet + " --sumo r.rou.xml"
)

func TestMapsAsTheyAreTagged(t *testing.T) {
	// Long Street is 4.3 km of service road, at 100 vehicles a day, beside 110 m of residential road at 500.
	busesOnly := func(o *outcome) {
		o.is("cells", o.out.Cells, 11)
		o.near("traffic", o.total(), 4.3*100+0.11*500)
	}
	withoutTheDeletedRoad := func(o *outcome) {
		o.is("cells", o.out.Cells, 21)
		o.says("history file")
	}
	try(t, []trial{
		{"busway-access-no", gridMap, 0, busesOnly},
		{"pedestrian-street-with-buses", gridMap, 0, busesOnly},
		{"history-xml", "grid --osm m.osh", 0, withoutTheDeletedRoad},
		{"history-xml", gridMap, 0, withoutTheDeletedRoad},
		{"pole-in-tunnel", "plan --osm map.osm --budget 10 --max-controllable 0", 0, func(o *outcome) { o.says("3.4 km (Mountain Tunnel)", "--model streets") }},
		{"pole-in-tunnel", gridMap + " --traffic network", 0, func(o *outcome) { o.says("3.4 km (Mountain Tunnel)") }},
		{"roads-beyond-bounds", gridMap, 0, func(o *outcome) { o.says("38 km beyond", "--bbox=9.9900,49.9900,10.0700,50.0300") }},
		{"roads-beyond-bounds", gridMap + " --bbox=9.9900,49.9900,10.0700,50.0300", 0, func(o *outcome) { o.is("cells", o.out.Cells, 32) }},
		// These have a kilometre of the road in question, beside 100 m of residential road.
		{"conditional-access-ignored", gridMap, 0, func(o *outcome) {
			o.near("traffic", o.total(), 100+50)
			o.says("conditional access on 1 road")
		}},
		{"conditional-access-ignored", "grid --osm open.osm", 0, func(o *outcome) { o.near("traffic", o.total(), 2*4000+50) }},
		{"two-way-ramp-four-lanes", gridMap, 0, func(o *outcome) { o.near("traffic", o.total(), 2*12000+50) }},
	})
}

func TestSUMOScenariosAsTheyAreKept(t *testing.T) {
	withTheTrack := func(o *outcome) { o.is("cells", o.out.Cells, 8) }
	// A car from edge a to edge b drives 2 km.
	try(t, []trial{
		{"sumo-tram-edge", "grid --sumo y.net.xml", 0, withTheTrack},
		{"sumo-tram-edge", "grid --sumo y.net.xml --traffic network", 0, withTheTrack},
		{"sumo-cars-with-bus-class", gridRoutes, 0, func(o *outcome) {
			o.is("departures", o.out.Departures, 1)
			o.near("traffic", o.total(), 10*2)
			o.says("is taken for a car")
		}},
		{"sumo-jtrrouter-flows", gridRoutes, 2, func(o *outcome) { o.says("no destination", "jtrrouter") }},
		{"sumo-calibrator-flows", gridRoutes + " --sumo k.add.xml", 0, func(o *outcome) {
			o.near("traffic", o.total(), 2)
			o.says("<calibrator> are not counted")
		}},
		{"sumo-veins-folder", "grid --sumo v", 0, func(o *outcome) { o.near("traffic", o.total(), 10*2) }},
		{"sumo-geoidgrids", gridNet, 0, func(o *outcome) {
			if first := o.instance().Centers[0]; math.Hypot(first[0]-10, first[1]-50) > 0.004 {
				o.Errorf("the first cell is at %v, and the net begins at 10, 50", first)
			}
		}},
		{"sumo-fcd-utm-wrong-cause", gridNet + " --sumo fcd.xml", 0, func(o *outcome) { o.near("traffic", o.total(), 6*60*5/1000.0) }},
	})
}

package gridder

import (
	"slices"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/city"
	"rsuplan/internal/source"
)

// drivenAt returns the weight of the point at a place over the slots from first up to end.
func drivenAt(t *testing.T, c *city.City, x, y float64, first, end int) float64 {
	t.Helper()
	w, point := &c.Network.Weights, pointAt(t, c, x, y)
	return w.Scale[point] * w.Between(int(w.ProfileOf(int(point))), first, end)
}

func TestAPointCarriesTheRoadAroundIt(t *testing.T) {
	c := build(t, onStreets(), mainStreet())
	wantNear(t, "an end", drivenAt(t, c, 0, 0, 0, 1440), 0.025*12000)
	wantNear(t, "the junction", drivenAt(t, c, 500, 0, 0, 1440), 0.05*12000+0.025*500)
	wantNear(t, "the morning peak", drivenAt(t, c, 100, 0, 480, 540), 0.05*12000*0.075)
	if w := c.Network.Weights; len(w.Profiles) != 1 || c.Ways[0].Daily != 12000 || c.Ways[0].Measured {
		t.Errorf("got %d profiles, and %+v", len(w.Profiles), c.Ways[0])
	}
}

func TestCountsOnStreets(t *testing.T) {
	c := build(t, onStreets(), mainStreet(), trafficOf(source.KindCounts, source.Traffic{Line: ground(100, 8), Daily: 30000}))
	wantNear(t, "the counted street", drivenAt(t, c, 50, 0, 0, 1440), 0.05*30000)
	wantNear(t, "the side street", drivenAt(t, c, 500, 100, 0, 1440), 0.05*500)
	if len(c.Network.Weights.Profiles) != 1 || !c.Ways[0].Measured || c.Ways[2].Measured || c.MeasuredShare == 0 {
		t.Errorf("got %d profiles, and %+v", len(c.Network.Weights.Profiles), c.Ways)
	}
	hourly := source.Traffic{Line: ground(500, 20, 500, 190), Intervals: []source.Interval{during(0, 3600, 900), during(3600, fullDay, 100)}}
	c = build(t, onStreets(), mainStreet(), trafficOf(source.KindCounts, hourly))
	wantNear(t, "the counted hour", drivenAt(t, c, 500, 100, 0, 60), 0.05*900)
	// The main street, the side street, and the junction that has some of both.
	if got := len(c.Network.Weights.Profiles); got != 3 {
		t.Errorf("got %d profiles", got)
	}
	wantRefusal(t, onStreets(), []*source.Data{mainStreet(), trafficOf(source.KindCounts, source.Traffic{Line: orb.LineString{{50, 10.001}}, Daily: 9})}, "swapped")
}

func TestDensitiesOnStreets(t *testing.T) {
	roads := streetMap(street("", source.Primary, 0, 0, 100, 0), street("", source.Primary, 0, 3000, 100, 3000))
	area := func(y float64) orb.MultiPolygon {
		return orb.MultiPolygon{{orb.Ring(ground(-9, y-9, 109, y-9, 109, y+9, -9, y+9, -9, y-9))}}
	}
	c := build(t, onStreets(), roads, trafficOf(source.KindCounts,
		source.Traffic{Measure: source.Density, Area: area(0), Daily: 1}, source.Traffic{Measure: source.Density, Area: area(3000), Daily: 3}))
	wantNear(t, "the thin area", drivenAt(t, c, 50, 0, 0, 1440), 0.05*6000)
	wantNear(t, "the dense area", drivenAt(t, c, 50, 3000, 0, 1440), 0.05*18000)
}

func TestASimulationStaysOnItsOwnEdges(t *testing.T) {
	east, west := oneWay(street("A", source.Primary, 0, 0, 100, 0)), oneWay(street("A", source.Primary, 100, 0, 100, 2, 0, 2, 0, 0))
	onward := oneWay(street("A", source.Primary, 100, 0, 200, 0))
	hour := []source.Interval{during(0, 3600, 40)}
	for name, c := range map[string]struct {
		traffic      source.Traffic
		ownNet       bool
		east, onward float64
	}{
		"routes":          {source.Traffic{Measure: source.Driven, Complete: true, Line: east.Line, Intervals: hour}, true, 20, 0},
		"another's edges": {source.Traffic{Measure: source.Driven, Complete: true, Line: ground(0, 3, 100, 3), Intervals: hour}, false, 20, 0},
		"FCD":             {source.Traffic{Measure: source.Driven, Complete: true, Line: ground(30, -1), Intervals: hour}, true, 20, 0},
		"edge counts":     {source.Traffic{Measure: source.Passing, Line: east.Line, Intervals: hour}, true, 2, 0.05 * 12000 * 0.008},
	} {
		net, seen := streetMap(east, west, onward), trafficOf(source.KindSUMO, c.traffic)
		seen.Horizon = &source.Span{End: 3600}
		if c.ownNet {
			net.Kind, seen.Net = source.KindSUMO, &source.Net{}
		}
		got := build(t, onStreets(), net, seen)
		wantNear(t, name+" on the edge", drivenAt(t, got, 50, 0, 0, 60), c.east)
		wantNear(t, name+" on the next edge", drivenAt(t, got, 150, 0, 0, 60), c.onward)
		if c.onward == 0 {
			wantNear(t, name+" in all", got.Network.TotalWeight(), 40)
		}
	}
	twins, seen := streetMap(east, east), trafficOf(source.KindSUMO, source.Traffic{Measure: source.Driven, Complete: true, Line: east.Line, Intervals: hour})
	twins.Kind, seen.Net = source.KindSUMO, &source.Net{}
	wantNear(t, "the traffic of edges drawn alike", build(t, onStreets(), twins, seen).Network.TotalWeight(), 40)
	seen.Traffic[0].Intervals = slices.Clone(hour)
	seen.Traffic[0].Intervals[0].Value = 0
	wantLine(t, build(t, onStreets(), twins, seen).Notes.WarningLines(), "no traffic at all")
}

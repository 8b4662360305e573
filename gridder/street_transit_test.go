package gridder

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"rsuplan/internal/source"
)

// block is Main Street with a way round by the north, from 200 m to 400 m along it.
func block() *source.Data {
	return streetMap(
		street("", source.Primary, 0, 0, 200, 0), street("", source.Primary, 200, 0, 400, 0), street("", source.Primary, 400, 0, 600, 0),
		street("", source.Residential, 200, 0, 200, 100, 400, 100, 400, 0))
}

func goesNorth(passes [][4]int) bool {
	return slices.ContainsFunc(passes, func(p [4]int) bool { return p[1] == 100 })
}

func TestABusPassesEachPointOnTime(t *testing.T) {
	marks := []source.Mark{{}, {Seconds: 20, Meters: 110}, {Seconds: 50, Meters: 110}, {Seconds: 68}}
	c := build(t, onStreets(), mainStreet(), busAlong(source.KindGTFS, ground(10, 8, 120, 8, 210, 8), marks, source.Trip{Start: 600, Wait: 90}))
	want := [][4]int{{0, 0, 600, 600}, {50, 0, 607, 607}, {100, 0, 620, 650}, {150, 0, 656, 656}, {200, 0, 668, 758}}
	if got := journey(t, c); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestABusFollowsItsShapeOrElseTheStreets(t *testing.T) {
	marks := []source.Mark{{}, {Seconds: 120}}
	shaped := busAlong(source.KindGTFS, ground(0, 6, 193, 6, 193, 108, 407, 108, 407, 6, 600, 6), marks, source.Trip{})
	unshaped, back := busAlong(source.KindGTFS, ground(0, 6, 600, 6), marks, source.Trip{}), busAlong(source.KindGTFS, ground(600, 6, 0, 6), marks, source.Trip{})
	if got := journey(t, build(t, onStreets(), block(), shaped)); len(got) != 17 || !goesNorth(got) {
		t.Errorf("by its shape: %v", got)
	}
	if got := journey(t, build(t, onStreets(), block(), unshaped)); len(got) != 13 || goesNorth(got) {
		t.Errorf("with no shape: %v", got)
	}
	roads := block()
	roads.Streets.Ways[1] = oneWay(roads.Streets.Ways[1])
	if got := journey(t, build(t, onStreets(), roads, back)); !goesNorth(got) {
		t.Errorf("against a one-way street: %v", got)
	}
	roads.Streets.Ways[1].Buses = bothWays
	if got := journey(t, build(t, onStreets(), roads, back)); goesNorth(got) {
		t.Errorf("in a contraflow lane: %v", got)
	}
}

func TestStopsAndTimesDecideWhetherABusIsUnderground(t *testing.T) {
	roads := streetMap(street("", source.Tertiary, -100, 0, 0, 0, 1000, 0, 1100, 0), tunnel(street("", source.Primary, 0, 0, 50, 8, 950, 8, 1000, 0)))
	shape := ground(-100, 0, 0, 0, 50, 6, 500, 6, 950, 6, 1000, 0, 1100, 0)
	for name, c := range map[string]struct {
		marks []source.Mark
		below bool
	}{
		"an express":        {[]source.Mark{{}, {Seconds: 90}}, true},
		"a stop on the way": {[]source.Mark{{}, {Seconds: 45, Meters: 600}, {Seconds: 90}}, false},
		"a street's pace":   {[]source.Mark{{}, {Seconds: 300}}, false},
	} {
		in := build(t, onStreets(), roads, busAlong(source.KindGTFS, shape, c.marks, source.Trip{})).Network
		below := 0
		for _, pass := range in.Transit[0].Passes {
			if slices.Contains(in.Underground, int32(pass.Point)) {
				below++
			}
		}
		if c.below && below != len(in.Underground) || !c.below && below > 0 {
			t.Errorf("%s: %d points are underground", name, below)
		}
	}
}

func TestEachModeKeepsToItsOwnWay(t *testing.T) {
	track := street("", source.Service, 0, 12, 1000, 12)
	track.Cars, track.Buses, track.Trams, track.Public = 0, 0, bothWays, false
	for _, c := range []struct {
		mode   string
		roads  *source.Data
		offset float64
		wantY  int
	}{{"tram", mainStreet(track), 5, 12}, {"bus", mainStreet(track), 7, 0}, {"tram", mainStreet(), 5, 0}, {"ferry", mainStreet(), -80, 0}} {
		fleet := busAlong(source.KindGTFS, ground(0, c.offset, 400, c.offset), []source.Mark{{}, {Seconds: 60}}, source.Trip{})
		fleet.Fleet.Vehicles[0].Mode = c.mode
		got := journey(t, build(t, onStreets(), c.roads, fleet))
		if len(got) != 9 || slices.ContainsFunc(got, func(p [4]int) bool { return p[1] != c.wantY }) {
			t.Errorf("a %s passes %v", c.mode, got)
		}
	}
}

func TestABusOffTheMapOrOnAStreetLeftOutIsNowhere(t *testing.T) {
	settings := onStreets()
	settings.Roads = "major"
	marks := []source.Mark{{}, {Seconds: 80}}
	got := journey(t, build(t, settings, block(), busAlong(source.KindGTFS, ground(0, 0, 200, 0, 200, 100, 400, 100, 400, 0, 600, 0), marks, source.Trip{})))
	if len(got) != 10 || got[4] != [4]int{200, 0, 20, 20} || got[5] != [4]int{400, 0, 60, 60} {
		t.Errorf("by a minor street: %v", got)
	}
	c := build(t, settings, block(), busAlong(source.KindGTFS, ground(-700, 0, 1300, 0), []source.Mark{{}, {Seconds: 200}}, source.Trip{Wait: 500}))
	// The line is tried each half spacing, so a time may be a second or two out.
	if got = journey(t, c); len(got) != 13 || slices.ContainsFunc(got, func(p [4]int) bool { return math.Abs(float64(p[3]-70-p[0]/10)) > 2 }) {
		t.Errorf("with both stops off the map: %v", got)
	}
	wantLine(t, c.Notes.WarningLines(), "no street of the map could be followed")
}

func TestStreetVisitsWrapPastMidnight(t *testing.T) {
	line, marks := ground(0, 0, 200, 0), []source.Mark{{}, {Seconds: 400}}
	late := source.Trip{Start: fullDay - 150}
	want := [][4]int{{100, 0, 50, 50}, {150, 0, 150, 150}, {200, 0, 250, 250}, {0, 0, fullDay - 150, fullDay - 150}, {50, 0, fullDay - 50, fullDay - 50}}
	if got := journey(t, build(t, onStreets(), mainStreet(), busAlong(source.KindGTFS, line, marks, late))); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v", got)
	}
	if got := journey(t, build(t, onStreets(), mainStreet(), busAlong(source.KindGTFS, line, marks, source.Trip{Start: 100}, late))); len(got) != 8 || got[1] != [4]int{0, 0, 100, 100} {
		t.Errorf("the day's own trip does not come first: %v", got)
	}
	simulated := busAlong(source.KindSUMO, line, marks, source.Trip{Start: 3450})
	simulated.Horizon = &source.Span{Begin: 3600, End: 3800}
	if got := journey(t, build(t, onStreets(), mainStreet(), simulated)); !reflect.DeepEqual(got, want[:2]) {
		t.Errorf("a simulation is not cut to its span: %v", got)
	}
}

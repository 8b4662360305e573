package gridder

import (
	"reflect"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/source"
	"rsuplan/model"
)

func zonesOf(kind source.Kind, zones ...source.Zone) *source.Data {
	for i := range zones {
		zones[i].File, zones[i].Line = "zones.kml", i+1
	}
	return &source.Data{Kind: kind, Zones: zones}
}

func areaZone(name string, weight float64, area orb.Polygon) source.Zone {
	return source.Zone{Name: name, Weight: weight, Area: orb.MultiPolygon{area}}
}

func lineZone(weight float64, line orb.LineString) source.Zone {
	return source.Zone{Weight: weight, Lines: []orb.LineString{line}}
}

// factorAt is what priorities have made of a place's weight.
func factorAt(c *city.City, place int) float64 {
	return withoutDust(c.WeightRows()[0][place] / c.Plain().WeightRows()[0][place])
}

func TestPrioritiesInCells(t *testing.T) {
	world := orb.Polygon{{{-180, -89}, {180, -89}, {180, 89}, {-180, 89}, {-180, -89}}}
	plain := build(t, config.DefaultCity(), mapOf(highStreet()))
	for name, test := range map[string]struct {
		zones []source.Zone
		want  [5]float64
	}{
		"an area takes centres":    {[]source.Zone{areaZone("", 4, box(0.6, -1, 2.9, 1))}, [5]float64{1, 4, 4, 1, 1}},
		"a hole":                   {[]source.Zone{areaZone("", 4, append(box(-1, -2, 5, 2), box(1.5, -1, 2.5, 1)[0]))}, [5]float64{4, 4, 1, 4, 4}},
		"a small area":             {[]source.Zone{areaZone("", 4, box(3.1, 0.1, 3.2, 0.2))}, [5]float64{1, 1, 1, 4, 1}},
		"a line takes all crossed": {[]source.Zone{lineZone(2, through(0.4, 0.3, 2, 0.3, 2, 90))}, [5]float64{2, 2, 2, 1, 1}},
		"a point":                  {[]source.Zone{lineZone(0, through(4.2, 0.4))}, [5]float64{1, 1, 1, 1, 0}},
		"the largest holds":        {[]source.Zone{lineZone(8, through(1, 0)), areaZone("", 0.5, world), lineZone(8, through(1, 0))}, [5]float64{0.5, 8, 0.5, 0.5, 0.5}},
	} {
		c := build(t, config.DefaultCity(), mapOf(highStreet()), zonesOf(source.KindPriority, test.zones...))
		for cell, want := range test.want {
			if got := factorAt(c, cell); got != want {
				t.Errorf("%s: cell %d counts %g times, want %g", name, cell, got, want)
			}
		}
		if !reflect.DeepEqual(c.Plain().Instance, plain.Instance) {
			t.Errorf("%s: the plain traffic has changed", name)
		}
	}
}

func TestPrioritiesOnStreets(t *testing.T) {
	c := build(t, onStreets(), mainStreet(), zonesOf(source.KindPriority,
		lineZone(2, ground(0, 20, 210, 20)), lineZone(4, ground(510, 0)), lineZone(8, ground(800, -200)),
		areaZone("", 16, orb.Polygon{orb.Ring(ground(930, -5, 1100, -5, 1100, 5, 930, 5, 930, -5))}), lineZone(32, ground(300, -400)),
	))
	for at, want := range map[[2]float64]float64{
		{0, 0}: 2, {200, 0}: 2, {250, 0}: 1, {300, 0}: 1, {450, 0}: 1, {500, 0}: 4, {550, 0}: 4, {500, 100}: 1, {750, 0}: 1, {800, 0}: 8, {900, 0}: 1, {950, 0}: 16,
	} {
		if got := factorAt(c, int(pointAt(t, c, at[0], at[1]))); got != want {
			t.Errorf("the point at %v counts %g times, want %g", at, got, want)
		}
	}
	wantLine(t, c.Notes.WarningLines(), "on no road of the map, and is left out (line 5)")
}

func TestPrioritiesThatLeaveNothingAreRefused(t *testing.T) {
	for want, zone := range map[string]source.Zone{
		"all its features are off the map": areaZone("", 2, box(50, 50, 60, 60)),
		"are swapped":                      lineZone(2, orb.LineString{swapped(at(1, 0))}),
		"leave no traffic":                 areaZone("", 0, box(-1, -1, 5, 1)),
	} {
		wantRefusal(t, config.DefaultCity(), []*source.Data{mapOf(highStreet()), zonesOf(source.KindPriority, zone)}, "zones.kml", want)
	}
}

func TestDistrictsBecomeRuns(t *testing.T) {
	full := build(t, config.DefaultCity(), mapOf(highStreet()))
	ends, middle := areaZone("Ends", 0, box(-1, -1, 0.5, 1)), areaZone("Middle", 0, box(0.5, -1, 3.5, 1))
	want := []model.District{{Name: "Ends", Cells: [][2]int{{0, 0}, {3, 4}}}, {Name: "Middle", Cells: [][2]int{{1, 3}}}}
	for name, c := range map[string]*city.City{"a map": full, "a bare instance": {Instance: full.Instance}} {
		got, _, err := Districts(c, zonesOf(source.KindDistricts, ends, middle, areaZone("Ends", 0, box(2.5, -1, 9, 1)), areaZone("Ends", 0, box(90, 0, 91, 1))))
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
	far := areaZone("Far", 0, box(0, 3, 4, 5))
	_, _, err := Districts(full, zonesOf(source.KindDistricts, middle, far))
	wantFault(t, err, "line 2", "1 district off the map", "Far", "remove")
	_, _, err = Districts(full, zonesOf(source.KindDistricts, far))
	wantFault(t, err, "all its districts (Far) are off the map")
	_, _, err = Districts(build(t, config.DefaultCity(), mapOf(highStreet()), zonesOf(source.KindPriority, ends)), zonesOf(source.KindDistricts, middle, ends))
	wantFault(t, err, "no traffic", "Ends")
	full.Instance.Centers = nil
	_, _, err = Districts(&city.City{Instance: full.Instance}, zonesOf(source.KindDistricts, middle))
	wantFault(t, err, "no known place on Earth", "--places-crs net")
}

func TestZonesAcrossTheAntimeridian(t *testing.T) {
	c := build(t, config.DefaultCity(), mapOf(source.Road{Class: source.Primary, Line: orb.LineString{{179.99, -16}, {-179.99, -16}}}))
	span := func(west, east float64) orb.Polygon {
		return orb.Polygon{{{west, -17}, {east, -17}, {east, -15}, {west, -15}, {west, -17}}}
	}
	got, _, err := Districts(c, zonesOf(source.KindDistricts, areaZone("West", 0, span(179, 180)), areaZone("East", 0, span(-180, -179)), areaZone("Both", 0, span(179, -179))))
	if err != nil || got[0].Cells[0][0] != 0 || got[1].Cells[0] != [2]int{got[0].Cells[0][1] + 1, c.Places() - 1} || got[2].Cells[0] != [2]int{0, c.Places() - 1} {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestUpkeepGivesThePricesThatAPersonWouldType(t *testing.T) {
	c := build(t, config.DefaultCity(), mapOf(highStreet()))
	s := config.Scenario{CostStatic: 0.1, CostTransit: 4999.99, CostControllable: 30, Years: 3, UpkeepStatic: 0.2, UpkeepTransit: 1.1}
	p, _, err := Params(c, s, nil, nil, placesOf(source.Place{Cell: new(0)}, source.Place{Cell: new(1), Cost: new(1.1)}))
	got := []float64{p.CostStatic, p.CostTransit, p.CostControllable, p.Sites[0].Cost, p.Sites[1].Cost}
	if err != nil || !reflect.DeepEqual(got, []float64{0.7, 5003.29, 30, 0.7, 1.7}) {
		t.Errorf("got %v, %v", got, err)
	}
	_, notes, _ := Params(c, config.Scenario{Years: 3}, nil, nil, nil)
	wantLine(t, notes.WarningLines(), "--years changes no price")
}

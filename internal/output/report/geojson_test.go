package report

import (
	"os"
	"strings"
	"testing"

	"github.com/paulmach/orb/geojson"

	"rsuplan/internal/city"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

func TestGeoJSONKeepsItsFormat(t *testing.T) {
	c := street()
	c.FromOSM = true
	plan := blend(c)
	plan.Params.ExistingCells = []int{1}
	got := rendered(t)(Render(Input{City: c, Plan: plan}))[GeoJSONFile]
	want, err := os.ReadFile("testdata/plan-1.geojson")
	if err != nil || got != strings.ReplaceAll(string(want), "\r\n", "\n") {
		t.Fatalf("plan.geojson differs from its golden file (%v):\n%s", err, got)
	}
	if layers, err := geojson.UnmarshalFeatureCollection(want); err != nil || len(layers.Features) != 4 {
		t.Errorf("the golden file reads as %v, %v", layers, err)
	}
}

func TestGeoJSONOffEarthIsEmptyAndSaysWhy(t *testing.T) {
	c := street()
	c.Instance.Centers = nil
	layers, err := geojson.UnmarshalFeatureCollection([]byte(rendered(t)(Render(Input{City: c, Plan: blend(c)}))[GeoJSONFile]))
	if err != nil || len(layers.Features) > 0 || !strings.Contains(layers.ExtraMembers.MustString("note", ""), "no place on Earth") {
		t.Errorf("got %+v, %v", layers, err)
	}
}

func TestGeometry(t *testing.T) {
	centers := [][2]float64{{179, 0}, {179.5, 1}, {-179.5, 2}}
	for name, test := range map[string]struct {
		visits model.Visits
		want   string
	}{
		"never on the map": {nil, `null`},
		"parked":           {model.Visits{visit(0, 0, 9)}, `{"type":"Point","coordinates":[179,0]}`},
		"only glimpsed":    {model.Visits{visit(0, 0, 0), visit(1, 5, 5)}, `{"type":"MultiPoint","coordinates":[[179,0],[179.5,1]]}`},
		"off duty between": {
			model.Visits{visit(0, 0, 0), visit(1, 1, 1), visit(1, 5, 5), visit(0, 6, 6)},
			`{"type":"MultiLineString","coordinates":[[[179,0],[179.5,1]],[[179.5,1],[179,0]]]}`,
		},
		"over the antimeridian and back": {
			model.Visits{visit(1, 0, 0), visit(2, 1, 1), visit(1, 2, 2)},
			`{"type":"MultiLineString","coordinates":[[[179.5,1],[180,1.5]],[[-180,1.5],[-179.5,2],[-180,1.5]],[[180,1.5],[179.5,1]]]}`,
		},
	} {
		c := street()
		c.Instance.Slots, c.Instance.Weights.PeriodSlots, c.Instance.Centers, c.Instance.Transit[0].Visits = 10, 5, centers, test.visits
		plan := &model.Plan{Transit: []model.TransitUnit{{ID: "bus-7"}}}
		if got := rendered(t)(Render(Input{City: c, Plan: plan}))[GeoJSONFile]; !strings.Contains(got, `"geometry":`+test.want+"}\n") {
			t.Errorf("%s: got %s, want %s", name, got, test.want)
		}
	}
}

func TestARoadAcrossTheAntimeridianStaysShort(t *testing.T) {
	in := &streets.Instance{Range: 300, Points: [][2]float64{{0, 0}, {55, 0}}, LonLat: [][2]float64{{179.75, 0}, {-179.75, 0}}}
	text, _, err := RenderTraffic(&city.City{Network: in, Ways: []city.Way{{Points: []int32{0, 1}, Daily: 9}}})
	if want := "[[179.75,0],[180.25,0]]"; err != nil || !strings.Contains(string(text), want) {
		t.Errorf("got %s, %v; want %s", text, err, want)
	}
}

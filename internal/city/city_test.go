package city

import (
	"slices"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/internal/codec/codectest"
	"rsuplan/internal/fault"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
	"rsuplan/model"
)

func sample() *City {
	return &City{
		Instance: &model.Instance{
			Slots: 2, SlotSeconds: 60, CellMeters: 400, Cells: [][2]int{{0, 0}, {1, 0}, {1, 1}},
			Weights: model.Weights{PeriodSlots: 2, Values: [][]float64{{1, 2.5, 0}}},
			Transit: []model.Vehicle{{ID: "b1", Visits: model.Visits{{Cell: 1, First: 0, Last: 1}}}},
		},
		StartSeconds: 21600, Date: "2026-01-01", Departures: 5, Vehicles: 2, Chained: true, MeasuredShare: 0.25, FromOSM: true,
		Net:     &source.Net{Projection: "+proj=utm +zone=32 +ellps=WGS84", Offset: [2]float64{-500000, -5500000}, Boundary: [4]float64{0, 0, 900, 900}},
		Frame:   &Frame{Projection: "+proj=utm +zone=32 +ellps=WGS84", Origin: orb.Point{500100, 5500200}},
		Roads:   []Road{{Class: source.Primary, Line: orb.LineString{{0.5, 0.5}, {1.125, 1.5}}}},
		Streets: []string{"High Street", "", "=1+1"},
		Duties:  []Duty{{Mode: "bus", Trips: []Trip{{ID: "t1", Line: "7", Start: 21600, End: 21700}}}},
		Notes:   fault.Notes{Read: []string{"r"}, Assumed: []string{"a"}, Warnings: []fault.Warning{{File: "f", Cause: "c", Lines: []int{3}, Count: 9}}},
	}
}

func stored() codectest.Format[City] {
	// No real city has both models, but the sample must fill every field.
	both := sample()
	both.Network, both.Ways = onStreets().Network, onStreets().Ways
	both.Journeys = &source.Journeys{Share: 0.5, Planar: true, Tracks: []source.Track{{Vehicle: "car", Packed: "\x02\x04\x06"}}}
	both.Priority = &Priority{Plain: [][]float64{slices.Repeat([]float64{0.5}, both.Places())}, Zones: []source.Zone{{
		File: "schools.csv", Line: 2, Name: "St Anne's", Weight: 3, Lines: []orb.LineString{{{1, 2}}}, Area: orb.MultiPolygon{{{{1, 1}, {2, 1}, {2, 2}, {1, 1}}}},
	}}}
	both.Duties[0].Inferred = true
	both.Estimate = &Estimate{
		ExpectedError: 0.5, Checks: []Check{{"High Street", 900, 1200}}, Suggestions: []Suggestion{{"Low Road", source.Trunk, orb.Point{1, 2}, 30000}},
		Doubts: make([]Doubt, both.Places()),
	}
	both.Estimate.Doubts[0] = Doubt{7, source.Primary, 255}
	both.Ways[0].Daily, both.Ways[0].Measured, both.Ways[0].Copy = 1200.5, true, true
	return codectest.Format[City]{
		Name: format.Name, Encode: Encode, Decode: Decode, Sample: both, Golden: "testdata/city-2.bin",
		Older: map[string]*City{"testdata/city-1.bin": sample()},
	}
}

func TestStoredForm(t *testing.T) { stored().Check(t) }

func FuzzDecode(f *testing.F) { stored().Fuzz(f) }

func TestLocatorReachesTheNet(t *testing.T) {
	planarNet := sample()
	planarNet.Frame, planarNet.Net.Projection = &Frame{Origin: orb.Point{100, 200}}, "!"
	for onEarth, c := range map[bool]*City{true: sample(), false: planarNet} {
		l := c.Locator()
		if l.OnEarth() != onEarth || !l.InNet() {
			t.Fatalf("on Earth %v, in a net %v", l.OnEarth(), l.InNet())
		}
		if got := l.Net(l.Center(2)); planar.Distance(got, orb.Point{700, 800}) > 1e-3 {
			t.Errorf("the centre of cell 2 is at %v", got)
		}
		if cell, ok := l.Cell(l.FromNet(orb.Point{510, 210})); !ok || cell != 1 {
			t.Errorf("got cell %d, %v", cell, ok)
		}
	}
	if l := (&City{Instance: sample().Instance}).Locator(); l.OnEarth() || l.InNet() {
		t.Error("a bare instance with no centres has a place")
	}
}

func TestLocatorIsFittedToABareInstance(t *testing.T) {
	for name, cells := range map[string][][2]int{"a bend": {{0, 0}, {1, 0}, {1, 1}}, "a column": {{3, 0}, {3, 1}}, "one cell": {{0, 0}}} {
		framed := sample()
		framed.Instance.Cells = cells
		want := framed.Locator()
		for cell := range cells {
			framed.Instance.Centers = append(framed.Instance.Centers, want.LonLat(want.Center(cell)))
		}
		got, corner := (&City{Instance: framed.Instance}).Locator(), orb.Point{2, 2}
		if d := geo.Distance(got.LonLat(corner), want.LonLat(corner)); !(d < 1) {
			t.Errorf("%s: a corner is %.2f m off", name, d)
		}
		if back := got.FromLonLat(got.LonLat(corner)); planar.Distance(back, corner) > 1e-6 {
			t.Errorf("%s: %v comes back as %v", name, corner, back)
		}
	}
}

func TestServingReachesAsFarAsTheRange(t *testing.T) {
	l := sample().Locator()
	for p, want := range map[orb.Point]int{{0.5, 0.5}: 0, {0.5, -0.2}: 0, {0.9, 1.5}: 2, {0.5, -0.21}: -1, {-0.1, 0.05}: -1, {1e300, 0}: -1} {
		if cell, ok := l.Serving(p); ok != (want >= 0) || ok && cell != want {
			t.Errorf("%v: got cell %d, %v", p, cell, ok)
		}
	}
}

func TestDescribePassesOverUnknownUnits(t *testing.T) {
	plan := model.Plan{Static: []model.StaticUnit{{Cell: 0}, {Cell: 99}}, Transit: []model.TransitUnit{{ID: "gone"}, {ID: "b1"}}}
	sample().Describe(&plan)
	if plan.Static[0].Street != "High Street" || plan.Static[1].Street != "" || plan.Transit[0].Mode != "" || plan.Transit[1].Mode != "bus" {
		t.Errorf("got %+v", plan)
	}
}

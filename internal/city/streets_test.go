package city

import (
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/internal/geo"
	"rsuplan/internal/source"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

// onStreets is a side street that meets a main one at point 1, and a track with no name beyond it.
func onStreets() *City {
	return &City{
		Network: &streets.Instance{
			Slots: 2, SlotSeconds: 60, Range: 300, Points: [][2]float64{{0, 0}, {50, 0}, {100, 0}, {50, 50}, {50, 90}, {50, 290}},
			Links: []streets.Link{{From: 0, To: 1, Seconds: 5.8}}, Sites: []int32{1},
			Weights: streets.Weights{PeriodSlots: 2, Scale: []float64{1, 2, 1, 1, 0, 0}, Profiles: [][]float64{{0.5}}},
			Transit: []streets.Vehicle{{ID: "b1", Passes: model.Passes{{Point: 1, Arrive: 3, Leave: 20}}}},
		},
		Frame: &Frame{Projection: "+proj=tmerc +lat_0=50 +lon_0=10 +ellps=WGS84"},
		Ways: []Way{
			{ID: "7", Name: "Ash Lane", Class: source.Residential, Points: []int32{3, 1}},
			{ID: "8", Name: "High Street", Class: source.Primary, Points: []int32{0, 1}},
			{ID: "8", Name: "High Street", Class: source.Primary, Points: []int32{1, 2}},
			{ID: "9", Class: source.Service, Points: []int32{3, 4, 5}},
		},
		Duties: []Duty{{Mode: "bus", Trips: []Trip{{ID: "t1", Line: "7"}}}},
	}
}

func TestPolesAreNamedByTheirStreets(t *testing.T) {
	plan := model.Plan{Model: model.Streets, Transit: []model.TransitUnit{{ID: "b1"}}}
	plan.Params.AddedPoints = []model.AddedPoint{{Point: 6, X: 0, Y: -11.12}}
	want := []string{"High Street", "High Street / Ash Lane", "High Street", "Ash Lane", "near Ash Lane", "", "near High Street", ""}
	for point := range want {
		plan.Static = append(plan.Static, model.StaticUnit{Cell: point})
	}
	onStreets().Describe(&plan)
	for point, unit := range plan.Static {
		if unit.Street != want[point] {
			t.Errorf("point %d is at %q, want %q", point, unit.Street, want[point])
		}
	}
	if at := plan.Static[6].Center; at == nil || *at != [2]float64{10, 49.9999} || plan.Static[7].Center != nil {
		t.Errorf("the added point is at %v", at)
	}
	if lines := plan.Transit[0].Lines; len(lines) != 1 || lines[0] != "7" {
		t.Errorf("the bus runs lines %v", lines)
	}
}

// Plain degrees times a constant are far from any true plane over a region, which no one fit can mend.
func TestPlacesInABareInstanceOfAnotherProjection(t *testing.T) {
	flat := func(lonLat orb.Point) orb.Point {
		return orb.Point{(lonLat[0] - 10) * 71_700, (lonLat[1] - 50) * 111_200}
	}
	in := &streets.Instance{Range: 300}
	for i := range 25 {
		at := orb.Point{10 + float64(i%5)/10, 50 + float64(i/5)/10}
		in.Points, in.LonLat = append(in.Points, flat(at)), append(in.LonLat, at)
	}
	l, pole := (&City{Network: in}).Locator(), orb.Point{10.4002, 50.4001}
	if off := planar.Distance(l.FromPlace(pole), flat(pole)); off > 0.2 {
		t.Errorf("the pole is %.2f m off", off)
	}
	if off := geo.Distance(l.Place(flat(pole)), pole); off > 0.2 {
		t.Errorf("the pole comes back %.2f m off", off)
	}
	if point, ok := l.Serving(flat(pole)); !ok || point != 24 {
		t.Errorf("the nearest point is %d, %v", point, ok)
	}
}

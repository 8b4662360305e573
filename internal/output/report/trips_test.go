package report

import (
	"testing"

	"rsuplan/internal/source"
	"rsuplan/internal/testkit/block"
)

func TestReportReplaysTheCitysJourneys(t *testing.T) {
	c := block.City()
	page := func() string { return rendered(t)(Render(Input{City: c, Plan: block.Plan()}))[ReportFile] }
	wantWords(t, page(), "!simulated vehicles")

	// Only the pole is out by then. The car leaves its range half way along High Street.
	var car source.Packer
	for i, point := range []int{0, 1, 2, 6} {
		car.Add(source.Position{Time: float64(c.StartSeconds + 500 + 10*i), At: c.Network.LonLat[point]}, false)
	}
	c.Journeys = &source.Journeys{Share: 1, Tracks: []source.Track{{Vehicle: "car", Packed: string(car.Packed)}}}
	wantWords(t, page(), "with 1 journey, was replayed", "meet a unit 100%", "Distance in range 50.0%", "median 15 s", "!sample")
	c.Journeys.Share = 0.25
	wantWords(t, page(), "sample of 1 journey, about 25.0% of those")
}

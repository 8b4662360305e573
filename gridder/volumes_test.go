package gridder

import (
	"slices"
	"testing"

	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/source"
)

func byNetwork(model string) config.City {
	settings := config.DefaultCity()
	settings.Model, settings.Traffic = model, "network"
	return settings
}

func TestACountCorrectsTheNetworkInBothModels(t *testing.T) {
	count := trafficOf(source.KindCounts, source.Traffic{Line: ground(100, 8), Daily: 60000})
	before, after := build(t, byNetwork("streets"), mainStreet()), build(t, byNetwork("streets"), mainStreet(), count)
	if w := after.Ways; w[0].Daily != 60000 || !w[0].Measured || w[1].Measured || w[1].Daily < 1.5*before.Ways[1].Daily || w[2].Daily <= before.Ways[2].Daily {
		t.Errorf("the ways went from %+v to %+v", before.Ways, w)
	}
	counted, beyond := after.Estimate.Doubts[pointAt(t, after, 100, 0)], after.Estimate.Doubts[pointAt(t, after, 900, 0)]
	if counted.Spread != 0 || beyond.Spread == 0 || len(after.Estimate.Suggestions) == 0 {
		t.Errorf("doubts of %+v and %+v, and suggestions %+v", counted, beyond, after.Estimate.Suggestions)
	}

	cells, total := build(t, byNetwork(""), mainStreet(), count), 0.0
	for cell := range cells.Instance.Cells {
		total += drivenAllDay(cells, cell)
	}
	wantNear(t, "the cells against the streets", total, after.Network.TotalWeight())
	wantNear(t, "the measured share", cells.MeasuredShare, after.MeasuredShare)
	wantLine(t, cells.Notes.Assumed, "from the road network and the counts")
	if got, want := cells.Locator().LonLat(cells.Estimate.Suggestions[0].At), after.Locator().LonLat(after.Estimate.Suggestions[0].At); !got.Bound().Pad(1e-7).Contains(want) {
		t.Errorf("cells suggest a count at %v, and streets at %v", got, want)
	}
	byClass := build(t, config.DefaultCity(), mainStreet())
	if byClass.Estimate != nil || byClass.Instance.GridID() != cells.Instance.GridID() || !slices.Equal(byClass.Instance.Edges, cells.Instance.Edges) {
		t.Error("--traffic changes the cells, or the table claims an estimate")
	}
}

func TestADividedRoadSharesACountAndKeepsItsHours(t *testing.T) {
	roads := streetMap(oneWay(street("Avenue", source.Primary, 0, 0, 1000, 0)), oneWay(street("Avenue", source.Primary, 1000, 20, 0, 20)))
	hourly := source.Traffic{Line: ground(300, 1), Intervals: []source.Interval{during(0, 3600, 9000), during(3600, fullDay, 1000)}}
	c := build(t, byNetwork("streets"), roads, trafficOf(source.KindCounts, hourly))
	wantNear(t, "the far half", c.Ways[1].Daily, 5000)
	wantNear(t, "its first hour", drivenAt(t, c, 1000, 20, 0, 60), 0.025*4500)
}

func TestACountOnARoadLeftOutStaysOffItsNeighbour(t *testing.T) {
	settings := byNetwork("streets")
	settings.Roads = "major"
	c := build(t, settings, mainStreet(), trafficOf(source.KindCounts, source.Traffic{Line: ground(500, 30), Road: "Side Street", Daily: 9000}))
	if c.MeasuredShare != 0 || len(c.Estimate.Checks) != 1 || slices.ContainsFunc(c.Estimate.Suggestions, func(s city.Suggestion) bool { return s.Road != "Main Street" }) {
		t.Errorf("%g is measured, with %+v and %+v", c.MeasuredShare, c.Estimate.Checks, c.Estimate.Suggestions)
	}
	wantLine(t, c.Notes.WarningLines(), "--roads leaves out")
}

func TestACompleteSimulationNeedsNoEstimate(t *testing.T) {
	seen := source.Traffic{Measure: source.Driven, Complete: true, Line: ground(0, 0, 500, 0), Intervals: []source.Interval{during(0, 3600, 70)}}
	c := build(t, byNetwork("streets"), mainStreet(), trafficOf(source.KindSUMO, seen))
	if wantNear(t, "all the traffic", c.Network.TotalWeight(), 70); c.Estimate != nil {
		t.Errorf("got an estimate: %+v", c.Estimate.Suggestions)
	}
}

func TestCountsOfNothingOnEveryRoadPlannedGiveWayToTheTable(t *testing.T) {
	nothing := trafficOf(source.KindCounts, source.Traffic{Line: ground(100, 1)}, source.Traffic{Line: ground(900, 1)})
	for _, model := range []string{"cells", "streets"} {
		settings := byNetwork(model)
		settings.Roads = "major"
		c := build(t, settings, mainStreet(), nothing)
		wantLine(t, c.Notes.WarningLines(), "no traffic at all")
		wantLine(t, c.Notes.Assumed, "from road class")
	}
}

package gridder

import (
	"strings"
	"testing"

	"rsuplan/internal/config"
	"rsuplan/internal/source"
)

func TestCountsAreCheckedAgainstTheirRoads(t *testing.T) {
	counts := func(daily ...float64) *source.Data {
		var traffic []source.Traffic
		for i, value := range daily {
			traffic = append(traffic, source.Traffic{Line: through(float64(i)*0.7, 0), Daily: value})
		}
		return trafficOf(source.KindCounts, traffic...)
	}
	warnings := func(roads *source.Data, traffic *source.Data) []string {
		return build(t, config.DefaultCity(), roads, traffic).Notes.WarningLines()
	}
	street := mapOf(highStreet())
	wantRefusal(t, config.DefaultCity(), []*source.Data{street, counts(4e6, 5e6, 9000)}, "2 of 3 counts are more than their roads could carry", "5000000 vehicles a day")
	wantLine(t, warnings(street, counts(9000, 9000, 4e6)), "1 of 3 counts are more than")
	wantLine(t, warnings(street, counts(9, 12, 8, 15, 11)), "5 of 5 counts are under a fifteenth")
	rush := source.Traffic{Line: through(2, 0), Intervals: []source.Interval{during(7*hour, 8*hour, 12000), during(8*hour, 20*hour, 9000)}}
	wantLine(t, warnings(street, trafficOf(source.KindCounts, rush)), "1 of 1 counts are more than")

	motorway := source.Road{Class: source.Motorway, OneWay: true, Lanes: 4, Line: through(0, 0.1, 4, 0.1)}
	if got := warnings(mapOf(highStreet(), motorway), counts(200000)); strings.Contains(strings.Join(got, " "), "counts are") {
		t.Errorf("a count that the motorway beside it could carry gives %q", got)
	}
}

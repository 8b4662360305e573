package pipeline_test

import (
	"fmt"
	"testing"

	"rsuplan/internal/config/settings"
	"rsuplan/internal/pipeline"
	"rsuplan/internal/testkit"
)

// BenchmarkSharedBudget sets the split of one sum between three real cities against the best that plans for
// every budget allow. Run it with -benchtime 1x.
func BenchmarkSharedBudget(b *testing.B) {
	b.Run("cells", func(b *testing.B) { splitAgainstAll(b, "cost-transit: 3, slot: 5m", 90, 1) })
	b.Run("streets", func(b *testing.B) {
		splitAgainstAll(b, "cost-transit: 5, model: streets, max-controllable: 0", 120, 5)
	})
}

func splitAgainstAll(b *testing.B, terms string, sum, step int) {
	text := fmt.Sprintf("defaults: {window: 15m, roads: major, effort: fast, %s}\ncities:\n", terms)
	for _, c := range [][4]string{
		{"helsinki", "Helsinki.osm.pbf", "GTFS.zip", "2022-02-22"},
		{"addison-county", "addison.osm.gz", "addisoncounty-vt-us-gtfs.zip", "2016-03-03"},
		{"san-francisco-partial", "sf.osm", "bart.zip", "2018-06-05"},
	} {
		text += fmt.Sprintf("  - {name: %s, osm: %q, gtfs: %q, date: %s}\n", c[0], testkit.Path(b, "data", c[0], c[1]), testkit.Path(b, "data", c[0], c[2]), c[3])
	}
	text += fmt.Sprintf("scenarios:\n  - {name: shared, shared-budget: %d}\n", sum)
	for budget := 0; budget <= sum; budget += step {
		text += fmt.Sprintf("  - {name: budget-%d, budget: %[1]d}\n", budget)
	}
	region, _, err := settings.ReadRegion(writeFile(b, "region.yaml", text), settings.Sources{})
	check(b, err)
	for b.Loop() {
		status, _ := planEmbedded(b, newSpy(b), region, pipeline.Done)
		covered := func(city, scenario int) float64 {
			plans := status.Cities[city].Scenarios
			return plans[scenario].Outcome.NSTC * plans[0].Outcome.Share.Traffic
		}
		steps := sum / step
		var best, split, even, trials float64
		for first := range steps + 1 {
			for second := range steps + 1 - first {
				for third := range steps + 1 - first - second {
					best = max(best, covered(0, 1+first)+covered(1, 1+second)+covered(2, 1+third))
				}
			}
		}
		for i, city := range status.Cities {
			outcome := city.Scenarios[0].Outcome
			b.Logf("%s: %v, %+v", city.Name, outcome.Budget, *outcome.Share)
			split, even, trials = split+covered(i, 0), even+covered(i, 1+steps/3), trials+float64(outcome.Share.Trials)
		}
		b.ReportMetric(split/best, "split/best")
		b.ReportMetric(even/best, "even/best")
		b.ReportMetric(trials/3, "plans/city")
	}
}

package cli

import (
	"rsuplan/internal/output/report"
	"rsuplan/internal/pipeline"
)

// showSplits shows how each shared budget of a run was split.
func (t *terminal) showSplits(status *pipeline.Status) {
	var plans []report.Row
	for _, city := range status.Cities {
		for _, s := range city.Scenarios {
			plans = append(plans, report.Row{City: city.Name, Scenario: s.Name, Outcome: s.Outcome, State: string(s.State)})
		}
	}
	splits := report.Splits(plans)
	for _, split := range splits {
		rows := [][]string{{"City", "Part", "Traffic covered", "Next money adds", "For each 1"}}
		for _, p := range split.Parts {
			rows = append(rows, []string{p.City, p.Money, p.Covered, p.Next, p.Rate})
		}
		t.print("\n")
		t.say(split.Scenario + ": " + split.Finding)
		t.print("\n")
		t.table("lrrrr", rows)
		for _, caution := range split.Cautions {
			t.print("\n")
			t.say(caution)
		}
	}
	if len(splits) > 0 {
		t.print("\n")
		t.say(report.SplitLegend)
	}
}

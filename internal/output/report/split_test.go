package report

import (
	"strings"
	"testing"
)

func TestARegionShowsItsSplit(t *testing.T) {
	part := func(budget, nstc float64, slots int, share Share) *Outcome {
		share.Sum = 100
		return &Outcome{Budget: budget, Cost: budget, NSTC: nstc, NSTCBound: nstc, WindowSlots: 1, Slots: slots, SlotSeconds: 60, Share: &share}
	}
	files := rendered(t)(RenderRegion("North", []Row{
		{City: "Ash", Scenario: "pool", Dir: "Ash/pool", Outcome: part(90, 0.5, 1440, Share{Traffic: 9000, NextMoney: 3, NextTraffic: 100})},
		{City: "Elm", Scenario: "pool", Dir: "Elm/pool", Outcome: part(0, 0, 60, Share{Traffic: 1000})},
		{City: "Fir", Scenario: "pool", Cause: "no roads"},
		{City: "Oak", Scenario: "pool", State: "running"},
		{City: "Yew", Scenario: "own", Cause: "no roads"},
	}))
	wantWords(t, files[IndexFile], "Of the 100 that is shared, the plans spend 90. They cover 45.0% of", "4,500 of 10,000 vehicle-km",
		"Ash 90 4,500 100 for 3 33.3 for each 1", "Elm 0 0 nothing", "These could not: Fir.", "not yet made: Oak.", "Ash is planned over 24 hours, and Elm over 1 hour")
	for _, want := range []string{"cause,shared_budget,traffic,covered_traffic,next_money,next_traffic\n", "Ash/pool/report.html,,100,9000,4500,3,100\n"} {
		if !strings.Contains(files[SummaryFile], want) {
			t.Errorf("no %q in\n%s", want, files[SummaryFile])
		}
	}
}

package report

import (
	"strings"
	"testing"
)

func TestRegion(t *testing.T) {
	small := &Outcome{Budget: 30, Cost: 30, NSTC: 0.25, NSTCBound: 0.3, Static: 3, WindowSlots: 15, Slots: 1440, SlotSeconds: 60}
	large := &Outcome{Budget: 5000, Cost: 4999.5, NSTC: 0.5, NSTCBound: 0.5, Transit: 2, WindowSlots: 1, Slots: 1440, SlotSeconds: 60}
	files := rendered(t)(RenderRegion("North", []Row{
		{City: "Ash #1", Scenario: "base", Dir: "Ash #1/base", Outcome: small},
		{City: "=1+1", Scenario: "base", Dir: "=1+1/base", Outcome: large},
		{City: "Elm", Scenario: "base", Cause: "elm.osm: no roads, at all"},
		{City: "Oak", Scenario: "base", State: "cancelled"},
	}))
	want := `city,scenario,state,nstc,nstc_bound,cost,static,transit,controllable,budget,window_seconds,report,cause
Ash #1,base,done,0.25,0.3,30,3,0,0,30,900,Ash #1/base/report.html,
'=1+1,base,done,0.5,0.5,4999.5,0,2,0,5000,60,'=1+1/base/report.html,
Elm,base,failed,,,,,,,,,,"elm.osm: no roads, at all"
Oak,base,cancelled,,,,,,,,,,
`
	if files[SummaryFile] != want {
		t.Errorf("summary.csv is\n%s", files[SummaryFile])
	}
	wantWords(t, files[IndexFile], "2 of 4 plans ready, for 4 cities and 1 scenario", "(failed): elm.osm: no roads, at all", "(cancelled)",
		"base 3 static, 2 transit 2 5,029.50 25.0% to 50.0%", "25.0% every 15 minutes; limit 30.0%")
	if !strings.Contains(files[IndexFile], `href="Ash%20%231/base/report.html"`) {
		t.Error("the link to Ash #1 is not escaped")
	}
}

package report

import (
	"strings"
	"testing"

	"rsuplan/model"
)

func TestFigures(t *testing.T) {
	for _, test := range [][2]string{
		{Percent(0), "0%"}, {Percent(1), "100%"}, {Percent(0.19449), "19.4%"}, {Percent(0.035486), "3.55%"},
		{Percent(0.00042), "0.0420%"}, {Percent(1e-9), "<0.0001%"}, {Percent(0.9999), "99.9%"},
		{Ceiling(0.21001), "21.1%"}, {Ceiling(0.21), "21.0%"}, {Ceiling(0.9999), "100%"},
		{Money(2e6), "2,000,000"}, {Money(4999.5), "4,999.50"}, {Money(0.005), "0.005"},
		{clock(25*3600 + 60), "25:01"}, {clock(90), "00:01:30"}, {clock(-600), "23:50"},
		{Outcome{WindowSlots: 60, Slots: 1440, SlotSeconds: 60}.Window(), "every hour"},
		{Outcome{WindowSlots: 15, Slots: 1440, SlotSeconds: 60}.Window(), "every 15 minutes"},
		{Outcome{WindowSlots: 1440, Slots: 1440, SlotSeconds: 60}.Window(), "once a day"},
	} {
		if test[0] != test[1] {
			t.Errorf("got %q, want %q", test[0], test[1])
		}
	}
}

func TestHints(t *testing.T) {
	none := new(0)
	for name, test := range map[string]struct {
		change func(*model.Plan)
		want   string
	}{
		"all static":                             {func(*model.Plan) {}, "--window"},
		"static at a window":                     {func(p *model.Plan) { p.Params.WindowSlots = 2 }, ""},
		"only static on offer":                   {func(p *model.Plan) { p.Params.MaxTransit, p.Params.MaxControllable = none, none }, ""},
		"a target that is met":                   {func(p *model.Plan) { p.Params.TargetCoverage = 0.5 }, "cheapest plan found that reaches the target of 50.0%"},
		"nothing worth buying":                   {func(p *model.Plan) { p.Static = nil }, "would cover any more"},
		"a cheap site too dear":                  {func(p *model.Plan) { p.Static, p.Params.Budget, p.Params.Sites = nil, 1, []model.Site{{Cost: 7}} }, "costs 7"},
		"far too much money":                     {func(p *model.Plan) { p.Cost = 10 }, "far more than can help: 50 of it is left"},
		"money left, but too little for a route": {func(p *model.Plan) { p.Cost, p.Params.Budget, p.Params.WindowSlots = 10, 39, 2 }, ""},
		"money left at a limit":                  {func(p *model.Plan) { p.Cost, p.Params.MaxStatic = 10, new(1) }, "a --max- flag allows no more"},
		"every kind forbidden": {func(p *model.Plan) {
			p.Static, p.Params.MaxStatic, p.Params.MaxTransit, p.Params.MaxControllable = nil, none, none, none
		}, "No kind of unit is allowed"},
	} {
		c := street()
		plan := blend(c)
		plan.Transit, plan.Controllable = nil, nil
		test.change(plan)
		got := strings.Join(OutcomeOf(c, plan).Headline().Hints, " ")
		if !strings.Contains(got, test.want) || (test.want == "" && got != "") {
			t.Errorf("%s: got %q, want %q", name, got, test.want)
		}
	}
}

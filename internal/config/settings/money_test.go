package settings

import (
	"cmp"
	"slices"
	"strings"
	"testing"
)

func TestMoneySettingsAreRefusedWithACure(t *testing.T) {
	for texts, want := range map[string]string{
		"budget=300 phases=200,100":          "is not above 200, the sum before it; give rising sums",
		"budget=300 phases=100,100":          "is not above 100",
		"budget=300 phases=100,300":          "300 is not below the budget of 300",
		"budget=300 phases=0,100":            "buys nothing",
		"budget=300 phases=-5":               "is negative",
		"budget=3000 phases=1,050":           "write 1000 for 1,000",
		"target-coverage=0.5 phases=100":     "cannot be used with",
		"budget=9 upkeep-transit=2":          "add --years 10",
		"budget=9 years=2030":                "from 0 to 100",
		"budget=9 years=5 upkeep-static=-1":  "is negative",
		"budget=9 min-district-coverage=30%": "add --districts FILE",
		"budget=9 min-district-coverage=30":  "0.5 or 50%",
	} {
		layer := flags(strings.Fields(texts)...)
		s, err := layer.Resolve()
		wantRefusal(t, cmp.Or(err, layer.CheckScenario(s)), want)
	}
}

func TestPhasesAreAList(t *testing.T) {
	layer := flags("budget=300", "phases=0.5, 100;299.99", "years=0", "upkeep-static=2")
	if s, err := layer.Resolve(); cmp.Or(err, layer.CheckScenario(s)) != nil || !slices.Equal(s.Scenario.Phases, []float64{0.5, 100, 299.99}) {
		t.Errorf("got %v, %v", s.Scenario.Phases, err)
	}
}

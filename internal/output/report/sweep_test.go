package report

import (
	"testing"

	"rsuplan/internal/output/sheet"
)

func TestSweepFindings(t *testing.T) {
	for name, test := range map[string]struct {
		flag string
		// scores are pairs of a value and its score.
		scores [][2]float64
		want   string
	}{
		"a curve that flattens":    {"budget", [][2]float64{{400, 0.54}, {100, 0.3}, {200, 0.5}, {800, 0.56}}, "stops paying at a budget of 200"},
		"a straight line":          {"budget", [][2]float64{{100, 0.1}, {200, 0.2}, {400, 0.39}}, "still pays at 400"},
		"a pause before a leap":    {"budget", [][2]float64{{10, 0.1}, {20, 0.1}, {30, 0.5}}, "still pays at 30"},
		"too little to begin with": {"budget", [][2]float64{{0, 0}, {5, 0}, {10, 0.5}, {20, 0.5}}, "stops paying at a budget of 10"},
		"always too little":        {"budget", [][2]float64{{0, 0}, {5, 0}}, "None of these budgets buys anything"},
		"one value":                {"max-static", [][2]float64{{0, 0.2}}, "With max-static 0 the plan covers 20.0%"},
		"a price":                  {"cost-transit", [][2]float64{{10, 0.2}, {1, 0.6}}, "from 1 to 10, coverage goes from 60.0% to 20.0%"},
		"a target":                 {"target-coverage", [][2]float64{{0.2, 0.25}, {0.5, 0.5}}, "Covering 25.0% costs 25, and covering 50.0% costs 50"},
	} {
		t.Run(name, func(t *testing.T) {
			s := Sweep{Flag: test.flag}
			for _, pair := range test.scores {
				o := Outcome{NSTC: pair[1], NSTCBound: pair[1], Cost: 100 * pair[1], Static: int(100 * pair[1])}
				s.Points = append(s.Points, Point{Value: sheet.Number(pair[0]), Number: pair[0], Dir: "d", Outcome: o})
			}
			wantWords(t, rendered(t)(RenderSweep(s))[ReportFile], test.want)
		})
	}
}

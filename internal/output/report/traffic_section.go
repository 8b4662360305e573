package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"rsuplan/internal/city"
	"rsuplan/internal/output/scene"
	"rsuplan/internal/output/stability"
)

// trafficSection is what traffic.html shows: how far to trust the estimate, and the plan that rests on it.
type trafficSection struct {
	Error string
	// Counted is how many roads are counted. Plot is set if they are enough to measure Error.
	Counted, Enough int
	Plot            *plot
	Draws           int
	Tiers           []tier
	Suggestions     []Suggestion
}

// tier is the units that stay in about as many draws.
type tier struct {
	Name, Range string
	Units       []drawnUnit
}

type drawnUnit struct {
	Label, Kind string
	Stays       int
}

func newTrafficSection(s *scene.Scene) *trafficSection {
	e := s.City.Estimate
	if e == nil || s.City.MeasuredShare >= 1 {
		return nil
	}
	miss, own := e.Error()
	section := &trafficSection{
		Error: fmt.Sprintf("%.0f%%", 100*miss), Counted: len(e.Checks), Enough: city.EnoughChecks,
		Draws: stability.Draws, Tiers: tiersOf(s, stability.Stays(s, e.Doubts)), Suggestions: suggestionsOf(s.City),
	}
	if own {
		section.Plot = checksPlot(e.Checks)
	}
	return section
}

func tiersOf(s *scene.Scene, stays []int) []tier {
	const firm, likely = stability.Draws * 9 / 10, stability.Draws / 2
	tiers := []tier{
		{Name: "Firm", Range: fmt.Sprintf("%d or more", firm)},
		{Name: "Likely", Range: fmt.Sprintf("%d to %d", likely, firm-1)},
		{Name: "In doubt", Range: fmt.Sprintf("under %d", likely)},
	}
	bought := false
	for i, u := range s.Units {
		if u.Kind == scene.Existing {
			continue
		}
		t := &tiers[slices.IndexFunc([]int{firm, likely, 0}, func(least int) bool { return stays[i] >= least })]
		t.Units, bought = append(t.Units, drawnUnit{u.Label, u.Kind.String(), stays[i]}), true
	}
	if !bought {
		return nil
	}
	return tiers
}

// mostDots keeps a plot legible and its page small. More counts are thinned evenly.
const mostDots = 1000

// checksPlot sets estimates against counts, on the same logarithmic scale both ways.
func checksPlot(checks []city.Check) *plot {
	decades := func(daily float64) float64 { return math.Log10(max(daily, 1)) }
	low, high := math.Inf(1), 0.0
	for _, c := range checks {
		low, high = min(low, decades(c.Counted), decades(c.Estimated)), max(high, decades(c.Counted), decades(c.Estimated))
	}
	low = math.Floor(low)
	high = max(math.Ceil(high), low+1)
	fraction := func(daily float64) float64 { return (decades(daily) - low) / (high - low) }

	p := &plot{Label: "Vehicles a day on each counted road: the estimate without its count, against the count."}
	for decade := low; decade <= high; decade++ {
		daily := math.Pow10(int(decade))
		p.XTicks = append(p.XTicks, tick{At: along(fraction(daily)), Text: roundAmount(daily)})
		p.YTicks = append(p.YTicks, tick{At: upward(fraction(daily)), Text: roundAmount(daily)})
	}
	var band, diagonal pen
	twice := math.Log10(2) / (high - low)
	for _, corner := range [][2]float64{{0, 0}, {0, twice}, {1 - twice, 1}, {1, 1}, {1, 1 - twice}, {twice, 0}} {
		band.to(corner[0], corner[1])
	}
	diagonal.to(0, 0)
	diagonal.to(1, 1)
	p.Shapes = []shape{{"gap", band.String()}, {"bound", diagonal.String()}}
	for i := 0; i < len(checks); i += (len(checks) + mostDots - 1) / mostDots {
		c := checks[i]
		title := fmt.Sprintf("%s: counted %s, estimated %s", cmp.Or(c.Road, "Unnamed road"), count(nearest(c.Counted)), count(nearest(c.Estimated)))
		p.Dots = append(p.Dots, dot{along(fraction(c.Counted)), upward(fraction(c.Estimated)), title})
	}
	return p
}

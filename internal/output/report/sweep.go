package report

import (
	"cmp"
	"fmt"
	"slices"

	"rsuplan/internal/output/sheet"
)

// Sweep is one city planned for each value of one flag.
type Sweep struct {
	Title, Flag string
	// Points are in the order asked; there is at least one.
	Points []Point
}

// Point is the plan for one value.
type Point struct {
	// Value is as the user wrote it, and Number is its size; a window's is in seconds.
	Value  string
	Number float64
	// Dir is the folder of the plan's files, relative to the sweep's, with forward slashes.
	Dir     string
	Outcome Outcome
	// CarriedFrom is the value whose plan is used here, because it beat this value's own.
	CarriedFrom string
}

// RenderSweep returns sweep.csv and the sweep's report.html.
func RenderSweep(s Sweep) ([]File, error) {
	table := [][]string{append([]string{"value"}, figureColumns...)}
	var outcomes []*Outcome
	for _, point := range s.Points {
		outcomes = append(outcomes, &point.Outcome)
		table = append(table, append([]string{sheet.Text(point.Value)}, figures(&point.Outcome)...))
	}
	page := newSweepPage(s)
	report, err := renderPage(sweepLayout, page.Title, page)
	if err != nil {
		return nil, fmt.Errorf("render the sweep's %s: %w", ReportFile, err)
	}
	return []File{{SweepFile, sheet.Encode(withExtras(table, outcomes))}, {ReportFile, report}}, nil
}

// ascending returns the points by value.
func (s Sweep) ascending() []Point {
	return slices.SortedFunc(slices.Values(s.Points), func(a, b Point) int { return cmp.Compare(a.Number, b.Number) })
}

// Finding says in a sentence or two what the sweep shows.
func (s Sweep) Finding() string {
	points := s.ascending()
	first, last := points[0], points[len(points)-1]
	switch {
	case len(points) == 1:
		return fmt.Sprintf("With %s %s the plan covers %s.", s.Flag, first.Value, Percent(first.Outcome.NSTC))
	case s.Flag == "target-coverage":
		return fmt.Sprintf("Covering %s costs %s, and covering %s costs %s.",
			Percent(first.Outcome.NSTC), Money(first.Outcome.Cost), Percent(last.Outcome.NSTC), Money(last.Outcome.Cost))
	case s.Flag != "budget":
		return fmt.Sprintf("As %s goes from %s to %s, coverage goes from %s to %s.",
			s.Flag, first.Value, last.Value, Percent(first.Outcome.NSTC), Percent(last.Outcome.NSTC))
	case last.Outcome.Units() == 0:
		return "None of these budgets buys anything."
	}
	if enough, found := knee(points); found {
		return fmt.Sprintf("More money stops paying at a budget of %s, which covers %s. A budget of %s covers %s.",
			Money(enough.Number), Percent(enough.Outcome.NSTC), Money(last.Number), Percent(last.Outcome.NSTC))
	}
	return fmt.Sprintf("More money still pays at %s, the largest budget tried, which covers %s.", Money(last.Number), Percent(last.Outcome.NSTC))
}

// kneeYield is how little further money must buy, beside the money so far, to have stopped paying.
const kneeYield = 0.1

// knee returns the smallest of the ascending budgets beyond which money has stopped paying.
func knee(points []Point) (Point, bool) {
	for i, point := range points[:len(points)-1] {
		soFar := ratio(point.Outcome.NSTC, point.Number)
		pays := func(larger Point) bool {
			return (larger.Outcome.NSTC-point.Outcome.NSTC)/(larger.Number-point.Number) >= kneeYield*soFar
		}
		if point.Outcome.Units() > 0 && !slices.ContainsFunc(points[i+1:], pays) {
			return point, true
		}
	}
	return Point{}, false
}

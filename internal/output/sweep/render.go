package sweep

import (
	"fmt"
	"slices"

	"rsuplan/internal/city"
	"rsuplan/internal/fault"
	"rsuplan/internal/output/report"
	"rsuplan/internal/source"
	"rsuplan/model"
)

// Result is what the pipeline made of one of the scenarios.
type Result struct {
	Plan *model.Plan
	// Notes are the scenario's own.
	Notes fault.Notes
	// Districts are the outlines of the plan's districts.
	Districts []source.Zone
}

// Render takes the results in the order of [Axis.Scenarios]. It returns every file of the sweep (a
// folder a value, then sweep.csv and report.html) and the rows of its table.
func (a Axis) Render(title string, c *city.City, results []Result) ([]report.File, []report.Point, error) {
	if len(results) != len(a.values) {
		return nil, nil, fmt.Errorf("a sweep of %d values got %d plans", len(a.values), len(results))
	}
	var files []report.File
	points := make([]report.Point, len(results))
	for i, v := range a.values {
		plan, from := bestFor(c, results, i)
		points[i] = report.Point{Value: v.text, Number: v.number, Dir: a.name(v)}
		notes := results[i].Notes
		if from != i {
			points[i].CarriedFrom = a.values[from].text
			notes.Assumed = append(slices.Clip(notes.Assumed), fmt.Sprintf(
				"these units were chosen for %s %s; they also fit these terms, and beat the plan found for them", a.Flag, a.values[from].text))
		}
		rendered, outcome, err := report.RenderOutcome(report.Input{Title: title, Scenario: a.Flag + " " + v.text, City: c, Plan: plan, Notes: notes, Districts: results[i].Districts})
		if err != nil {
			return nil, nil, err
		}
		points[i].Outcome = outcome
		for _, file := range rendered {
			files = append(files, report.File{Name: points[i].Dir + "/" + file.Name, Data: file.Data})
		}
	}
	overview, err := report.RenderSweep(report.Sweep{Title: title, Flag: a.Flag, Points: points})
	return append(files, overview...), points, err
}

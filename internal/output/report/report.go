// Package report turns plans into what people read: a city's report and map layers, a region's index
// and summary, and a sweep's charts. Every page is one file that needs no network.
package report

import (
	"bytes"
	"fmt"

	"rsuplan/internal/city"
	"rsuplan/internal/fault"
	"rsuplan/internal/output/scene"
	"rsuplan/internal/source"
	"rsuplan/model"
)

// The names of the files that this package renders.
const (
	PlanFile    = "plan.json"
	GeoJSONFile = "plan.geojson"
	ReportFile  = "report.html"
	SummaryFile = "summary.csv"
	IndexFile   = "index.html"
	SweepFile   = "sweep.csv"
)

// File is a rendered file. Name is a relative path with forward slashes.
type File struct {
	Name string
	Data []byte
}

// Input is a plan with its background.
type Input struct {
	// Title names the city, and Scenario the scenario if it has a name. Either may be empty.
	Title, Scenario string
	City            *city.City
	// Plan is feasible, and already described by the city.
	Plan *model.Plan
	// Notes are the scenario's own. The city's are shown too, and none is shown twice.
	Notes fault.Notes
	// Districts are the outlines of the plan's districts, if they are known.
	Districts []source.Zone
	// Share is set if the plan's budget is part of a shared one.
	Share *Share
}

// Render returns plan.json, plan.geojson and report.html. It changes nothing in its input.
func Render(in Input) ([]File, error) {
	files, _, err := RenderOutcome(in)
	return files, err
}

// RenderOutcome is [Render], and also returns the outcome that the report shows.
func RenderOutcome(in Input) ([]File, Outcome, error) {
	var plan bytes.Buffer
	if err := in.Plan.WriteJSON(&plan); err != nil {
		return nil, Outcome{}, fmt.Errorf("render %s: %w", PlanFile, err)
	}
	s, err := scene.New(in.City, in.Plan)
	if err != nil {
		return nil, Outcome{}, err
	}
	layers, err := geoJSON(s)
	if err != nil {
		return nil, Outcome{}, fmt.Errorf("render %s: %w", GeoJSONFile, err)
	}
	outcome := OutcomeOf(in.City, in.Plan)
	outcome.Inferred, outcome.Share = s.Inferred(), in.Share
	page, err := renderPlan(in, s, outcome)
	if err != nil {
		return nil, Outcome{}, fmt.Errorf("render %s: %w", ReportFile, err)
	}
	return []File{{PlanFile, plan.Bytes()}, {GeoJSONFile, layers}, {ReportFile, page}}, outcome, nil
}

package report

import "rsuplan/internal/report/sheet"

// Sweep is one city planned for each value of one flag.
type Sweep struct {
	Title, Flag string
	// Points are in the order asked.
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
	for _, point := range s.Points {
		table = append(table, append([]string{sheet.Text(point.Value)}, figures(&point.Outcome)...))
	}
	return []File{{SweepFile, sheet.Encode(table)}, {ReportFile, plainPage(s.Title, s.Flag)}}, nil
}

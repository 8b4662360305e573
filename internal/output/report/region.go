package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"rsuplan/internal/output/sheet"
)

// Row is one city under one scenario.
type Row struct {
	City, Scenario string
	// Dir is the folder of its files, relative to the index, with forward slashes.
	Dir string
	// Outcome is nil when there is no plan. State ("failed" if empty) and Cause then say why.
	Outcome      *Outcome
	State, Cause string
}

// RenderRegion returns summary.csv and index.html. Cities and scenarios keep the order of rows.
func RenderRegion(title string, rows []Row) ([]File, error) {
	page := newRegionPage(cmp.Or(title, "Region"), rows)
	index, err := renderPage(regionLayout, page.Title, page)
	if err != nil {
		return nil, fmt.Errorf("render %s: %w", IndexFile, err)
	}
	return []File{{SummaryFile, summary(rows)}, {IndexFile, index}}, nil
}

func (r Row) state() string {
	switch {
	case r.Outcome != nil:
		return "done"
	case r.State == "":
		return "failed"
	}
	return r.State
}

var figureColumns = []string{"nstc", "nstc_bound", "cost", "static", "transit", "controllable"}

// figures fills figureColumns, with blanks where there is no plan.
func figures(o *Outcome) []string {
	if o == nil {
		return make([]string, len(figureColumns))
	}
	return []string{
		sheet.Number(o.NSTC), sheet.Number(o.NSTCBound), sheet.Number(o.Cost),
		strconv.Itoa(o.Static), strconv.Itoa(o.Transit), strconv.Itoa(o.Controllable),
	}
}

func summary(rows []Row) []byte {
	header := append([]string{"city", "scenario", "state"}, figureColumns...)
	table := [][]string{append(header, "budget", "window_seconds", "report", "cause")}
	for _, row := range rows {
		var budget, window, report string
		if o := row.Outcome; o != nil {
			budget, window = sheet.Number(o.Budget), strconv.Itoa(o.WindowSlots*o.SlotSeconds)
			report = row.Dir + "/" + ReportFile
		}
		cells := append([]string{sheet.Text(row.City), sheet.Text(row.Scenario), row.state()}, figures(row.Outcome)...)
		table = append(table, append(cells, budget, window, sheet.Text(report), sheet.Text(row.Cause)))
	}
	outcomes := make([]*Outcome, len(rows))
	for i, row := range rows {
		outcomes[i] = row.Outcome
	}
	return sheet.Encode(withExtras(table, outcomes))
}

// withExtras adds to a table with a header, and a row for each outcome, the columns that some have a figure for.
func withExtras(table [][]string, outcomes []*Outcome) [][]string {
	for _, extra := range []struct {
		name string
		of   func(*Outcome) *float64
	}{
		{"plain_nstc", func(o *Outcome) *float64 { return o.PlainNSTC }},
		{"least_district_nstc", func(o *Outcome) *float64 { return o.LeastDistrictNSTC }},
		{"nstc_without_floor", func(o *Outcome) *float64 { return o.NSTCWithoutFloor }},
		{"upkeep", func(o *Outcome) *float64 {
			if o.Years == 0 {
				return nil
			}
			return &o.Upkeep
		}},
		{"shared_budget", ofShare(func(o *Outcome) float64 { return o.Share.Sum })},
		{"traffic", ofShare(func(o *Outcome) float64 { return o.Share.Traffic })},
		{"covered_traffic", ofShare((*Outcome).coveredTraffic)},
		{"next_money", ofShare(func(o *Outcome) float64 { return o.Share.NextMoney })},
		{"next_traffic", ofShare(func(o *Outcome) float64 { return o.Share.NextTraffic })},
	} {
		has := func(o *Outcome) bool { return o != nil && extra.of(o) != nil }
		if !slices.ContainsFunc(outcomes, has) {
			continue
		}
		table[0] = append(table[0], extra.name)
		for i, o := range outcomes {
			figure := ""
			if has(o) {
				figure = sheet.Number(*extra.of(o))
			}
			table[i+1] = append(table[i+1], figure)
		}
	}
	return table
}

func ofShare(figure func(*Outcome) float64) func(*Outcome) *float64 {
	return func(o *Outcome) *float64 {
		if o.Share == nil {
			return nil
		}
		return new(figure(o))
	}
}

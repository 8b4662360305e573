package cli

import (
	"slices"
	"strconv"
	"strings"

	"rsuplan/internal/fault"
	"rsuplan/internal/output/report"
	"rsuplan/internal/pipeline"
	"rsuplan/model"
)

// background is what was read, assumed and skipped. Its lists are never null.
type background struct {
	Read     []string `json:"read"`
	Assumed  []string `json:"assumed"`
	Warnings []string `json:"warnings"`
}

func backgroundOf(all ...fault.Notes) background {
	merged := fault.Notes{Read: []string{}, Assumed: []string{}}
	for _, notes := range all {
		merged.Merge(notes)
	}
	return background{merged.Read, merged.Assumed, merged.WarningLines()}
}

func (t *terminal) showBackground(b background) {
	t.fields("Read", b.Read)
	t.fields("Assumed", b.Assumed)
}

type planResult struct {
	*report.Outcome
	Phases    []model.Phase            `json:"phases,omitempty"`
	Districts []model.DistrictCoverage `json:"districts,omitempty"`
	Hints     []string                 `json:"hints"`
	background
	Files   []string `json:"files"`
	Run     string   `json:"run"`
	TraceID string   `json:"trace_id,omitempty"`
}

func (c *call) planPaths() []string {
	return []string{c.outPath(report.ReportFile), c.outPath(report.PlanFile), c.outPath(report.GeoJSONFile)}
}

// showPlan shows a run of one plan. The answer comes last, where the eye rests.
func (c *call) showPlan(status *pipeline.Status, plan *model.Plan) error {
	city := status.Cities[0]
	outcome := city.Scenarios[0].Outcome
	headline := outcome.Headline()
	result := planResult{
		Outcome: outcome, Hints: append([]string{}, headline.Hints...), background: backgroundOf(city.Notes, city.Scenarios[0].Notes),
		Files: c.planPaths(), Run: status.Run, TraceID: status.TraceID, Phases: plan.Phases, Districts: plan.Districts,
	}
	c.warn(result.Warnings...)
	return answer(c, result, func() {
		c.say(city.Name)
		c.showBackground(result.background)
		c.print("\n")
		c.say(headline.Purchase)
		if outcome.Units() > 0 {
			c.showBills(plan)
			c.print("\n")
		}
		c.say(headline.Coverage, headline.Meaning)
		c.showPhases(plan)
		c.showDistricts(plan)
		if comparison := report.Comparison(plan, *outcome); comparison != "" {
			c.print("\n")
			c.say(comparison)
		}
		for _, hint := range headline.Hints {
			c.print("\n")
			c.say(hint)
		}
		c.print("\n")
		for i, label := range []string{"Report", "Plan", "Map layers"} {
			c.path(label, result.Files[i])
		}
	})
}

// figureHeader ends with a column that only plans with priorities fill; [terminal.figureTable] drops it if none does.
func figureHeader(first ...string) []string {
	return append(first, "Static", "Transit", "Controllable", "Cost", "Covers", "Bound", "Plain")
}

func figures(first string, o *report.Outcome) []string {
	row := []string{
		first, strconv.Itoa(o.Static), strconv.Itoa(o.Transit), strconv.Itoa(o.Controllable),
		report.Money(o.Cost), report.Percent(o.NSTC), o.Bound(),
	}
	if o.PlainNSTC != nil {
		row = append(row, report.Percent(*o.PlainNSTC))
	}
	return row
}

func (t *terminal) figureTable(align string, rows [][]string) {
	if !slices.ContainsFunc(rows[1:], func(row []string) bool { return len(row) == len(rows[0]) }) {
		rows[0] = rows[0][:len(rows[0])-1]
	}
	t.table(align+"r", rows)
}

func boundLegend(outcomes ...*report.Outcome) string {
	covers := "Covers is the share of all traffic served."
	if slices.ContainsFunc(outcomes, func(o *report.Outcome) bool { return o.PlainNSTC != nil }) {
		covers += " Where there are priorities it is weighted by them, and Plain is the unweighted share."
	}
	return covers + " It is proven that " + report.InModels(outcomes...) + ", no plan on the same terms can pass Bound."
}

// showRegion shows a region whose files have been written.
func (c *call) showRegion(status *pipeline.Status) error {
	var hints grouping
	for _, city := range status.Cities {
		var warnings grouping
		for _, scenario := range city.Scenarios {
			for _, warning := range backgroundOf(city.Notes, scenario.Notes).Warnings {
				warnings.add(city.Name+": "+warning, scenario.Name)
			}
			// The split's own table says what the hints of its plans would.
			if scenario.Outcome != nil && scenario.Outcome.Share == nil {
				for _, hint := range scenario.Outcome.Headline().Hints {
					hints.add(hint, city.Name+"/"+scenario.Name)
				}
			}
		}
		c.warn(warnings.texts...)
		// The reports list every assumption; a date that the user did not choose is told here too.
		if i := slices.IndexFunc(city.Notes.Assumed, func(text string) bool { return strings.Contains(text, "--date") }); i >= 0 {
			c.note(city.Name + ": " + city.Notes.Assumed[i])
		}
	}
	result := struct {
		*pipeline.Status
		Files []string `json:"files"`
	}{status, []string{c.outPath(report.IndexFile), c.outPath(report.SummaryFile)}}
	return answer(c, result, func() {
		c.showPlans(status)
		for _, hint := range hints.texts {
			c.print("\n")
			c.say(report.Few(hints.owners[hint]) + ": " + hint)
		}
		c.print("\n")
		c.path("Index", result.Files[0])
		c.path("Summary", result.Files[1])
	})
}

func (t *terminal) showPlans(status *pipeline.Status) {
	rows := [][]string{figureHeader("City", "Scenario", "State")}
	var outcomes []*report.Outcome
	for _, city := range status.Cities {
		for _, scenario := range city.Scenarios {
			row := []string{string(scenario.State)}
			if scenario.Outcome != nil {
				row, outcomes = figures(row[0], scenario.Outcome), append(outcomes, scenario.Outcome)
			}
			rows = append(rows, append([]string{city.Name, scenario.Name}, row...))
		}
	}
	align := "lllrrrrrr"
	if status.Done == status.Plans {
		// Without the states, which are all alike, the table fits 80 columns.
		align = align[1:]
		for i, row := range rows {
			rows[i] = slices.Delete(row, 2, 3)
		}
	}
	t.figureTable(align, rows)
	if status.Done > 0 {
		t.print("\n")
		t.say(boundLegend(outcomes...))
	}
	t.showSplits(status)
}

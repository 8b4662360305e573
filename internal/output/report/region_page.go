package report

import "fmt"

// regionPage is what region.html shows.
type regionPage struct {
	Title, Finding string
	// InModel says in which model the bounds hold.
	InModel   string
	Missing   []regionRow
	Scenarios []*scenarioTotal
	Splits    []Split
	Cities    []*cityRows
}

// SplitLegend is for the template.
func (regionPage) SplitLegend() string { return SplitLegend }

type cityRows struct {
	Name string
	Rows []regionRow
}

type regionRow struct {
	Row
	Status, Link, Mix string
	Bar               bar
}

// scenarioTotal adds up the cities that have a plan for one scenario.
type scenarioTotal struct {
	Name                          string
	Cities                        int
	Cost, Lowest, Highest         float64
	static, transit, controllable int
}

func (t *scenarioTotal) add(o *Outcome) {
	t.Cities++
	t.Cost += o.Cost
	t.Lowest, t.Highest = min(t.Lowest, o.NSTC), max(t.Highest, o.NSTC)
	t.static, t.transit, t.controllable = t.static+o.Static, t.transit+o.Transit, t.controllable+o.Controllable
}

// Mix counts the units of all the cities.
func (t *scenarioTotal) Mix() string { return mix(t.static, t.transit, t.controllable) }

func newRegionPage(title string, rows []Row) regionPage {
	page := regionPage{Title: title, Splits: Splits(rows)}
	cities, totals, scenarios := map[string]*cityRows{}, map[string]*scenarioTotal{}, map[string]bool{}
	var outcomes []*Outcome
	for _, row := range rows {
		shown := regionRow{Row: row, Status: row.state()}
		scenarios[row.Scenario] = true
		if o := row.Outcome; o == nil {
			page.Missing = append(page.Missing, shown)
		} else {
			shown.Link, shown.Mix = reportLink(row.Dir), mix(o.Static, o.Transit, o.Controllable)
			shown.Bar = bar{Parts: solid("score", o.NSTC, 1), Bound: along(o.NSTCBound)}
			if totals[row.Scenario] == nil {
				totals[row.Scenario] = &scenarioTotal{Name: row.Scenario, Lowest: 1}
				page.Scenarios = append(page.Scenarios, totals[row.Scenario])
			}
			totals[row.Scenario].add(o)
			outcomes = append(outcomes, o)
		}
		if cities[row.City] == nil {
			cities[row.City] = &cityRows{Name: row.City}
			page.Cities = append(page.Cities, cities[row.City])
		}
		cities[row.City].Rows = append(cities[row.City].Rows, shown)
	}
	page.InModel = InModels(outcomes...)
	scope := count(len(cities)) + " cities"
	if len(cities) == 1 {
		scope = "1 city"
	}
	scope += " and " + plural(len(scenarios), "scenario")
	page.Finding = fmt.Sprintf("Every plan is ready, for %s.", scope)
	if len(page.Missing) > 0 {
		page.Finding = fmt.Sprintf("%s of %s ready, for %s.", count(len(rows)-len(page.Missing)), plural(len(rows), "plan"), scope)
	}
	return page
}

package report

import (
	"cmp"
	"encoding/json"
	"fmt"
	"html/template"
	"math"
	"slices"

	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/model"
)

// planPage is what plan.html shows.
type planPage struct {
	Title string
	// Facts follow the title: the scenario, the date, the range.
	Facts    []string
	Outcome  Outcome
	Headline Headline
	OfBest   string
	Meter    bar
	Groups   []group

	HasRoads, HasDepots, FromOSM bool
	Traffic                      string
	LastSlot                     int
	MapData                      template.JS

	Days            []dayChart
	Strategies      []bar
	StrategyFinding string
	Windows         []bar

	Terms                   []term
	Read, Assumed, Warnings []string
}

type term struct{ Name, Value string }

func renderPlan(in Input, units []unit) ([]byte, error) {
	c, plan := in.City, in.Plan
	o := OutcomeOf(c.Instance, plan)
	d := newDay(c.Instance, units)
	window := min(o.WindowSlots, o.Slots)
	scored := map[int][]stretch{window: d.windows(window)}
	shares := merged(scored[window]).shares()
	at := addressesOf(c)

	page := planPage{
		Title: cmp.Or(in.Title, "Roadside unit plan"), Facts: facts(in), Outcome: o, Headline: o.Headline(), OfBest: o.ofBest(),
		Meter:    bar{Parts: stacked(shares, 1), Bound: along(plan.NSTCBound)},
		Groups:   groups(c, at, units, shares),
		HasRoads: len(c.Roads) > 0, HasDepots: len(plan.Params.DepotCells) > 0, FromOSM: c.FromOSM,
		Traffic: trafficSource(c), LastSlot: o.Slots - 1,
		Strategies: strategyBars(plan, o, shares), StrategyFinding: strategyFinding(plan, o),
		Windows: windowBars(d, o, scored),
		Terms:   terms(c, plan, o),
	}
	// A window of the whole day has no course to chart.
	for _, length := range slices.Compact([]int{window, 1}) {
		if length < o.Slots && len(units) > 0 {
			o.WindowSlots = length
			page.Days = append(page.Days, newDayChart(o, c.StartSeconds, scored[length]))
		}
	}
	var notes fault.Notes
	notes.Merge(c.Notes)
	notes.Merge(in.Notes)
	page.Read, page.Assumed, page.Warnings = distinct(notes.Read), distinct(notes.Assumed), distinct(notes.WarningLines())

	// The encoder escapes <, > and &, so no name can end the script element.
	data, err := json.Marshal(newMapData(c, at, d, plan.Params.DepotCells, window, scored[window]))
	if err != nil {
		return nil, err
	}
	page.MapData = template.JS(data)
	return renderPage(planLayout, page.Title, page)
}

func facts(in Input) []string {
	var facts []string
	if in.Scenario != "" && in.Scenario != config.DefaultName {
		facts = append(facts, in.Scenario)
	}
	if in.City.Date != "" {
		facts = append(facts, "timetable of "+in.City.Date)
	}
	if side := in.City.Instance.CellMeters; side > 0 {
		facts = append(facts, "radio range "+meters(side/math.Sqrt2))
	}
	return facts
}

func trafficSource(c *city.City) string {
	switch {
	case c.Frame == nil:
		return "Traffic is as the instance gives it."
	case c.MeasuredShare <= 0:
		return "Traffic is estimated from the roads, not measured."
	case c.MeasuredShare >= 1-1e-9:
		return "All traffic is measured or simulated."
	}
	return Percent(c.MeasuredShare) + " of the traffic is measured; the rest is estimated from the roads."
}

func terms(c *city.City, plan *model.Plan, o Outcome) []term {
	in, params := c.Instance, plan.Params
	var terms []term
	add := func(applies bool, name, value string) {
		if applies {
			terms = append(terms, term{name, value})
		}
	}
	price := func(cost string, limit *int) string {
		switch {
		case limit == nil:
			return cost
		case *limit == 0:
			return "not allowed"
		}
		return cost + "; at most " + count(*limit)
	}
	staticCost := Money(params.CostStatic) + " each"
	if len(params.Sites) > 0 {
		staticCost = "by site, of " + count(len(params.Sites)) + " allowed"
	}
	add(params.TargetCoverage > 0, "Target", Percent(params.TargetCoverage))
	add(params.TargetCoverage == 0, "Budget", Money(params.Budget))
	add(true, "Static units", price(staticCost, params.MaxStatic))
	add(true, "Transit units", price(Money(params.CostTransit)+" each", params.MaxTransit))
	add(true, "Controllable units", price(Money(params.CostControllable)+" each", params.MaxControllable))
	add(len(params.DepotCells) > 0, "Routes", "begin and end at a depot, of "+count(len(params.DepotCells)))
	add(len(params.DepotCells) == 0 && params.ClosedTours, "Routes", "end where they begin")
	add(true, "Window", span(min(o.WindowSlots, in.Slots)*in.SlotSeconds))
	add(true, "Time", fmt.Sprintf("%s to %s, in %s of %s",
		clock(c.StartSeconds), clock(c.StartSeconds+in.Slots*in.SlotSeconds), plural(in.Slots, "slot"), span(in.SlotSeconds)))
	add(in.CellMeters == 0, "Map", plural(len(in.Cells), "cell"))
	add(in.CellMeters > 0, "Map", plural(len(in.Cells), "cell")+" of "+meters(in.CellMeters))
	add(in.CellMeters > 0, "Top speed of a route", fmt.Sprintf("%.0f km/h, or one cell a slot", in.CellMeters*3.6/float64(in.SlotSeconds)))
	fleet := plural(len(in.Transit), "vehicle") + " on the map"
	if c.Chained {
		fleet += ", some inferred by chaining trips"
	}
	add(true, "Transit", fleet)
	add(plan.Algorithm != "", "Algorithm", plan.Algorithm)
	add(plan.Effort != "", "Effort", plan.Effort)
	add(true, "Score (NSTC)", fmt.Sprintf("%.6f; bound %.6f", plan.NSTC, plan.NSTCBound))
	return terms
}

func distinct(lines []string) []string {
	seen := make(map[string]bool, len(lines))
	return slices.DeleteFunc(lines, func(line string) bool {
		repeated := seen[line]
		seen[line] = true
		return repeated
	})
}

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
	"rsuplan/internal/output/scene"
)

// planPage is what plan.html shows.
type planPage struct {
	Title string
	// Facts follow the title: the scenario, the date, the range.
	Facts    []string
	Outcome  Outcome
	Headline Headline
	OfBest   string
	// InModel says in which model the bound holds, and Radio what that model assumes.
	InModel, Radio string
	Meter          bar
	Groups         []group

	HasRoads, HasBuildings, HasDepots, FromOSM bool
	Traffic                                    string
	LastSlot                                   int
	Omitted                                    []string
	MapData                                    template.JS

	Phases    []phaseRow
	Districts *districtSection
	Lifetime  *lifetimeSection

	Days            []dayChart
	Strategies      []bar
	StrategyFinding string
	Windows         []bar
	Trust           *trafficSection
	Trips           *tripsSection

	Terms                   []term
	Read, Assumed, Warnings []string
}

type term struct{ Name, Value string }

func renderPlan(in Input, s *scene.Scene, o Outcome) ([]byte, error) {
	c, plan := in.City, in.Plan
	window := min(o.WindowSlots, o.Slots)
	scored := map[int][]scene.Window{window: s.Windows(window)}
	shares := scene.Merged(scored[window]).Shares()
	at := addressesOf(s)

	page := planPage{
		Title: cmp.Or(in.Title, "Roadside unit plan"), Facts: facts(in, s), Outcome: o, Headline: o.Headline(), OfBest: o.ofBest(),
		Meter:   bar{Parts: stacked(shares, 1), Bound: along(plan.NSTCBound)},
		Groups:  groups(s, at, shares),
		InModel: InModels(&o), Radio: radio(s),
		HasRoads: len(c.Roads) > 0, HasBuildings: s.OnStreets() && len(s.Network.Buildings) > 0, HasDepots: len(plan.Params.DepotCells) > 0, FromOSM: c.FromOSM,
		Traffic: trafficSource(c), LastSlot: o.Slots - 1,
		Strategies: strategyBars(plan, o, shares), StrategyFinding: Comparison(plan, o),
		Windows: windowBars(s, o, scored),
		Trust:   newTrafficSection(s),
		Trips:   newTripsSection(s),
		Terms:   terms(s, o),
	}
	var through [][]scene.Window
	if len(plan.Phases) == len(plan.Params.Phases)+1 {
		for i := range plan.Phases {
			through = append(through, s.WindowsThrough(i+1, window))
		}
	}
	districts := s.Districts()
	page.Phases, page.Districts, page.Lifetime = phaseRows(plan, through), newDistrictSection(plan, districts), newLifetimeSection(plan)
	// A window of the whole day has no course to chart.
	for _, length := range slices.Compact([]int{window, 1}) {
		if length < o.Slots && len(s.Units) > 0 {
			o.WindowSlots = length
			page.Days = append(page.Days, newDayChart(o, c.StartSeconds, scored[length]))
		}
	}
	var notes fault.Notes
	notes.Merge(c.Notes)
	notes.Merge(in.Notes)
	page.Read, page.Assumed, page.Warnings = distinct(notes.Read), distinct(notes.Assumed), distinct(notes.WarningLines())

	// The encoder escapes <, > and &, so no name can end the script element.
	drawn := newMapData(s, at, window, scored)
	drawn.layZones(s, in.Districts, districts)
	for _, windows := range through {
		drawn.Phases = append(drawn.Phases, packShares(windows))
	}
	page.Omitted = drawn.omitted
	data, err := json.Marshal(drawn)
	if err != nil {
		return nil, err
	}
	page.MapData = template.JS(data)
	return renderPage(planLayout, page.Title, page)
}

func facts(in Input, s *scene.Scene) []string {
	var facts []string
	if in.Scenario != "" && in.Scenario != config.DefaultName {
		facts = append(facts, in.Scenario)
	}
	if in.City.Date != "" {
		facts = append(facts, "timetable of "+in.City.Date)
	}
	switch {
	case s.OnStreets():
		facts = append(facts, "street model", "radio range "+meters(s.Network.Range))
	case s.UnitMeters > 0:
		facts = append(facts, "radio range "+meters(s.UnitMeters/math.Sqrt2))
	}
	return facts
}

func radio(s *scene.Scene) string {
	switch {
	case !s.OnStreets():
		return "a unit serves the whole cell that it is in and no other; buildings, hills and radio load are not modelled"
	case len(s.Network.Buildings) == 0:
		return "a unit serves every street within its range, since no buildings are known; hills, trees and radio load are not modelled"
	}
	return "a unit serves the streets within its range, less what buildings block; hills, trees, heights and radio load are not modelled"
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

func terms(s *scene.Scene, o Outcome) []term {
	c, plan, params := s.City, s.Plan, s.Plan.Params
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
	add(params.Years > 0, "Prices include", years(params.Years)+" of upkeep")
	add(params.MinDistrictCoverage > 0, "Floor for each district", Percent(params.MinDistrictCoverage))
	add(len(params.DepotCells) > 0, "Routes", "begin and end at a depot, of "+count(len(params.DepotCells)))
	add(len(params.DepotCells) == 0 && params.ClosedTours, "Routes", "end where they begin")
	if shift := params.Shift; shift != nil {
		add(true, "Shift", clock(c.StartSeconds+nearest(shift[0]))+" to "+clock(c.StartSeconds+nearest(shift[1])))
	}
	add(true, "Window", span(min(o.WindowSlots, s.Slots)*s.SlotSeconds))
	add(true, "Time", fmt.Sprintf("%s to %s, in %s of %s",
		clock(c.StartSeconds), clock(c.StartSeconds+s.Slots*s.SlotSeconds), plural(s.Slots, "slot"), span(s.SlotSeconds)))
	switch {
	case s.OnStreets():
		add(true, "Map", plural(s.Places()-s.Network.Added, "street point")+" and "+plural(len(s.Network.Buildings), "building"))
	case s.UnitMeters == 0:
		add(true, "Map", plural(s.Places(), "cell"))
	default:
		add(true, "Map", plural(s.Places(), "cell")+" of "+meters(s.UnitMeters))
		add(true, "Top speed of a route", fmt.Sprintf("%.0f km/h, or one cell a slot", s.UnitMeters*3.6/float64(s.SlotSeconds)))
	}
	fleet := plural(len(s.Fleet), "vehicle") + " on the map"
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

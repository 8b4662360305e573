package report

import (
	"fmt"
	"slices"
	"strconv"

	"rsuplan/internal/output/scene"
	"rsuplan/model"
)

// Bill is what the units of one kind cost, or of all kinds. Cost is Purchase plus Upkeep.
type Bill struct {
	Kind     string  `json:"kind"`
	Units    int     `json:"units"`
	Purchase float64 `json:"purchase"`
	// Yearly is the upkeep of one year, and Upkeep that of all the years.
	Yearly float64 `json:"upkeep_a_year"`
	Upkeep float64 `json:"upkeep"`
	Cost   float64 `json:"cost"`
}

// Bills returns those of the static, transit and controllable units, and then their total.
func Bills(plan *model.Plan) []Bill {
	p := plan.Params
	bills := []Bill{
		{Kind: scene.Static.String(), Units: len(plan.Static)},
		{Kind: scene.Transit.String(), Units: len(plan.Transit), Cost: float64(len(plan.Transit)) * p.CostTransit},
		{Kind: scene.Controllable.String(), Units: len(plan.Controllable), Cost: float64(len(plan.Controllable)) * p.CostControllable},
	}
	price := scene.StaticPrices(&p)
	for _, unit := range plan.Static {
		bills[0].Cost += price(unit.Cell)
	}
	total := Bill{Kind: "total", Cost: plan.Cost}
	for i, upkeep := range []float64{p.UpkeepStatic, p.UpkeepTransit, p.UpkeepControllable} {
		b := &bills[i]
		b.Yearly = float64(b.Units) * upkeep
		b.Upkeep = p.Years * b.Yearly
		// What rounding leaves of a unit that is free to buy is no price.
		if b.Cost-b.Upkeep > 1e-12*b.Cost {
			b.Purchase = b.Cost - b.Upkeep
		}
		total.Units, total.Purchase = total.Units+b.Units, total.Purchase+b.Purchase
		total.Yearly, total.Upkeep = total.Yearly+b.Yearly, total.Upkeep+b.Upkeep
	}
	return append(bills, total)
}

func years(n float64) string {
	if n == 1 {
		return "1 year"
	}
	return strconv.FormatFloat(n, 'g', -1, 64) + " years"
}

// lifetimeSection is what council.html shows of purchase against upkeep.
type lifetimeSection struct {
	Years string
	Rows  []billRow
}

type billRow struct {
	Bill
	Name, Detail string
	Bar          bar
}

func newLifetimeSection(plan *model.Plan) *lifetimeSection {
	p := plan.Params
	if p.Years == 0 {
		return nil
	}
	section := &lifetimeSection{Years: years(p.Years)}
	prices, upkeeps := []float64{p.CostStatic, p.CostTransit, p.CostControllable}, []float64{p.UpkeepStatic, p.UpkeepTransit, p.UpkeepControllable}
	for i, b := range Bills(plan) {
		row := billRow{Bill: b, Name: capitalized(b.Kind), Detail: plural(b.Units, "unit")}
		if i < len(prices) {
			each := Money(max(0, prices[i]-p.Years*upkeeps[i]))
			if i == 0 && len(p.Sites) > 0 {
				each = "the site's cost"
			}
			row.Detail += fmt.Sprintf("; one takes %s, then %s a year", each, Money(upkeeps[i]))
		}
		bought := along(ratio(b.Purchase, plan.Cost))
		row.Bar.Parts = []part{{b.Kind, "0%", bought}, {b.Kind + " upkeep", bought, along(ratio(b.Upkeep, plan.Cost))}}
		section.Rows = append(section.Rows, row)
	}
	return section
}

// Stage is a phase with what it adds to those before it.
type Stage struct {
	model.Phase
	// Number counts from 1.
	Number                        int
	Static, Transit, Controllable int
	// Spends is what this phase's own units cost.
	Spends float64
}

// Stages returns one for each of a plan's phases.
func Stages(plan *model.Plan) []Stage {
	stages := make([]Stage, len(plan.Phases))
	spent := 0.0
	for i, phase := range plan.Phases {
		stages[i], spent = Stage{Phase: phase, Number: i + 1, Spends: max(0, phase.Cost-spent)}, phase.Cost
		stages[i].Static = countOf(plan.Static, func(u model.StaticUnit) bool { return u.Phase == i+1 })
		stages[i].Transit = countOf(plan.Transit, func(u model.TransitUnit) bool { return u.Phase == i+1 })
		stages[i].Controllable = countOf(plan.Controllable, func(u model.ControllableUnit) bool { return u.Phase == i+1 })
	}
	return stages
}

func countOf[Unit any](units []Unit, counts func(Unit) bool) int {
	return len(slices.DeleteFunc(slices.Clone(units), func(u Unit) bool { return !counts(u) }))
}

// Bound writes the phase's proven bound as [Outcome.Bound] does.
func (s Stage) Bound() string { return Outcome{NSTC: s.NSTC, NSTCBound: s.NSTCBound}.Bound() }

// phaseRow is a row of the table of phases.
type phaseRow struct {
	Stage
	Mix string
	Bar bar
}

// phaseRows takes the plan's own windows once each phase is done.
func phaseRows(plan *model.Plan, through [][]scene.Window) []phaseRow {
	var rows []phaseRow
	for i, stage := range Stages(plan)[:len(through)] {
		rows = append(rows, phaseRow{stage, mix(stage.Static, stage.Transit, stage.Controllable), bar{
			Parts: stacked(scene.Merged(through[i]).Shares(), max(plan.NSTCBound, plan.NSTC)), Bound: along(ratio(stage.NSTCBound, plan.NSTCBound)),
		}})
	}
	return rows
}

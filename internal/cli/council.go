package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"rsuplan/internal/city"
	"rsuplan/internal/city/terms"
	"rsuplan/internal/config"
	"rsuplan/internal/output/report"
	"rsuplan/model"
)

// districts returns terms that hold the districts given, if any, and nothing else.
func (c *call) districts(ctx context.Context, gridded *city.City) (terms.Terms, error) {
	return terms.Read(ctx, gridded, config.Scenario{Districts: c.Scenario.Districts, PlacesCRS: c.Scenario.PlacesCRS}, c.City.Limits)
}

// showBills splits purchase from upkeep if the plan has any.
func (t *terminal) showBills(plan *model.Plan) {
	kinds := []string{"static, on poles", "transit, on scheduled vehicles", "controllable, on routes of their own", "total"}
	rows := [][]string{{"Kind", "Units", "Purchase", "Upkeep", "Cost"}}
	for i, bill := range report.Bills(plan) {
		rows = append(rows, []string{kinds[i], strconv.Itoa(bill.Units), report.Money(bill.Purchase), report.Money(bill.Upkeep), report.Money(bill.Cost)})
	}
	if plan.Params.Years == 0 {
		for i, row := range rows {
			rows[i] = slices.Delete(row, 2, 4)
		}
	}
	t.print("\n")
	t.table("lrrrr", rows)
}

// showPhases leaves out the bounds of a recount, which has none.
func (t *terminal) showPhases(plan *model.Plan) {
	if len(plan.Phases) == 0 {
		return
	}
	rows := [][]string{{"Phase", "Static", "Transit", "Controllable", "Cost", "Budget", "Covers", "Bound"}}
	for _, s := range report.Stages(plan) {
		rows = append(rows, []string{
			strconv.Itoa(s.Number), strconv.Itoa(s.Static), strconv.Itoa(s.Transit), strconv.Itoa(s.Controllable),
			report.Money(s.Cost), report.Money(s.Budget), report.Percent(s.NSTC), s.Bound(),
		})
	}
	legend := "The units are those that each phase adds; its figures count the earlier phases too."
	if plan.Phases[len(plan.Phases)-1].NSTCBound > 0 {
		legend += " No plan for that budget alone can pass Bound."
	} else {
		for i, row := range rows {
			rows[i] = row[:len(row)-1]
		}
	}
	t.print("\n")
	t.table("rrrrrrrr", rows)
	t.print("\n")
	t.say(legend)
}

// showDistricts lists the least covered first, and only those if there are many.
func (t *terminal) showDistricts(plan *model.Plan) {
	const most = 20
	if len(plan.Districts) == 0 {
		return
	}
	districts := slices.SortedStableFunc(slices.Values(plan.Districts), func(a, b model.DistrictCoverage) int { return cmp.Compare(a.NSTC, b.NSTC) })
	rows := [][]string{{"District", "Covers"}}
	for _, district := range districts[:min(len(districts), most)] {
		rows = append(rows, []string{district.Name, report.Percent(district.NSTC)})
	}
	if len(districts) > most {
		rows = append(rows, []string{fmt.Sprintf("%d more, at least", len(districts)-most), report.Percent(districts[most].NSTC)})
	}
	t.print("\n")
	t.table("lr", rows)
	t.print("\n")
	t.say(report.DistrictFinding(plan))
}

package report

import (
	"cmp"
	"fmt"
	"slices"

	"rsuplan/internal/output/scene"
	"rsuplan/model"
)

// DistrictFinding says how evenly a plan covers its districts and what their floor costs the whole. It is
// empty for a plan without districts.
func DistrictFinding(plan *model.Plan) string {
	if len(plan.Districts) == 0 {
		return ""
	}
	byCoverage := func(a, b model.DistrictCoverage) int { return cmp.Compare(a.NSTC, b.NSTC) }
	least, most, floor := slices.MinFunc(plan.Districts, byCoverage), slices.MaxFunc(plan.Districts, byCoverage), plan.Params.MinDistrictCoverage
	var short []string
	for _, district := range plan.Districts {
		if !scene.Meets(district.NSTC, floor) {
			short = append(short, district.Name)
		}
	}
	switch free := plan.NSTCWithoutFloor; {
	case floor == 0 && Percent(least.NSTC) == Percent(most.NSTC):
		return fmt.Sprintf("Every district has %s of its own traffic covered.", Percent(least.NSTC))
	case floor == 0:
		return fmt.Sprintf("The districts have from %s (%s) to %s (%s) of their own traffic covered. --min-district-coverage sets a floor for all.",
			Percent(least.NSTC), least.Name, Percent(most.NSTC), most.Name)
	case len(short) > 0:
		return fmt.Sprintf("The floor of %s is not reached in %s.", Percent(floor), Few(short))
	case free == nil:
		return fmt.Sprintf("Every district reaches the floor of %s.", Percent(floor))
	case Percent(*free) == Percent(plan.NSTC) || *free < plan.NSTC:
		return fmt.Sprintf("Every district reaches the floor of %s, at no cost to the whole: no plan was found that covers more without it.", Percent(floor))
	default:
		cause, without := "That costs", "a floor"
		if len(plan.Phases) > 0 {
			cause, without = "The floor and the phases together cost", "either"
		}
		return fmt.Sprintf("Every district reaches the floor of %s. %s the whole %.*f percentage points: the best plan found without %s covers %s, and this one %s.",
			Percent(floor), cause, decimalsFor(plan.NSTC), 100*(*free-plan.NSTC), without, Percent(*free), Percent(plan.NSTC))
	}
}

// districtSection is what council.html shows of the districts.
type districtSection struct {
	Finding string
	Floor   float64
	Bars    []bar
}

func newDistrictSection(plan *model.Plan, districts []scene.District) *districtSection {
	if len(districts) == 0 {
		return nil
	}
	section := &districtSection{Finding: DistrictFinding(plan), Floor: plan.Params.MinDistrictCoverage}
	districts = slices.SortedStableFunc(slices.Values(districts), func(a, b scene.District) int { return cmp.Compare(a.NSTC, b.NSTC) })
	axis := scaleTo(max(districts[len(districts)-1].NSTC, section.Floor))
	for _, d := range districts {
		b := bar{Label: d.Name, Detail: "has " + Percent(d.Share) + " of the city's traffic", Value: Percent(d.NSTC), Parts: solid("district", axis.fraction(d.NSTC), 1)}
		if section.Floor > 0 {
			b.Bound = along(axis.fraction(section.Floor))
		}
		section.Bars = append(section.Bars, b)
	}
	return section
}

package gridder

import (
	"strconv"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/model"
)

// addUpkeep turns the params' costs into whole prices.
func addUpkeep(p *model.Params, s config.Scenario, notes *fault.Notes) {
	if s.Years == 0 {
		return
	}
	if s.UpkeepStatic+s.UpkeepTransit+s.UpkeepControllable == 0 {
		notes.Warn("", 0, "--years changes no price, since no upkeep is given; add --upkeep-static, --upkeep-transit or --upkeep-controllable")
		return
	}
	p.Years, p.UpkeepStatic, p.UpkeepTransit, p.UpkeepControllable = s.Years, s.UpkeepStatic, s.UpkeepTransit, s.UpkeepControllable
	add := func(cost *float64, upkeep float64) {
		if upkeep > 0 {
			*cost = withoutDust(*cost + float64(s.Years*upkeep))
		}
	}
	add(&p.CostStatic, s.UpkeepStatic)
	add(&p.CostTransit, s.UpkeepTransit)
	add(&p.CostControllable, s.UpkeepControllable)
	for i := range p.Sites {
		add(&p.Sites[i].Cost, s.UpkeepStatic)
	}
}

// withoutDust returns the number that a sum or product of short decimals stands for, so that 0.1 + 3 × 0.2
// is the very 0.7 that a person would type.
func withoutDust(v float64) float64 {
	clean, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 15, 64), 64) // what is formatted parses
	return clean
}

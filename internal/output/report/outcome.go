package report

import (
	"rsuplan/internal/city"
	"rsuplan/internal/output/scene"
	"rsuplan/model"
)

// Outcome is a plan in a few numbers: all that its headline or its row in a table needs.
type Outcome struct {
	// Model is [model.Streets], or empty for cells.
	Model          string  `json:"model,omitempty"`
	Budget         float64 `json:"budget"`
	TargetCoverage float64 `json:"target_coverage,omitempty"`
	Cost           float64 `json:"cost"`
	NSTC           float64 `json:"nstc"`
	NSTCBound      float64 `json:"nstc_bound"`
	Static         int     `json:"static"`
	Transit        int     `json:"transit"`
	Controllable   int     `json:"controllable"`
	Existing       int     `json:"existing,omitempty"`
	WindowSlots    int     `json:"window_slots"`
	Slots          int     `json:"slots"`
	SlotSeconds    int     `json:"slot_seconds"`
	// PlainNSTC and NSTCWithoutFloor are the plan's own, and LeastDistrictNSTC the lowest of its districts'.
	PlainNSTC         *float64 `json:"plain_nstc,omitempty"`
	NSTCWithoutFloor  *float64 `json:"nstc_without_floor,omitempty"`
	LeastDistrictNSTC *float64 `json:"least_district_nstc,omitempty"`
	// Upkeep is the part of Cost that pays for so many Years of it.
	Years  float64 `json:"years,omitempty"`
	Upkeep float64 `json:"upkeep,omitempty"`
	// Cheapest is the lowest price of any unit on offer, or nil when none is.
	Cheapest *float64 `json:"cheapest,omitempty"`
	// MovingOffered says that the terms allowed a transit or a controllable unit.
	MovingOffered bool `json:"moving_offered,omitempty"`
	// Surplus says that much of the budget is left, though it would pay for any unit still on offer.
	Surplus bool `json:"surplus,omitempty"`
	// Capped says that, with such a surplus, some kind has as many units as its limit allows.
	Capped bool `json:"capped,omitempty"`
	// Inferred is set by [RenderOutcome], if the plan buys vehicles whose days were chained.
	Inferred *scene.Inferred `json:"inferred,omitempty"`
	// Share is set by [RenderOutcome] too, if Budget is part of a shared one.
	Share *Share `json:"share,omitempty"`
}

// surplusShare is how much of a budget must be left to be worth a hint.
const surplusShare = 0.25

// OutcomeOf sums up a plan.
func OutcomeOf(c *city.City, plan *model.Plan) Outcome {
	params, outline := plan.Params, scene.OutlineOf(c)
	o := Outcome{
		Model: outline.Model, Budget: params.Budget, TargetCoverage: params.TargetCoverage,
		Cost: plan.Cost, NSTC: plan.NSTC, NSTCBound: plan.NSTCBound,
		Static: len(plan.Static), Transit: len(plan.Transit), Controllable: len(plan.Controllable),
		Existing:    len(params.ExistingCells),
		WindowSlots: max(params.WindowSlots, 1), Slots: outline.Slots, SlotSeconds: outline.SlotSeconds,
		PlainNSTC: plan.PlainNSTC, NSTCWithoutFloor: plan.NSTCWithoutFloor, Years: params.Years,
	}
	bills := Bills(plan)
	o.Upkeep = bills[len(bills)-1].Upkeep
	for _, district := range plan.Districts {
		if o.LeastDistrictNSTC == nil || district.NSTC < *o.LeastDistrictNSTC {
			o.LeastDistrictNSTC = &district.NSTC
		}
	}
	dearest, capped := 0.0, false
	offer := func(limit *int, bought int, price float64) bool {
		switch {
		case limit == nil || bought < *limit:
			dearest = max(dearest, price)
		case *limit == 0:
			return false
		default:
			capped = true
		}
		if o.Cheapest == nil || price < *o.Cheapest {
			o.Cheapest = &price
		}
		return true
	}
	if len(params.Sites) == 0 {
		offer(params.MaxStatic, o.Static, params.CostStatic)
	}
	for _, site := range params.Sites {
		offer(params.MaxStatic, o.Static, site.Cost)
	}
	transit := len(outline.Fleet) > 0 && offer(params.MaxTransit, o.Transit, params.CostTransit)
	o.MovingOffered = offer(params.MaxControllable, o.Controllable, params.CostControllable) || transit
	left := o.Budget - o.Cost
	o.Surplus = o.Units() > 0 && o.TargetCoverage == 0 && left > 0 && left >= max(dearest, surplusShare*o.Budget)
	o.Capped = o.Surplus && capped
	return o
}

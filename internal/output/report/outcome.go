package report

import (
	"fmt"
	"math"
	"strings"

	"rsuplan/model"
)

// Outcome is a plan in a few numbers: all that its headline or its row in a table needs.
type Outcome struct {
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
	// Cheapest is the lowest price of any unit on offer, or nil when none is.
	Cheapest *float64 `json:"cheapest,omitempty"`
	// MovingOffered says that the terms allowed a transit or a controllable unit.
	MovingOffered bool `json:"moving_offered,omitempty"`
}

// OutcomeOf sums up a plan.
func OutcomeOf(in *model.Instance, plan *model.Plan) Outcome {
	params := plan.Params
	o := Outcome{
		Budget: params.Budget, TargetCoverage: params.TargetCoverage,
		Cost: plan.Cost, NSTC: plan.NSTC, NSTCBound: plan.NSTCBound,
		Static: len(plan.Static), Transit: len(plan.Transit), Controllable: len(plan.Controllable),
		Existing:    len(params.ExistingCells),
		WindowSlots: max(params.WindowSlots, 1), Slots: in.Slots, SlotSeconds: in.SlotSeconds,
	}
	offer := func(limit *int, price float64) bool {
		if limit != nil && *limit == 0 {
			return false
		}
		if o.Cheapest == nil || price < *o.Cheapest {
			o.Cheapest = &price
		}
		return true
	}
	if len(params.Sites) == 0 {
		offer(params.MaxStatic, params.CostStatic)
	}
	for _, site := range params.Sites {
		offer(params.MaxStatic, site.Cost)
	}
	transit := len(in.Transit) > 0 && offer(params.MaxTransit, params.CostTransit)
	o.MovingOffered = offer(params.MaxControllable, params.CostControllable) || transit
	return o
}

// Headline is the answer in plain words, a sentence a field. The terminal and the report share it.
type Headline struct {
	// Purchase says what to buy and what it costs.
	Purchase string
	// Coverage gives the score and its proven bound.
	Coverage string
	// Meaning says what "covered" means for the chosen window.
	Meaning string
	// Nearness says how near the best possible plan this one is; it is empty when nothing is covered.
	Nearness string
	// Hints explain a result that may surprise, and name the flag that changes it.
	Hints []string
}

// Headline puts the outcome into words.
func (o Outcome) Headline() Headline {
	return Headline{
		Purchase: o.purchase(),
		Coverage: fmt.Sprintf("The plan covers %s of all traffic; no plan can pass %s.", Percent(o.NSTC), o.Bound()),
		Meaning:  o.meaning(),
		Nearness: o.nearness(),
		Hints:    o.hints(),
	}
}

// Bound writes the proven bound, rounded up unless the plan itself reaches it.
func (o Outcome) Bound() string {
	if o.Optimal() {
		return Percent(o.NSTC)
	}
	return Ceiling(o.NSTCBound)
}

// Optimal reports whether the plan meets its bound, rounding apart.
func (o Outcome) Optimal() bool { return o.NSTC >= o.NSTCBound*(1-1e-6) }

// Units counts what is bought.
func (o Outcome) Units() int { return o.Static + o.Transit + o.Controllable }

// Window names the window as a level of service: "at every moment", "every 15 minutes", "once a day".
func (o Outcome) Window() string {
	switch {
	case o.WindowSlots <= 1:
		return "at every moment"
	case o.WindowSlots >= o.Slots:
		return "once " + o.horizon()
	}
	return "every " + strings.TrimPrefix(span(o.WindowSlots*o.SlotSeconds), "1 ")
}

func (o Outcome) horizon() string {
	if o.Slots*o.SlotSeconds == daySeconds {
		return "a day"
	}
	return "in " + span(o.Slots*o.SlotSeconds)
}

func (o Outcome) purchase() string {
	var kinds []string
	if o.Static > 0 {
		kinds = append(kinds, plural(o.Static, "static unit"))
	}
	if o.Transit > 0 {
		kinds = append(kinds, plural(o.Transit, "transit unit"))
	}
	if o.Controllable > 0 {
		kinds = append(kinds, plural(o.Controllable, "controllable unit"))
	}
	text := "Buy nothing: the plan is empty."
	switch {
	case len(kinds) > 0 && o.TargetCoverage > 0:
		text = fmt.Sprintf("Buy %s, for %s.", listed(kinds), Money(o.Cost))
	case len(kinds) > 0 && Money(o.Cost) == Money(o.Budget):
		text = fmt.Sprintf("Buy %s, for the whole budget of %s.", listed(kinds), Money(o.Budget))
	case len(kinds) > 0:
		text = fmt.Sprintf("Buy %s, for %s of a budget of %s.", listed(kinds), Money(o.Cost), Money(o.Budget))
	}
	if o.Existing > 0 {
		text += fmt.Sprintf(" Keep %s already installed.", plural(o.Existing, "unit"))
	}
	return text
}

func (o Outcome) meaning() string {
	switch {
	case o.WindowSlots <= 1:
		return "Traffic counts as covered only while a unit is in range of it, as live safety warnings need."
	case o.WindowSlots >= o.Slots:
		return fmt.Sprintf("A place's traffic counts as covered if a unit comes in range at least once %s, however briefly.", o.horizon())
	}
	return fmt.Sprintf("A place's traffic counts as covered for a window of %s if a unit comes in range at least once in that window.",
		span(o.WindowSlots*o.SlotSeconds))
}

func (o Outcome) nearness() string {
	switch {
	case o.NSTC <= 0:
		return ""
	case o.Optimal():
		return "This plan is proven to be the best possible for this money."
	}
	return fmt.Sprintf("This plan is proven to reach at least %s of the best possible for this money.", o.ofBest())
}

// ofBest is the score over its bound, rounded down so that "at least" stays true.
func (o Outcome) ofBest() string {
	if o.Optimal() {
		return "100%"
	}
	return fmt.Sprintf("%.1f%%", math.Floor(o.NSTC/o.NSTCBound*1000+1e-9)/10)
}

func (o Outcome) hints() []string {
	var hints []string
	reached := o.NSTC >= o.TargetCoverage-1e-9
	switch {
	case o.TargetCoverage > 0 && reached:
		hints = append(hints, fmt.Sprintf("This is the cheapest plan found that reaches the target of %s.", Percent(o.TargetCoverage)))
	case o.TargetCoverage > 0:
		hints = append(hints, fmt.Sprintf("The target of %s was not reached: this is the most coverage found with the units allowed. "+
			"Lower --target-coverage, or allow more units or sites.", Percent(o.TargetCoverage)))
	case o.Units() > 0:
	case o.Cheapest == nil:
		hints = append(hints, "No kind of unit is allowed. Raise --max-static, --max-transit or --max-controllable.")
	case o.Budget < *o.Cheapest:
		hints = append(hints, fmt.Sprintf("The budget of %s is below every price; the cheapest unit costs %s. Raise --budget.",
			Money(o.Budget), Money(*o.Cheapest)))
	default:
		hints = append(hints, "No unit within the budget would cover any more traffic.")
	}
	if o.WindowSlots <= 1 && o.Slots > 1 && o.MovingOffered && o.Static > 0 && o.Static == o.Units() {
		hints = append(hints, "All the units are static because, with a one-slot window, a moving unit covers one place at a time, "+
			"just as a static one does. If a visit now and then is enough, try a longer --window, such as 15m.")
	}
	return hints
}

package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"rsuplan/internal/output/scene"
	"rsuplan/model"
)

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
		Coverage: o.coverage(),
		Meaning:  o.meaning(),
		Nearness: o.nearness(),
		Hints:    append(o.hints(), o.inferredHints()...),
	}
}

func (o Outcome) coverage() string {
	rivals := "no plan"
	if o.NSTCWithoutFloor != nil {
		rivals += " that meets the floor"
	}
	return fmt.Sprintf("The plan covers %s; %s, %s can pass %s.%s", o.Covered(), InModels(&o), rivals, o.Bound(), o.Plain())
}

// Covered gives the score, and what it is a share of.
func (o Outcome) Covered() string {
	if o.PlainNSTC != nil {
		return Percent(o.NSTC) + " of the traffic as weighted by priority"
	}
	return Percent(o.NSTC) + " of all traffic"
}

// Plain is a sentence to append, with the unweighted share. It is empty for a city without priorities.
func (o Outcome) Plain() string {
	if o.PlainNSTC == nil {
		return ""
	}
	return " Of the plain, unweighted traffic it covers " + Percent(*o.PlainNSTC) + "."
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

// soleKind names the kind of a plan that buys only one, and is otherwise empty.
func (o Outcome) soleKind() string {
	for k, n := range [scene.Kinds]int{scene.Static: o.Static, scene.Transit: o.Transit, scene.Controllable: o.Controllable} {
		if n > 0 && n == o.Units() {
			return scene.Kind(k).String()
		}
	}
	return ""
}

// momentary reports whether traffic counts only while it is in range. On streets a unit moves within a
// slot, so even the shortest window is earned by a passing visit.
func (o Outcome) momentary() bool { return o.WindowSlots <= 1 && o.Model != model.Streets }

// InModels says in which model the outcomes' bounds hold, since none holds outside its own.
func InModels(outcomes ...*Outcome) string {
	onStreets := func(o *Outcome) bool { return o.Model == model.Streets }
	switch {
	case !slices.ContainsFunc(outcomes, onStreets):
		return "in the cell model"
	case slices.ContainsFunc(outcomes, func(o *Outcome) bool { return !onStreets(o) }):
		return "in its own model (cells or streets)"
	}
	return "in the street model"
}

// Window names the window as a level of service: "at every moment", "every 15 minutes", "once a day".
func (o Outcome) Window() string {
	switch {
	case o.momentary():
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
	if o.Upkeep > 0 {
		text += fmt.Sprintf(" Of that, %s is upkeep for %s.", Money(o.Upkeep), years(o.Years))
	}
	if o.Existing > 0 {
		text += fmt.Sprintf(" Keep %s already installed.", plural(o.Existing, "unit"))
	}
	return text
}

func (o Outcome) meaning() string {
	switch {
	case o.momentary():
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
		return "In that model, this plan is proven to be the best possible for this money."
	}
	return fmt.Sprintf("In that model, this plan is proven to reach at least %s of the best possible for this money.", o.ofBest())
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
	case o.TargetCoverage > 0 && reached && o.NSTCWithoutFloor != nil:
		hints = append(hints, fmt.Sprintf("This is the cheapest plan found that reaches both the target of %s and the floor.", Percent(o.TargetCoverage)))
	case o.TargetCoverage > 0 && reached:
		hints = append(hints, fmt.Sprintf("This is the cheapest plan found that reaches the target of %s.", Percent(o.TargetCoverage)))
	case o.TargetCoverage > 0:
		hints = append(hints, fmt.Sprintf("The target of %s was not reached: this is the most coverage found with the units allowed. "+
			"Lower --target-coverage, or allow more units or sites.", Percent(o.TargetCoverage)))
	case o.Share != nil && o.Units() == 0:
		hints = append(hints, fmt.Sprintf("None of the %s that the region's cities share is spent here: no unit was found that adds more than its price does elsewhere.", Money(o.Share.Sum)))
	case o.Capped:
		hints = append(hints, fmt.Sprintf("%s of the budget is left, because a --max- flag allows no more units of a kind. "+
			"Raise that limit, or lower --budget to %s.", Money(o.Budget-o.Cost), Money(o.Cost)))
	case o.Surplus:
		hints = append(hints, fmt.Sprintf("The budget buys far more than can help: %s of it is left, because no further unit was found "+
			"that adds coverage. These units cost %s.", Money(o.Budget-o.Cost), Money(o.Cost)))
	case o.Share != nil:
		hints = append(hints, fmt.Sprintf("The budget is a part of the %s that the region's cities share.", Money(o.Share.Sum)))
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
		why := "All the units are static because, with a one-slot window, a moving unit covers one place at a time, just as a static one does."
		if o.Model == model.Streets {
			why = "All the units are static: with a one-slot window, a moving unit covers only what it passes in that slot."
		}
		hints = append(hints, why+" If a visit now and then is enough, try a longer --window, such as 15m.")
	}
	return hints
}

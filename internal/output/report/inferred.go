package report

import "fmt"

const inferredAdvice = "Where the timetable does not say which vehicle runs a trip, trips are chained into days, and the plan picks the luckiest. " +
	"The operator's own vehicles are likely to be less busy than even a random one of those: " +
	"ask for a feed with block_id, or for vehicles that run the trips listed."

// inferredHints say how much of the coverage rests on chained vehicles. The advice stands apart, so
// that a region gives it once.
func (o Outcome) inferredHints() []string {
	found := o.Inferred
	if found == nil {
		return nil
	}
	rests := fmt.Sprintf("The plan buys %s on inferred vehicles. Without such units it would cover %s",
		plural(found.Units, "transit unit"), Percent(o.NSTC-found.Adds))
	drawn := fmt.Sprintf("; with vehicles drawn at random from the same lines, about %s instead of %s.", Percent(found.RandomNSTC), Percent(o.NSTC))
	if Percent(found.RandomNSTC) == Percent(o.NSTC) {
		drawn = "; with vehicles drawn at random from the same lines, as much as now."
	}
	return []string{rests + drawn, inferredAdvice}
}

package aggregator

import "rsuplan/internal/solver/problem"

const (
	algorithmBest  = "best"
	algorithmPaper = "paper"

	effortFast     = "fast"
	effortNormal   = "normal"
	effortThorough = "thorough"
)

// stage is some searches, and a bound, that run side by side from the best plans so far.
// Work is in multiples of a scenario's [workUnit].
type stage struct {
	searches              int
	searchWork, boundWork int64
}

const usualBoundWork = 10

// stages lists an effort's stages. A greater effort begins as the lesser does, so it is never worse.
func stages(effort string) []stage {
	all := []stage{
		{searches: 1, searchWork: 4, boundWork: usualBoundWork},
		{searches: 2, searchWork: 1},
		{searches: 8, searchWork: 16, boundWork: 80},
		{searches: 8, searchWork: 16},
	}
	return all[:map[string]int{effortFast: 0, effortNormal: 2, effortThorough: len(all)}[effort]]
}

// workUnit grows with the number of units to place.
func workUnit(t *problem.Scenario, plan problem.Selection) int64 {
	const usualUnits, mostGrowth = 60, 6
	units := int64(len(plan.Static) + len(plan.Transit) + len(plan.Routes))
	return t.WorkUnit * min(max(units, usualUnits), mostGrowth*usualUnits) / usualUnits
}

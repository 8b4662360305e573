package aggregator

import "rsuplan/internal/problem"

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

// stages lists an effort's stages. A greater effort begins as the lesser does, so it is never worse.
func stages(effort string) []stage {
	all := []stage{
		{searches: 2, searchWork: 2, boundWork: 8},
		{searches: 1, searchWork: 1},
		{searches: 8, searchWork: 8, boundWork: 48},
		{searches: 8, searchWork: 8},
	}
	return all[:map[string]int{effortFast: 0, effortNormal: 2, effortThorough: len(all)}[effort]]
}

// workUnit grows with a small instance, and beyond that only with the number of units to place.
// At its usual value it is about a third of a second on one core.
func workUnit(t *problem.Terms, plan problem.Selection) int64 {
	const perElement, usual, usualUnits, mostGrowth = 3_000, 40_000_000, 60, 6
	units := int64(len(plan.Static) + len(plan.Transit) + len(plan.Routes))
	size := int64(len(t.Spots)+len(t.Fleet)) * int64(t.Slots)
	return min(perElement*size, usual*min(max(units, usualUnits), mostGrowth*usualUnits)/usualUnits)
}

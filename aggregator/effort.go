package aggregator

import (
	"math"

	"rsuplan/internal/solver/problem"
)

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
		{searches: 1, searchWork: 4, boundWork: 10},
		{searches: 2, searchWork: 1},
		{searches: 8, searchWork: 16, boundWork: 80},
		{searches: 8, searchWork: 16},
	}
	return all[:map[string]int{effortFast: 0, effortNormal: 2, effortThorough: len(all)}[effort]]
}

// workUnit grows with a small instance, and beyond that only with the number of units to place.
// At its usual value it is about a fifth of a second on one core.
func workUnit(t *problem.Terms, plan problem.Selection) int64 {
	const perRoot, usual, usualUnits, mostGrowth = 20_000, 25_000_000, 60, 6
	units := int64(len(plan.Static) + len(plan.Transit) + len(plan.Routes))
	size := int64(len(t.Spots)+len(t.Fleet)) * int64(t.Slots)
	small := perRoot * int64(math.Sqrt(float64(size)))
	if t.Window > 1 {
		// Routes are not found exactly here, so more is left to the search.
		small *= 2
	}
	return min(small, usual) * min(max(units, usualUnits), mostGrowth*usualUnits) / usualUnits
}

// mapGrowth is how many times a very large city's bound needs the usual work, since it is mostly sweeps.
func mapGrowth(t *problem.Terms) int64 {
	const usualElements = 20_000_000
	return 1 + int64(len(t.Spots))*int64(t.Slots)/usualElements
}

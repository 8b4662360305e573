package relax

import (
	"context"
	"math"
	"slices"

	"rsuplan/internal/solver/kernel"
	"rsuplan/internal/solver/streets/layout"
)

// certify returns weights that are capped by the multipliers, and a worth that no route passes at them.
// While some cycle earns more than its time is charged, it lowers the multipliers on that cycle and
// raises the charge. Once none does, no walk in a window earns more than the charge for the window's time
// and the best path's excess.
func (r *routeRelaxation) certify(ctx context.Context) (layout.Table, int64) {
	const mostRounds = 60
	t, w := r.scenario, r.walks
	perMilli, perPath, rise := max(r.perMilli.value, 1.0/fine), r.perPath.value, 0.004
	for round := 0; round < mostRounds && ctx.Err() == nil; round++ {
		perMilli, rise = perMilli*(1+rise), rise*1.3
		perPath += float64(rise * r.worth())
		found, excess, exact := w.search(perMilli, perPath)
		if exact && excess <= perPath+r.worth()/200 {
			worth := 0.0
			for window, level := range r.level {
				worth += float64(level * (float64(perMilli*r.timeIn(window)) + excess))
			}
			return r.capped(), int64(min(math.Ceil(worth*(1+1e-9)), float64(t.Everything())))
		}
		for _, walk := range found {
			r.lower(walk, perMilli, perPath)
		}
		w.value(r.points)
	}
	return t.Weights, t.Everything()
}

// lower scales the multipliers on a walk so that it earns a little less than its charge.
func (r *routeRelaxation) lower(w walk, perMilli, perPath float64) {
	points, charge := r.walks.pointsOf(w), perMilli*float64(w.millis)
	if w.start >= 0 {
		charge = float64(charge) + perPath
	}
	worth := 0.0
	for _, bit := range points {
		worth += float64(r.points[bit].multiplier())
	}
	if scale := 0.99 * charge / worth; scale < 0.99 {
		slices.Sort(points)
		for _, bit := range slices.Compact(points) {
			r.points[bit].part = min(r.points[bit].part, 1) * float32(scale)
		}
	}
}

// capped returns the view's weights, each no more within the shift than the walks' multiplier times the level.
func (r *routeRelaxation) capped() layout.Table {
	t := r.scenario
	var table layout.Table
	var firsts []int
	for window, row := range t.Weights.RowOf {
		if window == 0 || row != t.Weights.RowOf[window-1] || r.level[window] != r.level[window-1] {
			firsts = append(firsts, window)
		}
		table.RowOf = append(table.RowOf, int32(len(firsts)-1))
	}
	table.Rows, table.Words = len(firsts), make([]kernel.Word, len(firsts)*len(t.Day))
	for word := range int32(len(t.Day)) {
		for row, window := range firsts {
			weights := &table.Of(word)[row]
			*weights = t.Weights.Of(word)[t.Weights.RowOf[window]]
			for lane := 0; lane < len(weights) && r.level[window] > 0; lane++ {
				weights[lane] = min(weights[lane], uint32(float64(r.walks.plane[word][lane])*r.level[window]))
			}
		}
	}
	return table
}

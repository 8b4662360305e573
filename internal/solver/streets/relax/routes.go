package relax

import (
	"context"
	"math"
	"slices"

	"rsuplan/internal/solver/kernel"
	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/streets/layout"
)

// These set how the search for multipliers moves. Poor values would slow it, and could not make a bound untrue.
const (
	// stiffness is how far a point's part falls for each unit of load, and chargeStiffness the like for a charge.
	stiffness, chargeStiffness = 0.7, 0.3
	passesARound               = 6
	// A path is charged at least the time that it takes to drive one range at 5 metres a second,
	// in a window long enough. With less, paths grow long and many before the charge recovers.
	millisAMeter = 200
)

// routeRelaxation is the linear relaxation over routes, in one window that stands for all. A relaxed
// route earns its whole reach where the window finds it, and then each link's sliver. The multipliers
// are one for each point, scaled in each window by the city's traffic then.
//
// Its columns are paths and cycles, generated as they are needed. It is solved by coordinate ascent on
// the augmented Lagrangian.
type routeRelaxation struct {
	scenario *layout.Scenario
	walks    *walks
	// level is, by window, the traffic as a share of the busiest window's; it is 0 outside the shift.
	level []float64
	// levels is its sum, and span a window's time within the shift, as a mean by level.
	levels, span float64

	// points is by bit.
	points  []point
	columns []*column
	// perMilli and perPath are what a column is charged for its time, and for taking a vehicle's start.
	perMilli, perPath charge
	// The planned routes are bought when one is worth par, and all that can be when it is worth top.
	planned, par, top float64
	work              int64
}

func newRouteRelaxation(t *layout.Scenario, plan problem.Selection) *routeRelaxation {
	r := &routeRelaxation{scenario: t, walks: newWalks(t.View), planned: float64(len(plan.Routes))}
	r.setLevels()
	r.setPoints()
	cover, toWorth := t.NewCover(problem.TrackGains), float64(t.Price[problem.Controllable])/r.levels
	r.top = bestRate(t, cover) * toWorth
	for _, spot := range plan.Static {
		cover.Add(cover.Fixed(problem.Static, int32(spot)), 0)
	}
	for _, vehicle := range plan.Transit {
		cover.Add(cover.Fixed(problem.Transit, vehicle), 0)
	}
	for _, route := range plan.Routes {
		cover.Add(cover.Routed(route), 0)
	}
	r.par = bestRate(t, cover) * toWorth
	return r
}

// bestRate returns the most that a site or a vehicle would add to a cover for its price.
func bestRate(t *layout.Scenario, cover *layout.Cover) (rate float64) {
	for i := 0; i < len(t.Sites) && t.Limit[problem.Static] > 0; i++ {
		rate = max(rate, float64(cover.Gain(problem.Static, int32(t.Sites[i])))/float64(max(1, t.SitePrice(t.Sites[i]))))
	}
	for vehicle := 0; vehicle < t.Vehicles && t.Limit[problem.Transit] > 0; vehicle++ {
		rate = max(rate, float64(cover.Gain(problem.Transit, int32(vehicle)))/float64(max(1, t.Price[problem.Transit])))
	}
	return rate
}

// timeIn returns how much of a window lies within the shift.
func (r *routeRelaxation) timeIn(window int) float64 {
	t, length := r.scenario, r.scenario.WindowLength()
	return float64(min(t.End, layout.Millis(window+1)*length) - max(t.Begin, layout.Millis(window)*length))
}

func (r *routeRelaxation) setLevels() {
	t := r.scenario
	totals := slices.Repeat([]float64{1}, t.Weights.Rows)
	for i := range t.Weights.Words {
		for _, weight := range &t.Weights.Words[i] {
			totals[i%len(totals)] += float64(weight)
		}
	}
	r.level = make([]float64, t.Windows.Count)
	first, end := t.ShiftWindows()
	for window, most := first, slices.Max(totals); window < end; window++ {
		r.level[window] = totals[t.Weights.RowOf[window]] / most
		r.levels, r.span = r.levels+r.level[window], r.span+float64(r.level[window]*r.timeIn(window))
	}
	r.span = max(1, r.span/r.levels)
}

func (r *routeRelaxation) setPoints() {
	t := r.scenario
	levels, windows := make([]float64, t.Weights.Rows), make([]float64, t.Weights.Rows)
	for window, level := range r.level {
		if row := t.Weights.RowOf[window]; level > 0 {
			levels[row], windows[row] = level, windows[row]+1
		}
	}
	r.points = make([]point, 64*len(t.Day))
	for word := range int32(len(t.Day)) {
		var peak, sum [64]float64
		for row, weights := range t.Weights.Of(word) {
			for lane := 0; lane < 64 && levels[row] > 0; lane++ {
				peak[lane], sum[lane] = max(peak[lane], float64(weights[lane])/levels[row]), sum[lane]+float64(float64(weights[lane])*windows[row])
			}
		}
		for lane := range peak {
			if peak[lane] > 0 {
				r.points[64*int(word)+lane] = point{peak: float32(min(peak[lane]+2, kernel.WordLimit/2)), part: 1, need: float32(sum[lane] / r.levels / peak[lane])}
			}
		}
	}
	for _, spot := range t.Existing {
		for bit := range eachBit(t.ReachOf(spot)) {
			r.points[bit].peak = 0
		}
	}
}

// solve generates columns until none is worth its charge or the work is done.
func (r *routeRelaxation) solve(ctx context.Context, work int64) error {
	w := r.walks
	w.value(r.points)
	rate, reach := w.richest()
	r.perMilli.value, r.perPath.value = rate*0.3, reach
	leastRate := r.perMilli.value / 1000
	for round, quiet := 0, 0; quiet < 3 && r.work+w.work < work && ctx.Err() == nil; round++ {
		found, _, _ := w.search(r.perMilli.value*1.005, r.perPath.value*1.01)
		r.addSome(found)
		before := r.worth()
		for range passesARound {
			routes, usual := r.supply(), max(1, r.supply())
			r.perMilli.settle(routes*r.span, usual*r.span, leastRate)
			r.perPath.settle(routes, usual, r.perMilli.value*min(r.scenario.Instance.Range*millisAMeter, r.span/3))
			r.pass()
		}
		r.columns = slices.DeleteFunc(r.columns, func(c *column) bool { return c.idle > 2*passesARound && c.amount == 0 })
		if quiet++; len(found) > 0 || math.Abs(r.worth()-before) > before/500 {
			quiet = 0
		}
		w.value(r.points)
	}
	return ctx.Err()
}

// worth is what a route is charged for one window.
func (r *routeRelaxation) worth() float64 { return float64(r.perMilli.value*r.span) + r.perPath.value }

// supply returns how many routes the money would buy at their present worth.
func (r *routeRelaxation) supply() float64 {
	most := float64(r.scenario.Limit[problem.Controllable])
	if r.par == 0 {
		return most
	}
	return max(0, min(r.planned+most*(r.worth()-r.par)/max(r.top-r.par, r.par/4), most))
}

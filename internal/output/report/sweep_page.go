package report

import (
	"cmp"
	"fmt"
	"slices"

	"rsuplan/internal/output/scene"
)

// sweepPage is what sweep.html shows.
type sweepPage struct {
	Title, Flag, Finding string
	// Meaning is empty when the window varies.
	Meaning string
	// InModel says in which model the bounds hold.
	InModel string
	// Measure names the curve's vertical axis.
	Measure           string
	HasBound, Carried bool
	Curve             plot
	Mixes             []bar
	Rows              []sweepRow
}

type sweepRow struct {
	Point
	Link string
}

func newSweepPage(s Sweep) sweepPage {
	points := s.ascending()
	page := sweepPage{
		Title: cmp.Or(s.Title, "Sweep"), Flag: s.Flag, Finding: s.Finding(), InModel: InModels(&points[0].Outcome),
		Measure: "Coverage", HasBound: s.Flag != "target-coverage",
	}
	if s.Flag != "window" {
		page.Meaning = points[0].Outcome.meaning()
	}
	most := 0
	for _, point := range points {
		most = max(most, point.Outcome.Units())
	}
	for _, point := range points {
		o := point.Outcome
		units := mix(o.Static, o.Transit, o.Controllable)
		counts := scene.ByKind{scene.Static: float64(o.Static), scene.Transit: float64(o.Transit), scene.Controllable: float64(o.Controllable)}
		page.Mixes = append(page.Mixes, bar{Label: point.Value, Detail: units, Value: count(o.Units()), Parts: stacked(counts, float64(most))})
		page.Rows = append(page.Rows, sweepRow{point, reportLink(point.Dir)})
		page.Carried = page.Carried || point.CarriedFrom != ""
	}
	page.drawCurve(points)
	return page
}

func (page *sweepPage) drawCurve(points []Point) {
	height, write := func(p Point) float64 { return p.Outcome.NSTC }, roundPercent
	if !page.HasBound {
		page.Measure = "Cost"
		height, write = func(p Point) float64 { return p.Outcome.Cost }, roundAmount
	}
	tallest := 0.0
	for _, point := range points {
		tallest = max(tallest, height(point))
		if page.HasBound {
			tallest = max(tallest, point.Outcome.NSTCBound)
		}
	}
	y := scaleTo(tallest)
	xs, xTicks := spread(page.Flag, points)
	curve := plot{Label: fmt.Sprintf("%s against %s. %s", page.Measure, page.Flag, page.Finding), XTicks: xTicks, YTicks: y.ticks(upward, write)}
	var line, bound, gap pen
	for i, point := range points {
		line.to(xs[i], y.fraction(height(point)))
		bound.to(xs[i], y.fraction(point.Outcome.NSTCBound))
		gap.to(xs[i], y.fraction(point.Outcome.NSTCBound))
		curve.Dots = append(curve.Dots, dot{along(xs[i]), upward(y.fraction(height(point))),
			fmt.Sprintf("%s %s: covers %s for %s", page.Flag, point.Value, Percent(point.Outcome.NSTC), Money(point.Outcome.Cost))})
	}
	for i, point := range slices.Backward(points) {
		gap.to(xs[i], y.fraction(height(point)))
	}
	if page.HasBound {
		curve.Shapes = []shape{{"gap", gap.String()}, {"bound", bound.String()}}
	}
	curve.Shapes = append(curve.Shapes, shape{"line", line.String()})
	if enough, found := knee(points); found && page.Flag == "budget" {
		x := xs[slices.IndexFunc(points, func(p Point) bool { return p.Number == enough.Number })]
		mark := tick{At: along(x), Text: "stops paying", Class: "knee"}
		if x > 0.5 {
			mark.Class += " late"
		}
		curve.Marks = []tick{mark}
	}
	page.Curve = curve
}

// spread places the values along the horizontal axis. Windows run from a minute to a day, so they
// are set evenly; other values are to scale.
func spread(flag string, points []Point) (xs []float64, ticks []tick) {
	const mostLabels = 7
	xs = make([]float64, len(points))
	if flag == "window" {
		every := (len(points) + mostLabels - 1) / mostLabels
		for i, point := range points {
			xs[i] = (float64(i) + 0.5) / float64(len(points))
			if i%every == 0 {
				ticks = append(ticks, tick{At: along(xs[i]), Text: point.Value})
			}
		}
		return xs, ticks
	}
	x := scaleTo(points[len(points)-1].Number)
	for i, point := range points {
		xs[i] = x.fraction(point.Number)
	}
	if flag == "target-coverage" {
		return xs, x.ticks(along, roundPercent)
	}
	return xs, x.ticks(along, roundAmount)
}

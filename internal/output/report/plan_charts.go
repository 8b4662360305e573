package report

import (
	"fmt"
	"slices"
	"strings"

	"rsuplan/internal/output/scene"
	"rsuplan/model"
)

// mostSteps is about one step of a chart of the day for every two or three pixels.
const mostSteps = 288

// dayChart is the coverage over the day for one window, stacked by kind.
type dayChart struct {
	Title, Range string
	Plot         plot
}

func newDayChart(o Outcome, startSeconds int, windows []scene.Window) dayChart {
	perStep := (len(windows) + mostSteps - 1) / mostSteps
	var steps []scene.ByKind
	lowest, highest := 1.0, 0.0
	for group := range slices.Chunk(windows, perStep) {
		steps = append(steps, scene.Merged(group).Shares())
	}
	for _, window := range windows {
		if window.Traffic > 0 {
			share := window.Shares().Sum()
			lowest, highest = min(lowest, share), max(highest, share)
		}
	}
	y := scaleTo(highest)
	chart := dayChart{
		Title: "Covered " + o.Window(),
		Range: fmt.Sprintf("From %s to %s; %s over all.", Percent(lowest), Percent(highest), Percent(scene.Merged(windows).Shares().Sum())),
	}
	chart.Plot = plot{
		Label:  chart.Title + ". " + chart.Range,
		XTicks: clockTicks(startSeconds, o.Slots*o.SlotSeconds),
		YTicks: y.ticks(upward, roundPercent),
		Marks:  []tick{{At: "0%", Class: "now"}},
	}
	// The tallest layer goes first, and each lower one is painted over it.
	for top := scene.Controllable; top >= scene.Existing; top-- {
		if !slices.ContainsFunc(steps, func(step scene.ByKind) bool { return step[top] > 0 }) {
			continue
		}
		var p pen
		p.to(0, 0)
		for i, step := range steps {
			clear(step[top+1:])
			p.up(y.fraction(step.Sum()))
			p.across(min(1, float64((i+1)*perStep*o.WindowSlots)/float64(o.Slots)))
		}
		p.up(0)
		chart.Plot.Shapes = append(chart.Plot.Shapes, shape{"area " + top.String(), p.String()})
	}
	return chart
}

func clockTicks(start, length int) []tick {
	const mostGaps = 4
	step := daySeconds * (length/daySeconds/mostGaps + 1)
	for _, round := range []int{43200, 21600, 10800, 7200, 3600, 1800, 900, 600, 300, 120, 60, 30, 10, 5, 1} {
		if length <= round*mostGaps {
			step = round
		}
	}
	var ticks []tick
	for at := (start + step - 1) / step * step; at <= start+length; at += step {
		ticks = append(ticks, tick{At: along(float64(at-start) / float64(length)), Text: clock(at)})
	}
	return ticks
}

// alternatives are the plan's own, but a plan of one kind is itself the best found of that kind.
func alternatives(plan *model.Plan, o Outcome) []model.Alternative {
	others := slices.Clone(plan.Alternatives)
	for i, other := range others {
		if other.Name == o.soleKind() && o.NSTC > other.NSTC {
			others[i] = model.Alternative{Name: other.Name, NSTC: o.NSTC, Static: o.Static, Transit: o.Transit, Controllable: o.Controllable}
		}
	}
	return others
}

// strategyBars sets the plan beside what simpler strategies reach with the same money.
func strategyBars(plan *model.Plan, o Outcome, shares scene.ByKind) []bar {
	if len(plan.Alternatives) == 0 {
		return nil
	}
	full := plan.NSTCBound
	for _, other := range plan.Alternatives {
		full = max(full, other.NSTC)
	}
	bound := along(ratio(plan.NSTCBound, full))
	bars := []bar{{
		Label: "This plan", Detail: mix(o.Static, o.Transit, o.Controllable), Value: Percent(plan.NSTC),
		Current: true, Parts: stacked(shares, full), Bound: bound,
	}}
	for _, other := range alternatives(plan, o) {
		label, class := "The paper's Algorithm 1", "neutral"
		if other.Name != "paper" {
			label, class = capitalized(other.Name)+" only", other.Name
		}
		if other.Name != "paper" && other.Name != o.soleKind() {
			label += ", greedy"
		}
		bars = append(bars, bar{
			Label: label, Detail: mix(other.Static, other.Transit, other.Controllable), Value: Percent(other.NSTC),
			Parts: solid(class, other.NSTC, full), Bound: bound,
		})
	}
	return bars
}

// Comparison sets a plan beside the best of its alternatives of one kind, and says how to search that kind
// properly. It is empty when there is nothing to compare with.
func Comparison(plan *model.Plan, o Outcome) string {
	allowed := 0
	for _, limit := range []*int{plan.Params.MaxStatic, plan.Params.MaxTransit, plan.Params.MaxControllable} {
		if limit == nil || *limit > 0 {
			allowed++
		}
	}
	var best model.Alternative
	for _, other := range alternatives(plan, o) {
		if other.Name != "paper" && other.NSTC > best.NSTC {
			best = other
		}
	}
	switch {
	case best.NSTC == 0 || allowed < 2 || !o.MovingOffered:
		return ""
	case best.Name == o.soleKind() && best.NSTC == plan.NSTC:
		return fmt.Sprintf("Here no mix was found that does better than %s units alone.", best.Name)
	}
	var forbid []string
	for k := scene.Static; k < scene.Kinds; k++ {
		if k.String() != best.Name {
			forbid = append(forbid, "--max-"+k.String()+" 0")
		}
	}
	return fmt.Sprintf("With the same money, a greedy plan of %s units alone covers %s. That one was not improved by search, "+
		"so the kind may do better; to search it, plan with %s.", best.Name, Percent(best.NSTC), strings.Join(forbid, " "))
}

func mix(statics, transits, controllables int) string {
	var words []string
	for k, n := range [scene.Kinds]int{scene.Static: statics, scene.Transit: transits, scene.Controllable: controllables} {
		if n > 0 {
			words = append(words, count(n)+"\u00a0"+scene.Kind(k).String())
		}
	}
	if len(words) == 0 {
		return "no units"
	}
	return strings.Join(words, ", ")
}

// windowBars scores the same units at other windows, from one slot to the whole day.
func windowBars(s *scene.Scene, o Outcome, scored map[int][]scene.Window) []bar {
	own := min(o.WindowSlots, o.Slots)
	lengths := []int{1, own, o.Slots}
	for _, seconds := range []int{300, 900, 3600, 10800} {
		if slots := seconds / o.SlotSeconds; seconds%o.SlotSeconds == 0 && slots < o.Slots {
			lengths = append(lengths, slots)
		}
	}
	slices.Sort(lengths)
	lengths = slices.Compact(lengths)
	shares, full := make([]scene.ByKind, len(lengths)), 0.0
	for i, length := range lengths {
		if scored[length] == nil {
			scored[length] = s.Windows(length)
		}
		shares[i] = scene.Merged(scored[length]).Shares()
		full = max(full, shares[i].Sum())
	}
	bars := make([]bar, len(lengths))
	for i, length := range lengths {
		o.WindowSlots = length
		bars[i] = bar{Label: capitalized(o.Window()), Value: Percent(shares[i].Sum()), Parts: stacked(shares[i], full)}
		if length == o.Slots && length > 1 {
			bars[i].Label = "At least " + o.Window()
		}
		if length == own {
			bars[i].Current, bars[i].Detail, bars[i].Value = true, "as planned", Percent(o.NSTC)
		}
	}
	return bars
}

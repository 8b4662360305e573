package gridder

import (
	"cmp"
	"math"
	"slices"

	"rsuplan/gridder/internal/mapmatch"
	"rsuplan/internal/source"
	"rsuplan/model"
)

// passes returns where the vehicle is when, in whole seconds from the start of slot 0. A day's own trips
// come before what is left of the day before, and both before waits.
func (v *vehicleDay) passes(day clock, spacing float64) model.Passes {
	size := 0
	for _, c := range v.courses {
		size += len(c.calls)
	}
	passes := make(model.Passes, 0, size)
	for i, r := range v.runs {
		marks, first := v.fleet.Timings[r.trip.Timing], len(passes)
		var ends bool
		if passes, ends = appendTimed(passes, v.courses[i].calls, marks, r.start, spacing); ends {
			passes[len(passes)-1].Leave += r.trip.Wait
		}
		for _, other := range v.runs {
			if other.day > r.day {
				busy := v.fleet.Timings[other.trip.Timing]
				kept := slices.DeleteFunc(passes[first:], func(p model.Pass) bool {
					return other.start+busy[0].Seconds <= p.Arrive && p.Arrive <= other.start+busy[len(busy)-1].Seconds
				})
				passes = passes[:first+len(kept)]
			}
		}
	}
	if byArrival := func(a, b model.Pass) int { return cmp.Compare(a.Arrive, b.Arrive) }; !slices.IsSortedFunc(passes, byArrival) {
		slices.SortStableFunc(passes, byArrival)
	}
	return day.within(passes)
}

// within cuts passes that are in order of arrival to the horizon, and each to the arrival of the next.
func (c clock) within(passes model.Passes) model.Passes {
	kept, last := passes[:0], math.Ceil(c.End-c.Begin)-1
	for i, p := range passes {
		if i+1 < len(passes) {
			p.Leave = min(p.Leave, passes[i+1].Arrive)
		}
		if p.Leave < c.Begin || p.Arrive >= c.End {
			continue
		}
		p.Arrive, p.Leave = min(max(math.Round(p.Arrive-c.Begin), 0), last), min(math.Round(p.Leave-c.Begin), last)
		if n := len(kept); n > 0 && kept[n-1].Point == p.Point && p.Arrive <= kept[n-1].Leave {
			kept[n-1].Leave = p.Leave
		} else {
			kept = append(kept, p)
		}
	}
	return slices.Clip(kept)
}

// appendTimed appends a run's calls with their times, and reports whether the last is where the run ends.
// The point nearest to a mark takes the mark's time, so that a vehicle stands there while it stops.
func appendTimed(passes model.Passes, calls []mapmatch.Call, marks []source.Mark, start, spacing float64) (_ model.Passes, ends bool) {
	next := 0
	for i, call := range calls {
		for next < len(marks) && marks[next].Meters < call.Meters-spacing {
			next++
		}
		mine := call.Meters + spacing
		if i+1 < len(calls) {
			mine = min(mine, (call.Meters+calls[i+1].Meters)/2)
		}
		first := next
		for next < len(marks) && marks[next].Meters <= mine {
			next++
		}
		var arrive, leave float64
		if ends = first < next && next == len(marks); first < next {
			arrive, leave = marks[first].Seconds, marks[next-1].Seconds
		} else {
			arrive = timeBetween(marks[max(next-1, 0)], marks[min(next, len(marks)-1)], call.Meters)
			leave = arrive
		}
		passes = append(passes, model.Pass{Point: int(call.Point), Arrive: start + arrive, Leave: start + leave})
	}
	return passes, ends
}

func timeBetween(before, after source.Mark, meters float64) float64 {
	if after.Meters <= before.Meters {
		return before.Seconds
	}
	share := min(max((meters-before.Meters)/(after.Meters-before.Meters), 0), 1)
	return before.Seconds + float64((after.Seconds-before.Seconds)*share)
}

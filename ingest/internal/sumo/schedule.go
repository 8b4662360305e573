package sumo

import (
	"bytes"
	"math"

	"rsuplan/internal/source"
)

// schedule is count departures, gap seconds apart. The count of a flow may exceed any integer.
type schedule struct {
	first, gap, count float64
	// skipped counts the departures of the flow that came before first.
	skipped float64
	// random says that SUMO draws the times, and that these are their even spread.
	random bool
}

// departuresIn counts the departures, gap apart, that fit in some seconds with the end excluded.
func departuresIn(seconds, gap float64) float64 {
	const slack = 1e-6 // so that 3600 s at 7 an hour gives 7, not 8
	return max(math.Ceil(seconds/gap-slack), 0)
}

// readDeparture reads the one departure of a <vehicle> or <trip>.
func readDeparture(a *attributes, begin float64) schedule {
	a.require("depart")
	if word := string(a.Attr("depart")); word == "begin" || word == "now" {
		return schedule{first: begin, count: 1}
	}
	return schedule{first: a.time("depart", 0), count: 1}
}

// readFlow reads the departures of a <flow>, whose begin and end default to those of span.
func readFlow(a *attributes, span source.Span) schedule {
	s := schedule{first: a.time("begin", span.Begin), count: math.Floor(a.amount("number", math.Inf(1)))}
	end := a.time("end", span.End)
	if math.IsInf(end, 1) {
		end = s.first + day
	}
	rate := math.NaN()
	switch period := a.Attr("period"); {
	case bytes.HasPrefix(period, []byte("exp(")):
		rate, s.random = a.parse("period", 1, parseMean), true
	case period != nil:
		if s.gap = a.time("period", 0); s.gap <= 0 {
			a.reject("period")
			return schedule{}
		}
	case a.has("probability"):
		rate, s.random = min(a.amount("probability", 0), 1), true
	case a.has("vehsPerHour") || a.has("perHour"):
		rate = a.amount("vehsPerHour", a.amount("perHour", 0)) / 3600
	case math.IsInf(s.count, 1):
		a.reject("period, number, vehsPerHour or probability")
		return schedule{}
	default:
		s.gap = max(end-s.first, 0) / max(s.count, 1)
		return s
	}
	if rate < 1/largest {
		return schedule{}
	} else if rate > 0 {
		s.gap = 1 / rate
	}
	s.gap = max(s.gap, 1/largest)
	if a.has("end") || !a.has("number") {
		s.count = min(s.count, departuresIn(end-s.first, s.gap))
	}
	return s
}

// within keeps the departures inside a span. SUMO never inserts a vehicle that is due before it begins.
func (s schedule) within(span source.Span) schedule {
	if s.gap == 0 {
		if s.first < span.Begin || s.first >= span.End {
			s.count = 0
		}
		return s
	}
	s.skipped = departuresIn(span.Begin-s.first, s.gap)
	s.count = max(min(s.count, departuresIn(span.End-s.first, s.gap))-s.skipped, 0)
	s.first += s.skipped * s.gap
	return s
}

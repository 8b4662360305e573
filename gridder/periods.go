package gridder

import (
	"math"

	"rsuplan/internal/source"
)

// mostPeriods keeps the weights compact: it allows a day of quarter hours.
const mostPeriods = 96

// periods cuts the horizon into runs of slots within which weights are steady.
type periods struct {
	clock
	// length is in slots.
	length, count int
	profile       profile
	// shares are the profile's share of a day for each period.
	shares []float64
}

// newPeriods makes periods of an hour, or of the measurements' usual interval if that is shorter.
func newPeriods(day clock, traffic []*source.Data, p profile) *periods {
	seconds := float64(hour)
	for _, data := range traffic {
		var spans []float64
		for _, t := range data.Traffic {
			for _, in := range t.Intervals[:min(len(t.Intervals), 3)] {
				if in.End > in.Begin {
					spans = append(spans, in.End-in.Begin)
				}
			}
		}
		if len(spans) > 0 {
			seconds = min(seconds, median(spans))
		}
	}
	step := max(int(math.Round(seconds/day.slot)), 1)
	ps := &periods{clock: day, length: min(step*ceilDiv(day.slots, step*mostPeriods), day.slots), profile: p}
	ps.count = ceilDiv(day.slots, ps.length)
	for i := range ps.count {
		ps.shares = append(ps.shares, p.share(ps.span(i)))
	}
	return ps
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func (ps *periods) span(period int) source.Span {
	return source.Span{Begin: ps.start(period * ps.length), End: ps.start((period + 1) * ps.length)}
}

func (ps *periods) slotsIn(period int) int { return min(ps.length, ps.slots-period*ps.length) }

// each calls visit with every period that a span meets, and the time that they share.
func (ps *periods) each(span source.Span, visit func(period int, shared source.Span)) {
	last := min(ps.slotAt(span.End), ps.slots-1) / ps.length
	for period := max(ps.slotAt(span.Begin), 0) / ps.length; period <= last; period++ {
		shared := ps.span(period)
		shared.Begin, shared.End = max(shared.Begin, span.Begin), min(shared.End, span.End)
		if shared.End > shared.Begin {
			visit(period, shared)
		}
	}
}

// series is an amount for each period, and how much of it was measured.
type series struct{ total, measured []float64 }

func (ps *periods) newSeries() series {
	return series{make([]float64, ps.count), make([]float64, ps.count)}
}

func (s series) add(other series, factor float64) {
	for i := range s.total {
		s.total[i] += float64(other.total[i] * factor)
		s.measured[i] += float64(other.measured[i] * factor)
	}
}

// spread shares a measurement out among the periods. A simulation's intervals are steady and happen
// once; others follow the profile and repeat daily. The time that a measurement leaves out is filled by
// scaling the profile to the time that it covers, unless it is Complete.
func (ps *periods) spread(t *source.Traffic, simulated bool) series {
	s := ps.newSeries()
	if len(t.Intervals) == 0 {
		for i, share := range ps.shares {
			s.total[i] = t.Daily * share
		}
		copy(s.measured, s.total)
		return s
	}
	covered := make([]float64, ps.count)
	var counted, countedShare float64
	for _, in := range t.Intervals {
		in.End = max(in.End, in.Begin+1e-3)
		share := 0.0
		if !t.Complete {
			share = ps.profile.share(in.Span)
		}
		counted, countedShare = counted+in.Value, countedShare+share
		for day, last := ps.days(in.Span, !simulated); day <= last; day++ {
			shift := float64(day * fullDay)
			ps.each(source.Span{Begin: in.Begin + shift, End: in.End + shift}, func(period int, shared source.Span) {
				part := (shared.End - shared.Begin) / (in.End - in.Begin)
				if share > 1e-9 {
					sharedShare := ps.profile.share(shared)
					if covered[period] += sharedShare; !simulated {
						part = sharedShare / share
					}
				}
				s.measured[period] += float64(in.Value * part)
			})
		}
	}
	copy(s.total, s.measured)
	for i, share := range ps.shares {
		if rest := share - covered[i]; countedShare > 1e-9 && rest > 1e-9 {
			s.total[i] += float64(counted / countedShare * rest)
		}
	}
	return s
}

package gridder

import (
	"math"

	"rsuplan/internal/source"
)

// dailyPerLane is the vehicles that one lane of each class is assumed to carry in a day.
var dailyPerLane = [...]float64{
	source.Motorway: 12000, source.Trunk: 9000, source.Primary: 6000, source.Secondary: 4000,
	source.Tertiary: 2000, source.Unclassified: 500, source.Residential: 250, source.Service: 50,
}

// dailyFlow returns the vehicles that are assumed to drive a road in a day.
func dailyFlow(road *source.Road) float64 {
	lanes := road.Lanes
	if lanes <= 0 {
		if lanes = 2; road.Class == source.Motorway && !road.OneWay {
			lanes = 4
		} else if road.Class > source.Primary && road.OneWay {
			lanes = 1
		}
	}
	return float64(lanes) * dailyPerLane[road.Class]
}

// estimate returns the vehicle-kilometres that are assumed to be driven on a piece in a day.
func (g *grid) estimate(p *piece) float64 { return float64(g.chosen[p.stretch].daily * p.km) }

// profile is each hour's share of a day's traffic.
type profile [24]float64

// assumedProfile is a working day with a morning and an evening peak.
var assumedProfile = profile{
	0.008, 0.005, 0.004, 0.004, 0.007, 0.018, 0.045, 0.072, 0.075, 0.055, 0.049, 0.051,
	0.055, 0.056, 0.060, 0.069, 0.077, 0.080, 0.064, 0.046, 0.035, 0.029, 0.022, 0.014,
}

const assumedProfileText = "an assumed working day (7.5% of it from 08:00 to 09:00, 8% from 17:00 to 18:00, 0.4% from 03:00 to 04:00)"

// share returns the days' worth of traffic that falls in a span.
func (p *profile) share(span source.Span) float64 {
	return max(p.since(span.End)-p.since(span.Begin), 0)
}

func (p *profile) since(seconds float64) float64 {
	days := math.Floor(seconds / fullDay)
	hours := (seconds - days*fullDay) / hour
	for h := 0; h < len(p) && float64(h) < hours; h++ {
		days += float64(p[h] * min(hours-float64(h), 1))
	}
	return days
}

// measuredProfile returns the day of all counts together that cover every hour in steps of an hour or
// less, if there are any.
func measuredProfile(counts []*source.Traffic) (p profile, ok bool) {
	total := 0.0
	for _, t := range counts {
		var values, seconds profile
		for _, in := range t.Intervals {
			if span := in.End - in.Begin; span > 0 && span <= hour && in.Begin >= 0 && in.Begin < 1e9 {
				for h := math.Floor(in.Begin / hour); h*hour < in.End; h++ {
					overlap := min(in.End, (h+1)*hour) - max(in.Begin, h*hour)
					values[int(h)%24] += float64(in.Value * (overlap / span))
					seconds[int(h)%24] += overlap
				}
			}
		}
		whole := true
		for _, s := range seconds {
			whole = whole && s >= hour-1
		}
		for h := 0; whole && h < len(p); h++ {
			p[h] += values[h]
			total += values[h]
		}
	}
	if !(total > 0) {
		return p, false
	}
	for h := range p {
		p[h] /= total
	}
	return p, true
}

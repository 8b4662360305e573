package gtfs

import (
	"slices"

	"rsuplan/internal/geo"
)

const (
	// roundingSeconds is how much longer a leg may be than times given in whole minutes say.
	roundingSeconds = 60
	// walkingSpeed is in metres a second.
	walkingSpeed = 1.4
	// A leg is doubted if it takes slowSeconds longer than walking, and not believed at haltSeconds.
	slowSeconds, haltSeconds = 30 * 60, 60 * 60
)

// topSpeed is the metres a second, as the crow flies, that no vehicle of a mode passes.
func topSpeed(mode string) float64 {
	switch mode {
	case "rail", "monorail":
		return 110
	case otherMode:
		return 300
	}
	return 40
}

// briskSpeed is the most that a vehicle keeps up where it winds through streets.
func briskSpeed(mode string) float64 { return topSpeed(mode) / 2 }

// easeHaste blanks the times that ask for more than the top speed, so that they are interpolated. It
// reports whether it blanked any, and whether the trip as a whole can be made in its time.
func easeHaste(calls []call, speed float64) (eased, possible bool) {
	if !mayBeHasty(calls, speed) {
		return false, true
	}
	along := make([]float64, len(calls))
	for i := 1; i < len(calls); i++ {
		along[i] = along[i-1] + geo.Distance(calls[i-1].stop.at, calls[i].stop.at)
	}
	hasty := func(from, to int) bool {
		return along[to]-along[from] > speed*float64(calls[to].arrive-calls[from].depart+roundingSeconds)
	}
	last := len(calls) - 1
	if hasty(0, last) {
		return false, false
	}
	for before, i := 0, 1; i < last; i++ {
		switch {
		case !calls[i].timed():
		case hasty(before, i), hasty(i, last):
			calls[i].arrive, calls[i].depart, eased = untimed, untimed, true
		default:
			before = i
		}
	}
	return eased, true
}

// mayBeHasty is a quick test that errs toward true.
func mayBeHasty(calls []call, speed float64) bool {
	// ahead is the most metres by which any stretch that ends here outruns the speed.
	ahead, left := 0.0, calls[0].depart
	for i := 1; i < len(calls); i++ {
		if ahead += atMostApart(calls[i-1].stop.at, calls[i].stop.at); calls[i].timed() {
			if ahead -= speed * float64(calls[i].arrive-left); ahead > speed*roundingSeconds {
				return true
			}
			ahead, left = max(ahead, 0), calls[i].depart
		}
	}
	return false
}

// behindWalker is the seconds by which a leg takes longer than walking it.
func behindWalker(calls []call, along []float64, from, to int) float64 {
	return float64(calls[to].arrive-calls[from].depart) - (along[to]-along[from])/walkingSpeed
}

// isSlow reports whether any leg is doubted.
func isSlow(calls []call, along []float64) bool {
	for before, i := 0, 1; i < len(calls); i++ {
		if calls[i].timed() {
			if behindWalker(calls, along, before, i) > slowSeconds {
				return true
			}
			before = i
		}
	}
	return false
}

// movingParts cuts a trip wherever it stands, or falls behind a walker, for over an hour.
// That is a mistyped time or a break; either way the vehicle cannot be relied on to be on the road.
// It returns the parts of two or more calls, and whether it cut at all.
func movingParts(calls []call, along []float64) (parts [][]call, cut bool) {
	first, before := 0, 0
	end := func(last, next int) {
		if last > first {
			part := slices.Clone(calls[first : last+1])
			part[last-first].depart = part[last-first].arrive
			parts = append(parts, part)
		}
		first, cut = next, true
	}
	for i := 1; i < len(calls); i++ {
		c := calls[i]
		if !c.timed() {
			continue
		}
		if behindWalker(calls, along, before, i) > haltSeconds {
			end(before, i)
		}
		if before = i; c.depart-c.arrive > haltSeconds && i < len(calls)-1 {
			end(i, i)
		}
	}
	if cut && first < len(calls)-1 {
		parts = append(parts, calls[first:])
	}
	return parts, cut
}

// legLimits returns, for each stop, the metres that can be driven from the stop before in the time given.
func legLimits(calls []call, speed float64) []float64 {
	limits := make([]float64, len(calls))
	for before, i := 0, 1; i < len(calls); i++ {
		if calls[i].timed() {
			limit := speed * float64(calls[i].arrive-calls[before].depart+roundingSeconds)
			for ; before < i; before++ {
				limits[before+1] = limit
			}
		}
	}
	return limits
}

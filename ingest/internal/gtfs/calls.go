package gtfs

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/paulmach/orb"

	"rsuplan/internal/geo"
)

const (
	// strayMeters is the leap that is forgiven between two stops, beyond what top speed allows.
	strayMeters = 10_000
	// A time that falls back is tomorrow's if that puts it within midnightGap seconds of the one before.
	midnightGap = 6 * 60 * 60
)

// mendCalls puts a trip's calls in order and drops what cannot be true. What it returns starts and
// ends with a time, and its times never fall.
func (f *feed) mendCalls(t *trip, middle orb.Point) []call {
	warn := func(cause string) { f.warnTrip(t, cause) }
	calls := t.calls
	slices.SortFunc(calls, func(a, b call) int {
		if a.sequence != b.sequence {
			return cmp.Compare(a.sequence, b.sequence)
		}
		return cmp.Or(cmp.Compare(a.depart, b.depart), cmp.Compare(a.arrive, b.arrive), slices.Compare(a.stop.at[:], b.stop.at[:]))
	})
	calls = slices.Compact(calls)
	if !rollOverMidnight(calls) {
		warn("the trip's times run backwards; those out of order are interpolated")
		keepRisingTimes(calls)
	}
	timed := trimUntimed(calls)
	switch {
	case len(calls) == 0 && !t.listed:
		warn("the trip has no rows in stop_times.txt; trip skipped")
	case len(timed) == 0:
		warn("the trip has no fixed stop with a time; trip skipped")
	case len(timed) < len(calls):
		warn("the trip's first or last stop has no time; it runs between its timed stops")
	}
	if !hasLongLeg(timed) {
		return timed
	}
	kept := reachable(timed, topSpeed(t.route.mode), middle)
	for i, c := range timed {
		if !kept[i] {
			f.warnStop(c.stop, "the stop is too far away for its trips to reach in the time given; it is skipped")
			timed[i].stop = nil
		}
	}
	return trimUntimed(slices.DeleteFunc(timed, func(c call) bool { return c.stop == nil }))
}

// onlyWhenBooked reports whether a trip stays in the depot unless someone calls for it.
func (t *trip) onlyWhenBooked(calls []call) bool {
	boards := t.firstWalkUp < calls[len(calls)-1].sequence
	return t.route.onDemand || !boards && (t.booked || t.flexible)
}

func trimUntimed(calls []call) []call {
	for len(calls) > 0 && !calls[0].timed() {
		calls = calls[1:]
	}
	for len(calls) > 0 && !calls[len(calls)-1].timed() {
		calls = calls[:len(calls)-1]
	}
	return calls
}

// rollOverMidnight turns 00:05 after 23:55 into 24:05, and reports whether the times then never fall.
func rollOverMidnight(calls []call) bool {
	rising, last := true, int32(0)
	next := func(time int32) int32 {
		if time < last {
			if gap := time + daySeconds - last; gap >= 0 && gap <= midnightGap && time < daySeconds {
				time += daySeconds
			} else {
				rising = false
			}
		}
		last = time
		return time
	}
	for i, c := range calls {
		if c.timed() {
			calls[i].arrive = next(c.arrive)
			calls[i].depart = next(c.depart)
		}
	}
	return rising
}

// keepRisingTimes blanks as few times as it can, so that one slip does not spoil the times after it.
func keepRisingTimes(calls []call) {
	// ends[n] is the call that ends the earliest rising sequence of n+1 arrivals.
	var ends []int
	before := make([]int, len(calls))
	for i, c := range calls {
		if !c.timed() {
			continue
		}
		n := sort.Search(len(ends), func(n int) bool { return calls[ends[n]].arrive > c.arrive })
		if before[i] = -1; n > 0 {
			before[i] = ends[n-1]
		}
		if n == len(ends) {
			ends = append(ends, i)
		}
		ends[n] = i
	}
	kept, nextArrival := ends[len(ends)-1], int32(math.MaxInt32)
	for i := len(calls) - 1; i >= 0; i-- {
		c := &calls[i]
		if i != kept {
			c.arrive, c.depart = untimed, untimed
			continue
		}
		if c.depart < c.arrive || c.depart > nextArrival {
			c.depart = c.arrive
		}
		kept, nextArrival = before[i], c.arrive
	}
}

// hasLongLeg is a quick test that errs toward true.
func hasLongLeg(calls []call) bool {
	for i := 1; i < len(calls); i++ {
		if atMostApart(calls[i-1].stop.at, calls[i].stop.at) > strayMeters/2 {
			return true
		}
	}
	return false
}

// atMostApart is quick, and never less than the metres between two points.
func atMostApart(a, b orb.Point) float64 {
	return (math.Abs(a[0]-b[0]) + math.Abs(a[1]-b[1])) * degreeMeters
}

// reachable tells the calls that a vehicle could make from those at misplaced stops. Distance alone
// cannot, since a coach's stops are far apart too. It works outward from a stretch of possible
// legs: the one nearest to the feed's middle, or the longest if that keeps more.
func reachable(calls []call, speed float64, middle orb.Point) []bool {
	n := len(calls)
	earliest, latest := make([]int32, n), make([]int32, n)
	for i, j := 0, n-1; i < n; i, j = i+1, j-1 {
		if earliest[i] = calls[i].depart; !calls[i].timed() {
			earliest[i] = earliest[i-1]
		}
		if latest[j] = calls[j].arrive; !calls[j].timed() {
			latest[j] = latest[j+1]
		}
	}
	apart := func(i, j int) float64 { return geo.Distance(calls[i].stop.at, calls[j].stop.at) }
	reach := func(i, j int) float64 { return strayMeters + speed*float64(latest[j]-earliest[i]) }
	// An untimed stop could be reached in the whole time between two timed ones, but not left again.
	detour := func(i int) bool {
		return !calls[i].timed() && min(apart(i-1, i), apart(i, i+1)) > strayMeters && apart(i-1, i)+apart(i, i+1) > reach(i, i)
	}
	outward := func(anchor int) (kept []bool, count int) {
		kept = make([]bool, n)
		kept[anchor] = true
		for _, step := range []int{1, -1} {
			for last, i := anchor, anchor+step; i >= 0 && i < n; i += step {
				if kept[i] = apart(last, i) <= reach(min(last, i), max(last, i)) && !detour(i); kept[i] {
					last, count = i, count+1
				}
			}
		}
		return kept, count
	}
	var longest, length, central int
	for first, end := 0, 1; first < n; first, end = end, end+1 {
		for end < n && apart(end-1, end) <= reach(end-1, end) && !detour(end-1) && !detour(end) {
			end++
		}
		if end-first > length {
			longest, length = first, end-first
		}
		if geo.Distance(middle, calls[first].stop.at) < geo.Distance(middle, calls[central].stop.at) && !detour(first) {
			central = first
		}
	}
	kept, count := outward(central)
	if others, more := outward(longest); more > count {
		return others
	}
	return kept
}

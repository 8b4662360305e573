package gtfs

import (
	"slices"

	"rsuplan/internal/geo"
)

const (
	// sameStopMeters is how far apart two feeds may put one stop.
	sameStopMeters = 100
	// twinsTried bounds the runs of earlier feeds that are kept for one start and duration.
	twinsTried = 256
)

// dropRepeats leaves out each run that the feed lists again under another trip id. Of two it keeps the
// one with a block. The runs are in order of time.
func (f *feed) dropRepeats(runs []run) []run {
	type likeness struct {
		line, mode string
		stops      uint64
		seconds    int
	}
	kept, latest := runs[:0], map[likeness]int{}
	for _, r := range runs {
		t := r.trip
		key := likeness{t.route.line, t.route.mode, r.stops, r.seconds}
		anyLine := likeness{"", t.route.mode, r.stops, r.seconds}
		if i, seen := latest[key]; seen && kept[i].start == r.start {
			twin := kept[i].trip
			if t.block == "" || twin.block == "" || t.block == twin.block || t.service != twin.service {
				if twin.block == "" && t.block != "" {
					kept[i].course, t = r.course, twin
				}
				f.warnTrip(t, "the trip repeats another of its line, at the same stops and time; it gets no vehicle of its own")
				continue
			}
			f.warnTrip(t, "the trip repeats another of its line in another block; both are kept, as a relief vehicle would be")
		} else if i, seen := latest[anyLine]; seen && kept[i].start == r.start {
			f.warnTrip(t, "the trip has the stops and time of another line's; both are kept, so remove one if they share a vehicle")
		}
		latest[key], latest[anyLine], kept = len(kept), len(kept), append(kept, r)
	}
	return kept
}

// timeSpan is when a run starts on the city's clock, and how long it takes.
type timeSpan struct{ start, seconds int }

type listedRun struct {
	*course
	feed string
}

// listedRuns are the runs of the feeds read so far.
type listedRuns map[timeSpan][]listedRun

// dropListed leaves out the runs that an earlier feed has, and lists the others.
func (listed listedRuns) dropListed(f *feed, runs []run) []run {
	span := func(r run) timeSpan { return timeSpan{r.start + f.clockShift, r.seconds} }
	runs = slices.DeleteFunc(runs, func(r run) bool {
		others := listed[span(r)]
		i := slices.IndexFunc(others, func(other listedRun) bool { return r.sameWay(other.course) })
		if i >= 0 {
			f.warnTrip(r.trip, "the trip is also in "+others[i].feed+"; it gets no vehicle of its own")
		}
		return i >= 0
	})
	for _, r := range runs {
		if others := listed[span(r)]; len(others) < twinsTried {
			listed[span(r)] = append(others, listedRun{r.course, f.name})
		}
	}
	return runs
}

// sameWay allows for two feeds that name a line differently, or that survey its stops differently.
func (c *course) sameWay(other *course) bool {
	a, b := c.trip.route, other.trip.route
	return a.mode == b.mode && (c.stops == other.stops ||
		a.line == b.line && geo.Distance(c.from, other.from) <= sameStopMeters && geo.Distance(c.to, other.to) <= sameStopMeters)
}

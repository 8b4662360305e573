package gtfs

import (
	"context"
	"math"
	"math/bits"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
)

// course is what all departures of a trip share.
type course struct {
	trip *trip
	// seconds run from the first departure to the last arrival; dwell is the time listed after that.
	seconds, dwell int
	// parts are mostly one. A trip that cannot be relied on to move has none, and gets no vehicle.
	parts    []part
	from, to orb.Point
	// stops is a digest of their positions.
	stops uint64
}

// part is a stretch of a trip with no long halt in it.
type part struct {
	path, timing int
	// after is the seconds from the run's start to the part's.
	after int
}

// run is one departure of a trip.
type run struct {
	*course
	// order is the run's place in order of time.
	start, order int
	// next is the vehicle's next run.
	next *run
	// split marks the first run of each vehicle of a block that needed two.
	split bool
}

func (r *run) end() int { return r.start + r.seconds }

// runBuilder turns the trips of one feed into runs, and adds their paths and timings to the fleet.
type runBuilder struct {
	feed     *feed
	fleet    *source.Fleet
	shapes   map[string]*shape
	patterns map[string]*pattern
	// key and spare are buffers, kept between trips.
	key   []byte
	spare []source.Mark
}

// build returns the runs in order of time.
func (b *runBuilder) build(ctx context.Context, trips []*trip, middle orb.Point) ([]run, error) {
	departures := 0
	for _, t := range trips {
		departures += t.departures()
	}
	runs, courses := make([]run, 0, departures), make([]course, len(trips))
	for i, t := range trips {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		calls := b.feed.mendCalls(t, middle)
		t.calls = nil
		switch {
		case len(calls) == 0:
		case t.departures() == 0:
			b.feed.warnTrip(t, "none of the trip's rows in frequencies.txt gives a departure; trip skipped")
		default:
			var start int
			courses[i], start = b.course(t, calls)
			if !t.template {
				runs = append(runs, run{course: &courses[i], start: start})
				continue
			}
			late := start - int(calls[0].depart)
			for _, start := range b.feed.starts(t) {
				runs = append(runs, run{course: &courses[i], start: start + late})
			}
		}
	}
	return byStart(runs), nil
}

// course keeps of a trip what a vehicle could do, and returns the second at which that starts.
func (b *runBuilder) course(t *trip, calls []call) (c course, start int) {
	moving := b.moving(t, calls)
	first, last := calls[0], calls[len(calls)-1]
	if n := len(moving); n > 0 {
		first, last = moving[0].calls[0], moving[n-1].calls[len(moving[n-1].calls)-1]
	}
	end := max(last.arrive, first.depart)
	c = course{trip: t, seconds: int(end - first.depart), dwell: int(last.depart - end), from: first.stop.at, to: last.stop.at, stops: digest(calls)}
	for _, m := range moving {
		c.parts = append(c.parts, part{m.path, b.timing(m.pattern, m.calls), int(m.calls[0].depart - first.depart)})
	}
	return c, int(first.depart)
}

// movement is calls with their pattern.
type movement struct {
	*pattern
	calls []call
}

func (b *runBuilder) moving(t *trip, calls []call) []movement {
	if t.onlyWhenBooked(calls) {
		b.feed.warnTrip(t, "the trip is on demand: it runs only when booked; it gets no vehicle")
		return nil
	}
	if len(calls) == 1 {
		b.feed.warnTrip(t, "the trip has only one usable stop; it gets no vehicle")
		return nil
	}
	switch eased, possible := easeHaste(calls, topSpeed(t.route.mode)); {
	case !possible:
		b.feed.warnTrip(t, "the trip is faster than any vehicle of its mode; it gets no vehicle until its times are corrected")
		return nil
	case eased:
		b.feed.warnTrip(t, "a leg of the trip is faster than any vehicle of its mode; its times are interpolated")
	}
	whole := b.pattern(t, calls)
	if whole.fault != "" {
		b.feed.warnTrip(t, whole.fault)
	}
	parts, cut := movingParts(calls, whole.along)
	if !cut {
		if isSlow(calls, whole.along) {
			b.feed.warnTrip(t, "a leg of the trip takes half an hour longer than walking; it is taken as written, so check its times")
		}
		return []movement{{whole, calls}}
	}
	b.feed.warnTrip(t, "the trip stands, or falls behind a walker, for over an hour, as with a mistyped time; its vehicle covers nothing meanwhile")
	moving := make([]movement, len(parts))
	for i, calls := range parts {
		moving[i] = movement{b.pattern(t, calls), calls}
	}
	return moving
}

// digest tells one sequence of places from another, to about a metre.
func digest(calls []call) (sum uint64) {
	const prime = 1099511628211
	for _, c := range calls {
		for _, degrees := range c.stop.at {
			sum = (bits.RotateLeft64(sum, 29) ^ uint64(int64(math.Round(degrees*1e5)))) * prime
		}
	}
	return sum
}

// byStart is a counting sort, since a timetable of frequencies has many runs and few distinct seconds.
// It keeps the order of runs that start together, but that those which take no time come first.
func byStart(runs []run) []run {
	key := func(r *run) int { return 2*r.start + min(r.seconds, 1) }
	last := 0
	for i := range runs {
		last = max(last, key(&runs[i]))
	}
	slots := make([]int32, last+2)
	for i := range runs {
		slots[key(&runs[i])+1]++
	}
	for k := 1; k <= last; k++ {
		slots[k] += slots[k-1]
	}
	sorted := make([]run, len(runs))
	for i := range runs {
		slot := &slots[key(&runs[i])]
		sorted[*slot] = runs[i]
		*slot++
	}
	return sorted
}

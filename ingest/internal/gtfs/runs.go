package gtfs

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
)

// course is what all departures of a trip share.
type course struct {
	trip *trip
	// seconds run from the first departure to the last arrival; dwell is the time listed after that.
	seconds, dwell int
	path, timing   int
	from, to       orb.Point
}

// run is one departure of a trip.
type run struct {
	*course
	// order is the run's place in order of time.
	start, order int
	// next is the vehicle's next run.
	next *run
}

func (r *run) end() int { return r.start + r.seconds }

// pattern is a sequence of stops along a shape. It is matched once, for all of its trips.
type pattern struct {
	path int
	// along is the distance of each stop from the start of the path.
	along []float64
	// fault says why the shape was not followed.
	fault string
	// timings finds the fleet's timing for a sequence of times.
	timings map[string]int
}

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
		if t.calls = nil; len(calls) == 0 {
			continue
		}
		p := b.pattern(t.shape, calls)
		if p.fault != "" {
			b.feed.notes.Warn(b.feed.fileName(tripsTable), t.line, p.fault)
		}
		first, last := calls[0], calls[len(calls)-1]
		end := max(last.arrive, first.depart)
		courses[i] = course{
			trip: t, seconds: int(end - first.depart), dwell: int(last.depart - end),
			path: p.path, timing: b.timing(p, calls), from: first.stop.at, to: last.stop.at,
		}
		if len(t.headways) == 0 {
			runs = append(runs, run{course: &courses[i], start: int(first.depart)})
		}
		for _, h := range t.headways {
			for start := h.start; start < h.end; start += h.every {
				runs = append(runs, run{course: &courses[i], start: start})
			}
		}
	}
	return byStart(runs), nil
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
		runs[i].order = int(*slot)
		sorted[*slot] = runs[i]
		*slot++
	}
	return sorted
}

func (b *runBuilder) pattern(shapeID string, calls []call) *pattern {
	b.key = append(binary.AppendUvarint(b.key[:0], uint64(len(shapeID))), shapeID...)
	for _, c := range calls {
		b.key = binary.LittleEndian.AppendUint32(b.key, c.stop.number)
	}
	if p := b.patterns[string(b.key)]; p != nil {
		return p
	}
	p := &pattern{path: len(b.fleet.Paths), timings: map[string]int{}}
	b.patterns[string(b.key)] = p
	stops := make([]orb.Point, len(calls))
	for i, c := range calls {
		stops[i], c.stop.served = c.stop.at, true
	}
	s := b.shapes[shapeID]
	var matched []pass
	if s != nil && len(stops) > 1 {
		switch matched = s.match(stops); {
		case len(s.points) < 2:
			p.fault = "shape_id is not in shapes.txt; the trip's stops are joined directly"
		case len(matched) < max(2, len(stops)/3):
			p.fault, matched = "the trip's shape does not follow its stops; they are joined directly", nil
		}
	}
	var path source.Path
	path, p.along = trace(stops, s, matched)
	b.fleet.Paths = append(b.fleet.Paths, path)
	return p
}

func (b *runBuilder) timing(p *pattern, calls []call) int {
	start := calls[0].depart
	b.key = b.key[:0]
	for _, c := range calls[1:] {
		if c.timed() {
			b.key = binary.AppendUvarint(binary.AppendUvarint(b.key, uint64(c.arrive-start+1)), uint64(c.depart-c.arrive))
		} else {
			b.key = append(b.key, 0)
		}
	}
	index, known := p.timings[string(b.key)]
	if !known {
		index = len(b.fleet.Timings)
		p.timings[string(b.key)] = index
		b.fleet.Timings = append(b.fleet.Timings, b.marks(calls, p.along))
	}
	return index
}

// marks lists where the vehicle is at each distinct time. Of several stops on one minute only the
// first gets a mark, or the last at the end of the trip, so that the others are interpolated by
// distance as untimed stops are.
func (b *runBuilder) marks(calls []call, along []float64) []source.Mark {
	start, last := calls[0].depart, len(calls)-1
	list := b.spare[:0]
	list = append(list, source.Mark{})
	add := func(time int32, meters float64) {
		if seconds := float64(time - start); seconds > list[len(list)-1].Seconds {
			list = append(list, source.Mark{Seconds: seconds, Meters: meters})
		}
	}
	for i := 1; i <= last; i++ {
		if c := calls[i]; c.timed() {
			if add(c.arrive, along[i]); i < last {
				add(c.depart, along[i])
			}
		}
	}
	if len(list) == 1 {
		list = append(list, source.Mark{})
	}
	list[len(list)-1].Meters = along[last]
	b.spare = list
	return slices.Clone(list)
}

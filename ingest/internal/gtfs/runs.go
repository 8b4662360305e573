package gtfs

import (
	"cmp"
	"context"
	"encoding/binary"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
)

// run is one departure of a trip.
type run struct {
	trip *trip
	// start is the first departure, end the last arrival; dwell is the time listed at the last stop.
	start, end, dwell int
	path, timing      int
	from, to          orb.Point
}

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
	key      []byte
}

// build returns the runs in order of time.
func (b *runBuilder) build(ctx context.Context, trips []*trip, middle orb.Point) ([]run, error) {
	runs := make([]run, 0, len(trips))
	for _, t := range trips {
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
		r := run{
			trip: t, start: int(first.depart), end: int(max(last.arrive, first.depart)),
			path: p.path, timing: b.timing(p, calls), from: first.stop.at, to: last.stop.at,
		}
		r.dwell = int(last.depart) - r.end
		if len(t.headways) == 0 {
			runs = append(runs, r)
		}
		for _, h := range t.headways {
			for start := h.start; start < h.end; start += h.every {
				r.start, r.end = start, start+r.end-r.start
				runs = append(runs, r)
			}
		}
	}
	slices.SortFunc(runs, func(a, b run) int {
		if a.start != b.start {
			return cmp.Compare(a.start, b.start)
		}
		return cmp.Or(cmp.Compare(a.end, b.end), cmp.Compare(a.trip.id, b.trip.id))
	})
	return runs, nil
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
		arrive, depart := c.arrive-start, c.depart-start
		if !c.timed() {
			arrive, depart = untimed, untimed
		}
		b.key = binary.LittleEndian.AppendUint64(b.key, uint64(uint32(arrive))<<32|uint64(uint32(depart)))
	}
	index, known := p.timings[string(b.key)]
	if !known {
		index = len(b.fleet.Timings)
		p.timings[string(b.key)] = index
		b.fleet.Timings = append(b.fleet.Timings, marks(calls, p.along))
	}
	return index
}

// marks lists where the vehicle is at each distinct time. Of several stops on one minute only the
// first gets a mark, or the last at the end of the trip, so that the others are interpolated by
// distance as untimed stops are.
func marks(calls []call, along []float64) []source.Mark {
	start, last := calls[0].depart, len(calls)-1
	list := make([]source.Mark, 1, len(calls)+1)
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
	return list
}

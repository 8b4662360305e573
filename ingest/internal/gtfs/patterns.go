package gtfs

import (
	"encoding/binary"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
)

// pattern is a sequence of stops along a shape. It is matched once, for all of its trips.
type pattern struct {
	path int
	// along is the distance of each stop from the start of the path.
	along []float64
	// fault says where the shape was not followed.
	fault string
	// timings finds the fleet's timing for a sequence of times.
	timings map[string]int
}

func (b *runBuilder) pattern(t *trip, calls []call) *pattern {
	shapeID := t.shape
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
	if s != nil {
		stray := s.stray
		switch s, matched = s.fit(stops); {
		case len(s.points) < 2:
			p.fault = "shape_id is not in shapes.txt; the trip's stops are joined directly"
		case len(matched) < max(2, len(stops)/3):
			p.fault, matched = "the trip's shape does not follow its stops; they are joined directly", nil
		case len(matched)*5 < len(stops)*4:
			p.fault = "the trip's shape misses over a fifth of its stops; those are joined directly"
		case stray:
			p.fault = "the trip's shape has points far from the rest; they are left out"
		}
	}
	path, along, shortened := trace(stops, s, matched, legLimits(calls, briskSpeed(t.route.mode)))
	if p.along = along; shortened {
		p.fault = "the trip's shape makes a detour that there is no time for; the stops on either side are joined directly"
	}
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

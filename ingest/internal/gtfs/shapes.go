package gtfs

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo"
)

const (
	degreeMeters = 111_195
	// segmentsInBox is how many segments share a bounding box, to pass over those far from a stop.
	segmentsInBox = 16
	// Up to spikePoints in a row are a spike if they lie spikeMeters from the points on either side,
	// and ten times those points' distance.
	spikeMeters, spikePoints = 5000, 50
)

type shapePoint struct {
	sequence int
	at       orb.Point
}

// shape is the line that trips follow.
type shape struct {
	points []shapePoint
	// boxes[i] bounds the segments from i*segmentsInBox on.
	boxes []orb.Bound
	// stray says that some points were left out.
	stray bool
}

// readShapes reads the shapes that the trips use. Their shape_dist_traveled is not read, since feeds
// disagree with themselves about its unit.
func (f *feed) readShapes(ctx context.Context, trips []*trip, notes *fault.Notes) (map[string]*shape, error) {
	shapes := map[string]*shape{}
	for _, t := range trips {
		if t.shape != "" && shapes[t.shape] == nil {
			shapes[t.shape] = &shape{}
		}
	}
	if len(shapes) == 0 {
		return shapes, nil
	}
	needed := []string{"shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence"}
	t, err := f.open(shapesTable, notes, needed...)
	if err != nil {
		return nil, err
	}
	defer t.Close()
	id, lat, lon, order := t.Column("shape_id"), t.Column("shape_pt_lat"), t.Column("shape_pt_lon"), t.Column("shape_pt_sequence")
	points := grouper[shape, shapePoint]{byID: shapes, list: func(s *shape) *[]shapePoint { return &s.points }}
	_, err = t.each(ctx, needed, func() {
		if points.owner(t.Field(id)) == nil {
			return
		}
		at, placed := t.position(lon, lat)
		sequence, ordered := textio.Whole(t.Field(order))
		if placed && ordered {
			points.add(shapePoint{sequence, at})
		} else {
			t.warn("the point has no usable position or sequence, or lies at 0,0; row skipped")
		}
	})
	points.flush()
	for _, s := range shapes {
		s.prepare()
	}
	return shapes, err
}

// prepare puts the points in order, and drops repeats and spikes.
func (s *shape) prepare() {
	bySequence := func(a, b shapePoint) int { return cmp.Compare(a.sequence, b.sequence) }
	if !slices.IsSortedFunc(s.points, bySequence) {
		slices.SortStableFunc(s.points, bySequence)
	}
	points := slices.CompactFunc(s.points, func(a, b shapePoint) bool { return a.at == b.at })
	s.points = points[:0]
	for i := 0; i < len(points); i++ {
		p := points[i]
		if n := len(s.points); n > 0 {
			before := s.points[n-1].at
			if stray := spike(before, points[i:]); stray > 0 {
				i, s.stray = i+stray-1, true
				continue
			}
			p.at[0] = geo.Near(p.at[0], before[0])
		}
		s.points = append(s.points, p)
	}
	s.index()
}

// from redraws a ring so that it starts and ends at a position.
func (s *shape) from(position float64) *shape {
	start, next := []shapePoint{{at: s.at(position)}}, min(int(position)+1, len(s.points))
	ring := &shape{points: slices.CompactFunc(slices.Concat(start, s.points[next:], s.points[:next], start),
		func(a, b shapePoint) bool { return a.at == b.at })}
	ring.index()
	return ring
}

func (s *shape) index() {
	for first := 0; first+1 < len(s.points); first += segmentsInBox {
		box := s.points[first].at.Bound()
		for _, p := range s.points[first:min(first+segmentsInBox+1, len(s.points))] {
			box.Min = orb.Point{min(box.Min[0], p.at[0]), min(box.Min[1], p.at[1])}
			box.Max = orb.Point{max(box.Max[0], p.at[0]), max(box.Max[1], p.at[1])}
		}
		s.boxes = append(s.boxes, box)
	}
}

// spike returns how many of the points lie far from the one before them, ahead of one that is back near it.
func spike(before orb.Point, points []shapePoint) int {
	away := math.Inf(1)
	for i := 1; i < min(len(points), spikePoints+1) && atMostApart(before, points[i-1].at) > spikeMeters; i++ {
		last, after := points[i-1].at, points[i].at
		away = min(away, geo.Distance(before, last))
		if min(away, geo.Distance(last, after)) > max(spikeMeters, 10*geo.Distance(before, after)) {
			return i
		}
	}
	return 0
}

// at returns the point at a position: the index of a segment plus the share of it that lies behind.
func (s *shape) at(position float64) orb.Point {
	i := min(int(position), len(s.points)-2)
	a, b, share := s.points[i].at, s.points[i+1].at, position-float64(i)
	return orb.Point{a[0] + share*(b[0]-a[0]), a[1] + share*(b[1]-a[1])}
}

// appendBetween appends the points that lie strictly between two positions, in either direction.
func (s *shape) appendBetween(line orb.LineString, from, to float64) orb.LineString {
	for i := int(from) + 1; float64(i) < to; i++ {
		line = append(line, s.points[i].at)
	}
	for i := int(math.Ceil(from)) - 1; float64(i) > to; i-- {
		line = append(line, s.points[i].at)
	}
	return line
}

// Package mapmatch finds the street points that a transit vehicle passes along its path. A bus or tram
// is matched to the streets by a hidden Markov model, in which a path's shape and its stops alike are
// noisy fixes; a path with no shape is so routed from stop to stop.
package mapmatch

import (
	"math"
	"sync"

	"github.com/paulmach/orb"

	"rsuplan/gridder/internal/roadnet"
	"rsuplan/internal/geo"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
)

// Running says what a vehicle runs on.
type Running uint8

// What a vehicle may run on.
const (
	// Apart is a way of its own, such as a railway or the sea.
	Apart Running = iota
	Roads
	// Tracks are tram tracks, or roads where the map has none.
	Tracks
)

// Path is a vehicle's line in the net's plane. A point that the plane cannot show is NaN.
type Path struct {
	source.Path
	On Running
	// Stops are a timetable's marks. A simulation's path has none.
	Stops []source.Mark
}

// Call is a point that is passed, some metres along a path.
type Call struct {
	Point int32
	// Guessed says that no street could be followed here, and the point is only the nearest.
	Guessed bool
	Meters  float64
}

const (
	bucketMeters = 100
	// apartMeters is how near a train or a ferry must come to a street point to pass it.
	apartMeters = 100
	// kerbMeters is the same, beside a road, for a bus that could not be followed.
	kerbMeters = 25
)

// Matcher holds what is the same for every path. It is safe for concurrent use.
type Matcher struct {
	net     *roadnet.Net
	bound   orb.Bound
	pieces  []piece
	streets *geo.Buckets
	// surface lists the points above ground, which points finds.
	surface []int32
	points  func() *geo.Buckets
	spare   sync.Pool
}

// piece is a run of a stretch's segments, or a part of a long one, that is no longer than a bucket.
type piece struct {
	stretch, first, last int32
	// offset is the metres along the stretch at which segment first begins.
	offset float64
	box    orb.Bound
}

// New indexes a net.
func New(net *roadnet.Net) *Matcher {
	meters := 0.0
	for i := range net.Stretches {
		meters += net.Stretches[i].Meters
	}
	m := &Matcher{net: net, surface: net.Sites("anywhere"), pieces: make([]piece, 0, len(net.Stretches)+int(meters/bucketMeters*1.5))}
	for i := range net.Stretches {
		m.cut(int32(i))
	}
	for i, p := range m.pieces {
		if i == 0 {
			m.bound = p.box
		}
		m.bound = m.bound.Union(p.box)
	}
	m.bound = m.bound.Pad(farStopMeters + net.Spacing)
	m.streets = geo.NewBuckets(bucketMeters, len(m.pieces), func(i int) orb.Bound { return m.pieces[i].box })
	m.points = sync.OnceValue(func() *geo.Buckets {
		return geo.NewBuckets(bucketMeters, len(m.surface), func(i int) orb.Bound { return orb.Point(net.Points[m.surface[i]]).Bound() })
	})
	return m
}

func (m *Matcher) cut(stretch int32) {
	line := m.net.Stretches[stretch].Line
	along, open := 0.0, false
	for i := range int32(len(line) - 1) {
		a, b := line[i], line[i+1]
		size := flat.Distance(a, b)
		if open && along+size-m.pieces[len(m.pieces)-1].offset <= bucketMeters {
			last := &m.pieces[len(m.pieces)-1]
			last.last, last.box = i, last.box.Extend(b)
		} else {
			parts := max(math.Ceil(size/bucketMeters), 1)
			for k := 0.0; k < parts; k++ {
				m.pieces = append(m.pieces, piece{stretch, i, i, along, flat.Between(a, b, k/parts).Bound().Extend(flat.Between(a, b, (k+1)/parts))})
			}
		}
		along, open = along+size, true
	}
}

// Match returns the points along a path, in order.
func (m *Matcher) Match(path Path) []Call {
	t := &trail{Matcher: m, path: path}
	if path.On == Apart {
		t.passNear(0, len(path.Line)-1, max(apartMeters, m.net.Spacing))
		return t.calls
	}
	s, ok := m.spare.Get().(*search)
	if !ok {
		s = newSearch(m)
	}
	defer m.spare.Put(s)
	s.run(path)
	t.follow(s)
	return t.calls
}

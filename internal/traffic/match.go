package traffic

import (
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
)

// Count is the vehicles that pass a point, or drive a line, in a day and in both directions.
type Count struct {
	// Line is in metres; a line of one point is that point.
	Line orb.LineString
	// Road is the name that the count gives its road, if any.
	Road  string
	Daily float64
}

const (
	// pointReach and lineReach are how many metres a count may lie from its road.
	pointReach, lineReach = 100, 40
	// namedGap and unnamedGap are how many metres may part the two halves of a divided road.
	namedGap, unnamedGap = 100, 50
	// Where roads compete for a count, each doubling between it and a road's estimate weighs as much as
	// metersPerDoubling of distance, and the right name as much as metersPerName.
	metersPerDoubling, metersPerName = 4, 40
	// parallel is the least cosine between lines that run the same way.
	parallel = 0.7
	// indexSquare is in metres, and exceeds every reach by the half step at which segments are listed.
	indexSquare, indexStep = 150, 100
)

// segment is the straight part of a stretch that ends at one of its points.
type segment struct{ stretch, end int32 }

// index lists the segments that run through each square.
type index map[square][]segment

func (n *network) newIndex() index {
	x := index{}
	for i := range n.stretches {
		line := n.stretches[i].Line
		for end := 1; end < len(line); end++ {
			s, size := segment{int32(i), int32(end)}, flat.Distance(line[end-1], line[end])
			steps := math.Ceil(size / indexStep)
			for step := range int(steps) {
				at := squareAt(along(line[end-1:end+1], size*(float64(step)+0.5)/steps), indexSquare)
				if list := x[at]; len(list) == 0 || list[len(list)-1] != s {
					x[at] = append(list, s)
				}
			}
		}
	}
	return x
}

// spot is a place on a stretch, with the direction in which its cars drive there.
type spot struct {
	stretch int32
	along   orb.Point
}

// nearest returns the spot within reach that has the least distance and misfit together.
func (s *Survey) nearest(at orb.Point, reach float64, misfit func(spot) float64) (best spot, found bool) {
	if s.index == nil {
		s.index = s.newIndex()
	}
	least, middle := math.Inf(1), squareAt(at, indexSquare)
	for k := range int32(9) {
		for _, part := range s.index[square{middle[0] + k%3 - 1, middle[1] + k/3 - 1}] {
			stretch := &s.stretches[part.stretch]
			a, b := stretch.Line[part.end-1], stretch.Line[part.end]
			distance := planar.DistanceFromSegment(a, b, at)
			if distance > reach || distance >= least {
				continue
			}
			if stretch.way.Cars == source.Backward {
				a, b = b, a
			}
			// Near ties go to the first, so that the last bit of a logarithm decides nothing.
			here := spot{part.stretch, flat.Heading(a, b)}
			if cost := distance + misfit(here); cost < least-1e-6 {
				best, least, found = here, cost, true
			}
		}
	}
	return best, found
}

// section is a cut across a road: one stretch, or the two halves of a divided road.
type section []int32

// sections returns where a count lies: one section for a point, and those along a line.
func (s *Survey) sections(c Count, prior []float64) []section {
	var sections []section
	name := folded(c.Road)
	probe := func(at, direction orb.Point, reach float64) {
		found, ok := s.nearest(at, reach, func(p spot) float64 {
			stretch := &s.stretches[p.stretch]
			if direction != (orb.Point{}) && math.Abs(flat.Dot(direction, p.along)) < parallel {
				return math.Inf(1)
			}
			// A one-way road may be half of what was counted.
			doublings := math.Log2(max(c.Daily, 1) / prior[p.stretch])
			if stretch.way.OneWay && doublings > 0 {
				doublings = max(doublings-1, 0)
			}
			misfit := metersPerDoubling * math.Abs(doublings)
			if name != "" && name != folded(stretch.way.Name) {
				misfit += metersPerName
			}
			return misfit
		})
		if ok && !slices.ContainsFunc(sections, func(cut section) bool { return cut[0] == found.stretch }) {
			sections = append(sections, s.across(at, found))
		}
	}
	length := planar.Length(c.Line)
	if length == 0 && len(c.Line) > 0 {
		probe(c.Line[0], orb.Point{}, pointReach)
	}
	for i := 1; i < len(c.Line); i++ {
		part := c.Line[i-1 : i+1]
		if size := planar.Length(part); size <= longestSegment {
			steps := math.Ceil(size / (lineReach / 2))
			for step := range int(steps) {
				probe(along(part, size*(float64(step)+0.5)/steps), flat.Heading(part[0], part[1]), lineReach)
			}
		}
	}
	return sections
}

// across adds to a one-way stretch the other half of its road, if there is one.
func (s *Survey) across(at orb.Point, half spot) section {
	way := s.stretches[half.stretch].way
	if !way.OneWay || way.Ramp {
		return section{half.stretch}
	}
	gap := float64(namedGap)
	if way.Name == "" && way.Class > source.Trunk {
		gap = unnamedGap
	}
	other, ok := s.nearest(at, gap, func(p spot) float64 {
		twin := s.stretches[p.stretch].way
		// The halves of a motorway often have names of their own.
		sameRoad := twin.Class == way.Class && (twin.Name == way.Name || way.Class <= source.Trunk)
		if !sameRoad || !twin.OneWay || twin.Ramp || twin == way || flat.Dot(p.along, half.along) > -parallel {
			return math.Inf(1)
		}
		return 0
	})
	if !ok {
		return section{half.stretch}
	}
	return section{half.stretch, other.stretch}
}

// folded keeps a name's letters and digits, in lower case.
func folded(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// runs numbers the chains of stretches that no street joins, along which a count holds.
func (n *network) runs() []int32 {
	sets := newSets(len(n.stretches))
	var streets []int32
	for _, meeting := range n.meeting {
		streets = streets[:0]
		for _, i := range meeting {
			if len(meeting) == 2 || n.stretches[i].way.Class < source.Service {
				streets = append(streets, i)
			}
		}
		if len(streets) != 2 {
			continue
		}
		if a, b := n.stretches[streets[0]].way, n.stretches[streets[1]].way; a.Class == b.Class && a.OneWay == b.OneWay && a.Name == b.Name {
			sets.join(streets[0], streets[1])
		}
	}
	return sets.roots()
}

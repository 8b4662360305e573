package gridder

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
)

const (
	// pointReach and lineReach are how many metres a count may lie from its road.
	pointReach = 100
	lineReach  = 40
	// carriagewayGap is how many metres may part the two halves of a road that has no name.
	carriagewayGap = 40
	// metersPerDoubling weighs distance against size where roads compete for a count, so that the
	// count of a motorway does not go to the lane beneath it.
	metersPerDoubling = 8
	// parallel is the least cosine between lines that run the same way.
	parallel = 0.7
)

// matcher finds the road that a count describes.
type matcher struct {
	grid *grid
	// segments lists what runs through each square.
	segments map[square][]segment
}

// segment is a straight part of a road. Its piece is -1 on a road that makes no cells.
type segment struct {
	from, to orb.Point
	road     *source.Road
	piece    int32
}

func (s *scale) match() *matcher {
	if s.matcher != nil {
		return s.matcher
	}
	g := s.grid
	m := &matcher{grid: g, segments: map[square][]segment{}}
	for i := range g.pieces {
		p := &g.pieces[i]
		if p.km == 0 {
			continue
		}
		at := square{int32(g.cells[p.cell][0]) + g.corner[0], int32(g.cells[p.cell][1]) + g.corner[1]}
		list, from := m.segments[at], p.from
		for _, to := range g.chosen[p.stretch].line[p.first+1 : p.last+1] {
			list, from = append(list, segment{from, to, g.roadOf(p), int32(i)}), to
		}
		m.segments[at] = append(list, segment{from, p.to, g.roadOf(p), int32(i)})
	}
	for _, other := range g.others {
		for j := 1; j < len(other.line); j++ {
			for at, part := range squaresAlong(other.line[j-1], other.line[j]) {
				m.segments[at] = append(m.segments[at], segment{part[0], part[1], other.road, -1})
			}
		}
	}
	s.matcher = m
	return m
}

// probe is a place where a road is sought.
type probe struct {
	at orb.Point
	// along is the direction of a counted line, and zero for a point.
	along orb.Point
	// directed says that the count is of traffic in that direction alone.
	directed bool
	// daily is the size of the count, and 0 if that says nothing of the road.
	daily float64
	// loose accepts any road of the probe's own cell, however far.
	loose bool
	// step is the metres between probes along a line, or 0 for as many as reach all of it.
	step float64
}

// nearest returns the segment that best fits the probe, if one is in reach.
func (m *matcher) nearest(p probe) (best segment, ok bool) {
	reach := pointReach / m.grid.side
	if p.along != (orb.Point{}) {
		reach = lineReach / m.grid.side
	}
	low, high := squareAt(orb.Point{p.at[0] - reach, p.at[1] - reach}), squareAt(orb.Point{p.at[0] + reach, p.at[1] + reach})
	if p.loose {
		reach, low, high = math.Inf(1), squareAt(p.at), squareAt(p.at)
	}
	least := math.Inf(1)
	for row := low[1]; row <= high[1]; row++ {
		for column := low[0]; column <= high[0]; column++ {
			for _, s := range m.segments[square{column, row}] {
				distance := math.Sqrt(flat.SquaredDistance(p.at, s.from, s.to))
				if distance > reach || !p.suits(s) {
					continue
				}
				misfit := distance * m.grid.side
				if p.daily > 0 && misfit < least {
					misfit += metersPerDoubling * math.Abs(math.Log2(p.daily/dailyFlow(s.road)))
				}
				// Near ties go to the first, so that the last bit of a logarithm decides nothing.
				if misfit < least-1e-6 {
					best, least, ok = s, misfit, true
				}
			}
		}
	}
	return best, ok
}

func (p probe) suits(s segment) bool {
	if p.along == (orb.Point{}) {
		return true
	}
	cosine := flat.Dot(p.along, flat.Heading(s.from, s.to))
	return cosine >= parallel || cosine <= -parallel && (!p.directed || !s.road.OneWay)
}

// addCount gives a count to the street that it lies on, in each cell that it touches.
func (s *scale) addCount(t *source.Traffic, simulated bool) outcome {
	if result, kept := s.keepCount(t); kept {
		return result
	}
	p := probe{directed: simulated}
	if !simulated {
		// A simulation's lines are the roads themselves, so there distance alone decides.
		p.daily = s.periods.daily(t)
	}
	weights, result := s.match().find(t.Line, p)
	if len(weights) > 0 {
		amounts := s.periods.spread(t, simulated)
		for _, piece := range slices.Sorted(maps.Keys(weights)) {
			s.countStreet(piece, amounts, weights[piece], simulated)
		}
	}
	return result
}

// find is [matcher.along], and then settles for any road of the cell.
func (m *matcher) find(line orb.LineString, p probe) (map[int32]float64, outcome) {
	weights, result := m.along(line, p)
	if result == offTheRoads {
		p.loose = true
		if weights, result = m.along(line, p); result == used {
			result = usedLoosely
		}
	}
	return weights, result
}

// along probes a point, or all along a line, and returns how much of it each piece took.
func (m *matcher) along(line orb.LineString, p probe) (map[int32]float64, outcome) {
	weights, result := map[int32]float64{}, offTheMap
	try := func(weight float64) {
		switch found, ok := m.nearest(p); {
		case ok && found.piece >= 0:
			weights[found.piece] += weight
			result = used
		case ok:
			result = max(result, onOtherRoad)
		default:
			if _, inCell := m.grid.index[squareAt(p.at)]; inCell {
				result = max(result, offTheRoads)
			}
		}
	}
	isPoint := len(line) > 0
	m.grid.walk(line, func(_ square, part [2]orb.Point) {
		size := flat.Length(flat.Minus(part[1], part[0]))
		steps := math.Ceil(size * m.grid.side / cmp.Or(p.step, 2*lineReach))
		for step := range int(steps) {
			p.at, p.along, isPoint = flat.Between(part[0], part[1], (float64(step)+0.5)/steps), flat.Heading(part[0], part[1]), false
			try(size / steps)
		}
	})
	if isPoint {
		var ok bool
		if p.at, ok = m.grid.project(line[0]); ok {
			try(1)
		}
	}
	return weights, result
}

// countStreet gives a count to every piece of a street in one cell. A count of both directions is
// halved on a street whose directions are drawn apart.
func (s *scale) countStreet(counted int32, amounts series, weight float64, directed bool) {
	g := s.grid
	first := &g.pieces[counted]
	road, along := g.roadOf(first), flat.Heading(first.from, first.to)
	var street []int32
	divided := false
	for i := g.firstPiece[first.cell]; i < g.firstPiece[first.cell+1]; i++ {
		p := &g.pieces[i]
		other := g.roadOf(p)
		if other.Class != road.Class || other.Name != road.Name {
			continue
		}
		cosine := flat.Dot(along, flat.Heading(p.from, p.to))
		aside := math.Abs(flat.Cross(along, flat.Minus(flat.Between(p.from, p.to, 0.5), first.from))) * g.side
		opposed := road.OneWay && other.OneWay && cosine <= -parallel && other != road
		if other != road && road.Name == "" && (math.Abs(cosine) < parallel || aside > carriagewayGap) || opposed && directed {
			continue
		}
		street, divided = append(street, i), divided || opposed
	}
	for _, i := range street {
		km := g.pieces[i].km
		if divided && g.roadOf(&g.pieces[i]).OneWay {
			km /= 2
		}
		s.read(i, amounts, km, weight)
	}
}

// daily returns the day's total that a measurement implies.
func (ps *periods) daily(t *source.Traffic) float64 {
	var value, share float64
	for _, in := range t.Intervals {
		value, share = value+in.Value, share+ps.profile.share(in.Span)
	}
	if share > 1e-9 {
		return value / share
	}
	return t.Daily
}

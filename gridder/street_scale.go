package gridder

import (
	"context"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/gridder/internal/roadnet"
	"rsuplan/internal/city"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
	"rsuplan/model"
)

// streetScale takes in measurements as cells do, through a grid whose roads are the spans between points.
// What a simulation saw stays on its own spans.
type streetScale struct {
	*scale
	net   *roadnet.Net
	flows []flow
	// firstSpan is each stretch's first among the grid's chosen roads, or -1; piecesOf lists each one's pieces.
	firstSpan []int32
	piecesOf  [][]int32
	// stretchesOf finds a SUMO edge's stretches by its line.
	stretchesOf map[lineKey][]int
}

// lineKey tells a line from the others of its net.
type lineKey struct {
	first, middle, last orb.Point
	vertices            int
}

func keyOf(line orb.LineString) lineKey {
	return lineKey{line[0], line[len(line)/2], line[len(line)-1], len(line)}
}

func (a area) newStreetScale(ctx context.Context, net *roadnet.Net, v *volumes, day clock, from inputs) (*streetScale, error) {
	g := &grid{plane: a.plane, index: map[square]int32{}, bound: a.bound, volumes: v}
	s := &streetScale{net: net, flows: v.flows(net), firstSpan: slices.Repeat([]int32{-1}, len(net.Stretches))}
	if len(from.traffic) > 0 {
		s.layRoads(g, from.roads.Kind == source.KindSUMO)
		squares, joined, err := g.trace(ctx, 1, math.MaxInt64)
		if err != nil {
			return nil, err
		}
		g.number(squares, joined, false)
		g.locator = (&city.City{Instance: &model.Instance{CellMeters: g.side, Cells: g.cells}, Frame: g.frame()}).Locator()
		s.piecesOf = make([][]int32, len(g.chosen))
		for i, p := range g.pieces {
			s.piecesOf[p.stretch] = append(s.piecesOf[p.stretch], int32(i))
		}
	}
	s.scale = newScale(g, day, from.traffic)
	return s, nil
}

// layRoads gives a grid the roads that can carry what is measured. In a SUMO net that is every edge.
func (s *streetScale) layRoads(g *grid, simulated bool) {
	inSides := func(line orb.LineString) orb.LineString {
		line = slices.Clone(line)
		for i := range line {
			line[i] = g.inSides(line[i])
		}
		return line
	}
	s.stretchesOf = map[lineKey][]int{}
	for i := range s.net.Stretches {
		st := &s.net.Stretches[i]
		if simulated {
			s.stretchesOf[keyOf(st.Way.Line)] = append(s.stretchesOf[keyOf(st.Way.Line)], i)
		}
		switch {
		case !st.Way.Public && !simulated:
		case st.Points == nil:
			g.others = append(g.others, stretch{&st.Way.Road, inSides(st.Line), s.flows[i]})
		default:
			s.firstSpan[i] = int32(len(g.chosen))
			for k := range len(st.Points) - 1 {
				g.chosen = append(g.chosen, stretch{&st.Way.Road, inSides(st.Span(k)), s.flows[i]})
			}
		}
	}
}

// simulatedStep is the metres between probes along a simulated road: short beside any span.
const simulatedStep = 5

func (s *streetScale) add(t *source.Traffic, file *tally) outcome {
	if !file.simulated && t.Measure != source.Driven {
		return s.addCount(t, false)
	}
	s.complete = s.complete || t.Complete && t.Measure == source.Driven
	shares, result := s.locate(t.Line, file)
	if len(shares) == 0 {
		return result
	}
	amounts := s.periods.spread(t, file.simulated)
	for piece, share := range shares {
		if t.Measure == source.Driven {
			s.drive(piece, amounts, share)
		} else {
			s.read(piece, amounts, s.grid.pieces[piece].km, 1)
		}
	}
	return result
}

// locate returns the pieces that a point or a line lies on, with each one's share of it.
func (s *streetScale) locate(line orb.LineString, file *tally) (shares map[int32]float64, result outcome) {
	sides := 0.0
	s.grid.walk(line, func(_ square, part [2]orb.Point) { sides += flat.Distance(part[0], part[1]) })
	if len(line) > 1 && file.ownNet && len(s.stretchesOf) > 0 {
		shares = map[int32]float64{}
		// Edges that are drawn alike cannot be told apart, and share their traffic.
		stretches := s.stretchesOf[keyOf(line)]
		edges := slices.CompactFunc(slices.Clone(stretches), func(a, b int) bool { return s.net.Stretches[a].Way == s.net.Stretches[b].Way })
		for _, i := range stretches {
			for k := range max(len(s.net.Stretches[i].Points)-1, 0) {
				for _, piece := range s.piecesOf[int(s.firstSpan[i])+k] {
					shares[piece] = s.grid.pieces[piece].km * 1000 / max(sides*s.grid.side, 1e-6) / float64(len(edges))
				}
			}
		}
		return shares, used
	}
	shares, result = s.match().find(line, probe{directed: file.simulated, step: simulatedStep})
	for piece := range shares {
		if sides > 0 {
			shares[piece] /= sides
		}
	}
	return shares, result
}

// spanTraffic returns the day's vehicle-kilometres that are estimated for what was not measured of a span.
// If any was measured, it puts that in amounts.
func (s *streetScale) spanTraffic(stretch, k int, amounts series) (estimated float64, known bool) {
	if s.firstSpan[stretch] < 0 {
		st := &s.net.Stretches[stretch]
		return s.flows[stretch].daily * (st.Meters / 1000 / float64(len(st.Points)-1)), false
	}
	add := func(other series, factor float64) {
		if !known {
			clear(amounts.total)
			clear(amounts.measured)
		}
		amounts.add(other, factor)
		known = true
	}
	for _, piece := range s.piecesOf[int(s.firstSpan[stretch])+k] {
		if r := s.readings[piece]; r != nil {
			add(r.series, 1/r.weight)
		} else if driven, seen := s.driven[piece]; seen {
			add(driven, 1)
		} else if !s.complete {
			estimated += s.grid.estimate(&s.grid.pieces[piece])
		}
	}
	return estimated, known
}

package roadnet

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/geo/flat"
	"rsuplan/internal/streets"
)

// layPoints puts a point at each end of a planned stretch, and enough between.
func (n *Net) layPoints(limit int64) error {
	spans, points := n.countSpans()
	if err := CheckPoints(points, limit, fewerPoints); err != nil {
		return err
	}
	var vertices, chained int
	for i, count := range spans {
		if count > 0 {
			vertices, chained = vertices+len(n.Stretches[i].Line)+int(count), chained+int(count)+1
		}
	}
	n.Points, n.original = make([][2]float64, 0, int(points)), make([]int32, 0, int(points))
	line, chain, cuts := make(orb.LineString, 0, vertices), make([]int32, 0, chained), make([]int32, 0, chained)
	for i, count := range spans {
		if count == 0 {
			continue
		}
		s := &n.Stretches[i]
		line, chain, cuts = append(line, s.Line[0]), append(chain, n.pointOf(s.From)), append(cuts, 0)
		along, k := 0.0, 1.0
		for j := 1; j < len(s.Line); j++ {
			size := flat.Distance(s.Line[j-1], s.Line[j])
			for ; k < count && (s.Meters*k/count < along+size || j == len(s.Line)-1); k++ {
				at := flat.Between(s.Line[j-1], s.Line[j], (s.Meters*k/count-along)/max(size, 1e-9))
				cuts, line, chain = append(cuts, int32(len(line))), append(line, at), append(chain, n.addPoint(at))
			}
			line, along = append(line, s.Line[j]), along+size
		}
		chain, cuts = append(chain, n.pointOf(s.To)), append(cuts, int32(len(line)-1))
		s.Line, s.Points, s.cuts = slices.Clip(line), slices.Clip(chain), slices.Clip(cuts)
		line, chain, cuts = line[len(line):], chain[len(chain):], cuts[len(cuts):]
	}
	return nil
}

// countSpans returns into how many spans each stretch is cut, and the points that this makes. A loop,
// or a road beside another between the same junctions, gets points of its own, so that two points
// always tell the road between them.
func (n *Net) countSpans() (spans []float64, points float64) {
	ends := func(s *Stretch) [2]int32 { return [2]int32{min(s.From, s.To), max(s.From, s.To)} }
	roads := make(map[[2]int32]int32, len(n.Stretches))
	for i := range n.Stretches {
		if s := &n.Stretches[i]; s.planned {
			roads[ends(s)]++
		}
	}
	spans = make([]float64, len(n.Stretches))
	ended := make([]bool, len(n.Junctions))
	for i := range n.Stretches {
		s := &n.Stretches[i]
		if !s.planned {
			continue
		}
		switch spans[i] = max(math.Ceil(s.Meters/n.Spacing-1e-9), 1); {
		case s.From == s.To:
			spans[i] = max(spans[i], 3)
		case spans[i] == 1 && roads[ends(s)] > 1:
			spans[i] = 2
		}
		points += spans[i] - 1
		for _, junction := range ends(s) {
			if !ended[junction] {
				ended[junction] = true
				points++
			}
		}
	}
	return spans, points
}

func (n *Net) pointOf(junction int32) int32 {
	j := &n.Junctions[junction]
	if j.Point < 0 {
		j.Point = n.addPoint(j.At)
	}
	return j.Point
}

func (n *Net) addPoint(at orb.Point) int32 {
	point := int32(len(n.Points))
	n.Points, n.original = append(n.Points, flat.Rounded(at, 100)), append(n.original, point)
	return point
}

// number renumbers the points along a Hilbert curve, so that those near each other on the ground are
// mostly near in memory.
func (n *Net) number() {
	order := streets.HilbertOrder(n.Points)
	rank := make([]int32, len(order))
	for i, point := range order {
		rank[point] = int32(i)
	}
	points, original := make([][2]float64, len(order)), make([]int32, len(order))
	for i, point := range order {
		points[i], original[i] = n.Points[point], rank[n.original[point]]
	}
	n.Points, n.original = points, original
	renumber := func(list []int32) {
		for i, point := range list {
			list[i] = rank[point]
		}
	}
	for i := range n.Stretches {
		renumber(n.Stretches[i].Points)
	}
	for _, c := range n.Copies {
		renumber(c.Points)
	}
	for i := range n.BannedTurns {
		renumber(n.BannedTurns[i][:])
	}
	for i := range n.Junctions {
		if j := &n.Junctions[i]; j.Point >= 0 {
			j.Point = rank[j.Point]
		}
	}
	for i, l := range n.Links {
		n.Links[i].From, n.Links[i].To = rank[l.From], rank[l.To]
	}
	slices.SortFunc(n.Links, byEnds)
}

func byEnds(a, b streets.Link) int {
	if a.From != b.From {
		return cmp.Compare(a.From, b.From)
	}
	return cmp.Compare(a.To, b.To)
}

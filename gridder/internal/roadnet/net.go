// Package roadnet cuts a map's ways into the street model's points, and joins them by the links and
// turns that an ordinary car may take. All is in metres, in one plane.
package roadnet

import (
	"fmt"
	"math"

	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
	"rsuplan/internal/streets"
)

// Part is an unbroken part of a way that lies in the area.
type Part struct {
	// Way indexes the map's ways. The part begins in that way's segment First.
	Way, First int
	Line       orb.LineString
	// Nodes runs beside Line, and is 0 where the area cuts the way.
	Nodes []int64
	// Planned parts get points. The others serve only to follow buses, and to keep counts off their neighbours.
	Planned bool
}

// Net is a map as stretches between junctions, with the points and links of those that are planned.
type Net struct {
	Stretches []Stretch
	Junctions []Junction
	// Spacing is the most metres along a stretch between two points.
	Spacing float64
	// Points are numbered along a Hilbert curve.
	Points [][2]float64
	// Links are in order of their ends.
	Links       []streets.Link
	BannedTurns [][3]int32
	// Copies hold every link that touches a copied point, which a ban by way of a road has laid.
	Copies []Copy
	// UnfitBans counts the restrictions that leave a car no way on, and are passed over.
	UnfitBans int

	// The arcs that leave junction j are arcs[firstArc[j]:firstArc[j+1]].
	arcs     []Arc
	firstArc []int32
	// original is each point's own number or, for a copy, that of the point copied.
	original []int32
}

// Junction is where stretches end: a meeting of ways, a way's end, a barrier or a signal.
type Junction struct {
	At orb.Point
	// Point is -1 if no planned stretch ends here.
	Point           int32
	barrier, signal bool
}

// Stretch is the part of a way between two junctions.
type Stretch struct {
	Way *source.Way
	// WayIndex is Way's place in the map. The stretch lies on its segments First to Last.
	WayIndex, First, Last int
	From, To              int32
	Line                  orb.LineString
	Meters                float64
	// Points lie evenly from From to To, and Points[k] at Line[cuts[k]]. A stretch that is not planned has none.
	Points  []int32
	cuts    []int32
	planned bool
}

// Span returns the line from a stretch's point k to the next.
func (s *Stretch) Span(k int) orb.LineString { return s.Line[s.cuts[k] : s.cuts[k+1]+1] }

// Copy is a further chain of points along a stretch or a part of it, in the order driven.
type Copy struct {
	Stretch int
	Points  []int32
}

// Arc is a stretch in one direction: twice its index, plus 1 against its line.
type Arc int32

// Stretch returns the index of the arc's stretch.
func (a Arc) Stretch() int { return int(a >> 1) }

// Reverse returns the same stretch in the other direction.
func (a Arc) Reverse() Arc { return a ^ 1 }

// Backward reports whether the arc runs against its stretch's line.
func (a Arc) Backward() bool { return a&1 == 1 }

// Among reports whether the arc's direction is one of those given.
func (a Arc) Among(open source.Directions) bool { return open&(source.Forward<<(a&1)) != 0 }

// Head returns the junction at which an arc ends.
func (n *Net) Head(a Arc) int32 {
	if a.Backward() {
		return n.Stretches[a.Stretch()].From
	}
	return n.Stretches[a.Stretch()].To
}

// Leaving returns the arcs that leave a junction, whoever may drive them.
func (n *Net) Leaving(junction int32) []Arc {
	return n.arcs[n.firstArc[junction]:n.firstArc[junction+1]]
}

// PointAt returns the point that is k steps along a planned arc.
func (n *Net) PointAt(a Arc, k int) int32 {
	points := n.Stretches[a.Stretch()].Points
	if a.Backward() {
		k = len(points) - 1 - k
	}
	return points[k]
}

// IsCopy reports whether a point only repeats another, for a ban by way of a road.
func (n *Net) IsCopy(point int) bool { return n.original[point] != int32(point) }

// New lays out the parts of a map. It refuses to make more points than the limit.
func New(from *source.Streets, parts []Part, spacing float64, limit int64) (*Net, error) {
	n := &Net{Spacing: spacing}
	junctionOf := n.split(from, parts)
	n.indexArcs()
	if err := n.layPoints(limit); err != nil {
		return nil, err
	}
	n.link()
	if err := n.restrict(n.rulesOf(from.Bans, junctionOf), limit); err != nil {
		return nil, err
	}
	n.number()
	n.settleTurns()
	return n, nil
}

// CheckPoints refuses a number of points that passes the limit.
func CheckPoints(points float64, limit int64, cure string) error {
	if most := min(limit, math.MaxInt32/4); points > float64(most) {
		return fault.New("", fmt.Sprintf("the streets make %.0f points, which passes the limit of %d", points, most), cure+"raise --limit-points")
	}
	return nil
}

const fewerPoints = "use a longer --spacing, fewer --roads or a smaller area (--bbox), or "

// split cuts the parts at their junctions, and returns a way to find a node's junction.
func (n *Net) split(from *source.Streets, parts []Part) func(node int64) (int32, bool) {
	marks, doubted := markNodes(from, parts)
	n.Stretches, n.Junctions = make([]Stretch, 0, len(parts)+len(marks)/2), make([]Junction, 0, len(marks))
	for _, part := range parts {
		var start int
		var tail int32
		for i, node := range part.Nodes {
			between := i > 0 && i < len(part.Nodes)-1
			if between && !doubted.Has(node) {
				continue
			}
			head, marked := marks[node]
			if !marked {
				head = passed
			}
			if between && head == passed {
				continue
			}
			if head < 0 {
				head, n.Junctions = int32(len(n.Junctions)), append(n.Junctions, Junction{At: part.Line[i], Point: -1})
				if node != 0 {
					marks[node] = head
				}
			}
			if i > 0 {
				n.addStretch(Stretch{
					Way: &from.Ways[part.Way], WayIndex: part.Way, First: part.First + start, Last: part.First + i - 1,
					From: tail, To: head, Line: part.Line[start : i+1 : i+1], planned: part.Planned,
				})
			}
			start, tail = i, head
		}
	}
	junctionOf := func(node int64) (int32, bool) {
		junction, met := marks[node]
		return junction, met && junction >= 0
	}
	for _, node := range from.Barriers {
		if junction, ok := junctionOf(node); ok {
			n.Junctions[junction].barrier = true
		}
	}
	for _, node := range from.Signals {
		if junction, ok := junctionOf(node); ok {
			n.Junctions[junction].signal = true
		}
	}
	return junctionOf
}

func (n *Net) addStretch(s Stretch) {
	// The edges of a SUMO net may stop short of their junction.
	if at := n.Junctions[s.From].At; at != s.Line[0] {
		s.Line = append(orb.LineString{at}, s.Line...)
	}
	if at := n.Junctions[s.To].At; at != s.Line[len(s.Line)-1] {
		s.Line = append(s.Line, at)
	}
	for i := 1; i < len(s.Line); i++ {
		s.Meters += flat.Distance(s.Line[i-1], s.Line[i])
	}
	// A node that a way lists twice running is no loop.
	if s.From != s.To || s.Meters > 0 {
		n.Stretches = append(n.Stretches, s)
	}
}

func (n *Net) indexArcs() {
	n.firstArc, n.arcs = make([]int32, len(n.Junctions)+1), make([]Arc, 2*len(n.Stretches))
	for a := range Arc(len(n.arcs)) {
		n.firstArc[n.Head(a.Reverse())]++
	}
	for j := 1; j < len(n.firstArc); j++ {
		n.firstArc[j] += n.firstArc[j-1]
	}
	for a := Arc(len(n.arcs)) - 1; a >= 0; a-- {
		tail := n.Head(a.Reverse())
		n.firstArc[tail]--
		n.arcs[n.firstArc[tail]] = a
	}
}

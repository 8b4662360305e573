package traffic

import (
	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
)

// Stretch is a part of a public way with no junction inside it.
type Stretch struct {
	// Way indexes the map's ways; First and Last are the ends, as indices into that way's line.
	Way, First, Last int
	// Line is in metres.
	Line   orb.LineString
	Meters float64

	way      *source.Way
	from, to int32
	middle   orb.Point
}

// network is the public roads as a graph.
type network struct {
	stretches []Stretch
	// nodes are the junctions and the ends of ways, and meeting lists the stretches at each.
	nodes   []orb.Point
	meeting [][]int32
	// barred marks the nodes at which a stretch ends at a barrier.
	barred map[int32]bool
}

// longestSegment is more metres than any road runs between two points; a longer jump is a stray point.
const longestSegment = 100_000

func newNetwork(streets *source.Streets, project func(orb.Point) (orb.Point, bool)) *network {
	doubted := source.Repeated(len(streets.Ways), func(i int) []int64 { return streets.Ways[i].Nodes })
	uses := make(map[int64]uint8, 2*len(streets.Ways))
	for i := range streets.Ways {
		for _, id := range streets.Ways[i].Nodes {
			if streets.Ways[i].Public && doubted.Has(id) {
				uses[id] = min(uses[id]+1, 2)
			}
		}
	}
	// A barrier ends each stretch that meets it, and joins none of them.
	closed := map[int64]bool{0: true}
	for _, id := range streets.Barriers {
		closed[id], uses[id] = true, 2
		doubted.Add(id)
	}
	uses[0] = 0

	n, numbers := &network{stretches: make([]Stretch, 0, 2*len(streets.Ways)), barred: map[int32]bool{}}, make(map[int64]int32, 2*len(streets.Ways))
	node := func(id int64, at orb.Point) int32 {
		number, known := numbers[id]
		if !known || closed[id] {
			number = int32(len(n.nodes))
			numbers[id], n.nodes, n.meeting = number, append(n.nodes, at), append(n.meeting, nil)
			if closed[id] && id != 0 {
				n.barred[number] = true
			}
		}
		n.meeting[number] = append(n.meeting[number], int32(len(n.stretches)))
		return number
	}
	for i := range streets.Ways {
		way := &streets.Ways[i]
		if !way.Public {
			continue
		}
		line, first := make(orb.LineString, len(way.Line)), 0
		finish := func(last int) {
			if last > first {
				s := Stretch{Way: i, First: first, Last: last, Line: line[first : last+1], way: way}
				s.from, s.to = node(way.Nodes[first], line[first]), node(way.Nodes[last], line[last])
				s.Meters = planar.Length(s.Line)
				s.middle = along(s.Line, s.Meters/2)
				n.stretches = append(n.stretches, s)
			}
			first = last
		}
		for j, at := range way.Line {
			var ok bool
			switch line[j], ok = project(at); {
			case !ok:
				finish(j - 1)
				first = j + 1
			case j > first && flat.Distance(line[j-1], line[j]) > longestSegment:
				finish(j - 1)
				first = j
			case j == len(line)-1 || doubted.Has(way.Nodes[j]) && uses[way.Nodes[j]] > 1:
				finish(j)
			}
		}
	}
	return n
}

// along returns the point some metres from a line's start.
func along(line orb.LineString, meters float64) orb.Point {
	for i := 1; i < len(line); i++ {
		a, b := line[i-1], line[i]
		size := flat.Distance(a, b)
		if meters < size {
			return flat.Between(a, b, meters/size)
		}
		meters -= size
	}
	return line[len(line)-1]
}

// directions is 1 on a one-way road, and otherwise 2.
func (s *Stretch) directions() float64 {
	if s.way.OneWay {
		return 1
	}
	return 2
}

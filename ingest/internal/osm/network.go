package osm

import (
	"math"
	"slices"
	"strconv"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
)

// network is the roads that reach the area.
type network struct {
	// Streets is filled in if they are asked for, and tunnels for cells.
	source.Streets
	roads   []source.Road
	tunnels []source.Road
	// ids runs beside Ways, and never falls.
	ids []int64
	// gaps counts the ways that are split, timed those with conditional access, and unnumbered those
	// whose nodes have no ids.
	gaps, timed, unnumbered int
}

// nodeID returns the id by which a way's node joins others. It is never 0, and stands for the position
// where the file gives no id.
func nodeID(ref int64, at point) int64 {
	switch ref {
	case 0:
		return math.MaxInt64
	case noRef:
		return noRef + 1 + (int64(at.lat)+90*unitsPerDegree)<<32 + int64(uint32(at.lon))
	}
	return ref
}

// network cuts the roads into unbroken stretches.
func (c *collector) network() *network {
	ways, refs := 0, 0
	for _, w := range c.ways.sorted() {
		if w.role == road {
			ways, refs = ways+1, refs+len(w.refs)
		}
	}
	n, points := &network{roads: make([]source.Road, 0, ways)}, make([]orb.Point, 0, refs)
	var nodes []int64
	if c.streets {
		n.Ways, n.ids, nodes = make([]source.Way, 0, ways), make([]int64, 0, ways), make([]int64, 0, refs)
	}
	for _, w := range c.ways.sorted() {
		if w.role != road {
			continue
		}
		broken, before := false, nowhere
		for j := 0; j <= len(w.refs); j++ {
			at := nowhere
			if j < len(w.refs) {
				at = c.position(w, j)
				broken = broken || at == nowhere && c.inArea(before) || j > 0 && before == nowhere && c.inArea(at)
			}
			if before = at; at != nowhere {
				if id := nodeID(w.refs[j], at); len(nodes) == 0 || id != nodes[len(nodes)-1] {
					points, nodes = append(points, at.lonLat()), append(nodes, id)
				}
				continue
			}
			if len(points) > 1 && c.reaches(points) {
				n.add(w, slices.Clip(points), slices.Clip(nodes), c.want)
				if points = points[len(points):]; c.streets {
					nodes = nodes[len(nodes):]
				}
			}
			points, nodes = points[:0], nodes[:0]
		}
		if broken {
			n.gaps++
		}
	}
	return n
}

func (n *network) add(w *way, line orb.LineString, nodes []int64, wanted want) {
	if w.street.reversed {
		line.Reverse()
		slices.Reverse(nodes)
	}
	if w.street.timed {
		n.timed++
	}
	if w.refs[0] == noRef && len(w.at) > 0 {
		n.unnumbered++
	}
	part := w.street.Way
	if part.Line = line; wanted.streets {
		part.ID, part.Nodes = strconv.FormatInt(w.id, 10), nodes
		n.Ways, n.ids = append(n.Ways, part), append(n.ids, w.id)
	}
	if !part.Public && part.Buses == 0 {
		return // It is only a tram track.
	}
	if n.roads = append(n.roads, part.Road); wanted.cells && part.Underground && part.Class < source.Service {
		n.tunnels = append(n.tunnels, part.Road)
	}
}

// addMarks lists the barriers and signals that stand on the streets.
func (c *collector) addMarks(n *network) {
	for i := range n.Ways {
		for _, id := range n.Ways[i].Nodes {
			m := c.marks[id]
			if m&barrier != 0 {
				n.Barriers = append(n.Barriers, id)
			}
			if m&signal != 0 {
				n.Signals = append(n.Signals, id)
			}
		}
	}
	slices.Sort(n.Barriers)
	slices.Sort(n.Signals)
	n.Barriers, n.Signals = slices.Compact(n.Barriers), slices.Compact(n.Signals)
}

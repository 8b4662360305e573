package osm

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/geo"
	"rsuplan/internal/source"
)

const (
	// freeNodes and freeRefs are kept wherever they lie, so that a small map is always read in one
	// pass. Beyond them only what is near the area is kept.
	freeNodes = 1 << 16
	freeRefs  = 1 << 16
	// freeNodesWhole is the same with no area. Most nodes of a larger map belong to buildings, so
	// those of its roads are picked out in a second pass.
	freeNodesWhole = 1 << 23
	// marginDegrees of latitude, about 3 km, is further than a road runs between two nodes, or nearly
	// always so; the far end of a longer stretch that leaves the area is fetched in another pass.
	marginDegrees = 0.03
)

// area is the box to keep, and that box with a margin.
type area struct{ bound, padded orb.Bound }

func holds(box orb.Bound, p point) bool {
	at := p.lonLat()
	at[0] = geo.Near(at[0], (box.Min[0]+box.Max[0])/2)
	return p != nowhere && box.Contains(at)
}

func (p point) lonLat() orb.Point {
	return orb.Point{float64(p.lon) / unitsPerDegree, float64(p.lat) / unitsPerDegree}
}

// collector gathers the roads of an area in memory that follows that area, whatever the order of the
// file. A sorted file takes one pass as a rule; others may take three.
type collector struct {
	// area is nil for the whole map.
	area      *area
	freeNodes int
	nodes     nodeTable
	ways      []*way
	// The kept ways and their refs are cut from the spares; keptRefs counts those refs.
	spareWays []way
	spareRefs []int64
	keptRefs  int

	sawRoad bool
	// extent spans every node of the file if there is an area, and otherwise only the first.
	extent geo.Extent
	// droppedNodes says that a node which is not in the table may yet be in the file.
	droppedNodes bool
	// judged says that a way was held against the table; stale that the table then gained a node.
	judged, stale bool
}

func newCollector(box *[4]float64) *collector {
	if box == nil {
		return &collector{freeNodes: freeNodesWhole}
	}
	bound := geo.Box(*box)
	widest := math.Cos(min(max(-bound.Min[1], bound.Max[1]), 85) * math.Pi / 180)
	padded := bound.Pad(marginDegrees)
	padded.Min[0], padded.Max[0] = bound.Min[0]-marginDegrees/widest, bound.Max[0]+marginDegrees/widest
	return &collector{area: &area{bound, padded}, freeNodes: freeNodes}
}

// collect runs as many passes over the file as it needs.
func (c *collector) collect(pass func(sink) error) error {
	if err := pass(sink{node: c.addNode, way: c.addWay}); err != nil {
		return err
	}
	if c.stale {
		c.ways, c.keptRefs, c.stale = nil, 0, false
		if err := pass(sink{way: c.addWay}); err != nil {
			return err
		}
	}
	if !c.droppedNodes {
		return nil
	}
	wanted := c.wantedNodes()
	if wanted.count == 0 {
		return nil
	}
	return pass(sink{node: func(n node) {
		if wanted.find(n.id) != nowhere {
			c.nodes.add(n)
		}
	}})
}

func (c *collector) addNode(n node) {
	if c.area == nil {
		if c.nodes.count == 0 {
			c.extent.Add(n.at.lonLat())
		}
		if c.droppedNodes = c.nodes.count >= c.freeNodes; !c.droppedNodes {
			c.nodes.add(n)
		}
		return
	}
	c.extent.Add(n.at.lonLat())
	if (c.nodes.count >= c.freeNodes || c.judged) && !holds(c.area.padded, n.at) {
		c.droppedNodes = true
		return
	}
	c.stale = c.judged
	c.nodes.add(n)
}

func (c *collector) addWay(w *way) {
	c.sawRoad = true
	if c.area != nil && len(w.at) > 0 {
		for _, at := range w.at {
			if at != nowhere {
				c.extent.Add(at.lonLat())
			}
		}
	}
	if c.stale || c.area != nil && (c.droppedNodes || c.keptRefs >= freeRefs) && !c.nearArea(w) {
		return
	}
	if len(w.refs) > len(c.spareRefs) {
		c.spareRefs = make([]int64, max(len(w.refs), 1<<13))
	}
	if len(c.spareWays) == 0 {
		c.spareWays = make([]way, 512)
	}
	kept := &c.spareWays[0]
	*kept = way{id: w.id, road: w.road, refs: c.spareRefs[:copy(c.spareRefs, w.refs)]}
	if len(w.at) > 0 {
		kept.at = slices.Clone(w.at)
	}
	c.spareWays, c.spareRefs = c.spareWays[1:], c.spareRefs[len(w.refs):]
	c.keptRefs += len(w.refs)
	c.ways = append(c.ways, kept)
}

func (c *collector) nearArea(w *way) bool {
	c.judged = true
	for i := range w.refs {
		if holds(c.area.padded, c.position(w, i)) {
			return true
		}
	}
	return false
}

func (c *collector) position(w *way, i int) point {
	if len(w.at) > 0 && w.at[i] != nowhere {
		return w.at[i]
	}
	return c.nodes.find(w.refs[i])
}

// inArea reports whether a road that breaks off at p is missed.
func (c *collector) inArea(p point) bool { return c.area == nil || holds(c.area.bound, p) }

// wantedNodes returns the ids of the nodes that the area's roads still lack.
func (c *collector) wantedNodes() *nodeTable {
	wanted := new(nodeTable)
	for _, w := range c.ways {
		for j, ref := range w.refs {
			if c.position(w, j) != nowhere {
				continue
			}
			if c.inArea(c.position(w, max(j-1, 0))) || c.inArea(c.position(w, min(j+1, len(w.refs)-1))) {
				wanted.add(node{id: ref})
			}
		}
	}
	return wanted
}

// roads returns the unbroken stretches that reach the area, and how many ways have gaps in it.
func (c *collector) roads() (roads []source.Road, gaps int) {
	byID := func(a, b *way) int { return cmp.Compare(a.id, b.id) }
	if !slices.IsSortedFunc(c.ways, byID) {
		slices.SortStableFunc(c.ways, byID)
	}
	roads = make([]source.Road, 0, len(c.ways))
	points := make([]orb.Point, 0, c.keptRefs)
	for i, w := range c.ways {
		if i+1 < len(c.ways) && c.ways[i+1].id == w.id {
			continue // Joined extracts repeat the ways that they share.
		}
		start, broken, before := len(points), false, nowhere
		for j := 0; j <= len(w.refs); j++ {
			at := nowhere
			if j < len(w.refs) {
				at = c.position(w, j)
				broken = broken || at == nowhere && c.inArea(before) || j > 0 && before == nowhere && c.inArea(at)
			}
			if before = at; at != nowhere {
				points = append(points, at.lonLat())
				continue
			}
			if line := points[start:len(points):len(points)]; len(line) > 1 && c.reaches(line) {
				w.road.Line, start = line, len(points)
				roads = append(roads, w.road)
			}
			points = points[:start]
		}
		if broken {
			gaps++
		}
	}
	return roads, gaps
}

func (c *collector) reaches(line orb.LineString) bool {
	if c.area == nil {
		return true
	}
	var extent geo.Extent
	for _, p := range line {
		extent.Add(p)
	}
	return geo.Overlap(c.area.bound, extent.Bound())
}

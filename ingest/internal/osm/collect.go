package osm

import (
	"math"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/geo"
)

const (
	// freeNodes, freeRefs and freeRelations are kept wherever they lie, so that a small map is always
	// read in one pass. Beyond them only what is near the area is kept.
	freeNodes     = 1 << 16
	freeRefs      = 1 << 16
	freeRelations = 1 << 12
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

// collector gathers the objects of an area in memory that follows that area, whatever the order of the
// file. A sorted file takes one pass as a rule; others may take up to five.
type collector struct {
	want
	// area is nil for the whole map.
	area      *area
	freeNodes int
	nodes     nodeTable
	marks     map[int64]mark
	ways      shelf[*way]
	relations shelf[*relation]
	// The kept ways and their refs are cut from the spares; keptRefs counts those refs.
	spareWays []way
	spareRefs []int64
	keptRefs  int
	// onBuilding is told how many buildings the area has so far.
	onBuilding    func(count int64)
	keptBuildings int64

	sawRoad bool
	// extent spans every node of the file if there is an area, and otherwise only the first.
	extent geo.Extent
	// declared are the boxes that the file says that it covers.
	declared []orb.Bound
	// droppedNodes says that a node which is not in the table may yet be in the file.
	droppedNodes bool
	// judged says that a way was held against the table; stale that the table then gained a node.
	judged, stale bool
	// relationsJudged and relationsStale say the same of relations and the kept ways.
	relationsJudged, relationsStale bool
	versions
}

func newCollector(box *[4]float64, w want) *collector {
	c := &collector{want: w, freeNodes: freeNodesWhole, marks: map[int64]mark{}, onBuilding: func(int64) {}}
	if box == nil {
		return c
	}
	bound := geo.Box(*box)
	widest := math.Cos(min(max(-bound.Min[1], bound.Max[1]), 85) * math.Pi / 180)
	padded := bound.Pad(marginDegrees)
	padded.Min[0], padded.Max[0] = bound.Min[0]-marginDegrees/widest, bound.Max[0]+marginDegrees/widest
	c.area, c.freeNodes = &area{bound, padded}, freeNodes
	return c
}

// collect runs as many passes over the file as it needs.
func (c *collector) collect(scan func(sink) error) error {
	pass := func(to sink) error {
		if to.want = c.want; !c.streets && !c.buildings {
			to.relation = nil
		}
		return scan(to)
	}
	declare := func(b orb.Bound) { c.declared = append(c.declared, b) }
	if err := pass(sink{node: c.addNode, way: c.addWay, relation: c.addRelation, bounds: declare}); err != nil {
		return err
	}
	repeats := c.mayRepeat()
	if c.stale {
		c.ways, c.keptRefs, c.keptBuildings = shelf[*way]{}, 0, 0
		c.stale, c.relationsStale = false, c.relationsJudged
		if err := pass(sink{way: c.addWay}); err != nil {
			return err
		}
	}
	if c.relationsStale {
		c.relations, c.relationsStale = shelf[*relation]{}, false
		if err := pass(sink{relation: c.addRelation}); err != nil {
			return err
		}
	}
	if wanted := c.wantedNodes(); wanted.count > 0 {
		err := pass(sink{node: func(n node) {
			if n.at != nowhere && wanted.index(n.id) >= 0 {
				c.keepNode(n)
			}
		}})
		if err != nil {
			return err
		}
	}
	if repeats {
		return pass(c.keepLatest())
	}
	return nil
}

func (c *collector) keepNode(n node) {
	c.nodes.add(placed{n.id, n.at})
	if n.mark != 0 {
		c.marks[n.id] = n.mark
	}
}

func (c *collector) addNode(n node) {
	if c.nodeIDs.see(n.id); n.at == nowhere {
		return
	}
	if c.area == nil {
		if c.nodes.count == 0 {
			c.extent.Add(n.at.lonLat())
		}
		if c.droppedNodes = c.nodes.count >= c.freeNodes; !c.droppedNodes {
			c.keepNode(n)
		}
		return
	}
	c.extent.Add(n.at.lonLat())
	if (c.nodes.count >= c.freeNodes || c.judged) && !holds(c.area.padded, n.at) {
		c.droppedNodes = true
		return
	}
	c.stale = c.judged
	c.keepNode(n)
}

func (c *collector) addWay(w *way) {
	c.wayIDs.see(w.id)
	if c.versioned = c.versioned || w.version > 0; w.role == unused {
		return
	}
	c.sawRoad = c.sawRoad || w.role == road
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
	*kept = way{stamp: w.stamp, role: w.role, street: w.street, refs: c.spareRefs[:copy(c.spareRefs, w.refs)]}
	if len(w.at) > 0 {
		kept.at = slices.Clone(w.at)
	}
	c.spareWays, c.spareRefs = c.spareWays[1:], c.spareRefs[len(w.refs):]
	c.keptRefs += len(w.refs)
	c.ways.add(kept)
	c.relationsStale = c.relationsJudged
	// Until a way has been judged, a search of the nodes may sort them each time, and few ways are kept.
	if w.role == building && len(w.refs) > 0 && (c.area == nil || c.judged && c.inArea(c.position(w, 0))) {
		c.keptBuildings++
		c.onBuilding(c.keptBuildings)
	}
}

func (c *collector) addRelation(r *relation) {
	if c.relationIDs.see(r.id); r.role == unused {
		return
	}
	if c.area != nil && len(c.relations.items) >= freeRelations {
		// While ways and relations alternate, each search would sort the ways anew.
		if c.relationsStale && c.ways.unsorted {
			return
		}
		c.relationsJudged = true
		if !slices.ContainsFunc(r.from, func(id int64) bool { return c.ways.find(id) != nil }) {
			return
		}
	}
	c.relations.add(new(*r))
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

// wantedNodes returns the ids of the nodes that the area's roads and buildings still lack.
func (c *collector) wantedNodes() *nodeTable {
	wanted := new(nodeTable)
	if !c.droppedNodes {
		return wanted
	}
	add := func(w *way) {
		for j, ref := range w.refs {
			if c.position(w, j) != nowhere {
				continue
			}
			if c.inArea(c.position(w, max(j-1, 0))) || c.inArea(c.position(w, min(j+1, len(w.refs)-1))) {
				wanted.add(placed{id: ref})
			}
		}
	}
	for _, w := range c.ways.items {
		if w.role != outline {
			add(w)
		}
	}
	for _, r := range c.relations.items {
		for _, id := range r.from {
			if w := c.ways.find(id); w != nil && w.role == outline {
				add(w)
			}
		}
	}
	return wanted
}

func (c *collector) reaches(line []orb.Point) bool {
	if c.area == nil {
		return true
	}
	var extent geo.Extent
	for _, p := range line {
		extent.Add(p)
	}
	return geo.Overlap(c.area.bound, extent.Bound())
}

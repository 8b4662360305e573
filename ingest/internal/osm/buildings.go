package osm

import (
	"slices"

	"github.com/paulmach/orb"
)

// outlines returns the buildings that reach the area, and counts those in it that cannot be drawn.
// A courtyard is left inside its building, since a ring has no holes.
func (c *collector) outlines() (rings []orb.Ring, broken int) {
	var spare []orb.Point
	add := func(corners []point) {
		if !closes(corners) || slices.Contains(corners, nowhere) {
			if c.area == nil || slices.ContainsFunc(corners, c.inArea) {
				broken++
			}
			return
		}
		if cap(spare)-len(spare) < len(corners) {
			spare = make([]orb.Point, 0, max(len(corners), 1<<12))
		}
		ring := spare
		for i, p := range corners[:len(corners)-1] {
			if p != corners[i+1] {
				ring = append(ring, p.lonLat())
			}
		}
		if len(ring) >= 3 && c.reaches(ring) {
			rings, spare = append(rings, slices.Clip(ring)), ring[len(ring):]
		}
	}
	memberships := map[int64]int{}
	for _, r := range c.relations.sorted() {
		for i := 0; r.role == building && i < len(r.from); i++ {
			memberships[r.from[i]]++
		}
	}
	var corners []point
	for _, w := range c.ways.sorted() {
		if w.role != building {
			continue
		}
		// A part of a multipolygon is sometimes tagged as the whole is.
		if corners = c.appendCorners(corners[:0], w); !closes(corners) && memberships[w.id] > 0 {
			w.role = outline
		} else {
			add(corners)
		}
	}
	for _, r := range c.relations.sorted() {
		if r.role != building {
			continue
		}
		joined, whole := c.rings(r, memberships)
		for _, corners := range joined {
			add(corners)
		}
		if !whole && len(joined) == 0 && c.area == nil {
			broken++
		}
	}
	return rings, broken
}

func closes(corners []point) bool { return len(corners) > 3 && corners[0] == corners[len(corners)-1] }

func (c *collector) appendCorners(corners []point, w *way) []point {
	for i := range w.refs {
		corners = append(corners, c.position(w, i))
	}
	return corners
}

// rings joins a multipolygon's outer ways end to end, whichever way each is drawn. A ring that lacks
// a way stays open.
func (c *collector) rings(r *relation, memberships map[int64]int) (rings [][]point, whole bool) {
	// A wall has two sides. Without a bound, a small file could draw one long way over and over.
	const mostMemberships = 8
	var pieces [][]point
	endingAt := map[point][]int{}
	whole = true
	for _, id := range slices.Compact(slices.Sorted(slices.Values(r.from))) {
		// One that is a building by itself has been taken already.
		switch w := c.ways.find(id); {
		case w == nil || w.role == unused || len(w.refs) < 2 || memberships[id] > mostMemberships:
			whole = false
		case w.role != building:
			piece := c.appendCorners(nil, w)
			for _, end := range []point{piece[0], piece[len(piece)-1]} {
				endingAt[end] = append(endingAt[end], len(pieces))
			}
			pieces = append(pieces, piece)
		}
	}
	for i, ring := range pieces {
		if pieces[i] = nil; ring == nil {
			continue
		}
		for end := ring[len(ring)-1]; end != ring[0] && len(endingAt[end]) > 0; end = ring[len(ring)-1] {
			next := endingAt[end][0]
			if endingAt[end] = endingAt[end][1:]; pieces[next] == nil {
				continue
			}
			if pieces[next][0] != end {
				slices.Reverse(pieces[next])
			}
			ring, pieces[next] = append(ring, pieces[next][1:]...), nil
		}
		rings = append(rings, ring)
	}
	return rings, whole
}

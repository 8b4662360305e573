package roadnet

import (
	"math"
	"slices"

	"rsuplan/internal/source"
	"rsuplan/internal/streets"
)

// usualSpeed is what a car keeps up on each class of road, in km/h, junctions and signals included.
var usualSpeed = [...]float64{
	source.Motorway: 80, source.Trunk: 60, source.Primary: 35, source.Secondary: 30,
	source.Tertiary: 25, source.Unclassified: 25, source.Residential: 20, source.Service: 10,
}

// spanSeconds returns the time from one point of a stretch to the next. It is rounded up to a tenth of
// a second, so that no limit is broken and no link is free.
func (s *Stretch) spanSeconds() float64 {
	speed := usualSpeed[s.Way.Class] / 3.6
	if limit := s.Way.SpeedLimit; limit > 0 {
		speed = min(speed, limit)
	}
	return max(math.Ceil(s.Meters/float64(len(s.Points)-1)/speed*10-1e-6), 1) / 10
}

// open reports whether a car may drive an arc.
func (n *Net) open(a Arc) bool { return a.Among(n.Stretches[a.Stretch()].Way.Cars) }

// linked reports whether an arc has links.
func (n *Net) linked(a Arc) bool { return n.open(a) && n.Stretches[a.Stretch()].planned }

func (n *Net) spans(a Arc) int { return len(n.Stretches[a.Stretch()].Points) - 1 }

func (n *Net) link() {
	count := 0
	for a := range Arc(len(n.arcs)) {
		if n.linked(a) {
			count += n.spans(a)
		}
	}
	n.Links = make([]streets.Link, 0, count+count/64)
	for a := range Arc(len(n.arcs)) {
		for k := 0; n.linked(a) && k < n.spans(a); k++ {
			n.addLink(a, k, n.PointAt(a, k), n.PointAt(a, k+1))
		}
	}
}

// addLink joins two points by span k of an arc. A car stops one point short of a barrier.
func (n *Net) addLink(a Arc, k int, from, to int32) {
	if k == 0 && n.Junctions[n.Head(a.Reverse())].barrier || k == n.spans(a)-1 && n.Junctions[n.Head(a)].barrier {
		return
	}
	n.Links = append(n.Links, streets.Link{From: from, To: to, Seconds: n.Stretches[a.Stretch()].spanSeconds()})
}

func (n *Net) hasLink(from, to int32) bool {
	_, found := slices.BinarySearchFunc(n.Links, streets.Link{From: from, To: to}, byEnds)
	return found
}

// settleTurns bans turning back between a point and its copy, which would dodge the wait that turning
// back takes. It keeps each ban once, and only if both its links exist.
func (n *Net) settleTurns() {
	for _, l := range n.Links {
		if n.IsCopy(int(l.To)) {
			n.BannedTurns = append(n.BannedTurns, [3]int32{n.original[l.To], l.From, l.To})
		}
		if !n.IsCopy(int(l.From)) {
			continue
		}
		next, _ := slices.BinarySearchFunc(n.Links, streets.Link{From: l.To}, byEnds)
		for ; next < len(n.Links) && n.Links[next].From == l.To; next++ {
			if to := n.Links[next].To; to != l.From && n.original[to] == n.original[l.From] {
				n.BannedTurns = append(n.BannedTurns, [3]int32{l.From, l.To, to})
			}
		}
	}
	n.BannedTurns = slices.DeleteFunc(n.BannedTurns, func(t [3]int32) bool { return !n.hasLink(t[0], t[1]) || !n.hasLink(t[1], t[2]) })
	slices.SortFunc(n.BannedTurns, func(a, b [3]int32) int { return slices.Compare(a[:], b[:]) })
	n.BannedTurns = slices.Compact(n.BannedTurns)
}

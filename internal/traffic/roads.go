package traffic

import (
	"github.com/paulmach/orb"

	"rsuplan/internal/geo/flat"
)

// straight is the least cosine at which one stretch carries another on through a junction.
const straight = 0.8

// leaving returns the direction in which a stretch leaves one of its ends.
func (s *Stretch) leaving(node int32) orb.Point {
	const look = 25
	if node == s.from {
		return flat.Heading(s.Line[0], along(s.Line, look))
	}
	return flat.Heading(s.Line[len(s.Line)-1], along(s.Line, max(s.Meters-look, 0)))
}

// strokes numbers the roads as a driver sees them: chains of stretches of one class that run straight
// on through their junctions, whatever they are called.
func (n *network) strokes() []int32 {
	sets := newSets(len(n.stretches))
	var onward []int
	var leaving []orb.Point
	for node, meeting := range n.meeting {
		onward, leaving = onward[:0], leaving[:0]
		for _, i := range meeting {
			leaving = append(leaving, n.stretches[i].leaving(int32(node)))
		}
		for a, i := range meeting {
			best, most := a, straight
			if len(meeting) == 2 {
				most = -1
			}
			for b, j := range meeting {
				if cosine := -flat.Dot(leaving[a], leaving[b]); a != b && cosine > most && n.stretches[i].way.Class == n.stretches[j].way.Class {
					best, most = b, cosine
				}
			}
			onward = append(onward, best)
		}
		for a, b := range onward {
			if onward[b] == a {
				sets.join(meeting[a], meeting[b])
			}
		}
	}
	return sets.roots()
}

// sets is a union-find forest.
type sets []int32

func newSets(size int) sets {
	s := make(sets, size)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}

func (s sets) root(i int32) int32 {
	for s[i] != i {
		s[i] = s[s[i]]
		i = s[i]
	}
	return i
}

func (s sets) join(a, b int32) { s[s.root(a)] = s.root(b) }

func (s sets) roots() []int32 {
	for i := range s {
		s[i] = s.root(int32(i))
	}
	return s
}

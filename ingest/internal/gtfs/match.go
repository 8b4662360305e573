package gtfs

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/geo"
	"rsuplan/internal/source"
)

const (
	// matchMeters is how far from its shape a stop may lie and still be on it.
	matchMeters = 250
	// kerbMeters is how far from its shape a stop may lie before the path turns aside to it.
	kerbMeters = 30
	// standstillMeters is the penalty for two stops at one position, so that a round trip that lists
	// only its ends still goes round.
	standstillMeters = 100
	// passesKept bounds the passes of one stop; real shapes have two or three.
	passesKept = 12
	// A way between two stops is a detour if it is detourMeters more than there is time for, and
	// detourTimes their distance.
	detourMeters, detourTimes = 3000, 3
)

// pass is a place where a shape comes nearest to a stop.
type pass struct {
	stop             int
	position, offset float64
}

// passes appends each place where the shape comes near the point and leaves again.
func (s *shape) passes(found []pass, stop int, at orb.Point) []pass {
	first := len(found)
	at[0] = geo.Near(at[0], s.points[0].at[0])
	eastMeters := degreeMeters * max(math.Cos(at[1]*math.Pi/180), 1e-6)
	reachX, reachY := matchMeters/eastMeters, float64(matchMeters)/degreeMeters
	// nearing says that the last segment came nearest to the point at its far end.
	nearing := true
	for b, box := range s.boxes {
		if at[0] < box.Min[0]-reachX || at[0] > box.Max[0]+reachX || at[1] < box.Min[1]-reachY || at[1] > box.Max[1]+reachY {
			nearing = false
			continue
		}
		for i := b * segmentsInBox; i < min((b+1)*segmentsInBox, len(s.points)-1); i++ {
			from, to := s.points[i].at, s.points[i+1].at
			x, y := (at[0]-from[0])*eastMeters, (at[1]-from[1])*degreeMeters
			dx, dy := (to[0]-from[0])*eastMeters, (to[1]-from[1])*degreeMeters
			along, length := x*dx+y*dy, dx*dx+dy*dy
			wasNearing := nearing
			nearing = along >= length
			if along <= 0 && !wasNearing || nearing && i < len(s.points)-2 {
				continue
			}
			share := 0.0
			if along > 0 {
				share = min(along/length, 1)
			}
			x, y = x-share*dx, y-share*dy
			if offset := math.Sqrt(x*x + y*y); offset <= matchMeters {
				found = append(found, pass{stop, float64(i) + share, offset})
			}
		}
	}
	if own := found[first:]; len(own) > passesKept {
		slices.SortStableFunc(own, func(a, b pass) int { return cmp.Compare(a.offset, b.offset) })
		found = found[:first+passesKept]
	}
	return found
}

// fit matches the stops to the shape, which it returns too: a ring is redrawn from the first stop if
// the trip runs over the place where it was begun.
func (s *shape) fit(stops []orb.Point) (*shape, []pass) {
	if len(s.points) < 2 {
		return s, nil
	}
	matched, score := s.match(stops)
	forward := len(matched) == len(stops) && matched[0].position < matched[len(matched)-1].position
	start, end := s.points[0].at, s.points[len(s.points)-1].at
	if forward || geo.Distance(start, end) > matchMeters {
		return s, matched
	}
	passes := s.passes(nil, 0, stops[0])
	if len(passes) == 0 || geo.Distance(start, stops[0]) <= kerbMeters {
		return s, matched
	}
	ring := s.from(slices.MinFunc(passes, func(a, b pass) int { return cmp.Compare(a.offset, b.offset) }).position)
	if len(ring.points) < 2 {
		return s, matched
	}
	if turned, turnedScore := ring.match(stops); turnedScore > score-1 {
		return ring, turned
	}
	return s, matched
}

// match returns the passes, at most one a stop, that follow the shape in the stops' order, and how
// well they do. It tries the shape backwards too.
func (s *shape) match(stops []orb.Point) ([]pass, float64) {
	found := make([]pass, 0, 2*len(stops))
	for i, at := range stops {
		found = s.passes(found, i, at)
	}
	if plain := nearestInOrder(found); len(plain) == len(stops) {
		return plain, math.Inf(1)
	}
	forward, forwardScore := inOrder(found, 1)
	if len(forward) == len(stops) {
		return forward, forwardScore
	}
	if backward, score := inOrder(found, -1); score > forwardScore+kerbMeters {
		return backward, score
	}
	return forward, forwardScore
}

// nearestInOrder returns each stop's nearest pass if those advance along the shape, as they mostly do.
func nearestInOrder(passes []pass) []pass {
	var nearest []pass
	if len(passes) > 0 {
		nearest = make([]pass, 0, passes[len(passes)-1].stop+1)
	}
	for _, p := range passes {
		if last := len(nearest) - 1; last < 0 || nearest[last].stop != p.stop {
			nearest = append(nearest, p)
		} else if p.offset < nearest[last].offset {
			nearest[last] = p
		}
	}
	for i := 1; i < len(nearest); i++ {
		if nearest[i].position <= nearest[i-1].position {
			return nil
		}
	}
	return nearest
}

// inOrder finds the best rising sequence of passes, where each scores more the nearer it is. A
// Fenwick tree over positions holds the best sequence that ends at or before each.
func inOrder(passes []pass, direction float64) ([]pass, float64) {
	positions := make([]float64, len(passes))
	for i, p := range passes {
		positions[i] = direction * p.position
	}
	slices.Sort(positions)
	// Sequences are numbered by their last pass, from 1; 0 is the empty one.
	score, before, rank := make([]float64, len(passes)+1), make([]int, len(passes)+1), make([]int, len(passes)+1)
	tree, best := make([]int, len(passes)+1), 0
	bestUpTo := func(node int) (sequence int) {
		for ; node > 0; node &= node - 1 {
			if score[tree[node]] > score[sequence] {
				sequence = tree[node]
			}
		}
		return sequence
	}
	for first, end := 0, 0; first < len(passes); first = end {
		for end < len(passes) && passes[end].stop == passes[first].stop {
			p := passes[end]
			end++
			below, _ := slices.BinarySearch(positions, direction*p.position)
			rank[end], before[end] = below+1, bestUpTo(below)
			score[end] = score[before[end]]
			if same := bestUpTo(below + 1); score[same]-standstillMeters > score[end] {
				before[end], score[end] = same, score[same]-standstillMeters
			}
			score[end] += matchMeters + kerbMeters - p.offset
		}
		for sequence := first + 1; sequence <= end; sequence++ {
			for node := rank[sequence]; node < len(tree); node += node & -node {
				if score[sequence] > score[tree[node]] {
					tree[node] = sequence
				}
			}
			if score[sequence] > score[best] {
				best = sequence
			}
		}
	}
	chosen := make([]pass, 0, len(passes))
	for sequence := best; sequence > 0; sequence = before[sequence] {
		chosen = append(chosen, passes[sequence-1])
	}
	slices.Reverse(chosen)
	return chosen, score[best]
}

// trace draws the path through the stops: along the shape between neighbours that are both matched to
// it, and straight elsewhere. It returns how far along the path each stop lies, and whether it left out
// a detour that was longer than the limit of its leg.
func trace(stops []orb.Point, s *shape, matched []pass, limits []float64) (path source.Path, along []float64, shortened bool) {
	var line orb.LineString
	if n := len(matched); n > 0 {
		line = make(orb.LineString, 0, len(stops)+1+int(math.Abs(matched[n-1].position-matched[0].position)))
	}
	vertices := make([]int, len(stops))
	next := 0
	for i, at := range stops {
		if next < len(matched) && matched[next].stop == i {
			p := matched[next]
			if next > 0 && matched[next-1].stop == i-1 {
				straight := len(line)
				line = s.appendBetween(line, matched[next-1].position, p.position)
				if isDetour(line[straight-1:], at, limits[i]) {
					line, shortened = line[:straight], true
				}
			}
			if p.offset <= kerbMeters {
				at = s.at(p.position)
			}
			next++
		}
		vertices[i], line = len(line), append(line, at)
	}
	meters := make([]float64, len(line))
	for i := range line {
		if line[i][0] = geo.Near(line[i][0], 0); i > 0 {
			meters[i] = meters[i-1] + geo.Distance(line[i-1], line[i])
		}
	}
	along = make([]float64, len(stops))
	for i, vertex := range vertices {
		along[i] = meters[vertex]
	}
	return source.Path{Line: line, Meters: meters}, along, shortened
}

// isDetour reports whether the way along a line and on to a stop is both far from straight and over the limit.
func isDetour(line orb.LineString, stop orb.Point, limit float64) bool {
	length := func(apart func(a, b orb.Point) float64) float64 {
		meters := apart(line[len(line)-1], stop)
		for i := 1; i < len(line); i++ {
			meters += apart(line[i-1], line[i])
		}
		return meters
	}
	limit += detourMeters
	return length(atMostApart) > limit && length(geo.Distance) > max(limit, detourTimes*geo.Distance(line[0], stop))
}

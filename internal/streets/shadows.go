package streets

import (
	"math"
	"math/bits"
	"slices"
)

// The obstacle model of Sommer, Eckhoff, German and Dressler (WONS 2011), at the values of Veins' example.
const (
	// WallLoss is the dB lost at each wall crossed.
	WallLoss = 9
	// MeterLoss is the dB lost in each metre inside a building.
	MeterLoss = 0.4
)

const (
	// sectors divide the directions round a unit. It is a power of two.
	sectors = 256
	// sectorSlack widens a span of sectors by more than rounding can move a direction.
	sectorSlack = 1e-6
	// noLength keeps a corner at the unit itself from dividing by 0.
	noLength = 1e-300
	// bands divide the distances from a unit, to take buildings roughly nearest first.
	bands = 16
	// oneWallShare is a little over 10^(-WallLoss/10). Beyond that share of the squared range, one wall blocks.
	oneWallShare = 0.126
)

// ray runs from the unit to a point in range.
type ray struct {
	dx, dy, lengthSquared float64
	// loss is the dB that buildings have taken so far.
	loss float64
	// bit counts through the set being cast on, 64 to a word.
	bit int32
	// measured is the last building whose loss was counted, from 1.
	measured int32
}

// shadows takes from a reach what buildings block. Rays are sorted into sectors, so that a wall meets
// only those that point at it. Near buildings come first, and a blocked ray is dropped at once, so that
// most buildings have no ray left behind them and their walls are never looked at.
type shadows struct {
	from         [2]float64
	rangeSquared float64
	// oneWall is the squared length beyond which a ray is blocked by any wall.
	oneWall float64
	set     Set
	// The open rays of sector i are rays[first[i]:end[i]].
	rays       []ray
	first, end [sectors]int32

	unsorted  []ray
	sectorOf  []uint8
	banded    [bands][]int32
	crossings []float64
}

// bearing returns a number from 0 to sectors that rises with the angle of a direction, and by half of
// sectors in half a turn.
func bearing(dx, dy float64) float64 {
	slope := dx / (math.Abs(dx) + math.Abs(dy) + noLength)
	return (2 - math.Copysign(1+slope, dy)) * (sectors / 4)
}

// between returns the sectors that the shorter turn between two bearings passes. last may be beyond
// the number of sectors, and then counts round again.
func between(a, b float64) (first, last int) {
	if a > b {
		a, b = b, a
	}
	switch turn := b - a; {
	case turn > sectors/2+sectorSlack:
		a, b = b, a+sectors
	case turn > sectors/2-sectorSlack:
		return 0, sectors - 1
	}
	return int(a + (sectors - sectorSlack)), int(b + (sectors + sectorSlack))
}

// cast clears the bits of the set that the buildings hide from a place.
func (s *shadows) cast(t *townscape, from [2]float64, buildings []int32, set Set) {
	s.from, s.set, s.rangeSquared = from, set, t.rangeMeters*t.rangeMeters
	s.oneWall = oneWallShare * s.rangeSquared
	s.aim(t.places)
	for i := range s.banded {
		s.banded[i] = s.banded[i][:0]
	}
	outlines, perMeter := t.outlines[0], (bands-1)/t.rangeMeters
	for _, building := range buildings {
		if gap := outlines[building].gapTo(from[0], from[1]); gap <= s.rangeSquared {
			band := int(math.Sqrt(gap) * perMeter)
			s.banded[band] = append(s.banded[band], building)
		}
	}
	for _, band := range s.banded {
		for _, building := range band {
			bounds := &outlines[building]
			if gap := bounds.gapTo(from[0], from[1]); gap == 0 || s.anyRayReaches(bounds, gap) {
				s.castRing(t.rings[building], building+1, gap)
			}
		}
	}
}

// aim makes a ray to each point of the set, but for those at the unit itself.
func (s *shadows) aim(places [][2]float64) {
	rays, sectorOf := s.unsorted[:0], s.sectorOf[:0]
	clear(s.end[:])
	for i, word := range s.set.Words {
		for rest := s.set.Bits[i]; rest != 0; rest &= rest - 1 {
			bit := bits.TrailingZeros64(rest)
			to := places[64*int(word)+bit]
			if to == s.from {
				continue
			}
			dx, dy := to[0]-s.from[0], to[1]-s.from[1]
			sector := uint8(int(bearing(dx, dy)) % sectors)
			rays, sectorOf = append(rays, ray{dx: dx, dy: dy, lengthSquared: squared(dx, dy), bit: int32(64*i + bit)}), append(sectorOf, sector)
			s.end[sector]++
		}
	}
	var sum int32
	for i, count := range s.end {
		s.first[i], s.end[i] = sum, sum
		sum += count
	}
	s.unsorted, s.sectorOf, s.rays = rays, sectorOf, slices.Grow(s.rays[:0], len(rays))[:len(rays)]
	for i, sector := range sectorOf {
		s.rays[s.end[sector]] = rays[i]
		s.end[sector]++
	}
}

// anyRayReaches reports whether an open ray points at a box and is long enough to touch it. The unit is
// outside the box, at a squared distance of gap.
func (s *shadows) anyRayReaches(b *box, gap float64) bool {
	west, south, east, north := b.west-s.from[0], b.south-s.from[1], b.east-s.from[0], b.north-s.from[1]
	// These become the two corners at the edges of the box as the unit sees it.
	ax, ay, bx, by := west, south, east, north
	switch {
	case west <= 0 && east >= 0 && south > 0:
		by = south
	case west <= 0 && east >= 0:
		ay = north
	case south <= 0 && north >= 0 && west > 0:
		bx = west
	case south <= 0 && north >= 0:
		ax = east
	case (west > 0) == (south > 0):
		ay, by = north, south
	}
	first, last := between(bearing(ax, ay), bearing(bx, by))
	for i := first; i <= last; i++ {
		sector := uint(i) % sectors
		for j := s.first[sector]; j < s.end[sector]; j++ {
			if s.rays[j].lengthSquared >= gap {
				return true
			}
		}
	}
	return false
}

// castRing drops the rays that one building blocks. gap is the squared distance to its box.
func (s *shadows) castRing(ring [][2]float64, building int32, gap float64) {
	a := ring[len(ring)-1]
	ax, ay := a[0]-s.from[0], a[1]-s.from[1]
	bearingA := bearing(ax, ay)
	for _, b := range ring {
		bx, by := b[0]-s.from[0], b[1]-s.from[1]
		bearingB := bearing(bx, by)
		first, last := between(bearingA, bearingB)
		if gap == 0 && (a == s.from || b == s.from) {
			first, last = 0, sectors-1
		}
		for i := first; i <= last; i++ {
			sector := uint(i) % sectors
			for j := s.end[sector] - 1; j >= s.first[sector]; j-- {
				r := &s.rays[j]
				if r.lengthSquared < gap || r.measured == building {
					continue
				}
				sideA, sideB := r.side(ax, ay), r.side(bx, by)
				if (sideA > 0) == (sideB > 0) {
					continue
				}
				// A ray that stops short of the wall still loses if it began inside the building.
				at := s.crossing(r, a, b, sideA, sideB)
				crosses := at > 0 && at < 1
				if crosses && r.lengthSquared > s.oneWall || (crosses || gap == 0) && s.blocks(r, ring, building) {
					s.set.Bits[r.bit/64] &^= 1 << (r.bit % 64)
					s.end[sector]--
					*r = s.rays[s.end[sector]]
				}
			}
		}
		a, ax, ay, bearingA = b, bx, by, bearingB
	}
}

// side is positive for a place to the left of the ray. The place is given from the unit.
func (r *ray) side(x, y float64) float64 { return float64(r.dx*y) - float64(r.dy*x) }

// crossing returns where the ray's line meets the wall from a to b: 0 at the unit, and 1 at the ray's end.
func (s *shadows) crossing(r *ray, a, b [2]float64, sideA, sideB float64) float64 {
	along := sideA / (sideA - sideB)
	x, y := a[0]+float64(along*(b[0]-a[0])), a[1]+float64(along*(b[1]-a[1]))
	return (float64((x-s.from[0])*r.dx) + float64((y-s.from[1])*r.dy)) / r.lengthSquared
}

// blocks adds a building's whole loss to a ray, and reports whether that is more than the ray can bear.
func (s *shadows) blocks(r *ray, ring [][2]float64, building int32) bool {
	s.crossings = s.crossings[:0]
	a := ring[len(ring)-1]
	sideA := r.side(a[0]-s.from[0], a[1]-s.from[1])
	for _, b := range ring {
		sideB := r.side(b[0]-s.from[0], b[1]-s.from[1])
		if (sideA > 0) != (sideB > 0) {
			s.crossings = append(s.crossings, s.crossing(r, a, b, sideA, sideB))
		}
		a, sideA = b, sideB
	}
	// The whole line enters and leaves the building by turns.
	slices.Sort(s.crossings)
	length, before := math.Sqrt(r.lengthSquared), r.loss
	for pair := range slices.Chunk(s.crossings, 2) {
		r.loss += float64(MeterLoss * length * max(0, min(1, pair[1])-max(0, pair[0])))
		for _, at := range pair {
			if at > 0 && at < 1 {
				r.loss += WallLoss
			}
		}
	}
	r.measured = building
	return r.loss > before && r.loss > 10*math.Log10(s.rangeSquared/max(1, r.lengthSquared))
}

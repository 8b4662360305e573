package geo

import (
	"iter"
	"math"

	"github.com/paulmach/orb"
)

// Buckets finds the items near a place in a plane, by the squares that their boxes meet. It suits items
// that are no larger than a few squares, and is safe for concurrent use.
type Buckets struct {
	side float64
	// The items of the square with number n in squares are items[first[n]:first[n+1]].
	squares      map[uint64]int32
	first, items []int32
	count        int
}

// NewBuckets sorts items 0 to count-1 into squares of the given side.
func NewBuckets(side float64, count int, box func(item int) orb.Bound) *Buckets {
	b := &Buckets{side: side, squares: map[uint64]int32{}, first: []int32{0}, count: count}
	type entry struct{ square, item int32 }
	entries := make([]entry, 0, count)
	for item := range count {
		for key := range b.keys(box(item)) {
			square, known := b.squares[key]
			if !known {
				square = int32(len(b.squares))
				b.squares[key], b.first = square, append(b.first, 0)
			}
			b.first[square]++
			entries = append(entries, entry{square, int32(item)})
		}
	}
	for i := 1; i < len(b.first); i++ {
		b.first[i] += b.first[i-1]
	}
	b.items = make([]int32, len(entries))
	for i := len(entries) - 1; i >= 0; i-- {
		b.first[entries[i].square]--
		b.items[b.first[entries[i].square]] = entries[i].item
	}
	return b
}

func (b *Buckets) keys(box orb.Bound) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		index := func(v float64) int32 { return int32(max(-1<<30, min(1<<30, math.Floor(v/b.side)))) }
		west, east, north := index(box.Min[0]), index(box.Max[0]), index(box.Max[1])
		for row := index(box.Min[1]); row <= north; row++ {
			for column := west; column <= east; column++ {
				if !yield(uint64(uint32(row))<<32 | uint64(uint32(column))) {
					return
				}
			}
		}
	}
}

// Near yields every item whose box lies within radius of a place, and some further off. An item that
// meets several squares may come more than once.
func (b *Buckets) Near(at orb.Point, radius float64) iter.Seq[int] {
	return func(yield func(int) bool) {
		if math.IsNaN(at[0] + at[1]) {
			return
		}
		if across := 2 * radius / b.side; across > 8 && across*across > float64(b.count) {
			for item := range b.count {
				if !yield(item) {
					return
				}
			}
			return
		}
		for key := range b.keys(at.Bound().Pad(radius)) {
			square, known := b.squares[key]
			if !known {
				continue
			}
			for _, item := range b.items[b.first[square]:b.first[square+1]] {
				if !yield(int(item)) {
					return
				}
			}
		}
	}
}

package gridder

import (
	"iter"
	"math"

	"github.com/paulmach/orb"

	"rsuplan/internal/geo/flat"
)

// square is a column and a row, whether or not a cell is there.
type square [2]int32

func squareAt(p orb.Point) square { return square{int32(math.Floor(p[0])), int32(math.Floor(p[1]))} }

// squaresAlong yields each square from a to b with the part of the segment inside it. Each shares a side
// with the one before: a segment through a corner takes in one of the squares that it only touches.
func squaresAlong(a, b orb.Point) iter.Seq2[square, [2]orb.Point] {
	return func(yield func(square, [2]orb.Point) bool) {
		at, end, from := squareAt(a), squareAt(b), a
		for at != end {
			leaves := [2]float64{math.Inf(1), math.Inf(1)}
			for axis := range 2 {
				if at[axis] < end[axis] {
					leaves[axis] = (float64(at[axis]+1) - a[axis]) / (b[axis] - a[axis])
				} else if at[axis] > end[axis] {
					leaves[axis] = (float64(at[axis]) - a[axis]) / (b[axis] - a[axis])
				}
			}
			axis := 0
			if leaves[1] < leaves[0] {
				axis = 1
			}
			to := flat.Between(a, b, leaves[axis])
			if !yield(at, [2]orb.Point{from, to}) {
				return
			}
			if from = to; at[axis] < end[axis] {
				at[axis]++
			} else {
				at[axis]--
			}
		}
		yield(at, [2]orb.Point{from, b})
	}
}

package gridder

import (
	"iter"
	"math"

	"github.com/paulmach/orb"
)

// Each product is rounded by a conversion. Without one some processors fuse it with the sum that
// follows, and the same files would give other bytes there.

func minus(a, b orb.Point) orb.Point { return orb.Point{a[0] - b[0], a[1] - b[1]} }
func dot(a, b orb.Point) float64     { return float64(a[0]*b[0]) + float64(a[1]*b[1]) }
func cross(a, b orb.Point) float64   { return float64(a[0]*b[1]) - float64(a[1]*b[0]) }
func length(a orb.Point) float64     { return math.Sqrt(dot(a, a)) }

// between returns the point that lies the given share of the way from a to b.
func between(a, b orb.Point, share float64) orb.Point {
	if share == 1 {
		return b
	}
	return orb.Point{a[0] + float64((b[0]-a[0])*share), a[1] + float64((b[1]-a[1])*share)}
}

// heading returns the direction from a to b with a length of 1, or zero if they are one point.
func heading(a, b orb.Point) orb.Point {
	step := minus(b, a)
	if size := length(step); size > 0 {
		return orb.Point{step[0] / size, step[1] / size}
	}
	return orb.Point{}
}

// squaredDistance returns the square of how far p is from the nearest point between a and b.
func squaredDistance(p, a, b orb.Point) float64 {
	stepX, stepY, x, y := b[0]-a[0], b[1]-a[1], p[0]-a[0], p[1]-a[1]
	if along := float64(x*stepX) + float64(y*stepY); along > 0 {
		share := min(along/(float64(stepX*stepX)+float64(stepY*stepY)), 1)
		x, y = x-float64(share*stepX), y-float64(share*stepY)
	}
	return float64(x*x) + float64(y*y)
}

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
			to := between(a, b, leaves[axis])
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

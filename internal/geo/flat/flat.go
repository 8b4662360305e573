// Package flat is geometry in a plane that gives the same bits on any processor. Each product is rounded
// by a conversion: without one, some processors fuse it with the sum that follows.
package flat

import (
	"math"

	"github.com/paulmach/orb"
)

// Minus returns the step from b to a.
func Minus(a, b orb.Point) orb.Point { return orb.Point{a[0] - b[0], a[1] - b[1]} }

// Dot returns the dot product.
func Dot(a, b orb.Point) float64 { return float64(a[0]*b[0]) + float64(a[1]*b[1]) }

// Cross returns the cross product, which is positive if b points to the left of a.
func Cross(a, b orb.Point) float64 { return float64(a[0]*b[1]) - float64(a[1]*b[0]) }

// Length returns the length of a step.
func Length(a orb.Point) float64 { return math.Sqrt(Dot(a, a)) }

// Between returns the point that lies the given share of the way from a to b.
func Between(a, b orb.Point, share float64) orb.Point {
	if share == 1 {
		return b
	}
	return orb.Point{a[0] + float64((b[0]-a[0])*share), a[1] + float64((b[1]-a[1])*share)}
}

// Heading returns the direction from a to b with a length of 1, or zero if they are one point.
func Heading(a, b orb.Point) orb.Point {
	step := Minus(b, a)
	if size := Length(step); size > 0 {
		return orb.Point{step[0] / size, step[1] / size}
	}
	return orb.Point{}
}

// SquaredDistance returns the square of how far p is from the nearest point between a and b.
func SquaredDistance(p, a, b orb.Point) float64 {
	stepX, stepY, x, y := b[0]-a[0], b[1]-a[1], p[0]-a[0], p[1]-a[1]
	if along := float64(x*stepX) + float64(y*stepY); along > 0 {
		share := min(along/(float64(stepX*stepX)+float64(stepY*stepY)), 1)
		x, y = x-float64(share*stepX), y-float64(share*stepY)
	}
	return float64(x*x) + float64(y*y)
}

// Distance returns how far apart two points are.
func Distance(a, b orb.Point) float64 { return Length(Minus(a, b)) }

// Foot returns the share of the way from a to b at which the nearest point to p lies.
func Foot(p, a, b orb.Point) float64 {
	step := Minus(b, a)
	if along := Dot(Minus(p, a), step); along > 0 {
		return min(along/Dot(step, step), 1)
	}
	return 0
}

// Rounded rounds to whole multiples of 1/scale, and never to a negative zero.
func Rounded(p orb.Point, scale float64) orb.Point {
	return orb.Point{float64(int64(math.Round(p[0]*scale))) / scale, float64(int64(math.Round(p[1]*scale))) / scale}
}

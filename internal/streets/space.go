package streets

import (
	"math"
	"slices"
)

// In this package a product is converted before it is added, as in float64(a*b) + c. That forbids a
// fused multiply-add, whose rounding differs between processors.

func squared(dx, dy float64) float64 { return float64(dx*dx) + float64(dy*dy) }

// box is a rectangle along the axes.
type box struct{ west, south, east, north float64 }

var noBox = box{math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)}

func boxOf(places ...[2]float64) box {
	b := noBox
	for _, at := range places {
		b = b.join(box{at[0], at[1], at[0], at[1]})
	}
	return b
}

func (b box) join(o box) box {
	return box{min(b.west, o.west), min(b.south, o.south), max(b.east, o.east), max(b.north, o.north)}
}

// beyond returns the larger of a and b if it is positive, and otherwise 0. At most one may be positive.
// It is exact, and has no branch to mispredict.
func beyond(a, b float64) float64 { return ((a + math.Abs(a)) + (b + math.Abs(b))) / 2 }

// gap returns the squared distance between the nearest places of two boxes.
func (b *box) gap(o *box) float64 {
	return squared(beyond(b.west-o.east, o.west-b.east), beyond(b.south-o.north, o.south-b.north))
}

// gapTo returns the squared distance from a place to the box.
func (b *box) gapTo(x, y float64) float64 {
	return squared(beyond(b.west-x, x-b.east), beyond(b.south-y, y-b.north))
}

// spanTo returns the squared distance from a place to the box's farthest corner.
func (b *box) spanTo(x, y float64) float64 {
	return squared(max(x-b.west, b.east-x), max(y-b.south, b.north-y))
}

// boxTree finds boxes by place. Level 0 holds the boxes, and each box above it encloses a few
// neighbours in the level below, so it is quick when the boxes lie along a space-filling curve.
type boxTree [][]box

const treeFanout = 8

func newBoxTree(boxes []box) boxTree {
	tree := boxTree{boxes}
	for len(boxes) > treeFanout {
		var above []box
		for group := range slices.Chunk(boxes, treeFanout) {
			all := noBox
			for _, b := range group {
				all = all.join(b)
			}
			above = append(above, all)
		}
		tree, boxes = append(tree, above), above
	}
	return tree
}

// near appends, in rising order, the boxes whose squared distance from b is at most limit.
func (t boxTree) near(b box, limit float64, found []int32) []int32 {
	return t.search(len(t)-1, 0, &b, limit, found)
}

func (t boxTree) search(level, first int, b *box, limit float64, found []int32) []int32 {
	boxes := t[level]
	for i := first; i < min(len(boxes), first+treeFanout); i++ {
		switch {
		case boxes[i].gap(b) > limit:
		case level == 0:
			found = append(found, int32(i))
		default:
			found = t.search(level-1, i*treeFanout, b, limit, found)
		}
	}
	return found
}

const (
	// A place's distance along the curve and its index share one 64-bit sort key.
	curveLevels = 19
	indexBits   = 64 - 2*curveLevels
	maxIndex    = 1<<indexBits - 1
)

// HilbertOrder lists the places along a Hilbert curve, on which neighbours in the list are near in the plane.
func HilbertOrder(places [][2]float64) []int32 {
	all := boxOf(places...)
	perMeter := (1<<curveLevels - 1) / max(1, all.east-all.west, all.north-all.south)
	keys := make([]uint64, len(places))
	for i, at := range places {
		keys[i] = alongCurve(uint32((at[0]-all.west)*perMeter), uint32((at[1]-all.south)*perMeter))<<indexBits | uint64(i)
	}
	slices.Sort(keys)
	order := make([]int32, len(keys))
	for i, key := range keys {
		order[i] = int32(key & maxIndex)
	}
	return order
}

func alongCurve(x, y uint32) (distance uint64) {
	for level := curveLevels - 1; level >= 0; level-- {
		east, north := x>>level&1, y>>level&1
		distance = distance<<2 | uint64(3*east^north)
		// The southern quarters hold the curve mirrored in one diagonal or the other.
		south := north - 1
		flip := -east & south
		swap := (x ^ y) & south
		x, y = x^swap^flip, y^swap^flip
	}
	return distance
}

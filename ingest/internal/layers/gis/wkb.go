package gis

import (
	"encoding/binary"
	"math"

	"github.com/paulmach/orb"
)

// cursor reads binary data. Past the end it gives zeros, and is short.
type cursor struct {
	data  []byte
	order binary.ByteOrder
	short bool
}

func (c *cursor) take(n int64) []byte {
	if n < 0 || n > int64(len(c.data)) {
		c.data, c.short = nil, true
		return nil
	}
	taken := c.data[:n]
	c.data = c.data[n:]
	return taken
}

func (c *cursor) uint32() uint32 {
	if data := c.take(4); data != nil {
		return c.order.Uint32(data)
	}
	return 0
}

// points reads positions of so many numbers each, and keeps the first two.
func (c *cursor) points(count uint32, numbers int) orb.LineString {
	data := c.take(8 * int64(count) * int64(numbers))
	line := make(orb.LineString, len(data)/8/numbers)
	for i := range line {
		at := data[8*numbers*i:]
		line[i] = orb.Point{math.Float64frombits(c.order.Uint64(at)), math.Float64frombits(c.order.Uint64(at[8:]))}
	}
	return line
}

// The types of well-known binary. The others, up to wkbLast, are collections.
const (
	wkbPoint         = 1
	wkbLine          = 2
	wkbPolygon       = 3
	wkbArcs          = 8
	wkbCompoundCurve = 9
	wkbCurvePolygon  = 10
	wkbLast          = 12

	// PostGIS puts these flags in the type.
	wkbHeights, wkbMeasures, wkbSystem = 1 << 31, 1 << 30, 1 << 29

	wkbDepth = 8
)

// ReadWKB reads well-known binary, as ISO or PostGIS write it, and returns its EPSG code or 0.
// An arc is taken as the chords through its points.
func ReadWKB(data []byte) (shape Shape, code uint32, ok bool) {
	c := &cursor{data: data}
	code, ok = shape.readWKB(c, 0)
	return shape, code, ok && len(c.data) == 0
}

func (s *Shape) readWKB(c *cursor, depth int) (code uint32, ok bool) {
	order := c.take(1)
	if order == nil || order[0] > 1 || depth > wkbDepth {
		return 0, false
	}
	c.order = [...]binary.ByteOrder{binary.BigEndian, binary.LittleEndian}[order[0]]
	flags := c.uint32()
	if flags&wkbSystem != 0 {
		code = c.uint32()
	}
	kind := flags &^ (wkbHeights | wkbMeasures | wkbSystem)
	numbers := 2 + int(flags/wkbHeights+flags/wkbMeasures%2+(kind/1000+1)/2)
	if kind >= 4000 || kind%1000 == 0 || kind%1000 > wkbLast {
		return 0, false
	}
	switch kind %= 1000; kind {
	case wkbPoint:
		s.addLine(c.points(1, numbers))
	case wkbLine, wkbArcs:
		s.addLine(c.points(c.uint32(), numbers))
	case wkbPolygon:
		var rings []orb.LineString
		for n := c.uint32(); n > 0 && !c.short; n-- {
			rings = append(rings, c.points(c.uint32(), numbers))
		}
		s.addPolygon(rings)
	default:
		var inner Shape
		for n := c.uint32(); n > 0; n-- {
			if _, ok := inner.readWKB(c, depth+1); !ok {
				return 0, false
			}
		}
		s.addCollection(kind, inner)
	}
	return code, !c.short
}

func (s *Shape) addCollection(kind uint32, inner Shape) {
	switch kind {
	case wkbCompoundCurve:
		var whole orb.LineString
		for _, line := range inner.Lines {
			whole = append(whole, line[min(len(whole), 1):]...)
		}
		s.addLine(whole)
	case wkbCurvePolygon:
		s.addPolygon(inner.Lines)
	default:
		s.Lines, s.Polygons = append(s.Lines, inner.Lines...), append(s.Polygons, inner.Polygons...)
	}
}

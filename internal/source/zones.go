package source

import (
	"github.com/paulmach/orb"

	"rsuplan/internal/codec"
)

// Zone is a feature that marks a part of the city: one whose traffic has a priority, or a district.
type Zone struct {
	File string
	Line int
	// Name is a district's, and Weight a priority's.
	Name   string
	Weight float64
	// Lines holds its lines and points; a line of one point is that point.
	Lines []orb.LineString
	Area  orb.MultiPolygon
}

// Outline returns the zone's lines and points, and the rings of its area as lines.
func (z *Zone) Outline() []orb.LineString {
	lines := append([]orb.LineString(nil), z.Lines...)
	for _, polygon := range z.Area {
		for _, ring := range polygon {
			lines = append(lines, orb.LineString(ring))
		}
	}
	return lines
}

// CodeZone writes or reads a zone, for the formats that hold one.
func CodeZone(c *codec.Coder, z *Zone) {
	c.String(&z.File)
	c.Int(&z.Line)
	c.String(&z.Name)
	c.Float(&z.Weight)
	codec.List(c, &z.Lines, (*codec.Coder).Line)
	codec.List(c, &z.Area, codePolygon)
}

// ZoneBytes estimates the memory that zones take.
func ZoneBytes(zones []Zone) (bytes int) {
	for i := range zones {
		for _, line := range zones[i].Outline() {
			bytes += recordBytes + pointBytes*len(line)
		}
	}
	return bytes
}

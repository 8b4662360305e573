package gis

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/internal/fault"
)

const (
	shapeMagic  = "\x00\x00\x27\x0a"
	shapeHeader = 100
	// holeTests bounds the search for the ring around each hole of one polygon.
	holeTests = 1 << 26
)

// The types of shape. Those with heights or measures are 10 or 20 more.
const (
	nullShape       = 0
	pointShape      = 1
	lineShape       = 3
	polygonShape    = 5
	multiPointShape = 8
	multiPatchShape = 31
)

func (o *opener) shapefile(layer *Layer, shp part, beside []part, visit func(*Record)) error {
	content := map[string][]byte{}
	for _, p := range beside {
		ending := extension(p.name)
		if p.name == shp.name {
			ending = ".shp"
		} else if !strings.EqualFold(p.stem(), shp.stem()) || !slices.Contains(Sidecars(), ending) {
			continue
		}
		var err error
		if content[ending], err = p.bytes(); err != nil {
			return err
		}
	}
	layer.CRS = strings.TrimSpace(decoded(content[".prj"]))
	shapes, ok := shapeRecords(content[".shp"], content[".shx"])
	if !ok {
		return damaged(o.file, "Shapefile")
	}
	table := &dbase{}
	if content[".dbf"] == nil {
		layer.Caveat = "its .dbf file is not beside it, so its features have no attributes"
	} else {
		if table, ok = readDBase(content[".dbf"], decoded(content[".cpg"])); !ok {
			return damaged(o.file, "Shapefile's .dbf")
		}
		if table.count != len(shapes) {
			return fault.New(o.file, "its .shp and its .dbf have different numbers of features, so they do not belong together", "export the layer again")
		}
	}
	layer.Columns = table.names
	var r Record
	for i, shape := range shapes {
		if err := o.ctx.Err(); err != nil {
			return err
		}
		if len(shape) >= 4 && binary.LittleEndian.Uint32(shape) == multiPatchShape {
			return fault.New(o.file, "its shapes are 3D surfaces (MultiPatch), which are not read", "export their footprints as polygons")
		}
		r = Record{Line: i + 1, Values: r.Values[:0]}
		if !r.Shape.readShape(&cursor{data: shape, order: binary.LittleEndian}) {
			return damaged(o.file, "Shapefile")
		}
		if table.fill(&r, i) {
			visit(&r)
		}
	}
	return nil
}

// Sidecars lists the endings of the files that hold a Shapefile's index, attributes, coordinate system and encoding.
func Sidecars() []string { return []string{".shx", ".dbf", ".prj", ".cpg"} }

// shapeRecords cuts a .shp into its records. The index is followed if there is one, since editing
// leaves dead records in the file.
func shapeRecords(shp, shx []byte) (records [][]byte, ok bool) {
	words := func(data []byte, at int64) int64 { return 2 * int64(binary.BigEndian.Uint32(data[at:])) }
	size := int64(len(shp))
	if size < shapeHeader || words(shp, 24) > size {
		return nil, false
	}
	indexed, total := len(shx) >= shapeHeader && words(shx, 24) == int64(len(shx)), int64(0)
	for at, entry := int64(shapeHeader), int64(shapeHeader); ; entry += 8 {
		if indexed && entry+8 <= int64(len(shx)) {
			at = words(shx, entry)
		} else if indexed || at >= words(shp, 24) {
			return records, true
		}
		if at+8 > size {
			return nil, false
		}
		end := at + 8 + words(shp, at+4)
		if total += end - at; end > size || total > size {
			return nil, false
		}
		records, at = append(records, shp[at+8:end]), end
	}
}

func (s *Shape) readShape(c *cursor) bool {
	kind := c.uint32()
	if kind == nullShape {
		return true
	}
	if kind%10 == pointShape {
		s.addLine(c.points(1, 2))
		return !c.short
	}
	c.take(4 * 8) // The bounding box.
	if kind%10 == multiPointShape {
		for _, p := range c.points(c.uint32(), 2) {
			s.addLine(orb.LineString{p})
		}
		return !c.short
	}
	count, size := c.uint32(), c.uint32()
	starts := &cursor{data: c.take(4 * int64(count)), order: c.order}
	points := c.points(size, 2)
	if c.short || kind%10 != lineShape && kind%10 != polygonShape {
		return false
	}
	var lines []orb.LineString
	for from, i := starts.uint32(), uint32(1); i <= count; i++ {
		to := size
		if i < count {
			to = starts.uint32()
		}
		if from > to || to > size {
			return false
		}
		if line := points[from:to:to]; isFinite(line) {
			lines = append(lines, line)
		}
		from = to
	}
	if kind%10 == lineShape {
		s.Lines = lines
	} else {
		s.Polygons = nest(lines, len(lines)*len(points) <= holeTests)
	}
	return true
}

// nest gives each hole, which runs anticlockwise, to the smallest outer ring around it; without search,
// to the one before it. One that lies in none was only drawn the wrong way round.
func nest(rings []orb.LineString, search bool) (polygons [][]orb.LineString) {
	var holes []orb.LineString
	for _, ring := range rings {
		switch last := len(polygons) - 1; {
		case len(ring) < 4 || orb.Ring(ring).Orientation() != orb.CCW || !search && last < 0:
			polygons = append(polygons, []orb.LineString{ring})
		case search:
			holes = append(holes, ring)
		default:
			polygons[last] = append(polygons[last], ring)
		}
	}
	return withHoles(polygons, holes, true)
}

// withHoles puts each hole in the smallest polygon around it. One that has none becomes a polygon, if keep is set.
func withHoles(polygons [][]orb.LineString, holes []orb.LineString, keep bool) [][]orb.LineString {
	outer := len(polygons)
	for _, hole := range holes {
		best, least := -1, math.Inf(1)
		for i, polygon := range polygons[:outer] {
			// A hole may touch its ring at one corner.
			ring := orb.Ring(polygon[0])
			if planar.RingContains(ring, hole[0]) && planar.RingContains(ring, hole[len(hole)/2]) {
				if area := math.Abs(planar.Area(ring)); area < least {
					best, least = i, area
				}
			}
		}
		if best >= 0 {
			polygons[best] = append(polygons[best], hole)
		} else if keep {
			polygons = append(polygons, []orb.LineString{hole})
		}
	}
	return polygons
}

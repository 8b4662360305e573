package layers

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"rsuplan/ingest/internal/layers/gis"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo"
)

// samePlaceMeters is how far apart the points of one counting site may lie, as on two carriageways.
const samePlaceMeters = 200

var errCoordinates = errors.New("its coordinates do not fit its type")

// geometry is points, lines or polygons. A line of one point is that point.
type geometry struct {
	lines []orb.LineString
	area  orb.MultiPolygon
}

func point(at orb.Point) *geometry { return &geometry{lines: []orb.LineString{{at}}} }

// points yields each point for reading or changing.
func (g *geometry) points() iter.Seq[*orb.Point] {
	return func(yield func(*orb.Point) bool) {
		lines := slices.Clip(g.lines)
		for _, polygon := range g.area {
			for _, ring := range polygon {
				lines = append(lines, orb.LineString(ring))
			}
		}
		for _, line := range lines {
			for i := range line {
				if !yield(&line[i]) {
					return
				}
			}
		}
	}
}

func (g *geometry) first() orb.Point {
	if len(g.lines) > 0 {
		return g.lines[0][0]
	}
	return g.area[0][0][0]
}

func (g *geometry) empty() bool { return len(g.lines) == 0 && len(g.area) == 0 }

// distinctLines leaves out each lone point that is near the one before it.
func (g *geometry) distinctLines() []orb.LineString {
	return slices.CompactFunc(slices.Clone(g.lines), func(a, b orb.LineString) bool {
		return len(a) == 1 && len(b) == 1 && geo.Distance(a[0], b[0]) <= samePlaceMeters
	})
}

// add takes in a geometry of the named type, from its coordinates as the rings of polygons.
func (g *geometry) add(kind string, polygons [][]orb.LineString) error {
	for _, rings := range polygons {
		rings = slices.DeleteFunc(rings, func(line orb.LineString) bool { return len(line) == 0 })
		switch strings.TrimPrefix(strings.ToUpper(kind), "MULTI") {
		case "POINT":
			for _, at := range slices.Concat(rings...) {
				g.lines = append(g.lines, orb.LineString{at})
			}
		case "LINESTRING":
			g.lines = append(g.lines, rings...)
		case "POLYGON":
			if err := g.addPolygon(rings); err != nil {
				return err
			}
		default:
			return fmt.Errorf("%q is not a known type of geometry", textio.Show(kind))
		}
	}
	return nil
}

func (g *geometry) addPolygon(rings []orb.LineString) error {
	var polygon orb.Polygon
	for _, ring := range rings {
		if ring[0] != ring[len(ring)-1] {
			ring = append(ring, ring[0])
		}
		if len(ring) < 4 {
			return errors.New("a polygon's ring has fewer than three corners")
		}
		polygon = append(polygon, orb.Ring(ring))
	}
	if len(polygon) > 0 {
		g.area = append(g.area, polygon)
	}
	return nil
}

// jsonGeometry is a GeoJSON geometry.
type jsonGeometry struct {
	Type        string          `json:"type"`
	Coordinates json.RawMessage `json:"coordinates"`
	Geometries  []jsonGeometry  `json:"geometries"`
}

func (g *geometry) addJSON(j *jsonGeometry) error {
	for i := range j.Geometries {
		if err := g.addJSON(&j.Geometries[i]); err != nil {
			return err
		}
	}
	if len(j.Coordinates) == 0 || string(j.Coordinates) == "null" {
		return nil
	}
	polygons, err := scanCoordinates(string(j.Coordinates), true)
	if err != nil {
		return err
	}
	return g.add(j.Type, polygons)
}

// parseGeometry reads WKT or hexadecimal WKB, with or without heights and an SRID, or a GeoJSON geometry.
func parseGeometry(text string) (g *geometry, crs string, err error) {
	if binary, err := hex.DecodeString(strings.TrimPrefix(strings.TrimPrefix(text, `\x`), "0x")); err == nil {
		shape, code, ok := gis.ReadWKB(binary)
		if !ok {
			return nil, "", errCoordinates
		}
		if code != 0 {
			crs = fmt.Sprint("EPSG:", code)
		}
		g, err = geometryOf(shape)
		return g, crs, err
	}
	g = &geometry{}
	if strings.HasPrefix(text, "{") {
		var j jsonGeometry
		if err := json.Unmarshal([]byte(text), &j); err != nil {
			return nil, "", err
		}
		return g, "", g.addJSON(&j)
	}
	if srid, rest, found := strings.Cut(text, ";"); found && strings.HasPrefix(strings.ToUpper(srid), "SRID=") {
		crs, text = "EPSG:"+srid[len("SRID="):], rest
	}
	open := strings.IndexByte(text, '(')
	kind := strings.Fields(text[:max(open, 0)])
	if len(kind) == 0 {
		return nil, "", errCoordinates
	}
	polygons, err := scanCoordinates(text[open:], false)
	if err != nil {
		return nil, "", err
	}
	return g, crs, g.add(strings.TrimRight(kind[0], "ZMzm"), polygons)
}

// scanCoordinates reads the nested lists of WKT or of GeoJSON, which differ only in that GeoJSON puts
// brackets around each position. Whatever their depth, it returns them as the rings of polygons.
func scanCoordinates(text string, bracketed bool) ([][]orb.LineString, error) {
	var polygons [][]orb.LineString
	var at orb.Point
	// opened counts the brackets since the last position, less those that every position has.
	depth, opened, numbers := 0, 2, 0
	for len(text) > 0 {
		size := 1
		switch b := text[0]; {
		case b == '(' || b == '[':
			depth, opened = depth+1, opened+1
		case b == ')' || b == ']' || b == ',' && !bracketed:
			if b != ',' {
				depth--
			}
			if numbers == 1 || depth < 0 {
				return nil, errCoordinates
			}
			if numbers > 0 {
				polygons, opened, numbers = appendPosition(polygons, at, opened), 0, 0
				if bracketed {
					opened = -1
				}
			}
		case b > ' ' && b != ',' && b != '"':
			if size = strings.IndexAny(text, " \t\r\n,\"()[]"); size < 0 {
				return nil, errCoordinates
			}
			if numbers < len(at) {
				var ok bool
				if at[numbers], ok = textio.Float([]byte(text[:size])); !ok {
					return nil, errCoordinates
				}
			}
			numbers++
		}
		text = text[size:]
	}
	if depth != 0 || numbers > 0 {
		return nil, errCoordinates
	}
	return polygons, nil
}

// appendPosition starts a ring after one opening bracket, and a polygon after two.
func appendPosition(polygons [][]orb.LineString, at orb.Point, opened int) [][]orb.LineString {
	if opened >= 2 {
		polygons = append(polygons, nil)
	}
	rings := &polygons[len(polygons)-1]
	if opened >= 1 {
		*rings = append(*rings, nil)
	}
	ring := &(*rings)[len(*rings)-1]
	*ring = append(*ring, at)
	return polygons
}

// Package gis opens the files that GIS programs and spreadsheets save: Shapefile, GeoPackage, KML, .poly
// and Excel. It gives their layers as they are stored, and leaves what they mean to package layers.
package gis

import (
	"bytes"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
)

// Layer is one table of a file. Either Text or Each is set.
type Layer struct {
	// Name tells it from the file's other layers.
	Name string
	// Text opens a table or GeoJSON, which this package does not parse.
	Text func() (io.ReadCloser, error)
	// Each reads the records. Columns and CRS are complete once it returns.
	Each    func(visit func(*Record)) error
	Columns []string
	// CRS is the coordinate system that the layer declares, as geo.Parse takes it.
	CRS string
	// Caveat says what is missing from a layer that could be read all the same.
	Caveat string
	// Spatial says that records come with shapes.
	Spatial bool
	// Grid marks a worksheet, which has no Columns: its header is among its records.
	Grid bool
	// Hidden marks a worksheet that its author has put away.
	Hidden bool
}

// Record is one row or feature. It is valid only during its visit, though its shape may be kept.
type Record struct {
	// Line is its line or row, or else its number from 1.
	Line int
	// Values are those that are not blank, in the order of their columns.
	Values []Value
	Shape  Shape
}

// Value is a cell as text. A stored number is written so that it cannot be taken to have a thousands separator.
type Value struct {
	Column int
	Text   string
}

func (r *Record) add(column int, text string) {
	if text = strings.TrimSpace(text); text != "" {
		r.Values = append(r.Values, Value{column, text})
	}
}

// Shape is a geometry. A line of one point is that point, and a polygon's rings may be open.
type Shape struct {
	Lines    []orb.LineString
	Polygons [][]orb.LineString
}

func (s *Shape) addLine(line orb.LineString) {
	if isFinite(line) {
		s.Lines = append(s.Lines, line)
	}
}

func (s *Shape) addPolygon(rings []orb.LineString) {
	for _, ring := range rings {
		if !isFinite(ring) {
			return
		}
	}
	s.Polygons = append(s.Polygons, rings)
}

// isFinite is false for an empty geometry, which binary formats write as NaN or as the least number.
func isFinite(line orb.LineString) bool {
	for _, p := range line {
		if !(math.Abs(p[0]) < 1e30 && math.Abs(p[1]) < 1e30) {
			return false
		}
	}
	return len(line) > 0
}

// Plain adds a fourth decimal to a stored number such as 1.234, which shows that its point parts no thousands.
func Plain(number string) string {
	if strings.Contains(number, ".") && textio.DecimalMark(number) == 0 {
		return number + "0"
	}
	return number
}

func numberText(value float64) string { return Plain(strconv.FormatFloat(value, 'f', -1, 64)) }

// decoded reads text in UTF-8, UTF-16 or Windows-1252.
func decoded(text []byte) string {
	clean, _ := io.ReadAll(textio.Decode(bytes.NewReader(text))) // Reading memory does not fail.
	return string(clean)
}

func damaged(file, format string) error {
	return fault.New(file, "the "+format+" is cut off or damaged", "download or export it again")
}

package layers

import (
	"context"

	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

// Feature is one row of a layer, in longitude and latitude unless the request's system is "net".
type Feature struct {
	// File and Line say where it stands, for messages. In a binary format Line numbers the features.
	File string
	Line int
	// Lines holds its lines and points; a line of one point is that point.
	Lines []orb.LineString
	Area  orb.MultiPolygon

	sheet *sheet
	row   *row
}

// Text returns a property by its name, in which case and punctuation do not matter, or "" if it has no value.
func (f Feature) Text(property string) string { return f.row.get(f.sheet.index(property)) }

// Number returns a property that is a number, written with either decimal mark.
func (f Feature) Number(property string) (value float64, ok bool) {
	column := f.sheet.index(property)
	if column < 0 {
		return 0, false
	}
	c := &f.sheet.columns[column]
	if c.format == nil {
		format := f.sheet.format(column)
		c.format = &format
	}
	return c.format.read(f.row.get(column))
}

// Properties lists the names of the properties in the feature's layer.
func (f Feature) Properties() []string { return f.sheet.allTitles() }

// ReadFeatures reads layers of any format. A row with no geometry is skipped with a warning.
func ReadFeatures(ctx context.Context, request source.Request, notes *fault.Notes) ([]Feature, error) {
	sheets, err := readSheets(ctx, request, notes, only((*sheet).readShapes))
	if err != nil {
		return nil, err
	}
	var features []Feature
	for _, s := range sheets {
		if err := s.place(crsChoice{name: request.CRS}); err != nil {
			return nil, err
		}
		for i := range s.rows {
			r := &s.rows[i]
			features = append(features, Feature{File: s.name, Line: r.line, Lines: r.shape.lines, Area: r.shape.area, sheet: s, row: r})
		}
	}
	return features, nil
}

// place leaves only rows that have a geometry, in degrees.
func (s *sheet) place(crs crsChoice) error {
	if !s.readShapes() {
		return s.noShapes("")
	}
	if err := s.toDegrees(crs); err != nil {
		return err
	}
	return s.keepRows(hasShape)
}

// index returns the first column of a name, or -1.
func (s *sheet) index(title string) int {
	folded := textio.Fold(title)
	for i, c := range s.columns {
		if c.folded == folded {
			return i
		}
	}
	return -1
}

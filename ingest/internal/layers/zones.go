package layers

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

// mostWeight keeps the plain traffic from vanishing in the rounding of the weighted sums.
const mostWeight = 1e6

// ReadPriority reads areas, lines and points, each with the weight that multiplies its traffic.
func ReadPriority(ctx context.Context, request source.Request) (*source.Data, error) {
	return readZones(ctx, request, "--counts-crs", (*sheet).readShapes, (*sheet).priorities)
}

// ReadDistricts reads named areas. A closed line counts as one.
func ReadDistricts(ctx context.Context, request source.Request) (*source.Data, error) {
	return readZones(ctx, request, "--places-crs", hasPolygons, (*sheet).districts)
}

func readZones(ctx context.Context, request source.Request, crsFlag string, suits func(*sheet) bool, zonesOf func(*sheet) ([]source.Zone, error)) (*source.Data, error) {
	data := &source.Data{Kind: request.Kind, Planar: isNet(request.CRS)}
	sheets, err := readSheets(ctx, request, &data.Notes, only(suits))
	if err != nil {
		return nil, err
	}
	for _, s := range sheets {
		if err := s.place(crsChoice{request.CRS, crsFlag}); err != nil {
			return nil, err
		}
		zones, err := zonesOf(s)
		if err != nil {
			return nil, err
		}
		data.Zones = append(data.Zones, zones...)
	}
	return data, nil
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
	return slices.IndexFunc(s.columns, func(c column) bool { return c.folded == folded })
}

func (s *sheet) priorities() ([]source.Zone, error) {
	const cure = "give a weight of 0 or more: 3 counts the traffic there three times, and 1 leaves it as it is"
	column := s.index("weight")
	if column < 0 {
		cause := "it has no column or property named weight"
		if numeric := s.titles(s.numericColumns()); len(numeric) > 0 {
			return nil, fault.New(s.name, cause, "rename the one that multiplies the traffic; those with numbers are "+textio.List(numeric))
		}
		return nil, fault.New(s.name, cause, "add one, and "+cure)
	}
	format, zones := s.weightFormat(column), make([]source.Zone, len(s.rows))
	for i := range s.rows {
		r := &s.rows[i]
		text := r.get(column)
		weight, ok := format.read(text)
		switch {
		case text == "":
			return nil, fault.At(s.name, r.line, "the weight is missing", cure)
		case !ok:
			return nil, fault.At(s.name, r.line, fmt.Sprintf("the weight %q is not a number", textio.Show(text)), cure)
		case weight < 0:
			return nil, fault.At(s.name, r.line, fmt.Sprintf("the weight %s is negative", textio.Show(text)), cure)
		case weight > mostWeight:
			return nil, fault.At(s.name, r.line, fmt.Sprintf("the weight %s is above a million", textio.Show(text)), "give a smaller one, or 0 to the traffic that does not count")
		}
		zones[i] = source.Zone{File: s.name, Line: r.line, Weight: weight, Lines: r.shape.lines, Area: r.shape.area}
	}
	return zones, nil
}

// weightFormat takes 1.125 for about one, as no count would be, unless the file shows a decimal comma.
func (s *sheet) weightFormat(column int) numberFormat {
	if t := s.tallyMarks(column); t.unclear > 0 && t.separator() == '.' && t.proven() != ',' && s.decimal != ',' {
		return '.'
	}
	return s.format(column)
}

func (s *sheet) districts() ([]source.Zone, error) {
	column := s.findName()
	var zones []source.Zone
	taken := map[string]bool{}
	for i := range s.rows {
		r := &s.rows[i]
		if area := s.areaOf(r); len(area) > 0 {
			name := strings.Join(strings.Fields(r.get(column)), " ")
			zones, taken[name] = append(zones, source.Zone{File: s.name, Line: r.line, Name: name, Area: area}), true
		}
	}
	if len(zones) == 0 {
		return nil, fault.New(s.name, "it holds no polygon with an area", "give the districts as polygons")
	}
	for i := range zones {
		z := &zones[i]
		if z.Name != "" {
			continue
		}
		for z.Name = fmt.Sprint("District ", i+1); taken[z.Name]; {
			z.Name += "'"
		}
		s.notes.Warn(s.name, z.Line, "a district has no name, and is called by its position in the file; name it in a column or property called name")
	}
	return zones, nil
}

// findName returns the column that names the districts, or -1.
func (s *sheet) findName() int {
	if column := s.index("name"); column >= 0 {
		return column
	}
	worded := func(column int) bool { return s.mostly(column, func(value string) bool { return !isNumber(value) }) }
	for _, test := range []func(int, name) bool{
		func(_ int, n name) bool { return n.is(placeNames) },
		func(column int, n name) bool { return n.is(districts) && worded(column) },
		func(column int, n name) bool { return n.mentions(placeNames) && worded(column) },
		func(_ int, n name) bool { return n.mentions(districts) },
		func(_ int, n name) bool { return n.is(identifiers) },
	} {
		if column := s.take(test); column >= 0 {
			s.assume("no column is called name, so the districts are named by " + s.title(column))
			return column
		}
	}
	return -1
}

// Package layers reads what planners keep in spreadsheets and GIS layers: traffic counts, lists of
// places, boundaries and buildings. Every format becomes a sheet of rows, whose columns are then known
// by their names and their values.
package layers

import (
	"context"
	"fmt"
	"slices"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

// Read reads measured traffic. A column named in the request is used in the files that have it, and
// must be in at least one.
func Read(ctx context.Context, request source.Request) (*source.Data, error) {
	data := &source.Data{Kind: source.KindCounts, Planar: isNet(request.CRS)}
	sheets, err := readSheets(ctx, request, &data.Notes, countLayers(request.Column))
	if err != nil {
		return nil, err
	}
	if sheets, err = placeCounts(sheets, request); err != nil {
		return nil, err
	}
	someHave := slices.ContainsFunc(sheets, func(s *sheet) bool { return s.hasColumn(request.Column) })
	for _, s := range sheets {
		column := request.Column
		if someHave && !s.hasColumn(column) {
			column = ""
		}
		traffic, err := s.traffic(column)
		if err != nil {
			return nil, err
		}
		data.Traffic = append(data.Traffic, traffic...)
	}
	return data, ctx.Err()
}

func (s *sheet) hasColumn(asked string) bool {
	_, err := s.namedMeasure(asked)
	return asked != "" && err == nil
}

// holdsTraffic reports whether a column is asked for, or is named as traffic is.
func (s *sheet) holdsTraffic(asked string) bool {
	return s.hasColumn(asked) || len(s.findHourColumns()) > 0 || slices.ContainsFunc(s.numericColumns(), func(c int) bool {
		n := s.columns[c].name
		return !describesPlace(n) && (rank(n) > 0 || n.mentions(vehicleKinds) || yearIn(n) > 0)
	})
}

// countLayers chooses the layer that has places and traffic, or else one for each.
func countLayers(asked string) chooser {
	return func(file string, sheets []*sheet) ([]*sheet, error) {
		whole, err := only(func(s *sheet) bool { return s.readShapes() && s.holdsTraffic(asked) })(file, sheets)
		if len(whole) > 0 || err != nil {
			return whole, err
		}
		stations, err := only((*sheet).readShapes)(file, sheets)
		if err != nil {
			return nil, err
		}
		readings, err := only(func(s *sheet) bool { return s.holdsTraffic(asked) })(file, sheets)
		return append(stations, readings...), err
	}
}

// survey is a sheet of counts, with what has been decided about its rows.
type survey struct {
	*sheet
	measure
	roles
	// sums gives, for a column that parts the traffic, the value whose rows sum up the others.
	sums map[int]string
	// wholeValues remembers which values are words for all directions, lanes or classes together.
	wholeValues map[string]bool
	// steps are the clauses of the sentence that tells how it was read.
	steps []string
}

func (v *survey) tell(format string, words ...string) {
	args := make([]any, len(words))
	for i, word := range words {
		args[i] = word
	}
	if step := fmt.Sprintf(format, args...); !slices.Contains(v.steps, step) {
		v.steps = append(v.steps, step)
	}
}

func (s *sheet) traffic(asked string) ([]source.Traffic, error) {
	v, line := &survey{sheet: s}, s.rows[0].line
	if err := v.layout(asked); err != nil {
		return nil, err
	}
	readings := v.withoutZeros(v.readings())
	if len(readings) == 0 {
		return nil, fault.At(s.name, line, "no row has a usable count in "+s.title(v.counts[0]), "fill the column, or choose another with "+columnFlag)
	}
	v.findWholes(readings)
	sites := v.joinNeighbours(v.gather(readings))
	did := summary{added: map[int]bool{}}
	var traffic []source.Traffic
	for _, site := range sites {
		traffic = append(traffic, site.measurements(s.name, site.readings[0].row.get(v.road), v.total(site.readings, &did))...)
	}
	if err := v.explainRepeats(did); err != nil {
		return nil, err
	}
	kind := "daily totals"
	if slices.ContainsFunc(readings, func(r reading) bool { return r.span != span{} }) {
		kind = "counts by time of day"
	}
	s.notes.Read = append(s.notes.Read, fmt.Sprintf("%s: %s at %s", s.name, kind, textio.Count(len(sites), "place")))
	if slices.ContainsFunc(traffic, func(t source.Traffic) bool { return t.Measure == source.Density }) {
		v.tell("the value of a polygon is a density: traffic for each unit of its area")
	}
	v.announce(did)
	return traffic, nil
}

// layout finds which columns hold the traffic, which tell its rows apart, and which rows count.
func (v *survey) layout(asked string) (err error) {
	if asked != "" {
		v.measure, err = v.namedMeasure(asked)
	} else {
		v.measure, err = v.hourlyMeasure()
	}
	if err != nil {
		return err
	}
	for _, c := range v.counts {
		v.columns[c].taken = true
	}
	if v.roles = v.findRoles(v.spans != nil); v.counts == nil {
		if v.measure, err = v.obviousMeasure(v.time >= 0); err != nil {
			return err
		}
	}
	if v.time >= 0 && isDaily(v.columns[v.counts[0]].name) && !v.isProfile(v.counts[0]) {
		v.dates, v.time = append(v.dates, v.time), -1
	}
	v.tellMeasure()
	return v.setAside()
}

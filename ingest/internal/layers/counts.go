// Package layers reads what planners keep in spreadsheets and GIS layers: traffic counts, lists of
// places, and boundaries. Each may be a table or GeoJSON; both become a sheet of rows, whose columns
// are then known by their names and their values.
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

// maxCount is far above any road's traffic in a year, and keeps every sum finite.
const maxCount = 1e12

// Read reads measured traffic. A column named in the request is used in the files that have it, and
// must be in at least one.
func Read(ctx context.Context, request source.Request) (*source.Data, error) {
	data := &source.Data{Kind: source.KindCounts, Planar: isNet(request.CRS)}
	var sheets []*sheet
	for _, file := range request.Files {
		s, err := readSheet(ctx, file, request.Limits, &data.Notes)
		if err != nil {
			return nil, err
		}
		if !s.readShapes() {
			return nil, s.noShapes("")
		}
		if err := s.toDegrees(crsChoice{request.CRS, "--counts-crs"}); err != nil {
			return nil, err
		}
		if err := s.keepRows(hasShape); err != nil {
			return nil, err
		}
		sheets = append(sheets, s)
	}
	hasColumn := func(s *sheet) bool { _, err := s.namedMeasure(request.Column); return err == nil }
	someHave := request.Column != "" && slices.ContainsFunc(sheets, hasColumn)
	for _, s := range sheets {
		column := request.Column
		if someHave && !hasColumn(s) {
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

// layout finds which columns hold the traffic, and which tell its rows apart.
func (s *sheet) layout(asked string) (m measure, r roles, err error) {
	var found bool
	if asked != "" {
		m, err = s.namedMeasure(asked)
		found = true
	} else {
		m, found, err = s.hourlyMeasure()
	}
	if err != nil {
		return m, r, err
	}
	for _, c := range m.columns {
		s.columns[c].taken = true
	}
	if r = s.findRoles(m.spans != nil); !found {
		m, err = s.obviousMeasure()
	}
	return m, r, err
}

func (s *sheet) traffic(asked string) ([]source.Traffic, error) {
	m, r, err := s.layout(asked)
	if err != nil {
		return nil, err
	}
	line := s.rows[0].line
	readings := s.readings(m, r)
	if len(readings) == 0 {
		return nil, fault.At(s.name, line, "no row has a usable count in "+s.title(m.columns[0]), "fill the column, or choose another with "+columnFlag)
	}
	sites, severalYears := r.gather(readings)
	var did summary
	var traffic []source.Traffic
	first, last := sites[0].year, sites[0].year
	for _, site := range sites {
		traffic = append(traffic, site.measurements(s.name, r.total(site.readings, &did))...)
		first, last = min(first, site.year), max(last, site.year)
	}
	kind := "daily totals"
	if r.time >= 0 || m.spans != nil {
		kind = "counts by time of day"
	}
	s.notes.Read = append(s.notes.Read, fmt.Sprintf("%s: %s at %s", s.name, kind, textio.Count(len(sites), "place")))
	switch {
	case severalYears && first == last:
		s.assume(fmt.Sprintf("of several years, the latest is used: %d", last))
	case severalYears:
		s.assume(fmt.Sprintf("of several years, each place's latest is used: %d to %d", first, last))
	}
	if slices.ContainsFunc(traffic, func(t source.Traffic) bool { return t.Measure == source.Density }) {
		s.assume("the value of a polygon is a density: traffic for each unit of its area")
	}
	s.announce(r, did)
	return traffic, nil
}

func (s *sheet) announce(r roles, did summary) {
	if r.time >= 0 {
		s.assume("the time of day is the column " + s.title(r.time))
	}
	if did.addedDirections {
		s.assume("the directions in " + s.title(r.direction) + " are added together")
	}
	if did.addedDivisions {
		s.assume("the rows for each " + s.title(r.division) + " are added together")
	}
	if len(did.repeated) == 0 {
		return
	}
	if _, stamped := clockOfTimestamp(strings.ToLower(s.rows[0].get(r.time))); stamped || r.date >= 0 {
		s.assume("the days counted at each place are averaged")
		return
	}
	for _, row := range slices.Compact(did.repeated) {
		s.warn(row, "the row has the place and time of an earlier one, and no column tells them apart; they are averaged")
	}
}

func (s *sheet) readings(m measure, r roles) []reading {
	var rowSpans []span
	if r.time >= 0 {
		rowSpans = s.spans(r)
	}
	format := s.format(m.columns...)
	perHour := isHourlyRate(s.columns[m.columns[0]].name)
	var readings []reading
	var counts []float64
	for i := range s.rows {
		row := &s.rows[i]
		first, faulty := len(readings), false
		counts = counts[:0]
		for c, column := range m.columns {
			next := reading{row: row}
			if m.spans != nil {
				next.span = m.spans[c]
			} else if rowSpans != nil {
				next.span = rowSpans[i]
			}
			text := row.get(column)
			var ok bool
			if next.value, ok = format.read(text); !ok || next.value < 0 || next.value > maxCount {
				faulty = faulty || text != ""
				continue
			}
			if perHour {
				next.value *= next.span.hours()
			}
			same := slices.IndexFunc(readings[first:], func(other reading) bool { return other.span == next.span })
			if same < 0 {
				readings, counts = append(readings, next), append(counts, 1)
			} else if m.blend != latest {
				readings[first+same].value += next.value
				counts[same]++
			}
		}
		if m.blend == averaged && len(counts) > 0 {
			readings[first].value /= counts[0]
		}
		if faulty {
			s.warn(row, "a count is negative or not a number; skipped")
		} else if len(readings) == first {
			s.warn(row, "no count is given; skipped")
		}
	}
	return readings
}

func (s span) hours() float64 {
	if s.length == 0 {
		return 24
	}
	return float64(s.length) / hour
}

func isHourlyRate(n name) bool {
	return slices.ContainsFunc([]string{"perhour", "perh", "vehh", "vehhr", "kfzh", "vph"}, func(unit string) bool { return strings.HasSuffix(n.folded, unit) })
}

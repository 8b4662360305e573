package layers

import (
	"cmp"
	"maps"
	"slices"

	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

// reading is one number from a file. Its span is the zero one for a whole day.
type reading struct {
	row   *row
	span  span
	value float64
}

// site is the readings of one place in its latest year.
type site struct {
	shape    *geometry
	year     int
	readings []reading
}

// gather groups readings by place, in the order of the file.
func (r roles) gather(readings []reading) (sites []*site, severalYears bool) {
	// A counter stands where its latest row puts it.
	latest := map[string]*row{}
	for _, reading := range readings {
		if id := reading.row.get(r.counter); id != "" && (latest[id] == nil || r.yearOf(reading.row) > r.yearOf(latest[id])) {
			latest[id] = reading.row
		}
	}
	at := map[string]*site{}
	var current *site
	for i, reading := range readings {
		year := r.yearOf(reading.row)
		if i == 0 || reading.row != readings[i-1].row {
			shape := cmp.Or(latest[reading.row.get(r.counter)], reading.row).shape
			key := shape.key()
			if current = at[key]; current == nil {
				current = &site{shape: shape, year: year}
				at[key], sites = current, append(sites, current)
			}
		}
		severalYears = severalYears || year != r.yearOf(readings[0].row)
		if year > current.year {
			current.year, current.readings = year, nil
		}
		if year == current.year {
			current.readings = append(current.readings, reading)
		}
	}
	return sites, severalYears
}

// summary is what was done to make one measurement of each site's readings.
type summary struct {
	addedDirections, addedDivisions bool
	// repeated lists the rows that nothing tells from an earlier one, unless a date does.
	repeated []*row
}

// total adds a site's directions, lanes and counters, and averages what is left: the days.
func (r roles) total(readings []reading, did *summary) map[span]float64 {
	for _, column := range []int{r.direction, r.division} {
		isPart := func(reading reading) bool { return !wholes.has(textio.Fold(reading.row.get(column))) }
		if column >= 0 && slices.ContainsFunc(readings, func(reading reading) bool { return !isPart(reading) }) {
			readings = slices.DeleteFunc(readings, isPart)
		}
	}
	type part struct {
		span                         span
		direction, division, counter string
	}
	type mean struct{ sum, count float64 }
	var parts []part
	means, directions := map[part]mean{}, map[string]bool{}
	for _, reading := range readings {
		row := reading.row
		p := part{reading.span, row.get(r.direction), row.get(r.division), row.get(r.counter)}
		m, seen := means[p]
		if seen {
			did.repeated = append(did.repeated, row)
		} else {
			parts = append(parts, p)
		}
		means[p], directions[p.direction] = mean{m.sum + reading.value, m.count + 1}, true
		did.addedDivisions = did.addedDivisions || p.division != parts[0].division
	}
	did.addedDirections = did.addedDirections || len(directions) > 1
	totals, counted, seen := map[span]float64{}, map[span]float64{}, map[part]bool{}
	for _, p := range parts {
		totals[p.span] += means[p].sum / means[p].count
		if way := (part{span: p.span, direction: p.direction}); !seen[way] {
			seen[way] = true
			counted[p.span]++
		}
	}
	// An hour that lacks a direction must not read as a lull.
	for when := range totals {
		totals[when] *= float64(len(directions)) / counted[when]
	}
	return totals
}

func earlier(a, b span) int { return cmp.Or(a.start-b.start, a.length-b.length) }

// measurements returns a site's traffic, once for its area or for each of its points and lines.
func (s *site) measurements(file string, totals map[span]float64) []source.Traffic {
	t := source.Traffic{File: file, Measure: source.Passing, Daily: totals[span{}]}
	delete(totals, span{})
	for _, when := range slices.SortedFunc(maps.Keys(totals), earlier) {
		if over := when.start + when.length - day; over > 0 {
			early := totals[when] * float64(over) / float64(when.length)
			totals[span{0, over}], totals[span{when.start, when.length - over}] = early, totals[when]-early
			delete(totals, when)
		}
	}
	// A total that spans its own parts is left out, as the shortest span at each time comes first.
	end := 0
	for _, when := range slices.SortedFunc(maps.Keys(totals), earlier) {
		if when.start >= end {
			end = when.start + when.length
			t.Intervals = append(t.Intervals, source.Interval{Span: source.Span{Begin: float64(when.start), End: float64(end)}, Value: totals[when]})
		}
	}
	var all []source.Traffic
	for _, line := range s.shape.distinctLines() {
		t.Line = line
		all = append(all, t)
	}
	if len(s.shape.area) > 0 {
		t.Line, t.Area, t.Measure = nil, s.shape.area, source.Density
		all = append(all, t)
	}
	return all
}

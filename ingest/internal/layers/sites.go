package layers

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

// site is the readings of one place in its latest year.
type site struct {
	shape    *geometry
	year     int
	readings []reading
}

// gather groups readings by place, in the order of the file.
func (v *survey) gather(readings []reading) (sites []*site) {
	// A counter stands where its latest row puts it.
	latest := map[string]*row{}
	for _, reading := range readings {
		if id := reading.row.get(v.counter); id != "" && (latest[id] == nil || v.yearOf(reading.row) > v.yearOf(latest[id])) {
			latest[id] = reading.row
		}
	}
	at, severalYears := map[string]*site{}, false
	var current *site
	for i, reading := range readings {
		year := v.yearOf(reading.row)
		if i == 0 || reading.row != readings[i-1].row {
			shape := cmp.Or(latest[reading.row.get(v.counter)], reading.row).shape
			key := shape.key()
			if current = at[key]; current == nil {
				current = &site{shape: shape, year: year}
				at[key], sites = current, append(sites, current)
			}
		}
		severalYears = severalYears || year != v.yearOf(readings[0].row)
		if year > current.year {
			current.year, current.readings = year, nil
		}
		if year == current.year {
			current.readings = append(current.readings, reading)
		}
	}
	byYear := func(a, b *site) int { return a.year - b.year }
	if first, last := slices.MinFunc(sites, byYear).year, slices.MaxFunc(sites, byYear).year; severalYears && first == last {
		v.tell("of several years, the latest is used: %s", fmt.Sprint(last))
	} else if severalYears {
		v.tell("of several years, each place's latest is used: %s", fmt.Sprint(first, " to ", last))
	}
	return sites
}

// summary is what was done to make one measurement of each site's readings.
type summary struct {
	// added holds the columns whose values were added together.
	added                    map[int]bool
	averagedDays, droppedOld bool
	// oneWay counts the places at which a single direction was counted.
	oneWay int
	// readings counts all that were used. repeated pairs those rows that nothing tells from an earlier one with it.
	readings int
	repeated [][2]*row
}

// part is a share of a site's traffic at one time of day. Parts add up.
type part struct {
	span                         span
	direction, division, counter string
}

func (r roles) partOf(reading reading) part {
	return part{reading.span, reading.row.get(r.direction), reading.row.join(r.divisions), reading.row.get(r.counter)}
}

// total adds a site's directions, lanes, classes and counters, and averages what is left: the days.
func (v *survey) total(readings []reading, did *summary) map[span]float64 {
	readings = v.recent(v.withoutParts(readings), did)
	type dated struct {
		part
		date string
	}
	type mean struct{ sum, count float64 }
	var parts []part
	means, directions, firstRows := map[part]mean{}, map[string]bool{}, map[dated]*row{}
	together := v.countersRunTogether(readings)
	for _, reading := range readings {
		p := v.partOf(reading)
		if !together {
			p.counter = ""
		}
		m, seen := means[p]
		if key := (dated{p, v.dateOf(reading.row)}); firstRows[key] != nil {
			did.repeated = append(did.repeated, [2]*row{firstRows[key], reading.row})
		} else if firstRows[key] = reading.row; seen {
			did.averagedDays = true
		} else {
			parts = append(parts, p)
		}
		means[p], directions[p.direction] = mean{m.sum + reading.value, m.count + 1}, true
		for _, column := range v.parting {
			if reading.row.get(column) != readings[0].row.get(column) {
				did.added[column] = true
			}
		}
	}
	did.readings += len(readings)
	did.added[v.counter] = did.added[v.counter] || together
	if len(directions) == 1 && axisOf(parts[0].direction) != "" {
		did.oneWay++
	}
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

// countersRunTogether reports whether two counters at one place count the same thing at the same time,
// and so must each see a part of it. Otherwise one has replaced the other, or its name is misspelt.
func (v *survey) countersRunTogether(readings []reading) bool {
	if !slices.ContainsFunc(readings, func(r reading) bool { return r.row.get(v.counter) != readings[0].row.get(v.counter) }) {
		return false
	}
	counters := map[part]string{}
	for _, reading := range readings {
		p, counter := v.partOf(reading), reading.row.get(v.counter)
		p.counter = v.dateOf(reading.row)
		if other, seen := counters[p]; seen && other != counter {
			return true
		}
		counters[p] = counter
	}
	return false
}

func (v *survey) isWhole(r *row, column int) bool {
	value := r.get(column)
	whole, known := v.wholeValues[value]
	if !known {
		whole = wholes.has(textio.Fold(value))
		v.wholeValues[value] = whole
	}
	return whole || value != "" && value == v.sums[column]
}

// withoutParts leaves only the rows for all directions, lanes or classes together, where there are some.
func (v *survey) withoutParts(readings []reading) []reading {
	for _, column := range v.parting {
		if slices.ContainsFunc(readings, func(r reading) bool { return v.isWhole(r.row, column) }) {
			before := len(readings)
			if readings = slices.DeleteFunc(readings, func(r reading) bool { return !v.isWhole(r.row, column) }); len(readings) < before {
				v.tell("a row that sums up %s is used in place of its parts", v.title(column))
			}
		}
	}
	return readings
}

// findWholes notes the direction, lane or class that is the sum of the others nearly every time, whatever it is called.
func (v *survey) findWholes(readings []reading) {
	const evidence, enough = 3, 20_000
	v.sums, v.wholeValues = map[int]string{}, map[string]bool{}
	// A long file is judged by its first places.
	if len(readings) > enough {
		places := map[string]bool{}
		for _, r := range readings[:enough/100] {
			places[r.row.shape.key()] = true
		}
		readings = slices.DeleteFunc(slices.Clone(readings), func(r reading) bool { return !places[r.row.shape.key()] })
	}
	for _, column := range v.parting {
		others := append(slices.DeleteFunc(slices.Clone(v.parting), func(c int) bool { return c == column }), v.year)
		type group struct {
			sum, most float64
			largest   string
			positive  int
		}
		groups := map[part]group{}
		for _, r := range readings {
			key := part{r.span, r.row.shape.key(), r.row.join(others), v.dateOf(r.row)}
			g := groups[key]
			if g.sum += r.value; r.value > 0 {
				g.positive++
			}
			if r.value > g.most {
				g.most, g.largest = r.value, r.row.get(column)
			}
			groups[key] = g
		}
		tried, sums := 0, map[string]int{}
		for _, g := range groups {
			if g.positive > 2 {
				if tried++; math.Abs(g.sum-2*g.most) <= 0.002*g.most {
					sums[g.largest]++
				}
			}
		}
		for value, times := range sums {
			// A road has two directions, so a third that is their sum needs no more proof.
			if (times >= evidence || column == v.direction && axisOf(value) == "") && 10*times >= 9*tried {
				v.sums[column] = value
			}
		}
	}
}

// recent drops the days that lie more than a year before the last on which the same part was counted.
func (v *survey) recent(readings []reading, did *summary) []reading {
	if first := v.monthOf(readings[0].row); !slices.ContainsFunc(readings, func(r reading) bool { return v.monthOf(r.row) != first }) {
		return readings
	}
	last := map[part]int{}
	for _, r := range readings {
		p := v.partOf(r)
		last[p] = max(last[p], v.monthOf(r.row))
	}
	return slices.DeleteFunc(readings, func(r reading) bool {
		month := v.monthOf(r.row)
		old := month > 0 && month < last[v.partOf(r)]-12
		did.droppedOld = did.droppedOld || old
		return old
	})
}

func earlier(a, b span) int { return cmp.Or(a.start-b.start, a.length-b.length) }

// measurements returns a site's traffic, once for its area or for each of its points and lines.
func (s *site) measurements(file, road string, totals map[span]float64) []source.Traffic {
	t := source.Traffic{File: file, Road: road, Measure: source.Passing}
	if daily, whole := totals[span{}]; whole && len(totals) < manyHours {
		t.Daily, totals = daily, nil
	}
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

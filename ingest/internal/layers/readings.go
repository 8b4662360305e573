package layers

import (
	"slices"
	"strconv"
	"strings"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
)

const (
	// maxCount is far above any road's traffic in a year, and keeps every sum finite.
	maxCount = 1e12
	// deadHours is how long a counter may see nothing before it is taken to be out of order.
	deadHours = 6
	// rateEvidence is how many different values must all be multiples before that is no accident.
	rateEvidence = 12
)

// reading is one number from a file. Its span is the zero one for a whole day.
type reading struct {
	row   *row
	span  span
	value float64
}

// setAside drops the rows that count people on foot or bicycles, and those that are forecasts.
func (v *survey) setAside() error {
	var labels []int
	for i, c := range v.columns {
		if slices.Contains(v.divisions, i) || c.mentions(kinds) && !c.mentions(roads) && !v.mostly(i, isNumber) {
			labels = append(labels, i)
		}
	}
	names := map[string]name{}
	labelled := func(r *row, test func(name) bool) bool {
		return slices.ContainsFunc(labels, func(c int) bool {
			if _, known := names[r.get(c)]; !known {
				names[r.get(c)] = newName(r.get(c))
			}
			return test(names[r.get(c)])
		})
	}
	line, before := v.rows[0].line, len(v.rows)
	if v.rows = slices.DeleteFunc(v.rows, func(r row) bool { return labelled(&r, isUnmotorised) }); len(v.rows) == 0 {
		return fault.At(v.name, line, "every row counts people on foot or bicycles", "give counts of motor vehicles")
	} else if len(v.rows) < before {
		v.tell("rows of people on foot and bicycles are left out")
	}
	foreseen := func(r row) bool { return v.yearOf(&r) >= forecastYear || labelled(&r, isForecast) }
	if slices.ContainsFunc(v.rows, foreseen) && slices.ContainsFunc(v.rows, func(r row) bool { return !foreseen(r) }) {
		v.rows = slices.DeleteFunc(v.rows, foreseen)
		v.tell("forecasts are left out")
	}
	return nil
}

// readings returns the vehicles of each row, for each time of day that it has.
func (v *survey) readings() []reading {
	rowSpans, format := v.rowSpans(), v.format(v.counts...)
	var readings []reading
	for i := range v.rows {
		row := &v.rows[i]
		first, faulty, averagedOver := len(readings), false, 1.0
		for c, column := range v.counts {
			next, text := reading{row: row}, row.get(column)
			if v.spans != nil {
				next.span = v.spans[c]
			} else if rowSpans != nil {
				next.span = rowSpans[i]
			}
			var ok bool
			if next.value, ok = format.read(text); !ok || next.value < 0 || next.value > maxCount {
				faulty = faulty || text != ""
				continue
			}
			if isPlaceholder(next.value) {
				continue
			}
			same := slices.IndexFunc(readings[first:], func(other reading) bool { return other.span == next.span })
			switch {
			case same < 0:
				readings = append(readings, next)
			case v.blend == added || readings[first+same].value == 0:
				readings[first+same].value += next.value
			case v.blend == averaged && next.value > 0:
				readings[first].value, averagedOver = readings[first].value+next.value, averagedOver+1
			}
		}
		if faulty {
			v.warn(row, "a count is negative or not a number; skipped")
		} else if len(readings) == first {
			v.warn(row, "no count is given; skipped")
		}
		if len(readings) > first {
			readings[first].value /= averagedOver
		}
	}
	v.toVehicles(readings)
	return readings
}

// isPlaceholder knows the nines that fill a field in place of a value.
func isPlaceholder(value float64) bool {
	return value >= 99999 && strings.Trim(strconv.FormatFloat(value, 'f', -1, 64), "9") == ""
}

// toVehicles turns rates, and totals of several days, into the vehicles of each span.
func (v *survey) toVehicles(readings []reading) {
	n := v.columns[v.counts[0]].name
	short := slices.ContainsFunc(readings, func(r reading) bool { return r.span.hours() < 1 })
	rate := isHourlyRate(n) || short && (n.mentions(rates) || looksLikeRates(readings))
	days, period := daysIn(n)
	switch {
	case rate:
		v.tell("each value is a rate in vehicles an hour")
	case short:
		v.tell("each value is the vehicles of its interval, not an hourly rate (a column named veh/h holds one)")
	case !slices.ContainsFunc(readings, func(r reading) bool { return r.span != span{} || len(r.row.shape.area) > 0 }):
		v.tell("each value is the vehicles of %s", period)
	}
	for i := range readings {
		r := &readings[i]
		if rate {
			r.value *= r.span.hours()
		} else if r.span == (span{}) {
			r.value /= days
		}
		if r.span.length >= day {
			r.value, r.span = r.value/(r.span.hours()/24), span{}
		}
	}
}

func isHourlyRate(n name) bool {
	return slices.ContainsFunc([]string{"perhour", "perh", "vehh", "vehhr", "kfzh", "vph", "mvtu"}, func(unit string) bool { return strings.HasSuffix(n.folded, unit) })
}

// looksLikeRates reports whether many values are all whole vehicles times the intervals in an hour, as
// every rate made from a quarter of an hour is a multiple of 4.
func looksLikeRates(readings []reading) bool {
	length, common, seen := readings[0].span.length, 0, map[int]bool{}
	for _, r := range readings {
		whole := int(r.value)
		if r.span.length != length || float64(whole) != r.value {
			return false
		}
		for seen[whole] = true; whole != 0; {
			common, whole = whole, common%whole
		}
	}
	return len(seen) >= rateEvidence && common*length == hour
}

// withoutZeros drops each day on which a place and direction counted nothing at all. Agencies write 0
// for a road or a year that was not counted, and so does a broken detector. A few empty hours are
// believed only at a place that has seen traffic, since alone they would scale to an empty day.
func (v *survey) withoutZeros(readings []reading) []reading {
	if n := v.columns[v.counts[0]].name; n.mentions(densities) || n.mentions(" weight ") ||
		!slices.ContainsFunc(readings, func(r reading) bool { return r.value == 0 }) {
		return readings
	}
	type counted struct {
		place, year, date, direction string
	}
	keyOf := func(r *row) counted { return counted{r.shape.key(), r.get(v.year), v.dateOf(r), r.get(v.direction)} }
	live, hours, everLive := map[counted]bool{}, map[counted]float64{}, map[string]bool{}
	for _, r := range readings {
		key := keyOf(r.row)
		live[key], hours[key] = live[key] || r.value > 0 || len(r.row.shape.area) > 0, hours[key]+r.span.hours()
		everLive[key.place] = everLive[key.place] || live[key]
	}
	var last *row
	return slices.DeleteFunc(readings, func(r reading) bool {
		key := keyOf(r.row)
		dead := !live[key] && hours[key] >= deadHours || !everLive[key.place]
		if dead && r.row != last {
			last = r.row
			v.warn(r.row, "a day's count of 0 is taken to mean that nothing was counted; skipped")
		}
		return dead
	})
}

// rowSpans returns the time that each row stands for, or nil if all stand for a day or the columns tell it.
func (v *survey) rowSpans() []span {
	switch n := v.columns[v.counts[0]].name; {
	case v.spans != nil:
	case v.time >= 0:
		return v.timesOfDay()
	case partOfDay(n) != span{}:
		for _, c := range v.counts {
			v.spans = append(v.spans, partOfDay(v.columns[c].name))
		}
		if slices.Contains(v.spans, span{}) {
			v.spans = slices.Repeat(v.spans[:1], len(v.spans))
		}
		v.tell("%s is taken to count %s only", v.title(v.counts[0]), v.spans[0].String())
	case v.duration >= 0 && !isDaily(n):
		return v.durations()
	}
	return nil
}

// durations reads how long each count ran, as in 12 or "8R". It drops the rows that do not say.
func (v *survey) durations() []span {
	unit, units := hour, "hours"
	if n := v.columns[v.duration].name; n.mentions(" min mins minutes minuten ") {
		unit, units = 60, "minutes"
	} else if n.mentions(" days tage jours ") {
		unit, units = day, "days"
	}
	var spans []span
	v.rows = slices.DeleteFunc(v.rows, func(r row) bool {
		length, ok := leadingNumber(r.get(v.duration))
		if ok = ok && length*float64(unit) >= 60 && length*float64(unit) <= 366*day; ok {
			spans = append(spans, daytime(int(length*float64(unit))))
		} else {
			v.warn(&r, v.title(v.duration)+" does not say how long the count ran; skipped")
		}
		return !ok
	})
	v.tell("each value is the total of as many %s as %s gives, in daytime if that is under a day", units, v.title(v.duration))
	return spans
}

func leadingNumber(text string) (float64, bool) {
	return textio.Float([]byte(text[:len(text)-len(strings.TrimLeft(text, "0123456789.,"))]))
}

package layers

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"rsuplan/internal/fileio/textio"
)

func isTime(text string) bool {
	_, ok := parseSpan(text)
	return ok
}

func isEnd(n name) bool {
	return slices.ContainsFunc(n.words, vocabulary(" end to until bis fin ").has)
}

// findTime looks for the time of day that each row counts: in a column named for it, or else in one
// that holds clock times or the 24 hours. It must part the day at most places, or else give the row's
// hours outright; any other time is that of the survey or of its peak.
func (s *sheet) findTime(minuteColumn int) int {
	named := s.take(func(i int, n name) bool {
		if !n.mentions(times) || rank(n) > 0 && s.mostly(i, isNumber) || isEnd(n) || n.mentions(" peak ") || !s.mostly(i, isTime) {
			return false
		}
		ranges := s.mostly(i, func(text string) bool { when, _ := parseSpan(text); return when.length > 0 })
		return ranges || s.endsSameDay(i) || n.is(" hour stunde heure hora uur ") || s.partsTheDay(i, minuteColumn)
	})
	if named >= 0 {
		return named
	}
	return s.take(func(i int, n name) bool {
		clock := s.mostly(i, func(text string) bool { return strings.Contains(text, ":") && isTime(text) })
		hours := rank(n) == 0 && !describesPlace(n) && s.distinct(i, 25) == 24 && !slices.ContainsFunc(s.rows, func(r row) bool {
			number, ok := textio.Whole([]byte(r.get(i)))
			return !ok || number > 24
		})
		return (clock || hours) && !n.mentions(" peak ") && s.partsTheDay(i, minuteColumn)
	})
}

// endsSameDay reports whether another column gives the time, on the same day, at which each row's count ends.
func (s *sheet) endsSameDay(start int) bool {
	for end, c := range s.columns {
		if s.isUntil(end, c.name) && !slices.ContainsFunc(s.sample(), func(r *row) bool {
			from, to := r.get(start), r.get(end)
			return to != "" && (!strings.Contains(to, ":") || from == to || datePart(from) != datePart(to))
		}) {
			return true
		}
	}
	return false
}

// partsTheDay reports whether most rows share their place and date with a row of another time.
func (s *sheet) partsTheDay(column, minuteColumn int) bool {
	type group struct {
		first  span
		rows   int
		varies bool
	}
	groups := map[string]group{}
	for i := range s.rows {
		r := &s.rows[i]
		when, ok := parseSpan(r.get(column))
		if !ok {
			continue
		}
		minute, _ := textio.Whole([]byte(r.get(minuteColumn)))
		when.start += minute * 60
		key := r.shape.key() + datePart(r.get(column))
		g, known := groups[key]
		if !known {
			g.first = when
		}
		groups[key] = group{g.first, g.rows + 1, g.varies || g.first != when}
	}
	balance := 0
	for _, g := range groups {
		if g.varies {
			balance += g.rows
		} else {
			balance -= g.rows
		}
	}
	return balance > 0
}

// isProfile reports whether a column rises and falls over many rows of each place, whatever its name promises.
func (v *survey) isProfile(column int) bool {
	const several = 6
	places, values := map[string]bool{}, map[string]bool{}
	for i := range v.rows {
		r := &v.rows[i]
		place := r.shape.key() + r.get(v.year) + v.dateOf(r) + r.join(v.parting)
		places[place], values[place+r.get(column)] = true, true
	}
	return len(v.rows) >= several*len(places) && len(values) > len(places)
}

// datePart returns the date, in any order, that a text starts with, or "".
func datePart(text string) string {
	if end := strings.IndexAny(text, " Tt"); end >= 0 {
		text = text[:end]
	}
	marks := make([]int, 0, 3)
	for i := range len(text) {
		if text[i]-'0' > 9 {
			if marks = append(marks, i); len(marks) > 2 {
				return ""
			}
		}
	}
	// 1.234.567 is a number.
	if len(marks) == 2 && len(text) >= len("1/2/03") && marks[1]-marks[0] <= 3 && text[marks[0]] == text[marks[1]] && strings.IndexByte("-/.", text[marks[0]]) >= 0 {
		return text
	}
	return ""
}

func isDate(text string) bool { return datePart(text) != "" }

// dateOf is equal for the rows of one day.
func (r roles) dateOf(row *row) string {
	date := datePart(row.get(r.time))
	for _, column := range r.dates {
		date += " " + cmp.Or(datePart(row.get(column)), row.get(column))
	}
	return date
}

// monthOf numbers a row's month, or returns 0.
func (r roles) monthOf(row *row) int {
	month := monthIn(datePart(row.get(r.time)))
	for i := 0; month == 0 && i < len(r.dates); i++ {
		month = monthIn(row.get(r.dates[i]))
	}
	return month
}

// monthIn numbers the month of a date, or returns 0. One that does not begin with its year counts as in
// that year's middle, since its day and month could be either way round.
func monthIn(date string) int {
	numbers := strings.FieldsFunc(date, func(r rune) bool { return r < '0' || r > '9' })
	for i, digits := range numbers {
		number, _ := strconv.Atoi(digits)
		switch {
		case len(digits) == len("20230912") && isYear(number/10000):
			return 12*(number/10000) + number/100%100
		case len(digits) >= 12 && isYear(time.UnixMilli(int64(number)).UTC().Year()):
			// ArcGIS writes a date as its milliseconds since 1970.
			year, month, _ := time.UnixMilli(int64(number)).UTC().Date()
			return 12*year + int(month)
		case !isYear(number):
		case i == 0 && len(numbers) > 1 && isDate(date):
			month, _ := strconv.Atoi(numbers[1])
			return 12*number + month
		default:
			return 12*number + 6
		}
	}
	return 0
}

// yearOf returns what a row has in the column of years, or 0.
func (r roles) yearOf(row *row) int {
	year, _ := textio.Whole([]byte(row.get(r.year)))
	return year
}

// timesOfDay returns each row's time of day. It drops the rows whose time cannot be read.
func (v *survey) timesOfDay() []span {
	var spans []span
	// Among 700 and 715, 15 is a quarter past midnight.
	military := slices.ContainsFunc(v.rows, func(row row) bool {
		number, _ := textio.Whole([]byte(row.get(v.time)))
		return number >= 100
	})
	read := func(text string) (span, bool) {
		if number, ok := textio.Whole([]byte(text)); ok && military && number < 60 {
			return span{start: number * 60}, true
		}
		return parseSpan(text)
	}
	v.rows = slices.DeleteFunc(v.rows, func(row row) bool {
		_, ok := read(row.get(v.time))
		if !ok {
			v.warn(&row, v.title(v.time)+" is not a time of day; skipped")
		}
		return !ok
	})
	for i := range v.rows {
		when, _ := read(v.rows[i].get(v.time))
		if minute, ok := textio.Whole([]byte(v.rows[i].get(v.minute))); ok && minute < 60 && when.start < day {
			when.start = when.start/hour*hour + minute*60
		}
		if until, ok := read(v.rows[i].get(v.until)); ok {
			when.length = lengthUntil(when.start, until.start)
		}
		spans = append(spans, when)
	}
	settle(spans)
	return spans
}

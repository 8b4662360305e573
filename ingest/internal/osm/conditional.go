package osm

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A condition is tried on each quarter of an hour from Monday to Friday, since a plan is for a weekday.
const (
	quarters = 96
	weekdays = 5
)

// timetable is a value that may change over the weekdays, as conditional tags say.
type timetable struct {
	usual uint8
	// week is nil while usual holds all the time.
	week *[weekdays * quarters]uint8
}

func isConditional(key string) bool { return strings.HasSuffix(key, ":conditional") }

// apply lays a tag's value over what is there: always, or when it is of the form "no @ (06:00-22:00); ...",
// at the times given. It passes over values that read does not know.
func (t *timetable) apply(text string, conditional bool, read func(string) (uint8, bool)) {
	if !conditional {
		if value, known := read(text); known {
			*t = timetable{usual: value}
		}
		return
	}
	for _, clause := range clauses.FindAllStringSubmatch(strings.ToLower(text), maxClauses) {
		value, known := read(strings.Trim(clause[1], " ;"))
		if !known {
			continue
		}
		if t.week == nil {
			t.week = new([weekdays * quarters]uint8)
			for i := range t.week {
				t.week[i] = t.usual
			}
		}
		for i, holds := range when(strings.Trim(clause[2], "() ")) {
			if holds {
				t.week[i] = value
			}
		}
	}
}

// mostly reports whether the value is one of some for most of the time. At exactly half, noon decides.
func (t *timetable) mostly(values ...uint8) bool {
	if t.week == nil {
		return slices.Contains(values, t.usual)
	}
	count := 0
	for _, value := range t.week {
		if slices.Contains(values, value) {
			count++
		}
	}
	return 2*count > len(t.week) || 2*count == len(t.week) && slices.Contains(values, t.week[2*quarters+quarters/2])
}

// ever counts the usual value even if no weekday has it, as on a road that is open only in summer.
func (t *timetable) ever(value uint8) bool {
	return value == t.usual || t.week != nil && slices.Contains(t.week[:], value)
}

func (t *timetable) varies() bool {
	return t.week != nil && slices.ContainsFunc(t.week[:], func(value uint8) bool { return value != t.usual })
}

const maxClauses = 32

var (
	clauses = regexp.MustCompile(`([^@()]+)@\s*(\([^@]*\)|[^;@]*)`)
	measure = regexp.MustCompile(`^(?:max)?([a-z]+)\s*([<>])=?\s*([0-9.]+)`)
	// A term of opening hours is a span of hours, of days or of months, or some other word.
	term = regexp.MustCompile(`(\d\d?)[:.h]?(\d\d)?\s*[-–]\s*(\d\d?)[:.h]?(\d\d)?|` +
		`\b(` + dayNames + `)\b(?:\s*[-–]\s*(` + dayNames + `)\b)?|` +
		`(?:\d{4}\s+)?(` + monthNames + `)[a-z]*(?:\s*\d\d?\b(?:\s*[-–]\s*\d\d?\b(?:$|[^:]))?)?(?:\s*[-–]\s*(?:\d{4}\s+)?(` + monthNames + `)[a-z]*(?:\s*\d\d?\b(?:$|[^:]|: ))?)?|` +
		`24/7|[a-z_]+`)
)

const (
	dayNames   = "mo|tu|we|th|fr|sa|su"
	monthNames = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
)

// ordinaryCar is in tonnes, metres and people.
var ordinaryCar = map[string]float64{
	"weight": 1.8, "weightrating": 2.2, "axleload": 1, "length": 4.5, "width": 1.8, "height": 1.6, "occupants": 1,
}

// when returns the quarters of an hour in which a condition holds for an ordinary car. What it cannot
// know, such as "wet" or "delivery", does not hold.
func when(condition string) (week [weekdays * quarters]bool) {
	for i := range week {
		week[i] = true
	}
	for part := range strings.SplitSeq(condition, " and ") {
		part = strings.Trim(part, "() ")
		var holds [weekdays * quarters]bool
		if m := measure.FindStringSubmatch(part); m != nil {
			bound, err := strconv.ParseFloat(m[3], 64)
			if own, known := ordinaryCar[m[1]]; known && err == nil && own > bound == (m[2] == ">") {
				continue
			}
		} else {
			holds = openingHours(part)
		}
		for i := range week {
			week[i] = week[i] && holds[i]
		}
	}
	return week
}

// rule is one of those in opening hours, such as "Apr-Oct Mo-Fr 07:00-09:00,16:00-18:00".
type rule struct {
	days         uint16
	months       int
	hours        [quarters]bool
	hasDays      bool
	hasHours     bool
	said, odd    bool
	switchedOff  bool
	namesAPeriod bool
}

func openingHours(text string) (week [weekdays * quarters]bool) {
	for part := range strings.SplitSeq(text, ";") {
		var r rule
		for _, m := range term.FindAllStringSubmatch(part, 4*maxClauses) {
			// A day after the hours begins the next rule, as in "Mo-Fr 08:00-18:00, Sa 08:00-12:00".
			if r.hasHours && m[1] == "" && m[0] != "off" {
				r.addTo(&week)
				r = rule{}
			}
			r.take(m)
		}
		r.addTo(&week)
	}
	return week
}

func (r *rule) take(m []string) {
	r.said = true
	switch {
	case m[1] != "":
		from, to := quarterOf(m[1], m[2]), quarterOf(m[3], m[4])
		if to <= from {
			to += quarters
		}
		for q := from; q < to; q++ {
			r.hours[q%quarters] = true
		}
		r.hasHours = true
	case m[5] != "":
		first, count := spanOf(dayNames, m[5], m[6])
		for day := range count {
			r.days |= 1 << ((first + day) % 7)
		}
		r.hasDays = true
	case m[7] != "":
		_, count := spanOf(monthNames, m[7], m[8])
		r.months, r.namesAPeriod = r.months+count, true
	case m[0] == "ph" || m[0] == "sh":
		r.hasDays = true
	case m[0] == "off":
		r.switchedOff = true
	case m[0] != "24/7":
		r.odd = true
	}
}

// addTo counts a season only if it is most of the year.
func (r *rule) addTo(week *[weekdays * quarters]bool) {
	if !r.said || r.odd || r.namesAPeriod && r.months <= 6 {
		return
	}
	for i := range week {
		if (!r.hasDays || r.days&(1<<(i/quarters)) != 0) && (!r.hasHours || r.hours[i%quarters]) {
			week[i] = !r.switchedOff
		}
	}
}

func quarterOf(hours, minutes string) int {
	h, _ := digits([]byte(hours), 0)
	m, _ := digits([]byte(minutes), 0)
	return int(60*h+m+7) / 15
}

// spanOf returns where a span of names begins in their cycle, and how many it holds.
func spanOf(names, from, to string) (first, count int) {
	cycle := strings.Split(names, "|")
	if first = slices.Index(cycle, from); to == "" {
		return first, 1
	}
	return first, (slices.Index(cycle, to)-first+len(cycle))%len(cycle) + 1
}

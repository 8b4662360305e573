package layers

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"rsuplan/internal/fileio/textio"
)

const (
	hour = 60 * 60
	day  = 24 * hour
	// manyHours is how many numbered columns are taken for hours with nothing else to show it.
	manyHours = 12
	// hourWords mark a number in a column's name as an hour.
	hourWords vocabulary = " h hr hrs hour hours uhr std stunde hora heure ora uur klo "
)

// span is a time of day in seconds. Its length is 0 where the file gives only the start.
type span struct{ start, length int }

func (s span) hours() float64 {
	if s.length == 0 {
		return 24
	}
	return float64(s.length) / hour
}

func (s span) String() string {
	end := (s.start+s.length-1)%day + 1
	return fmt.Sprintf("%02d:%02d to %02d:%02d", s.start/hour, s.start/60%60, end/hour, end/60%60)
}

// parseSpan reads 7, 715, 07:15, 7h15, 7.15, 7pm, a range of two of them, or the time in a timestamp.
func parseSpan(text string) (span, bool) {
	text = strings.ToLower(text)
	if clock, stamped := clockOfTimestamp(text); stamped {
		start, ok := parseTime(clock)
		return span{start: start}, ok
	}
	for _, dash := range []string{"-", "–", " to "} {
		if from, to, isRange := strings.Cut(text, dash); isRange {
			return parseRange(strings.TrimSpace(from), strings.TrimSpace(to))
		}
	}
	start, ok := parseTime(text)
	return span{start: start}, ok
}

// clockOfTimestamp drops a date, in any order, and a time zone.
func clockOfTimestamp(text string) (clock string, ok bool) {
	at := strings.IndexAny(text, " t")
	if at < len("1/2/03") || strings.Count(text[:at], "-") != 2 && strings.Count(text[:at], "/") != 2 && strings.Count(text[:at], ".") != 2 {
		return "", false
	}
	clock = strings.TrimSpace(text[at+1:])
	if zone := strings.IndexAny(clock, "z+-"); zone >= 0 {
		clock = clock[:zone]
	}
	return strings.TrimSpace(clock), true
}

func parseRange(from, to string) (span, bool) {
	start, startOK := parseTime(from)
	end, endOK := parseTime(to)
	length := lengthUntil(start, end)
	if strings.HasSuffix(to, "m") && !strings.HasSuffix(from, "m") {
		// In "11:00-12:00 PM", count tables mean the half of the day in which the hour starts.
		start, startOK = parseTime(from + to[len(to)-min(2, len(to)):])
		length = (length-1)%(day/2) + 1
	}
	return span{start, length}, startOK && endOK
}

// lengthUntil takes an end such as 07:59 to mean 08:00, and one at or before the start to be tomorrow's.
func lengthUntil(start, end int) int {
	if end/60%5 == 4 {
		end = (end/60 + 1) * 60
	}
	return (end-start+2*day-1)%day + 1
}

func parseTime(text string) (int, bool) {
	text = strings.TrimRight(strings.TrimSuffix(text, "uhr"), "h ")
	text = strings.TrimPrefix(text, "h")
	size := len(text) - len(strings.TrimLeft(text, "0123456789"))
	digits, rest := text[:size], text[size:]
	switch {
	case size == 0 || size > 4:
		return 0, false
	case size > 2:
		text = digits[:size-2] + ":" + digits[size-2:] + strings.TrimSuffix(rest, ".0")
	case rest == "" || rest == ".0" || strings.HasSuffix(rest, "m") && len(strings.TrimSpace(rest)) == 2:
		text = digits + ":00" + strings.TrimSuffix(rest, ".0")
	case len(rest) >= 3 && strings.ContainsRune("h._", rune(rest[0])):
		text = digits + ":" + rest[1:]
	}
	seconds, ok := textio.Clock([]byte(text))
	return seconds, ok && seconds <= day
}

// settle gives each span its length, in place. Hours numbered 1 to 24 name their ends. A count lasts
// until the next begins, unless that would bridge hours in which nobody counted.
func settle(spans []span) {
	seen := map[int]bool{}
	for _, s := range spans {
		seen[s.start] = true
	}
	starts := slices.Sorted(maps.Keys(seen))
	shift := 0
	if n := len(starts); n > 1 && starts[n-1] == day && starts[0] > 0 {
		shift = min(starts[0], starts[1]-starts[0], hour)
	}
	even := true
	for i, start := range starts {
		even = even && (start-starts[0])*len(starts) == i*day
	}
	lengths, last := map[int]int{}, hour
	for i, start := range starts {
		next := starts[0] + day
		if i+1 < len(starts) {
			next = starts[i+1]
		}
		if gap := next - start; gap > 0 && (gap <= hour || even && len(starts) > 2) {
			last = gap
		}
		lengths[start] = last
	}
	for i, s := range spans {
		if s.length == 0 {
			s = span{s.start - shift, lengths[s.start]}
		}
		s.start %= day
		spans[i] = s
	}
}

// hourColumns is a column for each part of the day, such as "h07", "07:00-08:00" or "count_7".
type hourColumns struct {
	// prefix is what the names hold besides their times.
	prefix  name
	columns []int
	spans   []span
	// timely says that the names show their numbers to be times.
	timely bool
}

// findHourColumns returns each set of columns that differ only in their time of day.
func (s *sheet) findHourColumns() []hourColumns {
	var sets []hourColumns
	numbers := map[string]int{}
	for i, c := range s.columns {
		title := strings.ToLower(c.title)
		at := strings.IndexFunc(title, unicode.IsDigit)
		if c.taken || at < 0 {
			continue
		}
		prefix, clock := newName(title[:at]), strings.TrimRight(title[at:], ")] ")
		if from, to, found := strings.Cut(clock, "_"); found && (to != "00" || from == "23") && to != "30" && to != "45" && (to != "15" || from == "14") {
			clock = from + "-" + to
		}
		when, ok := parseSpan(clock)
		if !ok {
			continue
		}
		if _, known := numbers[prefix.folded]; !known {
			numbers[prefix.folded], sets = len(sets), append(sets, hourColumns{prefix: prefix})
		}
		set := &sets[numbers[prefix.folded]]
		_, saysHour := prefix.without(hourWords)
		set.timely = set.timely || saysHour || strings.ContainsAny(clock, ":hm") || prefix.folded == "" && when.length > 0
		set.columns, set.spans = append(set.columns, i), append(set.spans, when)
	}
	sets = slices.DeleteFunc(sets, func(set hourColumns) bool {
		dated := !slices.ContainsFunc(set.columns, func(c int) bool {
			word, _ := yearWord(s.columns[c].name)
			return word == "" || len(word) == 2 && len(set.columns) == 24
		})
		rest, _ := set.prefix.without(hourWords)
		// Beside count_24h, count_12h is a shorter count and not the one at noon.
		lengths := len(set.columns) < manyHours && (slices.Contains(set.spans, span{start: day}) ||
			!slices.ContainsFunc(set.spans, func(s span) bool { return s.length > 0 || s.start < 12*hour || s.start%(2*hour) != 0 }))
		// Months, classes and speed bands are numbered from 1 too.
		numbered := !set.timely && (len(set.columns) < manyHours || len(set.columns) < 24 && set.spans[0] == span{start: hour})
		return dated || lengths || numbered || len(set.columns) < 2 || describesPlace(rest)
	})
	for _, set := range sets {
		settle(set.spans)
	}
	return sets
}

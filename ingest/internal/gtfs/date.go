package gtfs

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
)

// lastDay, the end of 2099, bounds the search for a date: feeds write year 9999 for "until further notice".
const lastDay day = 47481

// load is a feed's departures on each day from day 0 on.
type load []int

// load tallies the days of all services at a cost that does not grow with their length.
func (f *feed) load(departures func(*service) int) load {
	var days load
	add := func(d day, count int) {
		if grow := int(d) + 1 - len(days); grow > 0 {
			days = append(days, make(load, grow)...)
		}
		days[d] += count
	}
	for _, s := range f.services {
		for weekday, periods := range s.weekly {
			onOrAfter := func(d day) day { return d + day(time.Weekday(weekday)-d.weekday()+7)%7 }
			for _, p := range periods {
				if first, last := max(p.first, 0), min(p.last, lastDay); first <= last {
					add(onOrAfter(first), departures(s))
					add(onOrAfter(last+1), -departures(s))
				}
			}
		}
	}
	for d := 7; d < len(days); d++ {
		days[d] += days[d-7]
	}
	for _, s := range f.services {
		for d, runs := range s.exceptions {
			switch {
			case d < 0 || d > lastDay || runs == s.runsWeekly(d):
			case runs:
				add(d, departures(s))
			default:
				add(d, -departures(s))
			}
		}
	}
	return days
}

func ofAllModes(s *service) int    { return s.all }
func ofChosenModes(s *service) int { return s.chosen }

// serviceDate returns the date asked for, or chooses one. It fails if no feed runs on it.
func serviceDate(feeds []*feed, asked string, notes *fault.Notes) (day, error) {
	var date day
	if asked == "" {
		var found bool
		if date, found = defaultDate(feeds, notes); !found {
			return 0, fault.New(feedNames(feeds), "no trip runs on any date"+skippedRows(feeds),
				"check calendar.txt and calendar_dates.txt against the service_id column of trips.txt")
		}
	} else if when, ok := textio.Date([]byte(asked)); ok {
		date = dayOf(when)
	} else {
		return 0, fault.New("--date", fmt.Sprintf("%q is not a date", asked), "write it as YYYY-MM-DD")
	}
	idle := slices.DeleteFunc(slices.Clone(feeds), func(f *feed) bool { return f.departures(date, ofAllModes) > 0 })
	if len(idle) < len(feeds) {
		for _, f := range idle {
			notes.Warn(f.name, 0, fmt.Sprintf("no service on %s, so the feed adds no vehicle; it %s", date.long(), f.coverage(date)))
		}
		return date, nil
	}
	covers := make([]string, len(feeds))
	for i, f := range feeds {
		covers[i] = f.name + " " + f.coverage(date)
	}
	if len(feeds) == 1 {
		covers[0] = "the feed " + feeds[0].coverage(date)
	}
	cure, skipped := "set --date to a day with service, or leave it out for a typical weekday", skippedRows(feeds)
	if skipped != "" {
		cure = "correct those rows, or " + cure
	}
	return 0, fault.New(feedNames(feeds), fmt.Sprintf("there is no service on %s: %s%s", date.long(), strings.Join(covers, "; "), skipped), cure)
}

// skippedRows gives the warnings so far, for an error that they may be the cause of.
func skippedRows(feeds []*feed) string {
	const shown = 3
	var lines []string
	for _, f := range feeds {
		lines = append(lines, f.notes.WarningLines()...)
	}
	if len(lines) == 0 {
		return ""
	}
	return ". Faulty rows may be why: " + strings.Join(lines[:min(len(lines), shown)], ". ")
}

func (f *feed) departures(date day, departures func(*service) int) int {
	total := 0
	for _, s := range f.services {
		if s.runs(date) {
			total += departures(s)
		}
	}
	return total
}

// coverage says which dates have service, for someone who asked for one that has none.
func (f *feed) coverage(asked day) string {
	first, last, nearest := day(-1), day(-1), day(-1)
	for i, departures := range f.load(ofAllModes) {
		if d := day(i); departures > 0 {
			if first < 0 {
				first = d
			}
			if nearest < 0 || d-asked < asked-nearest {
				nearest = d
			}
			last = d
		}
	}
	switch {
	case first < 0:
		return "covers no date"
	case first == last:
		return "covers only " + first.String()
	case first < asked && asked < last:
		return fmt.Sprintf("covers %s to %s, and the nearest day with service is %s", first, last, nearest.long())
	}
	return fmt.Sprintf("covers %s to %s", first, last)
}

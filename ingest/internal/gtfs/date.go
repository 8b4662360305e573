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
			return 0, fault.New(feedNames(feeds), "no trip runs on any date", "check calendar.txt and calendar_dates.txt against the service_id column of trips.txt")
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
	return 0, fault.New(feedNames(feeds), fmt.Sprintf("there is no service on %s: %s", date.long(), strings.Join(covers, "; ")),
		"set --date to a day with service, or leave it out for the busiest weekday")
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

func defaultDate(feeds []*feed, notes *fault.Notes) (day, bool) {
	whose := "the feed's"
	if len(feeds) > 1 {
		whose = "the feeds'"
	}
	for _, departures := range []func(*service) int{ofChosenModes, ofAllModes} {
		loads := make([]load, len(feeds))
		for i, f := range feeds {
			loads[i] = f.load(departures)
		}
		for _, weekend := range []bool{false, true} {
			if date, found := busiest(loads, weekend); found {
				kind := "weekday"
				if weekend {
					kind = "day, as no weekday has service"
				}
				notes.Assumed = append(notes.Assumed, fmt.Sprintf("the service date is %s, %s busiest %s; --date chooses another", date.long(), whose, kind))
				return date, true
			}
		}
	}
	return 0, false
}

// busiest returns the first of the days on which the most feeds run at least half of their fullest
// service, then on which the most run at all, then with the most departures.
func busiest(loads []load, weekend bool) (date day, found bool) {
	allowed := func(d day) bool { return (d.weekday() == time.Saturday || d.weekday() == time.Sunday) == weekend }
	peaks, end := make([]int, len(loads)), 0
	for i, days := range loads {
		end = max(end, len(days))
		for d, departures := range days {
			if departures > peaks[i] && allowed(day(d)) {
				peaks[i] = departures
			}
		}
	}
	var best [3]int
	for d := range day(end) {
		var score [3]int
		for i, days := range loads {
			if int(d) < len(days) && days[d] > 0 {
				if 2*days[d] >= peaks[i] {
					score[0]++
				}
				score[1]++
				score[2] += days[d]
			}
		}
		if slices.Compare(score[:], best[:]) > 0 && allowed(d) {
			best, date, found = score, d, true
		}
	}
	return date, found
}

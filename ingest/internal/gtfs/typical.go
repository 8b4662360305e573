package gtfs

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"rsuplan/internal/fault"
)

const (
	// specialDays is how many of a feed's busiest days may be one-off events.
	specialDays = 5
	// halfYear is how far either side of its busy days a feed is looked at, since a line that runs
	// until further notice would outweigh all the rest.
	halfYear = 183
)

// defaultDate chooses a typical weekday, and says which.
func defaultDate(feeds []*feed, notes *fault.Notes) (day, bool) {
	for _, departures := range []func(*service) int{ofChosenModes, ofAllModes} {
		for _, weekend := range []bool{false, true} {
			loads := make([]load, len(feeds))
			for i, f := range feeds {
				loads[i] = f.load(departures).only(weekend)
			}
			date, found := mostTypical(loads)
			if !found {
				continue
			}
			kind := "weekday"
			if weekend {
				kind = "day, as no weekday has service"
			}
			notes.Assumed = append(notes.Assumed, fmt.Sprintf("the service date is %s, a typical %s%s; --date chooses another",
				date.long(), kind, busierDay(loads, date)))
			return date, true
		}
	}
	return 0, false
}

// only empties the weekdays, or the weekends.
func (days load) only(weekend bool) load {
	for d := range days {
		if weekday := day(d).weekday(); (weekday == time.Saturday || weekday == time.Sunday) != weekend {
			days[d] = 0
		}
	}
	return days
}

func (days load) on(d day) int {
	if int(d) < len(days) {
		return days[d]
	}
	return 0
}

// typical returns the departures of the median day. Days weigh as much as their departures, so that
// thin ones count for little, but the few busiest weigh no more than the next.
func (days load) typical() int {
	var served []int
	for d, departures := range days {
		if departures > 0 {
			served = append(served, d)
		}
	}
	if len(served) == 0 {
		return 0
	}
	slices.SortStableFunc(served, func(a, b int) int { return cmp.Compare(days[b], days[a]) })
	busy := served[min(specialDays, (len(served)-1)/2)]
	served = slices.DeleteFunc(served, func(d int) bool { return d < busy-halfYear || d > busy+halfYear })
	total, above := 0, 0
	for _, d := range served {
		total += min(days[d], days[busy])
	}
	for _, d := range served {
		if above += min(days[d], days[busy]); 2*above >= total {
			return days[d]
		}
	}
	return 0
}

// mostTypical returns the first of the days on which the most feeds run at least half of their typical
// service, then on which the most run at all, then with the departures nearest to typical.
func mostTypical(loads []load) (date day, found bool) {
	typical, end := make([]int, len(loads)), 0
	for i, days := range loads {
		typical[i], end = days.typical(), max(end, len(days))
	}
	var best [3]int
	for d := range day(end) {
		var score [3]int
		for i, days := range loads {
			departures := days.on(d)
			if departures > 0 {
				if 2*departures >= typical[i] {
					score[0]++
				}
				score[1]++
			}
			score[2] -= max(departures-typical[i], typical[i]-departures)
		}
		if score[1] > 0 && slices.Compare(score[:], best[:]) > 0 {
			best, date, found = score, d, true
		}
	}
	return date, found
}

// busierDay names the busiest day if it has a tenth more departures than the date.
func busierDay(loads []load, date day) string {
	var sums load
	for _, days := range loads {
		sums = append(sums, make(load, max(len(days)-len(sums), 0))...)
		for d, departures := range days {
			sums[d] += departures
		}
	}
	most := slices.Max(sums)
	if most*10 < sums[date]*11 {
		return ""
	}
	return fmt.Sprintf(" (the busiest, %s, lists %d departures against %d)", day(slices.Index(sums, most)), most, sums[date])
}

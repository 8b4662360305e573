package layers

import (
	"slices"
	"strings"

	"rsuplan/internal/fileio/textio"
)

// forecastYear is the first year that is taken for a forecast beside earlier ones. It is fixed so that
// a file reads the same on any day.
const forecastYear = 2030

// describesPlace reports whether a column's numbers are something other than all of a road's traffic.
func describesPlace(n name) bool {
	if isIdentifier(n) || isUnmotorised(n) {
		return true
	}
	if n.mentions(traffic) || n.mentions(dailyTotals) || n.mentions(totals) {
		if n, _ = n.without(perPeriod); slices.Contains(n.words, "of") {
			n, _ = n.without(" no nr ")
		}
		// lane_2_count is traffic, and lane_count is not.
		if strings.ContainsAny(n.folded, "12345678") {
			n, _ = n.without(lanes)
		}
		if n.mentions(densities) {
			n, _ = n.without(perArea)
		}
	}
	return slices.ContainsFunc(n.words, notTraffic.has) || n.is(notTraffic)
}

// isIdentifier knows count_id and count_station from station_count by their last words.
func isIdentifier(n name) bool {
	return len(n.words) > 0 && (identifiers+rowNumbers+counters).has(n.words[len(n.words)-1]) || n.is(identifiers+rowNumbers)
}

// isUnmotorised is false for "motor cycles" and for "cars and bicycles".
func isUnmotorised(n name) bool {
	return n.mentions(unmotorised) && !n.mentions(vehicleKinds) || strings.HasPrefix(n.folded, "nonmotor")
}

func isForecast(n name) bool { return n.mentions(forecasts) || yearIn(n) >= forecastYear }

// isDaily reports whether a name promises the traffic of a whole day.
func isDaily(n name) bool {
	return partOfDay(n) == span{} && (n.mentions(dailyTotals+perDay) || strings.Contains(n.folded, "24h"))
}

// daysIn returns how many days' traffic a name such as weekly_total adds up.
func daysIn(n name) (days float64, period string) {
	switch {
	case isDaily(n) || n.mentions(" average avg mean "):
	case n.mentions(" weekly ") || strings.HasSuffix(n.folded, "perweek"):
		return 7, "a week"
	case n.mentions(" monthly ") || strings.HasSuffix(n.folded, "permonth"):
		return 365.0 / 12, "a month"
	case n.mentions(" annual yearly ") || strings.HasSuffix(n.folded, "peryear"):
		return 365, "a year"
	}
	return 1, "a day"
}

// rank says how surely a name stands for all traffic.
func rank(n name) int {
	switch {
	case n.mentions(dailyTotals):
		return 3
	case n.mentions(totals), n.mentions(traffic) && isDaily(n):
		return 2
	case n.mentions(traffic):
		return 1
	}
	return 0
}

// standing orders names of one rank: all days before some days, and more hours before fewer.
func standing(n name) int {
	score := 100*rank(n) + int(partOfDay(n).hours())
	if n.mentions(someDays) {
		score -= 30
	}
	if n.mentions(" aadt aadf ") {
		score++
	}
	return score
}

func isYear(number int) bool { return number >= 1950 && number < 2100 }

// yearWord finds the year in a name such as AADT_2019 or AADT19.
func yearWord(n name) (word string, year int) {
	for i, word := range n.words {
		switch number, ok := textio.Whole([]byte(word)); {
		case ok && isYear(number):
			return word, number
		case ok && len(word) == 2 && i == 1 && len(n.words) == 2 && n.mentions(dailyTotals):
			return word, 1950 + (number+50)%100
		}
	}
	return "", 0
}

// yearIn returns the year in a name, or 0.
func yearIn(n name) int {
	_, year := yearWord(n)
	return year
}

// partOfDay returns the hours that a name such as volume_12h, kfz_06_22 or peak_hour confines its count
// to, or the zero span.
func partOfDay(n name) span {
	hourAt := func(i int) int {
		number, ok := textio.Whole([]byte(n.words[i]))
		if ok && len(n.words[i]) == 4 && number%100 == 0 {
			number /= 100
		}
		if !ok || number > 24 {
			return -1
		}
		return number
	}
	for i := 1; i < len(n.words); i++ {
		switch from, to := hourAt(i-1), hourAt(i); {
		case from >= 0 && to >= 0 && (to-from+24)%24 >= 2:
			return span{from % 24 * hour, (to - from + 24) % 24 * hour}
		case from == 0 && to == 24:
			return span{}
		case from > 0 && from < 24 && hourWords.has(n.words[i]):
			return daytime(from * hour)
		}
	}
	switch {
	case !n.mentions(" peak spitzenstunde ") || n.mentions(dailyTotals+" madt month "):
		return span{}
	case n.mentions(" am morning "):
		return span{8 * hour, hour}
	}
	return span{17 * hour, hour}
}

// daytime places a count of which only the length is known, as agencies do: 12 hours from 7:00, 16 from 6:00.
func daytime(length int) span {
	if length >= day {
		return span{0, length}
	}
	return span{min(max(6*hour, 13*hour-length/2), day-length), length}
}

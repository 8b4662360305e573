package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

const daySeconds = 24 * 60 * 60

// Percent writes a share for people: "19.4%", and with more decimals for a small one, "3.55%".
// Only the whole is "100%".
func Percent(share float64) string {
	if share < 1-1e-9 {
		share = min(share, 0.999)
	}
	return percent(share, math.Round)
}

// Ceiling writes a bound as [Percent] does, but rounded up, so that it stays true.
func Ceiling(share float64) string {
	return percent(share, func(v float64) float64 { return math.Ceil(v - 1e-6) })
}

func percent(share float64, round func(float64) float64) string {
	decimals := decimalsFor(share)
	scale := math.Pow10(decimals)
	value := round(share*100*scale) / scale
	switch {
	case share <= 0:
		return "0%"
	case value >= 100:
		return "100%"
	case value == 0:
		return "<0.0001%"
	}
	return strconv.FormatFloat(value, 'f', decimals, 64) + "%"
}

// decimalsFor is how many decimals give a share three figures as a percentage, up to four.
func decimalsFor(share float64) int {
	decimals := 1
	for edge := 0.1; share > 0 && share < edge && decimals < 4; edge /= 10 {
		decimals++
	}
	return decimals
}

// Money writes an amount in no currency: "17,600" or "4,999.50".
func Money(amount float64) string {
	text := strconv.FormatFloat(amount, 'f', 2, 64)
	if amount > 0 && amount < 1 && math.Abs(amount*100-math.Round(amount*100)) > 1e-9 {
		return strconv.FormatFloat(amount, 'g', 3, 64)
	}
	whole, cents, _ := strings.Cut(text, ".")
	if cents == "00" {
		return grouped(whole)
	}
	return grouped(whole) + "." + cents
}

func grouped(digits string) string {
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

func count(n int) string { return grouped(strconv.Itoa(n)) }

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return count(n) + " " + noun
}

// span writes a length of time in its largest whole unit: "15 minutes", "2 hours".
func span(seconds int) string {
	switch {
	case seconds%3600 == 0:
		return plural(seconds/3600, "hour")
	case seconds%60 == 0:
		return plural(seconds/60, "minute")
	}
	return plural(seconds, "second")
}

// clock writes seconds after midnight. As in a timetable, the hours run on past 24.
func clock(seconds int) string {
	if seconds < 0 {
		seconds = seconds%daySeconds + daySeconds
	}
	text := fmt.Sprintf("%02d:%02d", seconds/3600, seconds/60%60)
	if seconds%60 != 0 {
		text += fmt.Sprintf(":%02d", seconds%60)
	}
	return text
}

func meters(length float64) string { return count(nearest(length)) + "\u00a0m" }

// capitalized raises the first letter of one of our own words.
func capitalized(word string) string {
	if word == "" {
		return ""
	}
	return strings.ToUpper(word[:1]) + word[1:]
}

// listed joins words as a sentence does: "a, b and c".
func listed(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}

// Few lists the first names and counts the rest.
func Few(names []string) string {
	const most = 3
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

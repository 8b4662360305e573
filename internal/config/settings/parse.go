package settings

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"

	"rsuplan/internal/fault"
)

const day = 24 * time.Hour

// refuse is the fault of one value. The caller knows where the value came from and adds that.
func refuse(text, why, cure string) error {
	return fault.New("", fmt.Sprintf("%q %s", shorten(text), why), cure)
}

func shorten(text string) string {
	const most = 200
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "..."
}

// lazyPattern compiles on first use, which keeps the start of the program short.
func lazyPattern(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

var (
	oneComma     = lazyPattern(`^-?[1-9]\d{0,2},\d{3}$`)
	grouped      = lazyPattern(`^-?[1-9]\d{0,2}(?:[,_' \x{a0}\x{202f}]\d{3})+(?:\.\d+)?$`)
	decimalComma = lazyPattern(`^-?\d+,\d+$`)
	clockTime    = lazyPattern(`^(\d+):([0-5]\d):([0-5]\d)$`)
	timeUnit     = lazyPattern(`(\d) *(d|h|m|s)(?:ays?|ours?|rs?|in(?:ute)?s?|ec(?:ond)?s?)? *`)
)

// parseNumber reads a finite number. It takes separators where they can mean only one thing.
func parseNumber(text string) (float64, error) {
	plain := text
	switch {
	case !strings.ContainsAny(text, ",_' \u00a0\u202f"):
	case oneComma().MatchString(text):
		return 0, refuse(text, "could have a decimal comma or a thousands separator",
			fmt.Sprintf("write %s or %s", strings.ReplaceAll(text, ",", ""), strings.ReplaceAll(text, ",", ".")))
	case grouped().MatchString(text):
		plain = strings.Join(strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsDigit(r) && r != '.' && r != '-' }), "")
	case decimalComma().MatchString(text):
		plain = strings.Replace(text, ",", ".", 1)
	}
	number, err := strconv.ParseFloat(plain, 64)
	if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
		return 0, refuse(text, "is not a number", "write digits alone, as in 330 or 4999.50")
	}
	if number == 0 {
		return 0, nil // not -0, which would show in a plan
	}
	return number, nil
}

func parseMoney(text string) (float64, error) {
	const most = 1e15
	amount, err := parseNumber(text)
	switch {
	case err != nil:
		return 0, err
	case amount < 0:
		return 0, refuse(text, "is negative", "give 0 or more")
	case amount > most:
		return 0, refuse(text, "is too large to add up exactly", "count the budget and the prices in thousands or millions")
	}
	return amount, nil
}

// parseShare reads a share from 0 to 1, or a percentage with its sign.
func parseShare(text string) (float64, error) {
	digits, percent := strings.CutSuffix(text, "%")
	share, err := parseNumber(strings.TrimSpace(digits))
	if percent {
		share /= 100
	}
	if err != nil || share < 0 || share > 1 {
		return 0, refuse(text, "is not a share between 0 and 1", "write a half as 0.5 or 50%")
	}
	return share, nil
}

func parseTarget(text string) (float64, error) {
	share, err := parseShare(text)
	if err == nil && share == 0 {
		return 0, refuse(text, "is reached by buying nothing", "give a share above 0, as in 0.5")
	}
	return share, err
}

func parseRange(text string) (float64, error) {
	meters, err := parseNumber(strings.TrimSpace(strings.TrimSuffix(text, "m")))
	if err != nil || meters < 1 || meters > 100_000 {
		return 0, refuse(text, "is not a distance from 1 to 100000 metres", "give the radio range in metres, as in 300")
	}
	return meters, nil
}

// wholeNumber returns a reader of whole numbers from least to most.
func wholeNumber(least, most int) func(string) (int, error) {
	return func(text string) (int, error) {
		number, err := parseNumber(text)
		if err != nil || number != math.Trunc(number) || number < float64(least) || number > float64(most) {
			return 0, refuse(text, "is not allowed", fmt.Sprintf("give a whole number from %d to %d", least, most))
		}
		return int(number), nil
	}
}

func parseSeed(text string) (uint64, error) {
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, refuse(text, "is not allowed", "give a whole number, 0 or more")
	}
	return seed, nil
}

// parseMost reads a limit on units. "unlimited" lifts a limit that a weaker layer has set.
func parseMost(text string) (*int, error) {
	if strings.EqualFold(text, "unlimited") {
		return nil, nil
	}
	most, err := wholeNumber(0, math.MaxInt32)(text)
	if err != nil {
		return nil, refuse(text, "is not a number of units", "give a whole number, 0 to forbid the kind, or unlimited")
	}
	return &most, nil
}

// parseSize reads a positive amount with an optional unit, as in 500MB or 64GiB.
func parseSize(text string) (int64, error) {
	digits, scale := strings.TrimSuffix(strings.ToLower(text), "b"), 1.0
	digits, binary := strings.CutSuffix(digits, "i")
	if n := len(digits); n > 0 {
		if power := strings.IndexByte("kmgt", digits[n-1]) + 1; power > 0 {
			digits, scale = digits[:n-1], math.Pow(1000, float64(power))
			if binary {
				scale = math.Pow(1024, float64(power))
			}
		}
	}
	number, err := parseNumber(strings.TrimSpace(digits))
	if size := number * scale; err == nil && size >= 1 && size <= 1<<62 {
		return int64(size), nil
	}
	return 0, refuse(text, "is not a positive amount", "write it as in 5000000, 500MB or 64GiB")
}

func parseSwitch(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, refuse(text, "is neither on nor off", "write true or false")
}

// parseDuration reads Go's durations, days, spelt-out units and H:MM:SS.
func parseDuration(text string) (time.Duration, error) {
	short := clockTime().ReplaceAllString(strings.ToLower(text), "${1}h${2}m${3}s")
	short = timeUnit().ReplaceAllString(short, "$1$2")
	var days time.Duration
	var err error
	if count, rest, found := strings.Cut(short, "d"); found {
		days, err = time.ParseDuration(count + "h")
		short = "0s" + rest
	}
	span, restErr := time.ParseDuration(short)
	const century = 36500 * day
	switch {
	case err == nil && restErr == nil && days >= 0 && days <= century/24 && span >= 0 && span <= century:
		return 24*days + span, nil
	case text != "" && strings.Trim(text, "0123456789.") == "":
		return 0, refuse(text, "has no unit", fmt.Sprintf("write %[1]ss, %[1]sm, %[1]sh or %[1]sd", shorten(text)))
	}
	return 0, refuse(text, "is not a length of time", "write it as in 30s, 15m, 1h30m or 7d")
}

// parseSpan reads the length of a slot or a window.
func parseSpan(text string) (time.Duration, error) {
	span, err := parseDuration(text)
	if err == nil && (span < time.Second || span%time.Second != 0) {
		return 0, refuse(text, "is not a positive, whole number of seconds", "write it as in 30s or 15m")
	}
	return span, err
}

func parseSlot(text string) (time.Duration, error) {
	slot, err := parseSpan(text)
	if err == nil && slot > day {
		return 0, refuse(text, "is longer than a day", "give a slot of 24h or less, as in 1m")
	}
	return slot, err
}

// parseDate reads a date that begins with its year; 01/02/2024 is two different days.
func parseDate(text string) (string, error) {
	for _, layout := range []string{"2006-1-2", "20060102", "2006/1/2", "2006.1.2", time.DateTime, "2006-01-02T15:04:05", time.RFC3339} {
		if date, err := time.Parse(layout, text); err == nil {
			return date.Format(time.DateOnly), nil
		}
	}
	return "", refuse(text, "is not a date", "write year, month and day, as in 2023-09-12 or 20230912")
}

// oneOf returns a reader of one word out of choices.
func oneOf(choices []string) func(string) (string, error) {
	return func(text string) (string, error) {
		word := strings.ToLower(text)
		if slices.Contains(choices, word) {
			return word, nil
		}
		cure := "choose from " + strings.Join(choices, ", ")
		if near := Nearest(word, choices); near != "" {
			cure = fmt.Sprintf("did you mean %q? The choices are %s", near, strings.Join(choices, ", "))
		}
		return "", refuse(text, "is not known", cure)
	}
}

// items splits lists written with commas, semicolons or spaces.
func items(texts []string) []string {
	return strings.FieldsFunc(strings.Join(texts, ","), func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) })
}

// parseEach reads every item of a list that must not be empty.
func parseEach[T any](texts []string, parse func(string) (T, error)) ([]T, error) {
	words := items(texts)
	if len(words) == 0 {
		return nil, fault.New("", "the list is empty", "give at least one value")
	}
	values := make([]T, len(words))
	for i, word := range words {
		var err error
		if values[i], err = parse(word); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// parseSubset reads some of choices, or "all", and returns them in the order of choices.
func parseSubset(texts, choices []string) ([]string, error) {
	words, err := parseEach(texts, oneOf(append(slices.Clone(choices), "all")))
	if err != nil || slices.Contains(words, "all") {
		return slices.Clone(choices), err
	}
	return slices.DeleteFunc(slices.Clone(choices), func(choice string) bool { return !slices.Contains(words, choice) }), nil
}

func parseBBox(texts []string) (*[4]float64, error) {
	const cure = "give west,south,east,north in degrees, as in -8.70,41.13,-8.55,41.19"
	text := strings.Join(texts, ",")
	sides, err := parseEach([]string{strings.Trim(text, "[]()")}, parseNumber)
	if err != nil || len(sides) != 4 {
		return nil, refuse(text, "is not four numbers", cure)
	}
	west, south, east, north := sides[0], sides[1], sides[2], sides[3]
	switch {
	case max(math.Abs(west), math.Abs(east)) > 180 || max(math.Abs(south), math.Abs(north)) > 90:
		return nil, refuse(text, "lies off the globe", cure)
	case south >= north:
		return nil, refuse(text, "has no north above its south", cure)
	case west == east || west > east && west-east < 180:
		// A box across the antimeridian has its west far above its east; a slight excess is a swap.
		return nil, refuse(text, "has no east beyond its west", cure)
	}
	return (*[4]float64)(sides), nil
}

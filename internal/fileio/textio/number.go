package textio

import (
	"math"
	"strconv"
	"strings"
	"unicode"
)

// exactDigits is how many decimal digits a float64 holds exactly.
const exactDigits = 15

var powersOfTen = [exactDigits + 1]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// Float reads a finite number in which a lone point or comma is the decimal mark, as in a coordinate.
func Float(text []byte) (float64, bool) {
	body, sign := text, 1.0
	if len(body) > 0 && body[0] == '-' {
		body, sign = body[1:], -1
	}
	var mantissa uint64
	digits, mark := 0, -1
	for _, b := range body {
		switch {
		case b-'0' <= 9:
			mantissa = mantissa*10 + uint64(b-'0')
			digits++
		case (b == '.' || b == ',') && mark < 0:
			mark = digits
		default:
			return Number(string(text), DecimalMark(string(text)))
		}
	}
	switch {
	case digits == 0:
		return 0, false
	case digits > exactDigits:
		return parseFinite(strings.Replace(string(text), ",", ".", 1))
	case mark < 0:
		mark = digits
	}
	return sign * float64(mantissa) / powersOfTen[digits-mark], true
}

// Whole reads a whole number that is not negative, which a spreadsheet may have written as "3.0" or "1.200".
func Whole(text []byte) (int, bool) {
	const safeDigits = 9
	value := 0
	for i, b := range text {
		if b-'0' > 9 || i == safeDigits {
			number, ok := Number(string(text), DecimalMark(string(text)))
			if grouped, isGrouped := Number(string(text), ','); isGrouped && number != math.Trunc(number) {
				number = grouped
			}
			if !ok || number < 0 || number > 1<<53 || number != math.Trunc(number) {
				return 0, false
			}
			return int(number), true
		}
		value = value*10 + int(b-'0')
	}
	return value, len(text) > 0
}

// Number reads a finite number with the given decimal mark, '.' or ','; 0 stands for '.'. The other
// mark, spaces and apostrophes may separate thousands. A currency sign is ignored.
func Number(text string, decimal byte) (float64, bool) {
	if decimal == 0 {
		decimal = '.'
	}
	text = tidyNumber(text)
	whole, fraction, _ := strings.Cut(text, string(decimal))
	if strings.ContainsAny(whole, "., ") {
		if !wellGrouped(whole) {
			return 0, false
		}
		whole = strings.Join(strings.FieldsFunc(whole, isSeparator), "")
	}
	if fraction != "" {
		whole += "." + fraction
	}
	return parseFinite(whole)
}

// DecimalMark returns the decimal mark that a number proves its writer to use, or 0 if it proves
// none, as "12" and "1,234" do not.
func DecimalMark(text string) byte {
	text = tidyNumber(text)
	last := strings.LastIndexAny(text, ".,")
	if last < 0 {
		return 0
	}
	mark := text[last]
	switch {
	case strings.IndexByte(text, mark) < last:
		return '.' + ',' - mark
	case strings.ContainsAny(text[:last], "., ") || !wellGrouped(text):
		return mark
	}
	return 0
}

// tidyNumber writes full-width digits as plain ones, every minus as '-' and every blank or apostrophe as a space.
func tidyNumber(text string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case r == '−' || r == '–':
			return '-'
		case '＋' <= r && r <= '９':
			return r - '０' + '0'
		case r == '\'' || r == '’' || r == '°' || unicode.IsSpace(r) || unicode.Is(unicode.Sc, r):
			return ' '
		}
		return r
	}, text))
}

// wellGrouped accepts thousands in threes, and the Indian lakhs in twos.
func wellGrouped(whole string) bool {
	groups := strings.Split(strings.Map(func(r rune) rune {
		if isSeparator(r) {
			return ' '
		}
		return r
	}, strings.TrimLeft(whole, "+-")), " ")
	for i, group := range groups {
		least := 2
		switch i {
		case len(groups) - 1:
			least = 3
		case 0:
			least = 1
		}
		if len(group) < least || len(group) > 3 || strings.Trim(group, "0123456789") != "" {
			return false
		}
	}
	return groups[0][0] != '0'
}

func parseFinite(text string) (float64, bool) {
	// ParseFloat also knows hexadecimal, "Inf" and "NaN", which no table means as numbers.
	if strings.Trim(text, "0123456789.eE+-") != "" {
		return 0, false
	}
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil
}

func isSeparator(r rune) bool { return r == '.' || r == ',' || r == ' ' }

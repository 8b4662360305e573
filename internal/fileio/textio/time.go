package textio

import (
	"bytes"
	"strconv"
	"time"
)

// maxHours is longer than any scheduled journey.
const maxHours = 240

// Clock reads H:MM or H:MM:SS as seconds after midnight. The hours may pass 24, and a spreadsheet may
// have added AM, PM or a fraction of a second.
func Clock(text []byte) (int, bool) {
	var parts [3]int
	part, digits, at := 0, 0, 0
	for ; at < len(text); at++ {
		b := text[at]
		if b == ':' && digits > 0 && part < 2 {
			part, digits = part+1, 0
			continue
		}
		if b-'0' > 9 || digits == 3 {
			break
		}
		parts[part], digits = parts[part]*10+int(b-'0'), digits+1
	}
	hours, ok := parts[0], part > 0
	if rest := text[at:]; len(rest) > 0 {
		if part == 2 && (rest[0] == '.' || rest[0] == ',') {
			rest = bytes.TrimLeft(rest[1:], "0123456789")
		}
		switch string(bytes.ToLower(bytes.TrimSpace(rest))) {
		case "":
		case "am", "a.m.":
			hours, ok = hours%12, ok && hours <= 12
		case "pm", "p.m.":
			hours, ok = hours%12+12, ok && hours <= 12
		default:
			return 0, false
		}
	}
	ok = ok && digits > 0 && hours <= maxHours && parts[1] < 60 && parts[2] <= 60
	return hours*3600 + parts[1]*60 + parts[2], ok
}

// Date reads a date that starts with its year: 20230912, 2023-09-12, 2023/9/12 or 2023.09.12, with or
// without a time of midnight. Other orders are refused, since 01/02/2023 names two days.
func Date(text []byte) (time.Time, bool) {
	if number, ok := Whole(text); ok && len(text) > len("20060102") {
		text = strconv.AppendInt(nil, int64(number), 10) // A spreadsheet took the date for a number.
	}
	for _, suffix := range []string{" 00:00:00", "T00:00:00"} {
		text = bytes.TrimSuffix(text, []byte(suffix))
	}
	layout := "20060102"
	if len(text) > 4 && text[4]-'0' > 9 {
		switch text[4] {
		case '-':
			layout = "2006-1-2"
		case '/':
			layout = "2006/1/2"
		case '.':
			layout = "2006.1.2"
		}
	}
	date, err := time.Parse(layout, string(text))
	return date, err == nil
}

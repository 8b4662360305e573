package sumo

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"rsuplan/ingest/internal/xmlscan"
)

const (
	day = 24 * 3600
	// largest bounds every number read, so that sums and products of them stay finite.
	largest = 1e12
)

func parseNumber(text []byte) (float64, bool) {
	if len(text) == 0 {
		return 0, false
	}
	value, err := strconv.ParseFloat(string(bytes.TrimSpace(text)), 64)
	return value, err == nil && math.Abs(value) <= largest
}

// parseTime reads seconds, H:M:S or D:H:M:S.
func parseTime(text []byte) (float64, bool) {
	colons := bytes.Count(text, []byte{':'})
	if colons == 0 {
		return parseNumber(text)
	}
	if colons != 2 && colons != 3 {
		return 0, false
	}
	units := []float64{day, 3600, 60, 1}[3-colons:]
	total := 0.0
	for i, part := range bytes.Split(text, []byte{':'}) {
		value, ok := parseNumber(part)
		if !ok || value < 0 {
			return 0, false
		}
		total += value * units[i]
	}
	return total, total <= largest
}

// parseNumbers fills into from a comma list, which may have more members.
func parseNumbers(text []byte, into []float64) bool {
	for i := range into {
		var part []byte
		var ok bool
		part, text, _ = bytes.Cut(text, []byte{','})
		if into[i], ok = parseNumber(part); !ok {
			return false
		}
	}
	return true
}

// parseShape reads "x,y x,y", dropping heights.
func parseShape(text []byte) (orb.LineString, bool) {
	line := make(orb.LineString, 0, bytes.Count(text, []byte{' '})+1)
	for field := range bytes.FieldsSeq(text) {
		var p orb.Point
		if !parseNumbers(field, p[:]) {
			return nil, false
		}
		line = append(line, p)
	}
	return line, true
}

// attributes reads the numbers of one tag, and remembers the first that it could not.
type attributes struct {
	*xmlscan.Scanner
	unreadable string
}

func (a *attributes) text(name string) string { return string(a.Attr(name)) }

func (a *attributes) has(name string) bool { return a.Attr(name) != nil }

// yes reads a truth value in any of SUMO's spellings.
func (a *attributes) yes(name string) bool {
	return slices.Contains([]string{"1", "true", "yes", "on", "x", "t"}, strings.ToLower(a.text(name)))
}

func (a *attributes) number(name string, absent float64) float64 {
	return a.parse(name, absent, parseNumber)
}

func (a *attributes) positive(name string, absent float64) float64 {
	return a.parse(name, absent, func(text []byte) (float64, bool) {
		value, ok := parseNumber(text)
		return value, ok && value > 0
	})
}

func (a *attributes) amount(name string, absent float64) float64 {
	return a.parse(name, absent, func(text []byte) (float64, bool) {
		value, ok := parseNumber(text)
		return value, ok && value >= 0
	})
}

func (a *attributes) time(name string, absent float64) float64 {
	return a.parse(name, absent, parseTime)
}

func (a *attributes) parse(name string, absent float64, parse func([]byte) (float64, bool)) float64 {
	text := a.Attr(name)
	if text == nil {
		return absent
	}
	value, ok := parse(text)
	if !ok {
		a.reject(name)
		return absent
	}
	return value
}

// require rejects the first of the attributes that is missing.
func (a *attributes) require(names ...string) {
	for _, name := range names {
		if !a.has(name) {
			a.reject(name)
		}
	}
}

func (a *attributes) reject(name string) {
	if a.unreadable == "" {
		a.unreadable = name
	}
}

// err is for tags that cannot be skipped without making the plan wrong.
func (a *attributes) err() error {
	if a.unreadable == "" {
		return nil
	}
	if !a.has(a.unreadable) {
		return a.Fault(fmt.Sprintf("<%s> has no %s", a.Name(), a.unreadable), "add it, or write the file again with SUMO")
	}
	return a.Fault(fmt.Sprintf("the %s of <%s> cannot be %.40q", a.unreadable, a.Name(), a.Attr(a.unreadable)),
		"write numbers with a decimal point, and times as seconds, H:M:S or D:H:M:S")
}

// clock writes seconds as H:MM:SS.
func clock(seconds float64) string {
	whole := int64(seconds)
	return fmt.Sprintf("%d:%02d:%02d", whole/3600, whole/60%60, whole%60)
}

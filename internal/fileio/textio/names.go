package textio

import (
	"fmt"
	"strings"
	"unicode"

	"rsuplan/internal/fault"
)

const (
	listedNames = 24
	shownRunes  = 60
)

// Fold reduces a name to its lower-case letters and digits, so that "Stop ID" equals "stop_id".
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// Nearest returns the known name that a misspelt one most likely stands for, or "" if none is near.
func Nearest(name string, known []string) string {
	near, slips := fault.Nearest(Show(name), known)
	if slips > (len(name)+1)/3 {
		return ""
	}
	return near
}

// List joins names from a user's file for a message, cut to a readable length.
func List(names []string) string {
	shown := make([]string, min(len(names), listedNames))
	for i := range shown {
		shown[i] = Show(names[i])
	}
	text := strings.Join(shown, ", ")
	if more := len(names) - len(shown); more > 0 {
		text += fmt.Sprintf(" and %d more", more)
	}
	return text
}

// Show makes text from a user's file fit for a message: short, and free of control characters.
func Show(text string) string {
	var shown []rune
	for _, r := range text {
		if len(shown) == shownRunes {
			return string(shown) + "…"
		}
		if !unicode.IsGraphic(r) {
			r = ' '
		}
		shown = append(shown, r)
	}
	return string(shown)
}

// Count writes a number with its noun, whose plural must end in a plain s.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

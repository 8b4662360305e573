package textio

import (
	"fmt"
	"strings"
	"unicode"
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
// Of equally near names it returns the first.
func Nearest(name string, known []string) string {
	typed := []rune(Fold(name))
	best, least := "", min(len(typed)/3+1, len(typed)/2)+1
	for _, candidate := range known {
		folded := []rune(Fold(candidate))
		if len(typed) > len(folded)+least {
			continue
		}
		if distance := editDistance(typed, folded); distance < least {
			best, least = candidate, distance
		}
	}
	return best
}

// editDistance counts insertions, deletions, changes and swaps of neighbours.
func editDistance(a, b []rune) int {
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range last {
		last[j] = j
	}
	for i := range a {
		row[0] = i + 1
		for j := range b {
			change := last[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, last[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
		older, last, row = last, row, older
	}
	return last[len(b)]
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

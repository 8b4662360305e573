package settings

import (
	"strings"

	"rsuplan/internal/fault"
)

// Nearest returns the choice that word most likely stands for, or "" when none is near.
func Nearest(word string, choices []string) string {
	const longest = 64
	word = strings.ReplaceAll(strings.ToLower(strings.Trim(word, "- ")), "_", "-")
	if word == "" || len(word) > longest {
		return ""
	}
	if name, slips := fault.Nearest(word, choices); slips <= 1+len(word)/4 {
		return name
	}
	first, second, _ := strings.Cut(word, "-")
	for _, choice := range choices {
		if choice == second+"-"+first || len(word) > 3 && (strings.Contains(choice, word) || strings.HasPrefix(word, choice)) {
			return choice
		}
	}
	return ""
}

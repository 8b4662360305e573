package config

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// longestFolder leaves room under the 255 bytes that most disks allow a name.
const longestFolder = 120

// Folder returns the folder that holds the results of a city or scenario: the name itself, in any
// script, unless some system could not store it. Then the characters at fault become "_", and a
// short hash keeps the name apart from its look-alikes.
func Folder(name string) string {
	safe := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == unicode.ReplacementChar || strings.ContainsRune(`<>:"/\|?*`, r) {
			return '_'
		}
		return r
	}, name)
	safe = strings.ToValidUTF8(safe[:min(len(safe), longestFolder)], "")
	safe = strings.Trim(safe, ". ")
	if reserved(safe) {
		safe = strings.ReplaceAll(safe, ".", "_")
	} else if safe == name {
		return name
	}
	sum := sha256.Sum256([]byte(name))
	return fmt.Sprintf("%s-%x", safe, sum[:4])
}

// reserved reports whether Windows, or the files beside a region's cities, have taken the name.
func reserved(name string) bool {
	name = strings.ToLower(name)
	stem, _, _ := strings.Cut(name, ".")
	numbered := len(stem) == 4 && (stem[:3] == "com" || stem[:3] == "lpt") && unicode.IsDigit(rune(stem[3]))
	return numbered || slices.Contains([]string{"con", "prn", "aux", "nul"}, stem) ||
		slices.Contains([]string{"", "index.html", "summary.csv"}, name)
}

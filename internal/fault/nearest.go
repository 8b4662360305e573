package fault

import "strings"

// Nearest returns the name that word most likely misspells, and the number of slips between them.
// Case, and the choice of hyphen, underscore or space, are no slips.
func Nearest(word string, names []string) (name string, slips int) {
	plain := strings.NewReplacer("_", "-", " ", "-")
	typed := []rune(plain.Replace(strings.ToLower(word)))
	for _, candidate := range names {
		d := editDistance(typed, []rune(plain.Replace(strings.ToLower(candidate))))
		if name == "" || d < slips {
			name, slips = candidate, d
		}
	}
	return name, slips
}

// editDistance counts insertions, deletions, replacements and swaps of neighbours.
func editDistance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			replace := old[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}

package fault

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const linesKept = 3

// Warning is every occurrence of one cause in one file.
type Warning struct {
	File  string `json:"file,omitempty"`
	Cause string `json:"cause"`
	// Lines are the first few lines with the fault.
	Lines []int `json:"lines,omitempty"`
	Count int   `json:"count"`
}

func (w Warning) String() string {
	text := w.Cause
	if w.File != "" {
		text = w.File + ": " + text
	}
	var details []string
	if w.Count > 1 {
		details = append(details, fmt.Sprintf("%d times", w.Count))
	}
	if len(w.Lines) > 0 {
		numbers := make([]string, len(w.Lines))
		for i, line := range w.Lines {
			numbers[i] = strconv.Itoa(line)
		}
		label := "lines "
		if len(w.Lines) == 1 {
			label = "line "
		}
		if w.Count > len(w.Lines) {
			label = "first at " + label
		}
		details = append(details, label+strings.Join(numbers, ", "))
	}
	if len(details) > 0 {
		text += " (" + strings.Join(details, ", ") + ")"
	}
	return text
}

// Notes is what a stage read, assumed and skipped. It is stored with the stage's result, so a cached
// run shows it again. The zero value is ready; it is not safe for concurrent use.
type Notes struct {
	Read     []string  `json:"read,omitempty"`
	Assumed  []string  `json:"assumed,omitempty"`
	Warnings []Warning `json:"warnings,omitempty"`
}

// Warn records one occurrence of cause. Occurrences are grouped by file and cause, so a cause must
// not quote the value at fault. A line of 0 is unknown.
func (n *Notes) Warn(file string, line int, cause string) {
	i := slices.IndexFunc(n.Warnings, func(w Warning) bool { return w.Cause == cause && w.File == file })
	if i < 0 {
		i = len(n.Warnings)
		n.Warnings = append(n.Warnings, Warning{File: file, Cause: cause})
	}
	w := &n.Warnings[i]
	w.Count++
	if line > 0 && len(w.Lines) < linesKept && !slices.Contains(w.Lines, line) {
		w.Lines = append(w.Lines, line)
	}
}

// WarnMany records count occurrences of a cause that has no line, if there are any.
func (n *Notes) WarnMany(file, cause string, count int) {
	if count > 0 {
		n.Warnings = append(n.Warnings, Warning{File: file, Cause: cause, Count: count})
	}
}

// Merge appends other's notes.
func (n *Notes) Merge(other Notes) {
	n.Read = append(n.Read, other.Read...)
	n.Assumed = append(n.Assumed, other.Assumed...)
	n.Warnings = append(n.Warnings, other.Warnings...)
}

// WarningLines returns one sentence a warning, and never nil.
func (n *Notes) WarningLines() []string {
	lines := make([]string, len(n.Warnings))
	for i, w := range n.Warnings {
		lines[i] = w.String()
	}
	return lines
}

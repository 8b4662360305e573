package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"unicode"

	"github.com/mattn/go-runewidth"
	"golang.org/x/term"

	"rsuplan/internal/telemetry"
)

// Lines are folded to the terminal's width, within these bounds.
const narrowest, widest = 50, 100

// terminal is the two output streams. Results go to one; progress, warnings and errors to the other.
type terminal struct {
	stdout, stderr io.Writer
	// A width is 0 for a pipe or a file, where a sentence stays on one line for grep's sake.
	outWidth, errWidth int
	quiet              bool
	// failure is the first error in writing a result.
	failure error

	mu sync.Mutex
	// aboveBar takes the place of stderr while a progress bar is drawn there.
	aboveBar io.Writer
}

func newTerminal(stdout, stderr io.Writer) *terminal {
	return &terminal{stdout: stdout, stderr: stderr, outWidth: widthOf(stdout), errWidth: widthOf(stderr)}
}

func widthOf(w io.Writer) int {
	file, ok := w.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" {
		return 0
	}
	width, _, err := term.GetSize(int(file.Fd()))
	if err != nil {
		return 0
	}
	return min(max(width-1, narrowest), widest)
}

// print writes the program's own text to standard output.
func (t *terminal) print(text string) {
	if _, err := io.WriteString(t.stdout, text); err != nil && t.failure == nil {
		t.failure = fmt.Errorf("cannot write the result: %w", err)
	}
}

// say writes sentences of a result, skipping empty ones.
func (t *terminal) say(sentences ...string) {
	for _, sentence := range sentences {
		if sentence != "" {
			t.print(fold("", plain(sentence), t.outWidth))
		}
	}
}

// field writes a labelled line of a result.
func (t *terminal) field(label, text string) {
	t.print(fold(fmt.Sprintf("  %-11s", label), plain(text), t.outWidth))
}

// path is a field that is never folded, so that it can be copied.
func (t *terminal) path(label, path string) { t.print(fmt.Sprintf("  %-11s%s\n", label, plain(path))) }

// fields writes several lines under one label.
func (t *terminal) fields(label string, texts []string) {
	for _, text := range texts {
		t.field(label, text)
		label = ""
	}
}

// table writes rows under their header. Each letter of align, l or r, sets a column's side.
func (t *terminal) table(align string, rows [][]string) {
	widths := make([]int, len(align))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], runewidth.StringWidth(plain(cell)))
		}
	}
	var text strings.Builder
	for _, row := range rows {
		line := ""
		for i, cell := range row {
			if align[i] == 'r' {
				line += "  " + runewidth.FillLeft(plain(cell), widths[i])
			} else {
				line += "  " + runewidth.FillRight(plain(cell), widths[i])
			}
		}
		text.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	t.print(text.String())
}

// answer writes a command's result: as JSON if that was asked for, and otherwise as show does.
func answer[Result any](c *call, result Result, show func()) error {
	if !c.Command.JSON {
		show()
		return nil
	}
	encoder := json.NewEncoder(c.stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(result); err != nil {
		return fmt.Errorf("cannot write the result: %w", err)
	}
	return nil
}

// tell writes to standard error, where a failed write has nowhere to be reported.
func (t *terminal) tell(label, text string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	_, _ = io.WriteString(cmp.Or(t.aboveBar, t.stderr), fold(label, plain(telemetry.Redact(text)), t.errWidth))
}

func (t *terminal) tellThrough(aboveBar io.Writer) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.aboveBar = aboveBar
}

// note tells what is going on, unless the user asked for quiet.
func (t *terminal) note(text string) {
	if !t.quiet {
		t.tell("", text)
	}
}

func (t *terminal) warn(warnings ...string) {
	for _, warning := range warnings {
		t.tell("warning: ", warning)
	}
}

func (t *terminal) fail(err error) {
	for line := range strings.SplitSeq(err.Error(), "\n") {
		t.tell("error: ", line)
	}
}

// plain keeps text from users' files from steering the terminal or reordering its lines.
func plain(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t' || r == '\n' || r == '\r':
			return ' '
		case unicode.IsControl(r) || r >= '\u202a' && r <= '\u202e' || r >= '\u2066' && r <= '\u2069':
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// fold returns label and text as lines no wider than width, indented to the label's end. A width of
// 0 gives one line, and a long word such as a path is never cut.
func fold(label, text string, width int) string {
	if width == 0 {
		return label + text + "\n"
	}
	var lines strings.Builder
	lines.WriteString(label)
	column := len(label)
	for i, word := range strings.Split(text, " ") {
		size := runewidth.StringWidth(word)
		if i > 0 && column+1+size > width {
			lines.WriteString("\n" + strings.Repeat(" ", len(label)))
			column = len(label)
		} else if i > 0 {
			lines.WriteByte(' ')
			column++
		}
		lines.WriteString(word)
		column += size
	}
	return lines.String() + "\n"
}

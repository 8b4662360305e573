package settings

import (
	"bytes"
	"encoding/json"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"rsuplan/internal/fault"
)

var (
	// layoutSpace finds the spaces that lay a file out: those beside punctuation or at either end of a line.
	layoutSpace = lazyPattern(`(?m)^[\p{Zs}\x{200b}-]+|[\p{Zs}\x{200b}]*(?:[:,=\[\]{}#]|\r?$)[\p{Zs}\x{200b}]*`)
	faultLine   = lazyPattern(`^(?:While parsing config: )?(?:yaml: |toml: )?(?:unmarshal errors: )?(?:line (\d+): )?`)
)

// plainSpaces mends text that was copied from a web page or a PDF, whose no-break and zero-width spaces
// nobody can see. Those between the words of a name or a path stay.
func plainSpaces(text []byte) []byte {
	if !bytes.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		return text
	}
	return layoutSpace().ReplaceAllFunc(text, func(layout []byte) []byte {
		return bytes.Map(func(r rune) rune {
			switch {
			case r == '\u200b':
				return -1
			case unicode.Is(unicode.Zs, r):
				return ' '
			}
			return r
		}, layout)
	})
}

// slip is a common mistake in a file of settings, which parsers report as something else.
type slip struct {
	// kinds are the formats in which it is one.
	kinds   string
	pattern func() *regexp.Regexp
	cure    string
}

const (
	straightQuotes = `replace the curly quotes, which word processors put in, by straight ones (")`
	spaceAfterKey  = "write each setting as key: value, with a plain colon and a space after it"
)

// slips are tried in turn, so the surest come first.
var slips = []slip{
	{"YAML JSON TOML", lazyPattern(`\x00`), "a file of settings is plain text; a map is given with --osm and a feed with --gtfs"},
	{"YAML JSON TOML", lazyPattern(`\A\{\\rtf`), "it was saved as rich text; save it as plain text"},
	{"YAML JSON TOML", lazyPattern(`\A\s*<[!?a-z]`), "it is a web page or XML; download the file itself, or give a map with --osm"},
	{"YAML JSON TOML", lazyPattern("(?m)^```"), "remove the lines of ``` around the text"},
	{"YAML JSON TOML", lazyPattern(`(?m)^<<<<<<< `), "resolve the merge conflict that is marked there"},
	{"YAML JSON TOML", lazyPattern(`(?m)^[^#"'\n]*[“”„‘]`), straightQuotes},
	{"YAML JSON TOML", lazyPattern(`(?m)^[^#\n]*[:=\[,] *"[^"\\\n]*\\[^\\"]`), "write a Windows path with /, or outside JSON put it in single quotes"},
	{"YAML", lazyPattern(`(?m)^ *\t[ \t]*[^\s#]`), "indent with spaces, not tabs"},
	{"YAML", lazyPattern(`(?m)^ *[–—•] `), "begin each item of a list with a plain dash (-)"},
	{"YAML", lazyPattern(`(?m)^ *(?:rsuplan .*)?--[a-z][\w-]*(?:[ =]|\r?$)`), "give each flag as a key without its dashes, as in budget: 330"},
	{"YAML", lazyPattern(`(?m)^[ -]*(?:export )?[\w-]+ *(?:[=：]|:[^\s/\\])`), spaceAfterKey},
	{"YAML", lazyPattern(`(?m)^ *-[a-z][\w-]*:`), "put a space after the dash"},
	{"YAML", lazyPattern(`(?m)^[^#"'\n]*[:\[,] *(?:[@%]|\*\W)`), "put a value that begins with *, @ or % in quotes"},
	{"YAML", lazyPattern(`(?m)^[ -]*[\w-]+: [^\s"'#{\[][^#\n]*: `), "put a value that holds a colon in quotes, and each key on a line of its own"},
	{"JSON TOML", lazyPattern(`(?m)^\s*[\w-]+: `), "it is written like YAML; if it is YAML, end its name in .yaml"},
	{"JSON", lazyPattern(`,\s*[}\]]`), "remove the comma before the closing bracket"},
	{"JSON", lazyPattern(`(?m)(?:^|\s)(?://|/\*|#)`), "remove the comments, which JSON does not allow"},
	{"JSON", lazyPattern(`[{,:\[]\s*'`), `use double quotes (")`},
	{"TOML", lazyPattern(`(?m)^ *[\w-]+ *= *(?:\d+[a-z]|[^\s\d"'\[+tf-])`), `put text in quotes, as in window = "15m"`},
}

// findSlip returns the line and the cure of a slip in the text, or no cure.
func findSlip(kind string, text []byte) (line int, cure string) {
	for _, s := range slips {
		if at := s.pattern().FindIndex(text); at != nil && strings.Contains(s.kinds, kind) {
			return lineAt(text, at[1]-1), s.cure
		}
	}
	return 0, ""
}

func lineAt(text []byte, offset int) int {
	return 1 + bytes.Count(text[:min(offset, len(text))], []byte{'\n'})
}

// isCurlyQuoted reports whether a value has kept the quotes that were meant to enclose it.
func isCurlyQuoted(text string) bool { return strings.IndexAny(text, "“”„‘’") == 0 }

// syntaxFault explains why text could not be parsed as the given kind. A parser stops where it can go
// no further, which is often below the mistake.
func syntaxFault(path, cause, kind string, text []byte, err error) error {
	message := strings.Join(strings.Fields(err.Error()), " ")
	start := faultLine().FindStringSubmatch(message)
	line, _ := strconv.Atoi(start[1])
	var placed interface{ Position() (row, column int) }
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line = lineAt(text, int(syntax.Offset))
	} else if errors.As(err, &placed) {
		line, _ = placed.Position()
	}
	cause += " " + kind + ": " + shorten(message[len(start[0]):])
	if strings.Contains(message, "already defined") {
		return fault.At(path, line, cause, "give each key once; several files go in a list, as in [a.zip, b.zip]")
	}
	if line, cure := findSlip(kind, text); cure != "" {
		return fault.At(path, line, cause, cure)
	}
	cure := "check the indentation, brackets and quotes there and on the line above"
	if strings.Contains(message, "unmarshal") {
		cure = "the file must hold keys with values, as in budget: 330"
	}
	return fault.At(path, line, cause, cure)
}

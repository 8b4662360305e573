package textio

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/transform"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
)

// OpenXML is [Open] followed by [DecodeXML].
func OpenXML(f source.File, limits config.Limits) (io.ReadCloser, error) {
	r, err := Open(f, limits)
	if err != nil {
		return nil, err
	}
	text, err := DecodeXML(f.Name, r)
	if err != nil {
		r.Close()
		return nil, err
	}
	return &stream{text, []io.Closer{r}}, nil
}

// DecodeXML is [Decode] for XML, which may declare its encoding. The declaration, being no longer
// true, is left out; line numbers are kept. A byte-order mark beats the declaration, since editors
// change the one and not the other.
func DecodeXML(name string, r io.Reader) (io.Reader, error) {
	buffered, settled, err := unmark(r)
	if err != nil {
		return nil, err
	}
	head, err := peek(buffered)
	if err != nil {
		return nil, err
	}
	declaration, _, closed := bytes.Cut(head, []byte("?>"))
	if !closed || !bytes.HasPrefix(bytes.TrimSpace(declaration), []byte("<?xml")) {
		return &decoder{text: buffered}, nil
	}
	label := declaredEncoding(string(declaration))
	lines := strings.Repeat("\n", bytes.Count(declaration, []byte("\n")))
	if _, err := buffered.Discard(len(declaration) + len("?>")); err != nil {
		return nil, err
	}
	text := io.MultiReader(strings.NewReader(lines), buffered)
	if settled || label == "" || strings.HasPrefix(label, "utf") || strings.HasSuffix(label, "ascii") {
		return &decoder{text: text}, nil
	}
	declared, err := htmlindex.Get(strings.Replace(label, "latin-", "latin", 1))
	if err != nil {
		return nil, fault.At(name, 1, fmt.Sprintf("the declared encoding %q is not known", label), "save the file as UTF-8")
	}
	return transform.NewReader(text, declared.NewDecoder()), nil
}

func declaredEncoding(declaration string) string {
	_, rest, _ := strings.Cut(strings.ToLower(declaration), "encoding")
	rest = strings.TrimLeft(rest, " \t\r\n=\"'")
	if end := strings.IndexAny(rest, "\"' "); end >= 0 {
		return rest[:end]
	}
	return rest
}

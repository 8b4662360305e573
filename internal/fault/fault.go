// Package fault tells bad input, which the user must mend, from every other failure, and collects
// the smaller faults of a file into grouped warnings.
package fault

import (
	"errors"
	"fmt"
	"reflect"
)

// Input is a fault in the user's files or flags. It is never retried, and the program exits with 2.
type Input struct {
	// File is the file or flag at fault, as the user named it.
	File  string `json:"file,omitempty"`
	Line  int    `json:"line,omitempty"`
	Cause string `json:"cause"`
	// Cure says what to change.
	Cure string `json:"cure,omitempty"`
}

// New returns an [Input] fault.
func New(file, cause, cure string) error { return &Input{File: file, Cause: cause, Cure: cure} }

// At returns an [Input] fault on one line of a file.
func At(file string, line int, cause, cure string) error {
	return &Input{File: file, Line: line, Cause: cause, Cure: cure}
}

func (e *Input) Error() string {
	text := e.Cause
	switch {
	case e.File != "" && e.Line > 0:
		text = fmt.Sprintf("%s, line %d: %s", e.File, e.Line, text)
	case e.File != "":
		text = e.File + ": " + text
	}
	if e.Cure != "" {
		text += "; " + e.Cure
	}
	return text
}

// As lets [errors.As] find the fault as the root package's InputError, which has the same fields and
// which this package cannot import.
func (e *Input) As(target any) bool {
	from, to := reflect.ValueOf(e), reflect.ValueOf(target).Elem()
	if to.Kind() != reflect.Pointer || !from.CanConvert(to.Type()) {
		return false
	}
	to.Set(from.Convert(to.Type()))
	return true
}

// IsInput reports whether err is, or wraps, an [Input] fault.
func IsInput(err error) bool {
	var input *Input
	return errors.As(err, &input)
}

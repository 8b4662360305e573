// Package rsuplan plans roadside units for a city, from its files, in this process.
//
// [Load] reads a [City], which can then be planned, scored, reported on and exported. The results are the
// bytes that the rsuplan command gives. No queue is started and nothing is cached on disk.
package rsuplan

import (
	"fmt"
	"maps"
	"slices"

	"rsuplan/internal/config/settings"
	"rsuplan/internal/fault"
)

// Flags are the command's flags by name, without their dashes. Values are written as on the command
// line, and a switch takes "true". Variables and config files are not read.
type Flags map[string][]string

// Progress hears that done of total steps of a phase are finished; total is 0 when it is not known.
// Phases are named for people, and may change. It is called from one goroutine at a time, and must not
// block. A nil Progress hears nothing.
type Progress func(phase string, done, total int)

func (p Progress) tell(phase string, done, total int) {
	if p != nil {
		p(phase, done, total)
	}
}

// InputError is a fault in the caller's files or flags, for which the command would exit with 2.
// [errors.As] finds one in the errors of every package of this module.
type InputError struct {
	// File is the file or flag at fault, and Line its line. Either may be unknown.
	File string
	Line int
	// Cause says what is wrong, and Cure what to change.
	Cause, Cure string
}

func (e *InputError) Error() string { return (*fault.Input)(e).Error() }

// resolve checks the flags, which must be among those allowed, as the command does.
func (f Flags) resolve(allowed ...string) (settings.Layer, settings.Settings, error) {
	given := settings.Layer{}
	for _, name := range slices.Sorted(maps.Keys(f)) {
		if !slices.Contains(allowed, name) {
			return nil, settings.Settings{}, misplaced(name, allowed)
		}
		if len(f[name]) > 0 {
			given[name] = settings.Value{Texts: slices.Clone(f[name]), Origin: "--" + name}
		}
	}
	resolved, err := given.Resolve()
	return given, resolved, err
}

func misplaced(name string, allowed []string) error {
	const division = "Load takes the city flags, Plan the scenario flags, and Evaluate the rest of `rsuplan evaluate`"
	if _, known := settings.Lookup(name); known {
		return fault.New("--"+name, "this call does not take the flag", division)
	}
	cure := "name a flag without its dashes"
	if near := settings.Nearest(name, allowed); near != "" {
		cure = fmt.Sprintf("did you mean %q?", near)
	}
	return fault.New("", fmt.Sprintf("there is no flag %.60q", name), cure)
}

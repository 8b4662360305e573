// Package settings reads and checks what the user asks for. One table of names serves flags,
// RSUPLAN_* variables, config files and region files, so a value means the same in each.
package settings

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
)

// Settings is everything that a command may be told.
type Settings struct {
	City     config.City
	Scenario config.Scenario
	Cluster  Cluster
	Worker   Worker
	Command  Command
}

// Command holds the settings that belong to single commands.
type Command struct {
	Out, Name   string
	JSON, Quiet bool

	Plan   string
	Delay  []float64
	Trials int
	Seed   uint64
	Trips  string
	Vary   string
	Format string

	Wait      bool
	OlderThan time.Duration
	DryRun    bool
}

// Group is a heading under which settings are listed.
type Group string

// The groups of settings.
const (
	GroupCommand  Group = "Command"
	GroupCity     Group = "City"
	GroupScenario Group = "Scenario"
	GroupLimits   Group = "Limit"
	GroupCluster  Group = "Cluster"
	GroupGeneral  Group = "General"
)

// Setting is one name, which is a flag, a variable and a key alike.
type Setting struct {
	Name  string
	Group Group
	// Arg is what the help calls the value. A switch has none.
	Arg string
	// Default describes what holds when the setting is not given.
	Default string
	Help    string
	reader
}

// reader checks a setting's value and stores it.
type reader struct {
	// List says that the setting takes several values.
	List bool
	// Input says that the values are files that must exist.
	Input bool
	// Choices are the words allowed, if only some are.
	Choices []string
	read    func(*Settings, Value) error
}

// Variable returns the name of the setting's environment variable.
func (s Setting) Variable() string {
	return variablePrefix + "_" + strings.ToUpper(strings.ReplaceAll(s.Name, "-", "_"))
}

// Lookup finds a setting by name.
func Lookup(name string) (Setting, bool) {
	i := slices.IndexFunc(All(), func(s Setting) bool { return s.Name == name })
	if i < 0 {
		return Setting{}, false
	}
	return All()[i], true
}

// Names returns the names in the given groups, in the order of the help.
func Names(groups ...Group) []string {
	var names []string
	for _, s := range All() {
		if slices.Contains(groups, s.Group) {
			names = append(names, s.Name)
		}
	}
	return names
}

func allNames() []string {
	return Names(GroupCity, GroupScenario, GroupLimits, GroupCluster, GroupCommand, GroupGeneral)
}

// Set checks one value as the flag's own would be, and stores it. A fault is blamed on origin.
func (s Setting) Set(to *Settings, origin, text string) error {
	return s.apply(to, Value{Texts: []string{text}, Origin: origin})
}

func (s Setting) apply(to *Settings, v Value) error {
	switch {
	case !s.List && len(v.Texts) != 1:
		return v.blame(s.Name, fault.New("", fmt.Sprintf("takes one value, not %d", len(v.Texts)), "give just one"))
	case slices.Contains(v.Texts, ""):
		return v.blame(s.Name, fault.New("", "the value is empty", "give one, or leave the setting out"))
	}
	return v.blame(s.Name, s.read(to, v))
}

// field points to where a value is kept.
type field[T any] func(*Settings) *T

func scalar[T any](parse func(string) (T, error), at field[T]) reader {
	return reader{read: func(s *Settings, v Value) (err error) {
		*at(s), err = parse(strings.TrimSpace(v.Texts[0]))
		return err
	}}
}

func list[T any](parse func([]string) (T, error), at field[T]) reader {
	return reader{List: true, read: func(s *Settings, v Value) (err error) {
		*at(s), err = parse(v.Texts)
		return err
	}}
}

func text(at field[string]) reader {
	return scalar(func(text string) (string, error) { return text, nil }, at)
}

func choice(at field[string], choices ...string) reader {
	r := scalar(oneOf(choices), at)
	r.Choices = choices
	return r
}

func subset(at field[[]string], choices []string) reader {
	r := list(func(texts []string) ([]string, error) { return parseSubset(texts, choices) }, at)
	r.Choices = append(slices.Clone(choices), "all")
	return r
}

func input(at field[string]) reader {
	return reader{Input: true, read: func(s *Settings, v Value) (err error) {
		*at(s), err = findInput(v.Dir, v.Texts[0])
		return err
	}}
}

func inputs(at field[[]string]) reader {
	return reader{Input: true, List: true, read: func(s *Settings, v Value) (err error) {
		*at(s), err = findInputs(v.Dir, v.Texts)
		return err
	}}
}

// output reads a path that need not exist yet, or an address.
func output(at field[string]) reader {
	return reader{read: func(s *Settings, v Value) error {
		if *at(s) = v.Texts[0]; !strings.Contains(v.Texts[0], "://") {
			*at(s) = locate(v.Dir, v.Texts[0])
		}
		return nil
	}}
}

func parseName(text string) (string, error) {
	const longest = 200
	name := strings.TrimSpace(text)
	if name == "" || !utf8.ValidString(name) || utf8.RuneCountInString(name) > longest || strings.ContainsFunc(name, unicode.IsControl) {
		return "", refuse(text, "cannot be a name", fmt.Sprintf("give one line of 1 to %d characters", longest))
	}
	return name, nil
}

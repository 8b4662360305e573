package settings

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/spf13/viper"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
)

const variablePrefix = "RSUPLAN"

// Sources are the three places from which a command takes its settings, the weakest first.
type Sources struct {
	File, Variables, Flags Layer
	// Warnings name what may not be meant, such as a variable that is nearly a setting.
	Warnings []string
}

// Gather reads the variables, and the config file that they or the flags name. It keeps the named
// settings only: a file or a shell may hold the settings of other commands too.
func Gather(flags Layer, names []string) (Sources, error) {
	sources := Sources{Flags: flags, Variables: variables().only(names), Warnings: misspeltVariables()}
	value, given := merge(sources.Variables, flags)["config"]
	if !given {
		return sources, nil
	}
	path, err := findInput("", value.Texts[len(value.Texts)-1])
	if err != nil {
		return sources, value.blame("config", err)
	}
	text, warnings, err := readText(path)
	if err != nil {
		return sources, err
	}
	file, err := parseConfig(path, text)
	sources.File, sources.Warnings = file.only(names), append(sources.Warnings, warnings...)
	return sources, err
}

// Merged returns the strongest value of each setting.
func (s Sources) Merged() Layer { return merge(s.File, s.Variables, s.Flags) }

func variables() Layer {
	env := viper.New()
	env.SetEnvPrefix(variablePrefix)
	env.SetEnvKeyReplacer(strings.NewReplacer("-", "_"))
	env.AutomaticEnv()
	layer := Layer{}
	for _, setting := range All() {
		if text := env.GetString(setting.Name); text != "" {
			layer[setting.Name] = Value{Texts: []string{text}, Origin: setting.Variable()}
		}
	}
	return layer
}

// misspeltVariables keeps quiet about variables far from any setting, since deployments use the
// prefix for their own ends.
func misspeltVariables() []string {
	var warnings []string
	for _, pair := range os.Environ() {
		variable, _, _ := strings.Cut(pair, "=")
		if word, ours := strings.CutPrefix(variable, variablePrefix+"_"); ours {
			name, slips := fault.Nearest(word, allNames())
			if setting, _ := Lookup(name); slips <= 1+len(word)/10 && setting.Variable() != variable {
				warnings = append(warnings, fmt.Sprintf("%s is not a setting and is ignored; did you mean %s?", variable, setting.Variable()))
			}
		}
	}
	slices.Sort(warnings)
	return warnings
}

func parseConfig(path string, text []byte) (Layer, error) {
	kind := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	if kind != "json" && kind != "toml" {
		kind = "yaml"
	}
	file := viper.New()
	file.SetConfigType(kind)
	if err := file.ReadConfig(bytes.NewReader(text)); err != nil {
		return nil, syntaxFault(path, "cannot be read as", strings.ToUpper(kind), text, err)
	}
	if file.IsSet("cities") || file.IsSet("scenarios") || file.IsSet("defaults") {
		return nil, fault.New(path, "is a region file, not a config file", "give it without --config, as in: rsuplan plan "+path)
	}
	layer := Layer{}
	var faults []error
	values := file.AllSettings()
	for _, key := range file.AllKeys() {
		// A key that has run into its value has none, and would pass for one left blank.
		if strings.Contains(key, ":") {
			values[key] = ""
		}
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		texts, plain := textsOf(values[key])
		switch _, known := Lookup(key); {
		case !known:
			faults = append(faults, unknownKey(path, 0, key, allNames()))
		case key == "config":
			faults = append(faults, fault.New(path, "one config file cannot name another", "remove the key config"))
		case !plain:
			faults = append(faults, fault.New(path, key+": holds keys of its own", "give a value or a list of values"))
		case len(texts) > 0:
			layer[key] = Value{Texts: texts, Origin: path, Dir: filepath.Dir(path)}
		}
	}
	return layer, errors.Join(faults...)
}

// textsOf turns what viper decoded back into text, so that every source is checked alike.
func textsOf(value any) (texts []string, plain bool) {
	switch v := value.(type) {
	case nil:
		return nil, true
	case map[string]any, map[any]any:
		return nil, false
	case []any:
		for _, item := range v {
			more, plain := textsOf(item)
			if !plain {
				return nil, false
			}
			texts = append(texts, more...)
		}
		return texts, true
	case time.Time:
		return []string{v.Format(time.DateOnly)}, true
	case float64:
		return []string{strconv.FormatFloat(v, 'f', -1, 64)}, true
	}
	return []string{fmt.Sprint(value)}, true
}

func unknownKey(path string, line int, key string, known []string) error {
	cure := "the keys are the flags that `rsuplan plan --help` lists"
	switch near := Nearest(key, known); {
	case strings.ContainsAny(key, ":=："):
		cure = spaceAfterKey
	case isCurlyQuoted(key):
		cure = straightQuotes
	case near != "":
		cure = fmt.Sprintf("did you mean %q?", near)
	case key != "" && strings.Trim(key, "0123456789.-") == "":
		cure = "between { and }, a comma ends the value: quote the value, or write it without commas"
	case len(known) < 10:
		cure = "the keys here are " + strings.Join(known, ", ")
	}
	return fault.At(path, line, fmt.Sprintf("unknown key %q", shorten(key)), cure)
}

// readText returns a small text file as UTF-8, however it was saved.
func readText(path string) (text []byte, warnings []string, err error) {
	const most = 8 << 20
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, fault.New(path, fmt.Sprintf("cannot be read: %v", errors.Unwrap(err)), "check the path and its permissions")
	}
	defer file.Close()
	raw, err := io.ReadAll(io.LimitReader(file, most+1))
	switch {
	case err != nil:
		return nil, nil, fault.New(path, fmt.Sprintf("cannot be read: %v", errors.Unwrap(err)), "give the path of a YAML file")
	case len(raw) > most:
		return nil, nil, fault.New(path, "is larger than 8 MiB, which no file of settings is", "give a map with --osm, a feed with --gtfs and an instance with --instance")
	}
	// Wider encodings show themselves by their zero bytes; one code page cannot be told from another.
	if !utf8.Valid(raw) && !slices.Contains(raw, 0) {
		warnings = []string{path + " is not Unicode, and is read as Windows-1252; if its names look wrong, save it as UTF-8"}
	}
	text, err = io.ReadAll(textio.Decode(bytes.NewReader(raw)))
	return plainSpaces(text), warnings, err
}

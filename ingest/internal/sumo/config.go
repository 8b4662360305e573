package sumo

import (
	"fmt"
	"math"
	"strings"

	"rsuplan/ingest/internal/xmlscan"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
)

// settings is what matters here of a .sumocfg.
type settings struct {
	// inputs are in the order in which SUMO loads them, as the file spells them.
	inputs []string
	// An end that is not set is infinite.
	begin, end float64
	scale      float64
	// unread are the options that bear on the number of vehicles, and are not followed.
	unread []string
}

func defaultSettings() settings { return settings{end: math.Inf(1), scale: 1} }

func (o opener) readSettings(f source.File) (settings, error) {
	set := defaultSettings()
	var nets, additional, routes []string
	err := o.scan(f, func(s *xmlscan.Scanner) error {
		for s.Next() {
			value, given := optionValue(s)
			if !given {
				continue
			}
			ok := true
			switch s.Name() {
			case "net-file", "net", "n":
				nets = splitFiles(value)
			case "additional-files", "additional", "a":
				additional = splitFiles(value)
			case "route-files", "routes", "r":
				routes = splitFiles(value)
			case "begin", "b":
				set.begin, ok = parseTime([]byte(value))
				ok = ok && set.begin >= 0
			case "end", "e":
				if set.end, ok = parseTime([]byte(value)); set.end < 0 {
					set.end = math.Inf(1)
				}
			case "load-state", "max-num-vehicles", "trip-files", "flow-files", "alternative-files", "od-matrix-files", "od-amitran-files", "tazrelation-files":
				if value != "-1" {
					set.unread = append(set.unread, s.Name())
				}
			case "scale":
				set.scale, ok = parseNumber([]byte(value))
				ok = ok && set.scale >= 0
			}
			if !ok {
				return s.Fault(fmt.Sprintf("%s cannot be %.40q", s.Name(), value), "write a number, or a time as H:M:S or D:H:M:S")
			}
		}
		return nil
	})
	if err == nil && set.end <= set.begin {
		err = fault.New(f.Name, fmt.Sprintf("it ends at %s, which is not after it begins at %s", clock(set.end), clock(set.begin)),
			"mend its <begin> or <end>")
	}
	set.inputs = append(append(nets, additional...), routes...)
	return set, err
}

// optionValue finds an option's value in any of the three places where SUMO takes it.
func optionValue(s *xmlscan.Scanner) (string, bool) {
	value := s.Text()
	if !s.End() {
		value = strings.TrimSpace(string(s.Attr("value")) + string(s.Attr("v")))
	}
	return value, value != ""
}

func splitFiles(list string) []string {
	var names []string
	for name := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' || r == ';' }) {
		if name = strings.TrimSpace(name); name != "" {
			names = append(names, name)
		}
	}
	return names
}

// Package sweep plans one city for each value of one flag. The values run as the scenarios of an
// ordinary region: [Parse] the flag, submit [Axis.Scenarios], and [Axis.Render] the plans.
package sweep

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
)

const (
	varyFlag = "--vary"
	example  = "such as --vary budget=100,200,400"
)

// Axis is the flag that varies, with its values in the order asked.
type Axis struct {
	Flag   string
	values []value
}

// value is one setting of the flag: as written, and as a number (seconds, for a window).
type value struct {
	text   string
	number float64
}

// dial is a flag that can vary.
type dial struct {
	// wants says which values parse accepts.
	wants string
	parse func(text string) (number float64, ok bool)
	set   func(s *config.Scenario, number float64)
}

func dials() map[string]dial {
	amount := func(set func(*config.Scenario, float64)) dial {
		return dial{"an amount of 0 or more, such as 4999.50", parseAmount, set}
	}
	whole := func(set func(*config.Scenario, int)) dial {
		return dial{"a whole number of 0 or more", parseWhole, func(s *config.Scenario, n float64) { set(s, int(n)) }}
	}
	return map[string]dial{
		"budget":              amount(func(s *config.Scenario, n float64) { s.Budget = n }),
		"cost-static":         amount(func(s *config.Scenario, n float64) { s.CostStatic = n }),
		"cost-transit":        amount(func(s *config.Scenario, n float64) { s.CostTransit = n }),
		"cost-controllable":   amount(func(s *config.Scenario, n float64) { s.CostControllable = n }),
		"upkeep-static":       amount(func(s *config.Scenario, n float64) { s.UpkeepStatic = n }),
		"upkeep-transit":      amount(func(s *config.Scenario, n float64) { s.UpkeepTransit = n }),
		"upkeep-controllable": amount(func(s *config.Scenario, n float64) { s.UpkeepControllable = n }),
		"max-static":          whole(func(s *config.Scenario, n int) { s.MaxStatic = &n }),
		"max-transit":         whole(func(s *config.Scenario, n int) { s.MaxTransit = &n }),
		"max-controllable":    whole(func(s *config.Scenario, n int) { s.MaxControllable = &n }),
		"path-shards":         whole(func(s *config.Scenario, n int) { s.PathShards = n }),
		"target-coverage": {"a share above 0 and up to 1, such as 0.5", parseTarget,
			func(s *config.Scenario, n float64) { s.TargetCoverage = n }},
		"min-district-coverage": {"a share from 0 to 1, such as 0.3 or 30%", parseShare,
			func(s *config.Scenario, n float64) { s.MinDistrictCoverage = n }},
		"years": {fmt.Sprintf("a number of years from 0 to %d", config.MostYears), parseYears,
			func(s *config.Scenario, n float64) { s.Years = n }},
		"window": {"a duration in whole seconds, such as 15m or 24h", parseDuration,
			func(s *config.Scenario, n float64) { s.Window = time.Duration(n) * time.Second }},
	}
}

// Flags returns the names of the flags that can vary, sorted.
func Flags() []string { return slices.Sorted(maps.Keys(dials())) }

// Parse reads FLAG=V1,V2,... Its errors are [fault.Input].
func Parse(vary string) (Axis, error) {
	flag, list, found := strings.Cut(vary, "=")
	if !found {
		return Axis{}, fault.New(varyFlag, fmt.Sprintf("%q is not FLAG=V1,V2,...", vary), "name a flag and its values, "+example)
	}
	axis := Axis{Flag: strings.ReplaceAll(strings.TrimLeft(strings.TrimSpace(flag), "-"), "_", "-")}
	dial, known := dials()[axis.Flag]
	if !known {
		cure := "choose one of " + strings.Join(Flags(), ", ")
		if nearest, slips := fault.Nearest(axis.Flag, Flags()); slips <= 2 {
			cure = fmt.Sprintf("did you mean %q?", nearest)
		}
		return Axis{}, fault.New(varyFlag, fmt.Sprintf("%q cannot vary", flag), cure)
	}
	for text := range strings.SplitSeq(list, ",") {
		text = strings.TrimSpace(text)
		if text == "" {
			continue
		}
		// In 1,000 the comma would otherwise make two values, 1 and 0.
		if len(text) == 3 && text[0] == '0' && strings.Trim(text, "0123456789") == "" {
			return Axis{}, fault.New(varyFlag, fmt.Sprintf("%q looks like part of a larger number", text), "commas part the values, so write 1000 for 1,000")
		}
		number, ok := dial.parse(text)
		if !ok {
			return Axis{}, fault.New(varyFlag, fmt.Sprintf("%q is not a value of %s", text, axis.Flag), "give "+dial.wants)
		}
		if slices.ContainsFunc(axis.values, func(v value) bool { return v.number == number }) {
			return Axis{}, fault.New(varyFlag, fmt.Sprintf("%s is given twice", text), "give each value once")
		}
		axis.values = append(axis.values, value{text, number})
	}
	if len(axis.values) == 0 {
		return Axis{}, fault.New(varyFlag, axis.Flag+" has no values", "list them, "+example)
	}
	return axis, nil
}

// Scenarios returns base with each value in turn. Each name is safe as a folder.
func (a Axis) Scenarios(base config.Scenario) ([]config.NamedScenario, error) {
	if a.Flag == "budget" && base.TargetCoverage > 0 {
		return nil, fault.New(varyFlag, "the budget cannot vary while --target-coverage takes its place",
			"leave out --target-coverage, or vary target-coverage")
	}
	set := dials()[a.Flag].set
	scenarios := make([]config.NamedScenario, len(a.values))
	for i, v := range a.values {
		scenarios[i] = config.NamedScenario{Name: a.name(v), Scenario: base}
		set(&scenarios[i].Scenario, v.number)
	}
	return scenarios, nil
}

func (a Axis) name(v value) string { return config.Folder(a.Flag + "-" + v.text) }

func parseAmount(text string) (float64, bool) {
	n, err := strconv.ParseFloat(text, 64)
	return n, err == nil && n >= 0 && !math.IsInf(n, 0) && text[0] != '-'
}

func parseWhole(text string) (float64, bool) {
	n, err := strconv.ParseUint(text, 10, 31)
	return float64(n), err == nil
}

func parseShare(text string) (float64, bool) {
	digits, percent := strings.CutSuffix(text, "%")
	n, ok := parseAmount(digits)
	if percent {
		n /= 100
	}
	return n, ok && n <= 1
}

func parseTarget(text string) (float64, bool) {
	n, ok := parseShare(text)
	return n, ok && n > 0
}

func parseYears(text string) (float64, bool) {
	n, ok := parseAmount(text)
	return n, ok && n <= config.MostYears
}

func parseDuration(text string) (float64, bool) {
	d, err := time.ParseDuration(text)
	return d.Seconds(), err == nil && d > 0 && d%time.Second == 0
}

// Package sweep plans one city for each value of one flag. The values run as the scenarios of an
// ordinary region: [Parse] the flag, submit [Axis.Scenarios], and [Axis.Render] the plans.
package sweep

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"rsuplan/internal/config"
	"rsuplan/internal/config/settings"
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

// sizes gives the value of each flag that can vary as a number. No limit is an infinite one.
func sizes(s config.Scenario) map[string]float64 {
	limit := func(most *int) float64 {
		if most == nil {
			return math.Inf(1)
		}
		return float64(*most)
	}
	return map[string]float64{
		"budget": s.Budget, "target-coverage": s.TargetCoverage, "min-district-coverage": s.MinDistrictCoverage,
		"cost-static": s.CostStatic, "cost-transit": s.CostTransit, "cost-controllable": s.CostControllable,
		"upkeep-static": s.UpkeepStatic, "upkeep-transit": s.UpkeepTransit, "upkeep-controllable": s.UpkeepControllable, "years": s.Years,
		"max-static": limit(s.MaxStatic), "max-transit": limit(s.MaxTransit), "max-controllable": limit(s.MaxControllable),
		"window": s.Window.Seconds(), "path-shards": float64(s.PathShards),
	}
}

// Flags returns the names of the flags that can vary, sorted.
func Flags() []string { return slices.Sorted(maps.Keys(sizes(config.Scenario{}))) }

// Parse reads FLAG=V1,V2,... Its errors are [fault.Input].
func Parse(vary string) (Axis, error) {
	flag, list, found := strings.Cut(vary, "=")
	if !found {
		return Axis{}, fault.New(varyFlag, fmt.Sprintf("%q is not FLAG=V1,V2,...", vary), "name a flag and its values, "+example)
	}
	axis := Axis{Flag: strings.ReplaceAll(strings.TrimLeft(strings.TrimSpace(flag), "-"), "_", "-")}
	if !slices.Contains(Flags(), axis.Flag) {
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
		scenario, err := axis.with(config.Scenario{}, text)
		if err != nil {
			return Axis{}, err
		}
		number := sizes(scenario)[axis.Flag]
		if math.IsInf(number, 1) {
			return Axis{}, fault.New(varyFlag, fmt.Sprintf("%q has no place on a chart", text), "give a large number")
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
	scenarios := make([]config.NamedScenario, len(a.values))
	for i, v := range a.values {
		scenario, err := a.with(base, v.text)
		if err != nil {
			return nil, err
		}
		scenarios[i] = config.NamedScenario{Name: a.name(v), Scenario: scenario}
	}
	return scenarios, nil
}

// with returns a scenario whose flag has the value written.
func (a Axis) with(base config.Scenario, text string) (config.Scenario, error) {
	setting, _ := settings.Lookup(a.Flag)
	given := settings.Settings{Scenario: base}
	err := setting.Set(&given, varyFlag, text)
	return given.Scenario, err
}

func (a Axis) name(v value) string { return config.Folder(a.Flag + "-" + v.text) }

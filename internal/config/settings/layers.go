package settings

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
)

// Value is a setting as it was written, and where.
type Value struct {
	Texts []string
	// Origin is the flag, the variable or the file that gave the value.
	Origin string
	// Line is the value's line in a file, when known.
	Line int
	// Dir is the folder of the file that gave the value; it is empty for a flag or a variable.
	Dir string
}

// blame puts the value's origin on a fault that has none.
func (v Value) blame(name string, err error) error {
	var input *fault.Input
	if !errors.As(err, &input) {
		return err
	}
	cause, cure := input.Cause, input.Cure
	if slices.ContainsFunc(v.Texts, isCurlyQuoted) {
		cure = straightQuotes
	}
	if v.Dir != "" {
		cause = name + ": " + cause
	}
	return fault.At(v.Origin, v.Line, cause, cure)
}

// called returns the setting's name as it is written where the value came from.
func (v Value) called(name string) string {
	if v.Dir != "" {
		return name
	}
	return v.Origin
}

// Layer is the settings that one source gives, by name.
type Layer map[string]Value

// Has reports whether the layer gives the named setting.
func (l Layer) Has(name string) bool {
	_, given := l[name]
	return given
}

// only returns the part of the layer with the given names.
func (l Layer) only(names []string) Layer {
	part := maps.Clone(l)
	maps.DeleteFunc(part, func(name string, _ Value) bool { return !slices.Contains(names, name) })
	return part
}

// Without returns the layer less the settings of the given groups.
func (l Layer) Without(groups ...Group) Layer {
	dropped := Names(groups...)
	return l.only(slices.DeleteFunc(allNames(), func(name string) bool { return slices.Contains(dropped, name) }))
}

// merge lays each layer over the ones before it. Where two settings exclude each other, the
// stronger layer's choice also removes the weaker one's.
func merge(layers ...Layer) Layer {
	merged := Layer{}
	for _, layer := range layers {
		if layer.hasBudget() {
			delete(merged, "budget")
			delete(merged, "target-coverage")
			delete(merged, sharedBudget)
		}
		if layer.Has("osm") || layer.Has("sumo") {
			delete(merged, "instance")
		}
		if layer.Has("instance") {
			for _, name := range Names(GroupCity) {
				delete(merged, name)
			}
		}
		maps.Copy(merged, layer)
	}
	return merged
}

// Resolve checks each value and returns the settings that they make with the defaults.
func (l Layer) Resolve() (Settings, error) {
	resolved := Defaults()
	var faults []error
	for _, setting := range All() {
		if value, given := l[setting.Name]; given {
			faults = append(faults, setting.apply(&resolved, value))
		}
	}
	if l.Has("budget") && l.Has("target-coverage") {
		faults = append(faults, l.clash("target-coverage", "budget", "give a budget to get the most coverage for it, or a target to get its cheapest plan"))
	}
	if l.Has("instance") {
		for _, name := range Names(GroupCity) {
			if name != "instance" && name != "model" && l.Has(name) {
				faults = append(faults, l.clash(name, "instance", "an instance is a finished grid: leave one of the two out"))
			}
		}
	}
	return resolved, errors.Join(faults...)
}

func (l Layer) clash(name, other, cure string) error {
	return l[name].blame(name, fault.New("", "cannot be used with "+l[other].called(other), cure))
}

// hasBudget reports whether the layer gives a budget, or something in its place.
func (l Layer) hasBudget() bool {
	return l.Has("budget") || l.Has("target-coverage") || l.Has(sharedBudget)
}

func (l Layer) hasMap() bool { return l.Has("osm") || l.Has("sumo") || l.Has("instance") }

// CheckCity says what is missing from the settings of a city, or at odds with its model.
func (l Layer) CheckCity() error {
	if !l.hasMap() {
		return fault.New("", "no map is given", "give --osm, --sumo or --instance")
	}
	return l.checkModel()
}

// CheckScenario says what is missing from, or at odds in, the scenario that the layer resolved to.
func (l Layer) CheckScenario(s Settings) error {
	if !l.hasBudget() {
		return fault.New("", "no budget is given", "give --budget, or --target-coverage")
	}
	if l.Has("instance") {
		return l.checkMoney(s.Scenario) // its slot is not known until it is read
	}
	return errors.Join(l.checkMoney(s.Scenario), l.CheckWindow(s.Scenario.Window, s.City.Slot))
}

// CheckWindow refuses a window that is not a whole number of slots.
func (l Layer) CheckWindow(window, slot time.Duration) error {
	if window%slot == 0 {
		return nil
	}
	shorter := window - window%slot
	cure := "use " + config.FormatDuration(shorter+slot)
	if shorter > 0 {
		cure = fmt.Sprintf("use %s or %s", config.FormatDuration(shorter), config.FormatDuration(shorter+slot))
	}
	if !l.Has("instance") {
		cure += ", or change --slot"
	}
	cause := fmt.Sprintf("%s is not a multiple of the slot, which is %s", config.FormatDuration(window), config.FormatDuration(slot))
	return l["window"].blame("window", fault.New("", cause, cure))
}

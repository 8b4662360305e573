package settings

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
)

const (
	mostPlans  = 100_000
	mostFaults = 20
)

// ReadRegion reads a region file and checks all of it, paths included. From the weakest, a value
// comes from: the config file, a variable, the region's defaults, the scenario, the city, a flag.
// A flag that replaces a value of the file earns a warning.
func ReadRegion(path string, sources Sources) (region config.Region, warnings []string, err error) {
	if _, err := findInput("", path); err != nil {
		return config.Region{}, nil, err
	}
	text, warnings, err := readText(path)
	if err != nil {
		return config.Region{}, nil, err
	}
	region, replaced, err := parseRegion(path, text, sources)
	return region, append(warnings, replaced...), err
}

func parseRegion(path string, text []byte, sources Sources) (config.Region, []string, error) {
	for _, name := range Names(GroupCity) {
		if sources.Flags.Has(name) && namesOneCity(name) {
			return config.Region{}, nil, fault.New("--"+name, "describes one city, and cannot be used with the region file "+path,
				"put it under its city in the file, or leave the file out")
		}
	}
	doc := document{path: path}
	doc.parse(text)
	doc.checkNames("city", doc.cities)
	doc.checkNames("scenario", doc.scenarios)
	if len(doc.scenarios) == 0 {
		doc.scenarios = []entry{{name: config.DefaultName}}
	}
	if plans := len(doc.cities) * len(doc.scenarios); plans > mostPlans {
		doc.fail(0, fmt.Sprintf("asks for %d plans, and one region holds at most %d", plans, mostPlans), "split it into several files")
	}
	if len(doc.faults) > 0 {
		return config.Region{}, nil, doc.err()
	}

	ambient := merge(sources.File, sources.Variables).only(regionKeys())
	maps.DeleteFunc(ambient, func(name string, _ Value) bool { return namesOneCity(name) })
	flags := sources.Flags.only(regionKeys())
	region := config.Region{SharedBudgets: doc.sharedBudgets(ambient, flags)}
	mixed := slices.ContainsFunc(doc.cities, func(city entry) bool { return !merge(ambient, doc.defaults, city.layer, flags).inCells() })
	for _, city := range doc.cities {
		if len(doc.faults) < mostFaults {
			region.Cities = append(region.Cities, doc.resolve(city, ambient, flags, mixed))
		}
	}
	if len(doc.faults) > 0 {
		return config.Region{}, nil, doc.err()
	}
	return region, doc.overridden(flags), nil
}

func regionKeys() []string { return Names(GroupCity, GroupScenario, GroupLimits) }

// namesOneCity reports whether a setting could not be meant for every city of a region.
func namesOneCity(name string) bool {
	return slices.Contains([]string{"osm", "gtfs", "sumo", "counts", "instance", "bbox", "boundary"}, name)
}

// resolve settles one city. If the region is mixed, with some city on streets, a city in cells passes
// over the street settings that it shares with the others.
func (d *document) resolve(city entry, ambient, flags Layer, mixed bool) config.RegionCity {
	resolved := config.RegionCity{Name: city.name}
	for _, scenario := range d.scenarios {
		layer := merge(ambient, d.defaults, scenario.layer, city.layer, flags)
		if mixed && layer.inCells() {
			maps.DeleteFunc(layer, func(name string, _ Value) bool { return slices.Contains(streetsOnly(), name) && !city.layer.Has(name) })
		}
		settings, err := layer.Resolve()
		switch {
		case err != nil:
			d.add(err)
		case !layer.hasMap():
			d.fail(city.line, fmt.Sprintf("city %q has no map", city.name), "give it osm, sumo or instance")
		case !layer.hasBudget():
			d.fail(city.line, fmt.Sprintf("city %q has no budget in scenario %q", city.name, scenario.name),
				"give budget or target-coverage to the city, to the scenario or under defaults, or shared-budget to the scenario")
		default:
			d.add(errors.Join(layer.checkModel(), layer.CheckScenario(settings)))
		}
		resolved.City = settings.City
		resolved.Scenarios = append(resolved.Scenarios, config.NamedScenario{Name: scenario.name, Scenario: settings.Scenario})
	}
	return resolved
}

// checkNames refuses names that would share a folder on a disk that ignores case or accents' encoding.
func (d *document) checkNames(kind string, entries []entry) {
	seen := map[string]entry{}
	for _, e := range entries {
		folder := cases.Fold().String(norm.NFC.String(config.Folder(e.name)))
		if first, taken := seen[folder]; taken && e.name != "" {
			d.fail(e.line, fmt.Sprintf("the %s name %q is taken by %q on line %d", kind, e.name, first.name, first.line),
				"give each "+kind+" a name of its own, by more than its case")
		} else {
			seen[folder] = e
		}
	}
}

func (d *document) overridden(flags Layer) []string {
	var notes []string
	entries := slices.Concat([]entry{{layer: d.defaults}}, d.scenarios, d.cities)
	for _, name := range slices.Sorted(maps.Keys(flags)) {
		if slices.ContainsFunc(entries, func(e entry) bool { return e.layer.Has(name) }) {
			notes = append(notes, fmt.Sprintf("--%s %s replaces every %s in %s", name, strings.Join(flags[name].Texts, ","), name, d.path))
		}
	}
	return notes
}

func (d *document) fail(line int, cause, cure string) { d.add(fault.At(d.path, line, cause, cure)) }

// add keeps each fault once, since a fault in the defaults shows in every city.
func (d *document) add(err error) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, one := range joined.Unwrap() {
			d.add(one)
		}
		return
	}
	if err != nil && len(d.faults) < mostFaults && !slices.ContainsFunc(d.faults, func(e error) bool { return e.Error() == err.Error() }) {
		d.faults = append(d.faults, err)
	}
}

func (d *document) err() error { return errors.Join(d.faults...) }

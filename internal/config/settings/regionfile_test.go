package settings

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
)

const cleanRegion = `defaults: {range: 250, cost-transit: 3}
cities:
  - {name: São João, osm: maps/a.osm, gtfs: [a.zip], date: 2023-09-12}
scenarios:
  - {name: quarter-hourly, budget: 330, window: 15m}
`

func readRegionText(t *testing.T, text string, sources Sources) (config.Region, []string, error) {
	t.Helper()
	inFolderWith(t, "r/maps/a.osm", "r/a.zip", "r/i.json")
	write(t, "r/region.yaml", text)
	return ReadRegion("r/region.yaml", sources)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestRegionAsPeopleSaveIt(t *testing.T) {
	city, scenario := config.DefaultCity(), config.DefaultScenario()
	city.OSM, city.GTFS = filepath.FromSlash("r/maps/a.osm"), []string{filepath.FromSlash("r/a.zip")}
	city.Range, city.Date = 250, "2023-09-12"
	scenario.Budget, scenario.CostTransit, scenario.Window = 330, 3, 15*time.Minute
	want := config.Single("São João", city, scenario)
	want.Cities[0].Scenarios[0].Name = "quarter-hourly"

	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanRegion) }
	for name, text := range map[string]string{
		"clean":          cleanRegion,
		"BOM and CRLF":   "\ufeff" + swap("\n", "\r\n"),
		"UTF-16 LE":      must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(cleanRegion)),
		"UTF-16 BE bare": must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(cleanRegion)),
		"Windows-1252":   must(charmap.Windows1252.NewEncoder().String(cleanRegion)),
		"quoted numbers": swap("250", `"250"`, "330", "'330.0'"),
		"compact date":   swap("2023-09-12", "20230912"),
		"single path":    swap("[a.zip]", "a.zip"),
		"backslashes":    swap("maps/a.osm", `maps\a.osm`),
		"blank values":   swap("range:", "counts: , max-static: null, range:"),
		"marked":         "---\nformat: rsuplan-region/1\n" + cleanRegion + "---\n",
		"merged anchor":  swap("defaults: {", "defaults: &d {", "{name: São", "{<<: [*d, {date: 2020-01-01}], name: São"),
		"one, unlisted":  swap("  - {name: quarter", "  {name: quarter"),
		"JSON": `{"cities": [{"name": "São João", "osm": "maps/a.osm", "gtfs": "a.zip", "date": "2023-09-12", "range": 250}],
			"scenarios": [{"name": "quarter-hourly", "budget": 330, "window": "15m", "cost-transit": 3}]}`,
	} {
		t.Run(name, func(t *testing.T) {
			got, warnings, err := readRegionText(t, text, Sources{})
			if err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("got %+v, %v", got, err)
			}
			if guessed := name == "Windows-1252"; guessed != (len(warnings) > 0) {
				t.Errorf("warnings: %q", warnings)
			}
		})
	}
}

func TestRegionPrecedence(t *testing.T) {
	region, notes, err := readRegionText(t, `
defaults: {budget: 1, cost-static: 1, cost-transit: 1, effort: thorough, range: 100}
cities:
  - {name: 東京, osm: maps/a.osm, budget: 3}
  - {name: </script><b>, instance: i.json}
scenarios:
  - {name: 2030, budget: 2, cost-static: 2}
  - {name: target, target-coverage: 50%}
`, Sources{Variables: flags("cost-transit=9", "cost-controllable=9", "osm=elsewhere.osm"), Flags: flags("effort=fast")})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, city := range region.Cities {
		for _, named := range city.Scenarios {
			s := named.Scenario
			got = append(got, fmt.Sprint(city.Name, " ", named.Name, " ", city.City.Range, s.Budget, s.TargetCoverage,
				s.CostStatic, s.CostTransit, s.CostControllable, " ", s.Effort))
		}
	}
	want := []string{
		"東京 2030 100 3 0 2 1 9 fast", "東京 target 100 3 0 1 1 9 fast",
		"</script><b> 2030 300 2 0 2 1 9 fast", "</script><b> target 300 0 0.5 1 1 9 fast",
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %q", got)
	}
	if len(notes) != 1 || !strings.Contains(notes[0], "--effort fast replaces") {
		t.Errorf("notes: %q", notes)
	}
}

func TestRegionWithoutScenariosHasOneNamedDefault(t *testing.T) {
	region, _, err := readRegionText(t, "cities: [{name: a, osm: maps/a.osm, budget: 5}]", Sources{})
	if err != nil || len(region.Cities[0].Scenarios) != 1 || region.Cities[0].Scenarios[0].Name != "default" {
		t.Errorf("got %+v, %v", region, err)
	}
}

func badRegions() map[string]string {
	const city = "cities:\n- {name: a, osm: maps/a.osm, budget: 5"
	return map[string]string{
		"":                                        "has no cities",
		"just words":                              "is not a region file",
		"citys: []":                               `line 1: unknown key "citys"; did you mean "cities"?`,
		city + ", bugdet: 1}":                     `line 2: unknown key "bugdet"; did you mean "budget"?`,
		city + ", static-cost: 1}":                `did you mean "cost-static"?`,
		city + ",000}":                            "a comma ends the value",
		city + ", budget: 6}":                     `key "budget" is given again`,
		city + ", nats: x}":                       "has no place here",
		city + ", cost-static: .nan}":             "line 2: cost-static: \".nan\" is not a number",
		city + ", window: 90s}":                   "line 2: window: 1m30s is not a multiple of the slot",
		city + ", gtfs: gone.zip}":                "gone.zip does not exist; check the path, which is relative to this file",
		city + ", target-coverage: 0.5}":          "cannot be used with budget",
		city + ", instance: i.json}":              "osm: cannot be used with instance",
		city + ", date: {y: 1}}":                  "holds keys or lists of its own",
		city + "}\n- {name: A, osm: x}":           `line 3: the city name "A" is taken by "a" on line 2`,
		city + "}\n- {osm: maps/a.osm}":           "line 3: this city has no name",
		city + "}\n- {name: \"a\\nb\"}":           "cannot be a name",
		city + "}\n- {name: b, budget: 1}":        `city "b" has no map`,
		city + "}\n- {name: b, osm: i.json}":      `city "b" has no budget in scenario "default"`,
		city + "}\ndefaults: {budget: -1}":        "is negative",
		city + "}\nbudget: 3":                     "put it under defaults",
		city + "}\nscenarios: [{range: 1}]":       "describes a city, not a scenario",
		city + "}\n---\ncities: []":               "second YAML document",
		city + "}\nformat: rsuplan-region/2":      "newer than this program knows",
		`{"format": "rsuplan-instance/1"}`:        "give it with --instance",
		"cities:\n\t- name: a":                    "indent with spaces",
		"cities:\n  porto: {osm: a}":              "begin each city with a dash",
		"cities: [porto]":                         "must be keys with values",
		`cities: [{osm: "C:\Users\a"}]`:           "single quotes",
		"defaults: &a {<<: *a}":                   "repeat without end",
		"scenarios: [{name: é}, {name: e\u0301}]": "is taken by",
	}
}

func TestBadRegions(t *testing.T) {
	for text, want := range badRegions() {
		t.Run(want, func(t *testing.T) {
			_, _, err := readRegionText(t, text, Sources{})
			wantRefusal(t, err, "region.yaml", want)
		})
	}
}

func TestRegionReportsEveryFaultOnce(t *testing.T) {
	_, _, err := readRegionText(t, "defaults: {window: 90s, budget: 1}\ncities: [{name: a, osm: i.json}, {name: b, osm: i.json}, {name: c}]", Sources{})
	wantRefusal(t, err, "not a multiple", `"c" has no map`)
	if lines := strings.Count(err.Error(), "\n") + 1; lines != 2 {
		t.Errorf("%d faults in %q", lines, err)
	}
}

func TestRegionRefusesFlagsOfOneCity(t *testing.T) {
	_, _, err := readRegionText(t, cleanRegion, Sources{Flags: flags("gtfs=r/a.zip")})
	wantRefusal(t, err, "--gtfs: describes one city")
}

func FuzzRegion(f *testing.F) {
	dir := f.TempDir()
	for _, name := range []string{"maps/a.osm", "a.zip", "i.json"} {
		write(f, filepath.Join(dir, name), "")
	}
	f.Add(cleanRegion)
	f.Add("cities: [{name: a, osm: a.zip, bbox: [1,2,3,4], modes: all, slot: 0:00:30, limit-line-bytes: 1KiB, budget: '1,000.5', max-static: 2}]")
	for text := range badRegions() {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		region, _, err := parseRegion(filepath.Join(dir, "region.yaml"), []byte(text), Sources{})
		if err != nil {
			if !fault.IsInput(err) {
				t.Fatalf("not a fault of the input: %v", err)
			}
			return
		}
		if _, err := json.Marshal(region); err != nil || len(region.Cities) == 0 {
			t.Fatalf("accepted %+v: %v", region, err)
		}
		for _, city := range region.Cities {
			for _, named := range city.Scenarios {
				s := named.Scenario
				if city.Name == "" || named.Name == "" || min(s.Budget, s.CostStatic, s.CostTransit, s.CostControllable) < 0 ||
					city.City.Instance == "" && s.Window%city.City.Slot != 0 {
					t.Fatalf("accepted %+v", city)
				}
			}
		}
	})
}

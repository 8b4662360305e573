package settings

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
)

// flags builds a layer from name=value texts.
func flags(texts ...string) Layer {
	layer := Layer{}
	for _, text := range texts {
		name, value, _ := strings.Cut(text, "=")
		layer[name] = Value{Texts: append(layer[name].Texts, value), Origin: "--" + name}
	}
	return layer
}

// inFolderWith moves the test to a new folder that holds empty files of these names.
func inFolderWith(t testing.TB, names ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for _, name := range names {
		write(t, name, "")
	}
}

func write(t testing.TB, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

func wantRefusal(t *testing.T, err error, parts ...string) {
	t.Helper()
	if !fault.IsInput(err) {
		t.Fatalf("got %v, want a refusal with %q", err, parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("%q lacks %q", err, part)
		}
	}
}

func TestValuesAsPeopleWriteThem(t *testing.T) {
	inFolderWith(t, "a.zip", "b.zip", "c,d.zip")
	for text, set := range map[string]func(*Settings){
		"budget=2,000,000":             func(s *Settings) { s.Scenario.Budget = 2e6 },
		"budget=2 000 000":             func(s *Settings) { s.Scenario.Budget = 2e6 },
		"budget=2e6":                   func(s *Settings) { s.Scenario.Budget = 2e6 },
		"budget=4,999.50":              func(s *Settings) { s.Scenario.Budget = 4999.5 },
		"budget=4999,50":               func(s *Settings) { s.Scenario.Budget = 4999.5 },
		"budget= 010 ":                 func(s *Settings) { s.Scenario.Budget = 10 },
		"cost-static=0":                func(s *Settings) { s.Scenario.CostStatic = 0 },
		"target-coverage=12.5 %":       func(s *Settings) { s.Scenario.TargetCoverage = 0.125 },
		"window=15 minutes":            func(s *Settings) { s.Scenario.Window = 15 * time.Minute },
		"window=00:15:00":              func(s *Settings) { s.Scenario.Window = 15 * time.Minute },
		"window=1 hour 30 min":         func(s *Settings) { s.Scenario.Window = 90 * time.Minute },
		"window=1d":                    func(s *Settings) { s.Scenario.Window = day },
		"older-than=1d12h":             func(s *Settings) { s.Command.OlderThan = 36 * time.Hour },
		"max-static=0":                 func(s *Settings) { s.Scenario.MaxStatic = new(0) },
		"max-static=3.0":               func(s *Settings) { s.Scenario.MaxStatic = new(3) },
		"max-static=unlimited":         func(*Settings) {},
		"closed-tours=Yes":             func(s *Settings) { s.Scenario.ClosedTours = true },
		"date=20230912":                func(s *Settings) { s.City.Date = "2023-09-12" },
		"date=2023/9/2":                func(s *Settings) { s.City.Date = "2023-09-02" },
		"range=250 m":                  func(s *Settings) { s.City.Range = 250 },
		"roads=Major":                  func(s *Settings) { s.City.Roads = "major" },
		"modes=tram, bus,tram":         func(s *Settings) { s.City.Modes = []string{"bus", "tram"} },
		"modes=all":                    func(s *Settings) { s.City.Modes = config.AllModes() },
		"bbox=-8.7, 41.1, -8.5, 41.2":  func(s *Settings) { s.City.BBox = &[4]float64{-8.7, 41.1, -8.5, 41.2} },
		"bbox=179.9,-17,-179.9,-16":    func(s *Settings) { s.City.BBox = &[4]float64{179.9, -17, -179.9, -16} },
		"gtfs=a.zip,b.zip":             func(s *Settings) { s.City.GTFS = []string{"a.zip", "b.zip"} },
		"gtfs=c,d.zip":                 func(s *Settings) { s.City.GTFS = []string{"c,d.zip"} },
		"limit-unpacked-bytes=1.5 GiB": func(s *Settings) { s.City.Limits.UnpackedBytes = 3 << 29 },
		"limit-line-bytes=2MB":         func(s *Settings) { s.City.Limits.LineBytes = 2e6 },
		"delay=0.5,0,25%":              func(s *Settings) { s.Command.Delay = []float64{0.5, 0, 0.25} },
		"store=s3://bucket/night":      func(s *Settings) { s.Cluster.Store = "s3://bucket/night" },
	} {
		want := Defaults()
		set(&want)
		if got, err := flags(text).Resolve(); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("--%s gave %+v, %v", text, got, err)
		}
	}
}

func TestRefusalsNameTheFlagAndTheCure(t *testing.T) {
	inFolderWith(t, "porto.osm.pbf", "a.zip")
	for text, want := range map[string]string{
		"cost-static=-1":         "give 0 or more",
		"cost-transit=NaN":       "not a number",
		"budget=Inf":             "not a number",
		"budget=1e300":           "too large",
		"budget=17,600":          "write 17600 or 17.600",
		"budget=":                "empty",
		"target-coverage=50":     "0.5 or 50%",
		"target-coverage=0":      "above 0",
		"window=15":              "15m",
		"window=-5m":             "length of time",
		"window=0s":              "positive",
		"window=99999999d":       "length of time",
		"slot=1500ms":            "whole number of seconds",
		"slot=25h":               "longer than a day",
		"range=0":                "metres",
		"max-transit=1.5":        "whole number",
		"date=01/02/2024":        "year, month and day",
		"date=2023-02-30":        "not a date",
		"effort=thorugh":         `did you mean "thorough"`,
		"modes=bus,boat":         "ferry",
		"modes=,":                "empty",
		"bbox=1,2,3":             "four numbers",
		"bbox=1,4,3,2":           "north",
		"bbox=3,2,1,4":           "east",
		"bbox=5e5,4e6,6e5,5e6":   "degrees",
		"osm=porto.osm":          "did you mean porto.osm.pbf",
		"osm=https://x.test/a":   "download",
		"gtfs=a.zip,./a.zip":     "twice",
		"limit-departures=0":     "positive",
		"delay=1.5":              "between 0 and 1",
		"listen=9090":            ":9090",
		"closed-tours=sometimes": "true or false",
	} {
		t.Run(text, func(t *testing.T) {
			name, _, _ := strings.Cut(text, "=")
			_, err := flags(text).Resolve()
			wantRefusal(t, err, "--"+name+": ", want)
		})
	}
}

// The help's defaults are written by hand; any that can be typed must change nothing.
func TestStatedDefaultsAreTheRealOnes(t *testing.T) {
	checked := 0
	for _, setting := range All() {
		if setting.Default == "" || strings.Contains(setting.Default, " ") {
			continue
		}
		checked++
		if got, err := flags(setting.Name + "=" + setting.Default).Resolve(); err != nil || !reflect.DeepEqual(got, Defaults()) {
			t.Errorf("--%s %s is not the default: %v", setting.Name, setting.Default, err)
		}
	}
	if checked < 20 {
		t.Errorf("only %d defaults were checked", checked)
	}
}

func TestEveryStoredSettingHasAFlag(t *testing.T) {
	for _, kind := range []reflect.Type{reflect.TypeFor[config.City](), reflect.TypeFor[config.Scenario](), reflect.TypeFor[config.Limits]()} {
		for field := range kind.Fields() {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			// The traffic command sets traffic-only itself.
			if _, found := Lookup(name); !found && name != "limits" && name != "traffic-only" {
				t.Errorf("%s.%s has no setting %q", kind.Name(), field.Name, name)
			}
		}
	}
}

func TestSettingsThatExcludeEachOther(t *testing.T) {
	inFolderWith(t, "i.json", "m.osm")
	_, err := flags("budget=1", "target-coverage=0.5").Resolve()
	wantRefusal(t, err, "--target-coverage: cannot be used with --budget")
	_, err = flags("instance=i.json", "range=200").Resolve()
	wantRefusal(t, err, "--range: cannot be used with --instance")

	got, err := merge(flags("budget=1", "osm=m.osm", "range=200"), flags("target-coverage=0.5", "instance=i.json")).Resolve()
	if err != nil || got.Scenario.Budget != 0 || got.City.OSM != "" || got.City.Range != 300 {
		t.Errorf("the stronger layer did not displace the weaker: %+v, %v", got, err)
	}
}

func TestWindowMustBeWholeSlots(t *testing.T) {
	layer := flags("budget=1", "window=5m", "slot=2m")
	got, err := layer.Resolve()
	if err != nil {
		t.Fatal(err)
	}
	wantRefusal(t, layer.CheckScenario(got), "--window: 5m is not a multiple of the slot, which is 2m; use 4m or 6m")
}

func TestFlagBeatsVariableBeatsConfigFile(t *testing.T) {
	for name, text := range map[string]string{
		"c.yaml": "\ufeffbudget: 1\r\ncost-static: '2'\r\ncost-transit: 3e6\r\ndate: 2023-09-12\r\ngtfs: a.zip\r\nroles: [path]\r\nwindow:\r\n",
		"c.json": `{"budget": 1, "cost-static": "2", "cost-transit": 3000000, "date": 20230912, "gtfs": ["a.zip"]}`,
		"c.toml": "budget = 1\ncost-static = 2\ncost-transit = 3e6\ndate = 2023-09-12\ngtfs = ['a.zip']\n",
	} {
		t.Run(name, func(t *testing.T) {
			inFolderWith(t, "etc/a.zip")
			write(t, "etc/"+name, text)
			t.Setenv("RSUPLAN_CONFIG", "etc/"+name)
			t.Setenv("RSUPLAN_BUDGET", "10")
			t.Setenv("RSUPLAN_COST_STATIC", "20")
			t.Setenv("RSUPLAN_TRIALS", "meant for another command")
			sources, err := Gather(flags("budget=100"), Names(GroupCity, GroupScenario, GroupGeneral))
			if err != nil {
				t.Fatal(err)
			}
			want := Defaults()
			want.Scenario.Budget, want.Scenario.CostStatic, want.Scenario.CostTransit = 100, 20, 3e6
			want.City.Date, want.City.GTFS = "2023-09-12", []string{filepath.Join("etc", "a.zip")}
			if got, err := sources.Merged().Resolve(); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("got %+v, %v", got, err)
			}
		})
	}
}

func TestBadConfigFiles(t *testing.T) {
	for text, want := range map[string]string{
		"cost_static: 3":       `unknown key "cost_static"; did you mean "cost-static"?`,
		"budget: -3":           `c.yaml: budget: "-3" is negative`,
		"budget: {a: 1}":       "keys of its own",
		"budget: [1, 2]":       "takes one value",
		"cities: [{name: a}]":  "rsuplan plan c.yaml",
		"budget: 1\n\twindow:": "cannot be read as YAML",
	} {
		t.Run(text, func(t *testing.T) {
			inFolderWith(t)
			write(t, "c.yaml", text)
			sources, err := Gather(flags("config=c.yaml"), allNames())
			if err == nil {
				_, err = sources.Merged().Resolve()
			}
			wantRefusal(t, err, want)
		})
	}
}

func TestMisspeltVariableIsPointedOut(t *testing.T) {
	t.Setenv("RSUPLAN_BUGDET", "5")
	t.Setenv("RSUPLAN_IMAGE", "ours")
	sources, err := Gather(nil, allNames())
	if err != nil || len(sources.Warnings) != 1 || !strings.Contains(sources.Warnings[0], "did you mean RSUPLAN_BUDGET?") {
		t.Errorf("got %q, %v", sources.Warnings, err)
	}
}

func TestTitle(t *testing.T) {
	for want, city := range map[string]config.City{
		"porto.2023": {OSM: "maps/porto.2023.osm.pbf"},
		"run":        {SUMO: []string{"run.sumocfg", "x.xml"}},
		"city":       {Instance: ".json"},
	} {
		if got := Title(city); got != want {
			t.Errorf("Title(%+v) = %q, want %q", city, got, want)
		}
	}
}

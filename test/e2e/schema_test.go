package e2e

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"rsuplan/internal/config/settings"
	"rsuplan/internal/testkit"
)

func schemaText(t *testing.T, kind string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(testkit.Root(), "schemas", kind+".schema.json"))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// validate checks JSON or YAML against a published schema. That allows keys of later releases; here
// they are refused, so that the schema has to describe all that the program writes.
func validate(t *testing.T, kind, text string) error {
	t.Helper()
	if !json.Valid([]byte(text)) {
		var value any
		if err := yaml.Unmarshal([]byte(text), &value); err != nil {
			return err
		}
		asJSON, err := json.Marshal(value)
		if err != nil {
			return err
		}
		text = string(asJSON)
	}
	closed := strings.ReplaceAll(schemaText(t, kind), `"type": "object"`, `"type": "object", "unevaluatedProperties": false`)
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("schema.json", decode[any](t, closed)); err != nil {
		t.Fatal(err)
	}
	return compiler.MustCompile("schema.json").Validate(decode[any](t, text))
}

func (u *user) conforms(kind, name string) {
	u.Helper()
	if err := validate(u.T, kind, u.read(name)); err != nil {
		u.Errorf("%s: %.2000s", name, err)
	}
}

func TestRealOutputMatchesTheSchemas(t *testing.T) {
	t.Parallel()
	u := inTown(t)
	u.run("grid --out instance.json --counts town/counts.csv " + smallTown)
	u.run("plan --out out --target-coverage 0.3 --sites town/sites.csv --existing town/depots.csv --depots town/depots.csv " +
		"--max-static 3 --max-transit 3 --max-controllable 1 --effort fast " + smallTown)
	u.conforms("instance", "instance.json")
	u.conforms("plan", "town/plan.json")
	u.conforms("plan", "out/plan.json")
	u.conforms("region", "town/region.yaml")
}

func TestSchemasRefuseBadFiles(t *testing.T) {
	t.Parallel()
	for text, kind := range map[string]string{
		"cities: [{name: a, bugdet: 5}]":                           "region",
		"cities: [{name: a}]\nscenarios: [{name: b, range: 5}]":    "region",
		strings.Replace(tinyInstance, "[8, 0]", "[8, -1]", 1):      "instance",
		strings.Replace(tinyInstance, "[0, 2, 2]", "[0, 2]", 1):    "instance",
		`{"format": "rsuplan-plan/1", "static": [], "nstc": 0.25}`: "plan",
	} {
		if validate(t, kind, text) == nil {
			t.Errorf("the %s schema accepts %s", kind, text)
		}
	}
}

func TestRegionSchemaHasEverySetting(t *testing.T) {
	t.Parallel()
	type part struct{ Properties map[string]json.RawMessage }
	defs := decode[struct {
		Defs map[string]part `json:"$defs"`
	}](t, schemaText(t, "region")).Defs
	for name, want := range map[string][]string{
		"city": settings.Names(settings.GroupCity, settings.GroupLimits), "scenario": settings.Names(settings.GroupScenario),
	} {
		slices.Sort(want)
		if got := slices.Sorted(maps.Keys(defs[name].Properties)); !slices.Equal(got, want) {
			t.Errorf("the schema's %s has %q, want %q", name, got, want)
		}
	}
}

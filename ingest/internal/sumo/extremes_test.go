package sumo

import (
	"maps"
	"regexp"
	"testing"

	"rsuplan/internal/fault"
	"rsuplan/internal/testkit"
)

// Fuzzing seldom writes a well-formed extreme number, so this puts some in every attribute in turn.
func TestExtremeValuesAreReadOrRefused(t *testing.T) {
	testkit.Full(t)
	sound := folder{"net": litTown(inUTM), "routes": routes(demandSeed)}
	value := regexp.MustCompile(`="[^"]*"`)
	for name, text := range map[string]string{"net": sound["net"], "routes": sound["routes"], "fcd": fcdSeed(inDegrees), "edges": edgeDataSeed} {
		for _, at := range value.FindAllStringIndex(text, -1) {
			for _, extreme := range []string{"", "0", "-1", "1e-12", "1e12", "-1e12", "1e12,1e12 0,0"} {
				files := maps.Clone(sound)
				files[name] = text[:at[0]] + `="` + extreme + `"` + text[at[1]:]
				t.Run(name+"/"+text[max(0, at[0]-12):at[0]]+"="+extreme, func(t *testing.T) {
					if data, err := files.try(t); err == nil {
						checkPromises(t, data)
					} else if !fault.IsInput(err) {
						t.Fatal(err)
					}
				})
			}
		}
	}
}

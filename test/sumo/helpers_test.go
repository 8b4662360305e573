// Package sumo_test holds the SUMO reader and the exports to real scenarios, and to SUMO itself.
package sumo_test

import (
	"encoding/xml"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/gridder"
	"rsuplan/ingest"
	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/source"
	"rsuplan/internal/testkit"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func cityOf(paths ...string) config.City {
	c := config.DefaultCity()
	c.SUMO = paths
	return c
}

func tryGrid(t *testing.T, c config.City) (*city.City, error) {
	requests, err := ingest.Requests(c)
	if err != nil {
		return nil, err
	}
	var read []*source.Data
	for _, request := range requests {
		data, err := ingest.Read(t.Context(), request)
		if err != nil {
			return nil, err
		}
		read = append(read, data)
	}
	return gridder.Build(t.Context(), c, read)
}

func grid(t *testing.T, c config.City) *city.City {
	t.Helper()
	built, err := tryGrid(t, c)
	must(t, err)
	return built
}

// runSUMO runs one of SUMO's programs in dir, with no schema validation, which would use the network.
func runSUMO(t *testing.T, program, dir string, args ...string) string {
	t.Helper()
	args = append(args, "--xml-validation", "never")
	if program == "sumo" {
		args = append(args, "--xml-validation.net", "never", "--xml-validation.routes", "never", "--no-step-log")
	}
	command := exec.CommandContext(t.Context(), testkit.Program(t, program), args...)
	command.Dir = dir
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", program, err, out)
	}
	return string(out)
}

func write(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

type fcdExport struct {
	Timesteps []fcdTimestep `xml:"timestep"`
}

type fcdTimestep struct {
	Time     float64      `xml:"time,attr"`
	Vehicles []fcdVehicle `xml:"vehicle"`
}

type fcdVehicle struct {
	ID string  `xml:"id,attr"`
	X  float64 `xml:"x,attr"`
	Y  float64 `xml:"y,attr"`
}

func (v fcdVehicle) at() orb.Point { return orb.Point{v.X, v.Y} }

func readXML[T any](t *testing.T, path string) (document T) {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	must(t, xml.Unmarshal(text, &document))
	return document
}

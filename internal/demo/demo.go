// Package demo makes Wendlemouth, an invented town, as the files that a planner would have of a real one.
package demo

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"time"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/atomicfile"
	"rsuplan/model"
)

// Name is the town's name.
const Name = "Wendlemouth"

const mapFile = "town.osm"

// Write puts the town's files in dir, the same bytes every time: town.osm, gtfs.zip, counts.csv,
// sites.csv, depots.csv, boundary.geojson, districts.geojson, priority.csv and region.yaml. It returns the
// settings of the map with its timetable, and a scenario in which all three kinds of unit earn a place.
func Write(dir string) (config.City, config.Scenario, error) { return newTown().write(dir) }

// WriteStreets is [Write] for the street model. It also joins the quays and the villages to the roads that
// they meet, which cells have no need of.
func WriteStreets(dir string) (config.City, config.Scenario, error) {
	t := newTown()
	t.joinRoads()
	c, s, err := t.write(dir)
	// Among buildings a pole serves less than a cell, and earns a place only at a lower price.
	c.Model, s.CostStatic = model.Streets, 4
	return c, s, err
}

func (t *town) write(dir string) (config.City, config.Scenario, error) {
	files := []struct {
		name    string
		content atomicfile.Content
	}{
		{mapFile, t.writeOSM},
		{"gtfs.zip", writeGTFS},
		{"counts.csv", writeCounts},
		{"sites.csv", writeSites},
		{"depots.csv", writeDepots},
		{"boundary.geojson", writeBoundary},
		{"districts.geojson", writeDistricts},
		{"priority.csv", writePriority},
		{"region.yaml", atomicfile.Bytes([]byte(region))},
	}
	c, s := config.DefaultCity(), config.DefaultScenario()
	c.OSM, c.GTFS = filepath.Join(dir, mapFile), []string{filepath.Join(dir, "gtfs.zip")}
	s.Budget, s.CostTransit, s.CostControllable, s.Window = 160, 8, 40, 15*time.Minute

	var set atomicfile.Set
	defer set.Discard()
	again := isOurs(c.OSM)
	for _, file := range files {
		path := filepath.Join(dir, file.name)
		if _, err := os.Lstat(path); err == nil && !again {
			return c, s, fault.New(path, "the demo would overwrite this file", "choose an empty folder with --out")
		}
		if err := set.Add(path, file.content); err != nil {
			return c, s, err
		}
	}
	return c, s, set.Commit()
}

// isOurs reports whether the demo wrote the map at path, and so the files beside it.
func isOurs(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head, err := io.ReadAll(io.LimitReader(file, 256))
	return err == nil && bytes.Contains(head, []byte(generator))
}

const region = `# Two cities and two scenarios: four plans. Paths are relative to this file.
defaults: {cost-transit: 8, cost-controllable: 40}
cities:
  - {name: wendlemouth, osm: town.osm, gtfs: [gtfs.zip], counts: [counts.csv]}
  - {name: old-town, osm: town.osm, gtfs: [gtfs.zip], boundary: boundary.geojson, budget: 60}
scenarios:
  - {name: always-on, budget: 160}
  - {name: quarter-hourly, budget: 160, window: 15m}
`

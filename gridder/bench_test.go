package gridder

import (
	"bytes"
	"fmt"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"rsuplan/internal/config"
	"rsuplan/internal/testkit"
)

func porto(b *testing.B) config.City {
	settings := config.DefaultCity()
	settings.OSM = testkit.Path(b, "data", "porto", "porto_portugal.osm.pbf")
	settings.GTFS, settings.Date = []string{testkit.Path(b, "data", "porto", "gtfs_stcp.zip")}, "2023-09-12"
	return settings
}

// BenchmarkPortoAgainstOsmiumAndUnzip reports the time from Porto's raw files to its instance over that
// of osmium tags-filter on the map plus unzip -p on the feed.
func BenchmarkPortoAgainstOsmiumAndUnzip(b *testing.B) {
	settings, osmium, unzip := porto(b), testkit.Program(b, "osmium"), testkit.Program(b, "unzip")
	filtered := filepath.Join(b.TempDir(), "roads.osm.pbf")
	var ours, theirs time.Duration
	for b.Loop() {
		start := time.Now()
		fromFiles(b, settings)
		ours += time.Since(start)
		start = time.Now()
		for _, args := range [][]string{{osmium, "tags-filter", settings.OSM, "w/highway", "-O", "-o", filtered}, {unzip, "-p", settings.GTFS[0]}} {
			if err := exec.CommandContext(b.Context(), args[0], args[1:]...).Run(); err != nil {
				b.Fatal(err)
			}
		}
		theirs += time.Since(start)
	}
	b.ReportMetric(ours.Seconds()*1000/float64(b.N), "ms")
	b.ReportMetric(ours.Seconds()/theirs.Seconds(), "x-tools")
}

// BenchmarkPortoStreetsAgainstCells reports the time from Porto's raw files to its street instance, reach
// included, over the time to its cells.
func BenchmarkPortoStreetsAgainstCells(b *testing.B) {
	settings := porto(b)
	var seconds [2]float64
	for b.Loop() {
		for i, model := range []string{"cells", "streets"} {
			settings.Model = model
			runtime.GC()
			start := time.Now()
			fromFiles(b, settings)
			seconds[i] += time.Since(start).Seconds()
		}
	}
	b.ReportMetric(seconds[1]*1000/float64(b.N), "ms")
	b.ReportMetric(seconds[1]/seconds[0], "x-cells")
}

// BenchmarkTenTimesTheMap reports how the time and the bytes allocated from a PBF file to its instance
// grow from one Porto to ten side by side.
func BenchmarkTenTimesTheMap(b *testing.B) { tenTimesTheMap(b, "cells") }

// BenchmarkTenTimesTheStreets is the same for a street instance, with its reach.
func BenchmarkTenTimesTheStreets(b *testing.B) { tenTimesTheMap(b, "streets") }

func tenTimesTheMap(b *testing.B, model string) {
	var maps [2]config.City
	for i, copies := range []int{1, 10} {
		maps[i] = config.DefaultCity()
		maps[i].Model, maps[i].OSM = model, sideBySide(b, porto(b).OSM, copies)
	}
	var seconds, allocated [2]float64
	for b.Loop() {
		for i, settings := range maps {
			var before, after runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&before)
			start := time.Now()
			fromFiles(b, settings)
			seconds[i] += time.Since(start).Seconds()
			runtime.ReadMemStats(&after)
			allocated[i] += float64(after.TotalAlloc - before.TotalAlloc)
		}
	}
	b.ReportMetric(seconds[1]/seconds[0], "x-time")
	b.ReportMetric(allocated[1]/allocated[0], "x-memory")
}

// sideBySide writes copies of a map's nodes and ways, each half a degree east of the last and with ids
// of its own. It edits osmium's text form, which has an object a line.
func sideBySide(b *testing.B, path string, copies int) string {
	osmium := testkit.Program(b, "osmium")
	text, err := exec.CommandContext(b.Context(), osmium, "cat", path, "-t", "node", "-t", "way", "-f", "opl,add_metadata=false").Output()
	if err != nil {
		b.Fatal(err)
	}
	var nodes, ways bytes.Buffer
	for n := range copies {
		renumber := func(id string) string { return fmt.Sprintf("%s%d%011s", id[:1], n+1, id[1:]) }
		for line := range strings.Lines(string(text)) {
			fields := strings.Fields(line)
			if line[0] == 'n' {
				lon, _ := strconv.ParseFloat(fields[2][1:], 64) // osmium wrote it
				fmt.Fprintf(&nodes, "%s %s x%.7f %s\n", renumber(fields[0]), fields[1], lon+float64(n)/2, fields[3])
			} else if len(fields[2]) > 1 {
				refs := strings.Split(fields[2][1:], ",")
				for i := range refs {
					refs[i] = renumber(refs[i])
				}
				fmt.Fprintf(&ways, "%s %s N%s\n", renumber(fields[0]), fields[1], strings.Join(refs, ","))
			}
		}
	}
	out := filepath.Join(b.TempDir(), "map.osm.pbf")
	cmd := exec.CommandContext(b.Context(), osmium, "cat", "-F", "opl", "-", "-o", out)
	nodes.Write(ways.Bytes())
	cmd.Stdin = &nodes
	if said, err := cmd.CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, said)
	}
	return out
}

package gtfs

import (
	"archive/zip"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/geo"
	"rsuplan/internal/source"
	"rsuplan/internal/testkit"
)

func TestRealCities(t *testing.T) {
	testkit.Full(t)
	type city struct {
		Name, Date string
		GTFS       []string
		Departures int
		Peak       int `json:"peak_in_service"`
	}
	var cities []city
	text, err := os.ReadFile(testkit.Path(t, "data", "cities.json"))
	must(t, err)
	must(t, json.Unmarshal(text, &cities))
	cities = append(cities, city{"mexico-city", "2018-06-05", []string{"mexico-city/cdmx.zip"}, 40330, 2145})
	for _, c := range slices.DeleteFunc(cities, func(c city) bool { return len(c.GTFS) == 0 }) {
		t.Run(c.Name, func(t *testing.T) {
			var paths []string
			for _, feed := range c.GTFS {
				paths = append(paths, testkit.Path(t, "data", feed))
			}
			data, err := readPaths(t, c.Date, paths...)
			must(t, err)
			fleet := data.Fleet
			checkFleet(t, fleet)
			vehicles := len(fleet.Vehicles)
			t.Logf("%d departures; %d vehicles, %.2f times the peak\n%s", fleet.Departures, vehicles, float64(vehicles)/float64(c.Peak), allNotes(data))
			if fleet.Departures != c.Departures {
				t.Errorf("%d departures, want %d", fleet.Departures, c.Departures)
			}
			if vehicles < c.Peak || fleet.Chained && vehicles >= 3*c.Peak {
				t.Errorf("%d vehicles for a peak of %d", vehicles, c.Peak)
			}
		})
	}
}

// The stops and times to meet come from the feed's own rows, read here without the package.
func TestRealVehiclesAreAtTheirStopsOnTime(t *testing.T) {
	for feed, date := range map[string]string{"porto/gtfs_stcp.zip": "2023-09-12", "northern-kentucky/TANK-GTFS.zip": "2019-10-31"} {
		t.Run(feed, func(t *testing.T) {
			testkit.Full(t)
			path := testkit.Path(t, "data", feed)
			data, err := readPaths(t, date, path)
			must(t, err)
			trips := map[string]source.Trip{}
			for _, v := range data.Fleet.Vehicles {
				for _, trip := range v.Trips {
					trips[trip.ID] = trip
				}
			}
			stops := map[string]orb.Point{}
			for _, row := range plainRows(t, path, "stops.txt", "stop_id", "stop_lon", "stop_lat") {
				lon, _ := strconv.ParseFloat(row[1], 64)
				lat, _ := strconv.ParseFloat(row[2], 64)
				stops[row[0]] = orb.Point{lon, lat}
			}
			rows, checked := plainRows(t, path, "stop_times.txt", "trip_id", "arrival_time", "departure_time", "stop_id"), 0
			mistimed := mistimedTrips(t, rows, stops)
			for i := 1; i < len(rows)-1; i++ {
				before, row, after := rows[i-1], rows[i], rows[i+1]
				trip, runs := trips[row[0]]
				if !runs || mistimed[row[0]] || before[2] == row[1] || after[1] == row[1] {
					continue // Stops that share a time cannot all be met.
				}
				at, there := place(data.Fleet, trip, max(plainClock(t, row[1]), trip.Start))
				if apart := geo.Distance(at, stops[row[3]]); !there || apart > kerbMeters+1 {
					t.Fatalf("%v: the vehicle is %.0f m away (on duty: %t)", row, apart, there)
				}
				checked++
			}
			if t.Logf("%d calls checked", checked); checked < 5*len(trips) {
				t.Errorf("only %d calls of %d trips were checked", checked, len(trips))
			}
		})
	}
}

// mistimedTrips have a leg that takes over an hour, or that no bus is fast enough for.
func mistimedTrips(t *testing.T, rows [][]string, stops map[string]orb.Point) map[string]bool {
	mistimed := map[string]bool{}
	for i, row := range rows[1:] {
		if before := rows[i]; before[0] == row[0] {
			seconds := plainClock(t, row[1]) - plainClock(t, before[2])
			if seconds > 3600 || geo.Distance(stops[before[3]], stops[row[3]]) > 40*(seconds+60) {
				mistimed[row[0]] = true
			}
		}
	}
	return mistimed
}

func plainClock(t *testing.T, text string) float64 {
	var h, m, s float64
	_, err := fmt.Sscanf(text, "%g:%g:%g", &h, &m, &s)
	must(t, err)
	return h*3600 + m*60 + s
}

func plainRows(t *testing.T, feed, table string, columns ...string) [][]string {
	rows, err := csv.NewReader(strings.NewReader(unzipped(t, feed)[table])).ReadAll()
	must(t, err)
	picked := make([][]string, len(rows)-1)
	for _, column := range columns {
		at := slices.Index(rows[0], column)
		for i, row := range rows[1:] {
			picked[i] = append(picked[i], row[at])
		}
	}
	return picked
}

func unzipped(t testing.TB, path string) tables {
	archive, err := zip.OpenReader(path)
	must(t, err)
	defer archive.Close()
	files := tables{}
	for _, member := range archive.File {
		content, err := fs.ReadFile(archive, member.Name)
		must(t, err)
		files[member.Name] = strings.TrimPrefix(string(content), "\ufeff")
	}
	return files
}

func TestSampleFeedsAreReadOrRefused(t *testing.T) {
	const wednesday = "2007-06-06"
	samples := []struct {
		path, date string
		// departures is -1 for a feed that is refused.
		departures int
		// says is part of the refusal, or of a note.
		says, why string
	}{
		{"graphhopper/another-sample-feed-extended-route-type.zip", wednesday, 1, "", "type 201 is a coach, and __MACOSX is passed over"},
		{"graphhopper/sample-feed", wednesday, 147, "140 of its 147 departures", "frequencies, and a block with trips of several services"},
		{"transitfeed/bad_date_format", wednesday, 7, "", "2007.01.01 and 2007-06-04 can each mean only one day"},
		{"transitfeed/extra_row_cells", wednesday, 140, "", "a trailing comma is harmless"},
		{"transitfeed/good_feed.zip", wednesday, 140, "", "valid"},
		{"transitfeed/missing_calendar", wednesday, -1, "no calendar.txt or calendar_dates.txt", "nothing says when trips run"},
		{"transitfeed/missing_column", wednesday, 140, "", "only agency_name is missing, which is not needed"},
		{"transitfeed/missing_departure_time", wednesday, 1, "", "the arrival time serves for both"},
		{"transitfeed/missing_endpoint_times", wednesday, 140, "first or last stop has no time", "such trips run between their timed stops"},
		{"transitfeed/missing_row_cells", wednesday, 140, "", "short rows end in blanks"},
		{"transitfeed/missing_stops", wednesday, -1, "no stops.txt", "no stop has a place"},
		{"transitfeed/only_calendar_dates", "", 140, "2007-06-04", "calendar.txt is optional"},
		{"transitfeed/undefined_stop", wednesday, 140, "stop_id is not in stops.txt", "only that call is skipped"},
		{"transitfeed/unknown_file", wednesday, 7, "", "frecuencias.txt is no GTFS table, so each trip runs once"},
		{"transitfeed/unrecognized_columns", wednesday, 140, "", "unknown columns are passed over"},
		{"transitfeed/utf16", wednesday, 140, "", "decoded"},
		{"transitfeed/utf8bom", wednesday, 140, "", "the mark is dropped"},
		{"transitland-lib/ctran-flex.zip", "", 0, "GTFS-Flex", "all of its service is on demand, so no vehicle has a place"},
		{"transitland-lib/example-nested-dir.zip", wednesday, 140, "", "the tables are two folders down"},
		{"transitland-lib/example-nested-two-feeds.zip", wednesday, 142, "holds 2 feeds", "both are read"},
		{"transitland-lib/example-nested-zip.zip", wednesday, 140, "", "the inner zip is opened"},
		{"transitland-lib/example.zip", wednesday, 140, "", "malformed.txt is no GTFS table"},
		{"../mexico-city/cdmx.zip", "2018-06-05", 40330, "chained", "all frequencies, and desktop.ini is passed over"},
	}
	root := testkit.Path(t, "data", "formats")
	listed := map[string]bool{}
	for _, s := range samples {
		listed[filepath.Join(root, s.path)] = true
		t.Run(s.path, func(t *testing.T) {
			data, err := readPaths(t, s.date, filepath.Join(root, s.path))
			if s.departures < 0 {
				wantRefusal(t, err, s.says)
				return
			}
			must(t, err)
			checkFleet(t, data.Fleet)
			if data.Fleet.Departures != s.departures || !strings.Contains(allNotes(data), s.says) {
				t.Errorf("%s: got %d departures, want %d and a note with %q:\n%s", s.why, data.Fleet.Departures, s.departures, s.says, allNotes(data))
			}
		})
	}
	for _, pattern := range []string{"*/*.zip", "*/*/trips.txt"} {
		found, err := filepath.Glob(filepath.Join(root, pattern))
		must(t, err)
		for _, path := range found {
			if !listed[path] && !listed[filepath.Dir(path)] {
				t.Errorf("%s is not in the table", path)
			}
		}
	}
}

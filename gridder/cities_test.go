package gridder

import (
	"archive/zip"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/ingest"
	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/demo"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
	"rsuplan/internal/testkit"
	"rsuplan/model"
)

func readAll(t testing.TB, settings config.City) ([]*source.Data, error) {
	requests, err := ingest.Requests(settings)
	read := make([]*source.Data, len(requests))
	for i := 0; i < len(read) && err == nil; i++ {
		read[i], err = ingest.Read(t.Context(), requests[i])
	}
	return read, err
}

func fromFiles(t testing.TB, settings config.City) (*city.City, []*source.Data) {
	t.Helper()
	read, err := readAll(t, settings)
	if err != nil {
		t.Fatal(err)
	}
	c, err := Build(t.Context(), settings, read)
	if err != nil {
		t.Fatal(err)
	}
	return c, read
}

// feedTable returns the rows of a clean table by column name, read without the planner's own reader.
func feedTable(t *testing.T, path, name string) (rows []map[string]string) {
	t.Helper()
	archive, err := zip.OpenReader(path)
	if err != nil {
		t.Fatal(err)
	}
	defer archive.Close()
	file, err := archive.Open(name)
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, column := range records[0] {
			row[strings.TrimPrefix(column, "\ufeff")] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

// punctuality returns the share of a vehicle's slots with timetabled stops in which its cell has one
// of those stops within reach of its centre.
func punctuality(t *testing.T, c *city.City, feed string, reach float64) float64 {
	t.Helper()
	stops, vehicleOf := map[string]orb.Point{}, map[string]int{}
	for _, row := range feedTable(t, feed, "stops.txt") {
		lon, _ := strconv.ParseFloat(row["stop_lon"], 64) // a stop at 0 is out of reach
		lat, _ := strconv.ParseFloat(row["stop_lat"], 64)
		stops[row["stop_id"]] = orb.Point{lon, lat}
	}
	for i, duty := range c.Duties {
		for _, trip := range duty.Trips {
			vehicleOf[trip.ID] = i
		}
	}
	met := map[[2]int]bool{}
	for _, row := range feedTable(t, feed, "stop_times.txt") {
		vehicle, runs := vehicleOf[row["trip_id"]]
		var h, m int
		if _, err := fmt.Sscanf(row["arrival_time"], "%d:%d", &h, &m); err != nil || !runs {
			continue
		}
		slot, visits := (h*60+m)%1440, c.Instance.Transit[vehicle].Visits
		i := slices.IndexFunc(visits, func(v model.Visit) bool { return v.First <= slot && slot <= v.Last })
		key := [2]int{vehicle, slot}
		met[key] = met[key] || i >= 0 && geo.Distance(c.Instance.Centers[visits[i].Cell], stops[row["stop_id"]]) <= reach
	}
	hits := 0
	for _, ok := range met {
		if ok {
			hits++
		}
	}
	return float64(hits) / float64(len(met))
}

func TestVehiclesAreAtTheirStopsOnTime(t *testing.T) {
	settings, _, err := demo.Write(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	c, read := fromFiles(t, settings)
	if share := punctuality(t, c, settings.GTFS[0], settings.Range); share != 1 {
		t.Errorf("only %.2f%% of stops are in range on time", 100*share)
	}
	if again := build(t, settings, read...); !reflect.DeepEqual(again, c) {
		t.Error("the same data gives another city the second time")
	}
}

func TestAMapTakesItsTrafficAndBusesFromGeographicFCD(t *testing.T) {
	dir := t.TempDir()
	settings, _, err := demo.Write(dir)
	if err != nil {
		t.Fatal(err)
	}
	fcd := "<fcd-export>"
	for second := 600; second < 780; second += 10 {
		fcd += fmt.Sprintf(`<timestep time="%d"><vehicle id="car" type="car" x="%.6f" y="47.0" speed="1"/>`+
			`<vehicle id="bus" type="bus" x="-14.0" y="47.01" speed="0"/></timestep>`, second, -14+float64(second-600)/76056)
	}
	settings.GTFS, settings.SUMO = nil, []string{filepath.Join(dir, "fcd.xml")}
	if err := os.WriteFile(settings.SUMO[0], []byte(fcd+"</fcd-export>"), 0o600); err != nil {
		t.Fatal(err)
	}
	c, _ := fromFiles(t, settings)
	locator := c.Locator()
	market, _ := locator.Cell(locator.FromLonLat(orb.Point{-14, 47}))
	stand, _ := locator.Cell(locator.FromLonLat(orb.Point{-14, 47.01}))
	if km := drivenAllDay(c, market); c.StartSeconds != 600 || c.MeasuredShare != 1 || km < 0.16 || km > 0.19 {
		t.Errorf("from %d s, %g measured, %g km at the market", c.StartSeconds, c.MeasuredShare, km)
	}
	if transit := c.Instance.Transit; len(transit) != 1 || !reflect.DeepEqual(transit[0].Visits, visits([3]int{stand, 0, 2})) {
		t.Errorf("got %v", transit)
	}
}

func TestRealCities(t *testing.T) {
	testkit.Full(t)
	root := testkit.Path(t, "data")
	text, err := os.ReadFile(filepath.Join(root, "cities.json"))
	var cities []struct {
		Name, OSM, Date    string
		GTFS               []string
		Departures, Blocks int
		Peak               int `json:"peak_in_service"`
	}
	if err != nil || json.Unmarshal(text, &cities) != nil {
		t.Fatal("cities.json cannot be read", err)
	}
	for _, facts := range cities {
		if facts.OSM == "" {
			continue
		}
		t.Run(facts.Name, func(t *testing.T) {
			settings := config.DefaultCity()
			settings.OSM, settings.Date = filepath.Join(root, facts.OSM), facts.Date
			for _, feed := range facts.GTFS {
				settings.GTFS = append(settings.GTFS, filepath.Join(root, feed))
			}
			usual, _ := fromFiles(t, settings)
			settings.Modes = config.AllModes()
			c, read := fromFiles(t, settings)
			if c.Departures != facts.Departures || c.Vehicles < facts.Peak || c.Chained && c.Vehicles >= 3*facts.Peak || len(c.Instance.Transit) == 0 {
				t.Errorf("%d departures by %d vehicles, %d on the map; the facts are %+v", c.Departures, c.Vehicles, len(c.Instance.Transit), facts)
			}
			if usual.Instance.GridID() != c.Instance.GridID() {
				t.Error("the modes change the grid")
			}
			wantRoadsInRange(t, c, read[0].Roads, settings.Range, 2)
			switch facts.Name {
			case "san-francisco-partial":
				wantLine(t, usual.Notes.WarningLines(), "the modes present are: subway")
			case "porto":
				// A stop lies beside the line that its bus drives, so it may be a little out of range.
				share := punctuality(t, c, settings.GTFS[0], settings.Range+30)
				if t.Logf("%.2f%% of stops are met on time", 100*share); share < 0.99 {
					t.Fail()
				}
			}
		})
	}
}

func TestRealCounts(t *testing.T) {
	testkit.Full(t)
	root := testkit.Path(t, "data")
	for _, c := range []struct{ osm, counts, crs, refusal string }{
		{"helsinki/Helsinki.osm.pbf", "helsinki/counts/hki_liikennemaarat.csv", "", "are projected"},
		{"helsinki/Helsinki.osm.pbf", "helsinki/counts/hki_liikennemaarat.csv", "EPSG:3879", ""},
		{"san-francisco-partial/sf.osm", "san-francisco-partial/counts/Traffic_Volumes_AADT.geojson", "", ""},
		{"helsinki/Helsinki.osm.pbf", "formats/uk-dft-aadf/dft_aadf_local_authority_id_129.csv", "", "off the map"},
	} {
		settings := config.DefaultCity()
		settings.OSM, settings.Counts, settings.CountsCRS = filepath.Join(root, c.osm), []string{filepath.Join(root, c.counts)}, c.crs
		if c.crs != "" {
			settings.CountsColumn = "autot"
		}
		var got *city.City
		read, err := readAll(t, settings)
		if err == nil {
			got, err = Build(t.Context(), settings, read)
		}
		if c.refusal != "" {
			wantFault(t, err, c.refusal)
		} else if err != nil || got.MeasuredShare < 0.05 || got.MeasuredShare > 0.9 {
			t.Errorf("%s: a few counts should measure a part of the traffic (%v)", c.counts, err)
		}
	}
}

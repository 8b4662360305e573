package gtfs

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"
)

// shaped gives the trips the shape "s", through the points.
func shaped(f tables, points ...orb.Point) tables {
	text := shapesHead
	for i, p := range points {
		text += fmt.Sprintf("s,%v,%v,%d\n", p[0], p[1], i)
	}
	return f.with("shapes.txt", text)
}

func TestVehiclesAreAtTheirStopsOnTime(t *testing.T) {
	data := fullTown().read(t, tuesday)
	for clock, stop := range map[string]string{"8:00": "A", "8:06": "C", "8:06:30": "C", "8:07": "C", "8:12": "D", "8:20": "D", "8:25": "C", "8:32": "A"} {
		wantAt(t, data, clock, stopsAt[stop])
	}
}

func TestTimesBetweenStops(t *testing.T) {
	for name, c := range map[string]struct {
		trip string
		at   map[string]float64
		note string
	}{
		"past midnight":        {"A=23:50 B=24:10 D=25:10", map[string]float64{"24:00": 50.005, "25:10": 50.04}, ""},
		"clock starts again":   {"A=23:50 B=0:10 C=0:20", map[string]float64{"24:10": 50.01, "24:20": 50.02}, ""},
		"blank":                {"A=7:05 B C D=7:13", map[string]float64{"7:07": 50.01, "7:09": 50.02, "7:11": 50.03}, ""},
		"one minute":           {"A=8:00 B=8:00 C=8:00 D=8:01", map[string]float64{"8:00": 50, "8:00:15": 50.01, "8:00:30": 50.02}, ""},
		"one minute at end":    {"A=8:00 B=8:01 C=8:04 D=8:04", map[string]float64{"8:01": 50.01, "8:02": 50.02, "8:04": 50.04}, ""},
		"a slip of the pen":    {"A=8:00 B=18:02 C=8:04 D=8:10", map[string]float64{"8:02": 50.01, "8:04": 50.02, "8:10": 50.04}, "run backwards"},
		"leaves before it can": {"A=8:00 B=8:02-8:01 C=8:04", map[string]float64{"8:02": 50.01, "8:03": 50.015}, "run backwards"},
		"untimed ends":         {"A B=8:00 C=8:02 D", map[string]float64{"8:00": 50.01, "8:02": 50.02}, "no time"},
	} {
		t.Run(name, func(t *testing.T) {
			data := town("a "+c.trip).read(t, tuesday)
			for clock, lat := range c.at {
				wantAt(t, data, clock, orb.Point{10, lat})
			}
			if wantNote(t, data, c.note); c.note == "" && len(data.Notes.Warnings) > 0 {
				t.Error(allNotes(data))
			}
		})
	}
}

func TestFrequenciesReplaceTheirTemplate(t *testing.T) {
	data := town("a A=13:00 B=13:04").with("frequencies.txt", headwaysHead+
		"a,6:00:00,6:30:00,600\na,6:30:00,6:50:01,1200\na,6:00:00,6:30:00,600\na,23:30:00,0:30:00,1800\na,9:00:00,10:00:00,0\n").read(t, tuesday)
	var starts []float64
	for _, v := range data.Fleet.Vehicles {
		for _, trip := range v.Trips {
			starts = append(starts, trip.Start/60)
		}
	}
	if slices.Sort(starts); !slices.Equal(starts, []float64{360, 370, 380, 390, 410, 1410, 1440}) {
		t.Errorf("departures at minutes %v", starts)
	}
	wantAt(t, data, "6:14", stopsAt["B"])
	wantNote(t, data, "headway_secs is not a positive whole number; row skipped (line 6)")
}

func TestStopsAreMatchedInOrderAlongTheShape(t *testing.T) {
	a, b, c, e := stopsAt["A"], stopsAt["B"], stopsAt["C"], stopsAt["E"]
	bend, corner := orb.Point{10.01, 50.005}, orb.Point{10.02, 50}
	halfway := orb.Point{10, 50.005}
	for name, test := range map[string]struct {
		trip  string
		shape []orb.Point
		at    map[string]orb.Point
		note  string
	}{
		"forwards":             {"A=8:00 B=8:10 C=8:20", []orb.Point{a, bend, b, c}, map[string]orb.Point{"8:05": bend, "8:10": b}, ""},
		"backwards":            {"A=8:00 B=8:10 C=8:20", []orb.Point{c, b, bend, a}, map[string]orb.Point{"8:05": bend, "8:20": c}, ""},
		"a part of it":         {"A=8:00 B=8:10", []orb.Point{corner, a, bend, b, c}, map[string]orb.Point{"8:00": a, "8:05": bend, "8:10": b}, ""},
		"loop":                 {"A=8:00 B=8:10 E=8:20 A=8:30", []orb.Point{a, bend, b, e, corner, a}, map[string]orb.Point{"8:05": bend, "8:24:22": corner, "8:30": a}, ""},
		"loop backwards":       {"A=8:00 B=8:10 E=8:20 A=8:30", []orb.Point{a, corner, e, b, bend, a}, map[string]orb.Point{"8:05": bend, "8:24:22": corner}, ""},
		"only its ends":        {"A=8:00 A=8:20", []orb.Point{a, c, a}, map[string]orb.Point{"8:10": c}, ""},
		"out and back":         {"A=8:00 B=8:10 B=8:30 A=8:40", []orb.Point{a, b, c, b, a}, map[string]orb.Point{"8:20": c, "8:35": halfway}, ""},
		"a stop aside":         {"A=8:00 B=8:10 E=8:20 C=8:30", []orb.Point{a, bend, b, c}, map[string]orb.Point{"8:05": bend, "8:20": e, "8:30": c}, ""},
		"stray points":         {"A=8:00 B=8:10", []orb.Point{a, {0, 0}, bend, {12, 50}, b}, map[string]orb.Point{"8:05": bend}, "0,0"},
		"a run of strays":      {"A=8:00 B=8:10", []orb.Point{a, bend, {12, 50}, {12.001, 50}, {4, 1}, b}, map[string]orb.Point{"8:05": bend}, "far from the rest"},
		"no time for it":       {"A=8:00 B=8:04 C=8:14", []orb.Point{a, {10.065, 50}, {10.065, 50.005}, b, {10.01, 50.015}, c}, map[string]orb.Point{"8:02": halfway, "8:09": {10.01, 50.015}}, "a detour"},
		"cut short":            {"A=8:00 B=8:10 C=8:20 D=8:30", []orb.Point{a, bend, b}, map[string]orb.Point{"8:05": bend, "8:25": {10, 50.03}}, "misses over a fifth"},
		"loop begun elsewhere": {"A=8:00 B=8:10 E=8:20 A=8:30", []orb.Point{e, corner, a, bend, b, e}, map[string]orb.Point{"8:05": bend, "8:24:22": corner}, ""},
		"that loop backwards":  {"A=8:00 B=8:10 E=8:20 A=8:30", []orb.Point{e, b, bend, a, corner, e}, map[string]orb.Point{"8:05": bend, "8:24:22": corner}, ""},
		"over a ring's seam":   {"A=8:00 B=8:10", []orb.Point{bend, b, e, corner, a, bend}, map[string]orb.Point{"8:05": bend}, ""},
		"a ring's ends only":   {"A=8:00 A=8:20", []orb.Point{c, a, c}, map[string]orb.Point{"8:10": c}, ""},
		"elsewhere":            {"A=8:00 B=8:10", []orb.Point{{11, 50}, {11, 51}}, map[string]orb.Point{"8:05": halfway}, "does not follow its stops"},
		"missing":              {"A=8:00 B=8:10", nil, map[string]orb.Point{"8:05": halfway}, "shape_id is not in shapes.txt"},
	} {
		t.Run(name, func(t *testing.T) {
			data := shaped(town("a////s "+test.trip), test.shape...).read(t, tuesday)
			for clock, at := range test.at {
				wantAt(t, data, clock, at)
			}
			wantNote(t, data, test.note)
		})
	}
	data := town("a A=8:00 B=8:10").read(t, tuesday)
	wantAt(t, data, "8:05", halfway)
	wantNote(t, data, "has no shapes")
}

func TestShapeDistancesMayBeInAnyUnit(t *testing.T) {
	data := town("a////s").
		with("stop_times.txt", strings.TrimSpace(timesHead)+",shape_dist_traveled\na,8:00:00,8:00:00,A,1,0\na,8:10:00,8:10:00,B,2,1.11\na,8:20:00,8:20:00,C,3,2.22\n").
		with("shapes.txt", strings.TrimSpace(shapesHead)+",shape_dist_traveled\ns,10,50,1,0\ns,10,50.02,2,7297\n").read(t, tuesday)
	wantAt(t, data, "8:10", stopsAt["B"])
}

func TestShapesCrossTheAntimeridian(t *testing.T) {
	feed := town("a////s A=8:00 B=8:10").with("stops.txt", "stop_id,stop_lon,stop_lat\nA,179.99,-16.8\nB,-179.99,-16.8\n")
	data := shaped(feed, orb.Point{179.99, -16.8}, orb.Point{-180, -16.81}, orb.Point{-179.99, -16.8}).read(t, tuesday)
	wantAt(t, data, "8:05", orb.Point{180, -16.81})
	if box := data.Fleet.Feeds[0].Bound; math.Abs(box.Max[0]-box.Min[0]-0.02) > 1e-9 {
		t.Errorf("the feed spans %v", box)
	}
}

func TestMisplacedStopsAreSkipped(t *testing.T) {
	const far = "too far away"
	for name, c := range map[string]struct{ position, trip, note string }{
		"at 0,0":       {"0,0", "A=8:00 X=8:05 B=8:10", "0,0"},
		"blank":        {",", "A=8:00 X=8:05 B=8:10", "no usable position"},
		"swapped":      {"10,50.005", "A=8:00 X=8:05 B=8:10", far},
		"first":        {"52,10", "X=7:55 A=8:00 B=8:10", far},
		"last":         {"52,10", "A=8:00 B=8:10 X=8:15", far},
		"twice":        {"52,10", "A=8:00 X=8:03 X=8:06 B=8:10", far},
		"with no time": {"50.25,10", "A=8:00 X B=8:10", far},
	} {
		t.Run(name, func(t *testing.T) {
			data := town("a "+c.trip).plus("stops.txt", "X,Stray,"+c.position+"\nunused,Depot,-33,151\n").read(t, tuesday)
			wantAt(t, data, "8:05", orb.Point{10, 50.005})
			wantNote(t, data, c.note)
			wantNote(t, data, "(line 7)")
			if path, feed := data.Fleet.Paths[0].Line.Bound(), data.Fleet.Feeds[0].Bound; path.Max != stopsAt["B"] || feed.Max != [2]float64{10.02, 50.04} || feed.Min != stopsAt["A"] {
				t.Errorf("the path spans %v, and the feed %v", path, feed)
			}
		})
	}
	coach := town("a A=8:00 B=8:10 X=11:00").plus("stops.txt", "X,Capital,52,10\n").read(t, tuesday)
	wantAt(t, coach, "11:00", orb.Point{10, 52})
}

func TestAPlatformWithNoPositionIsAtItsStation(t *testing.T) {
	data := town("a A=8:00 B=8:10").with("stops.txt", "stop_id,stop_lat,stop_lon,parent_station\nA,50,10,\nB,,,hall\nhall,50.01,10,\n").read(t, tuesday)
	wantAt(t, data, "8:10", stopsAt["B"])
}

func TestOnDemandRowsAreSkipped(t *testing.T) {
	data := town("fixed", "flex").with("stop_times.txt", strings.TrimSpace(timesHead)+",location_id,start_pickup_drop_off_window\n"+
		"fixed,8:00:00,8:00:00,A,1\nfixed,,,,2,zone,8:00:00\nfixed,8:10:00,8:10:00,B,3\nflex,,,,1,zone,9:00:00\nflex,,,C,2,,9:00:00\n").read(t, tuesday)
	wantDuties(t, data, "bus-1-1=fixed")
	wantNote(t, data, "on-demand (GTFS-Flex) service has no fixed stop or time; row skipped (3 times, lines 3, 5, 6)")
}

func TestFaultyRowsAreGroupedByCause(t *testing.T) {
	data := town("a A=8:00 Q=8:01 R=8:02 S=8:03 T=8:04 B=8:10", "b/ghost A=9:00 B=9:10", "c//never A=9:00 B=9:10", "d", "a").read(t, tuesday)
	wantDuties(t, data, "bus-1-1=a")
	want := []string{
		"feed/trips.txt: route_id is not in routes.txt; row skipped (line 3)",
		"feed/trips.txt: service_id is in neither calendar.txt nor calendar_dates.txt; row skipped (line 4)",
		"feed/trips.txt: trip_id is listed twice; row skipped (line 6)",
		"feed/stop_times.txt: stop_id is not in stops.txt; row skipped (4 times, first at lines 3, 4, 5)",
		"feed/trips.txt: the trip has no rows in stop_times.txt; trip skipped (line 5)",
	}
	if got := data.Notes.WarningLines(); !slices.Equal(got, want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
}

package gtfs

import (
	"archive/zip"
	"bytes"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sort"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
)

const (
	tuesday      = "2024-03-05"
	calendarHead = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
	datesHead    = "service_id,date,exception_type\n"
	tripsHead    = "trip_id,route_id,service_id,block_id,shape_id\n"
	timesHead    = "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
	headwaysHead = "trip_id,start_time,end_time,headway_secs\n"
	shapesHead   = "shape_id,shape_pt_lon,shape_pt_lat,shape_pt_sequence\n"
)

// The town's stops: A to D run north, about 1.1 km apart but for 2.2 km before D; E is east of B.
var stopsAt = map[string]orb.Point{
	"A": {10, 50}, "B": {10, 50.01}, "C": {10, 50.02}, "D": {10, 50.04}, "E": {10.02, 50.01},
}

// tables maps file names to contents.
type tables map[string]string

// town returns a feed with the given trips, each as "id[/route[/service[/block[/shape]]]] A=8:00 B C=8:10-8:12".
func town(trips ...string) tables {
	f := tables{
		"routes.txt":     "route_id,route_short_name,route_type\nr1,1,3\nr2,Pré,3\nt,T,0\n",
		"calendar.txt":   calendarHead + "week,1,1,1,1,1,0,0,20240301,20240331\n",
		"stops.txt":      "stop_id,stop_name,stop_lat,stop_lon\n",
		"trips.txt":      tripsHead,
		"stop_times.txt": timesHead,
	}
	for _, id := range slices.Sorted(maps.Keys(stopsAt)) {
		f["stops.txt"] += fmt.Sprintf("%s,Stop %s,%.3f,%.3f\n", id, id, stopsAt[id][1], stopsAt[id][0])
	}
	for _, trip := range trips {
		words := strings.Fields(trip)
		row := []string{"", "r1", "week", "", ""}
		for i, field := range strings.Split(words[0], "/") {
			if field != "" {
				row[i] = field
			}
		}
		f["trips.txt"] += strings.Join(row, ",") + "\n"
		for i, word := range words[1:] {
			stop, times, _ := strings.Cut(word, "=")
			arrive, depart, dwells := strings.Cut(times, "-")
			if !dwells {
				depart = arrive
			}
			if times != "" {
				arrive, depart = arrive+":00", depart+":00"
			}
			f["stop_times.txt"] += fmt.Sprintf("%s,%s,%s,%s,%d\n", row[0], arrive, depart, stop, 5*i+5)
		}
	}
	return f
}

// with replaces a table, or removes it if the content is empty.
func (f tables) with(name, content string) tables {
	changed := maps.Clone(f)
	if changed[name] = content; content == "" {
		delete(changed, name)
	}
	return changed
}

func (f tables) plus(name, rows string) tables { return f.with(name, f[name]+rows) }

func (f tables) under(folder string) tables {
	moved := tables{}
	for name, content := range f {
		moved[folder+name] = content
	}
	return moved
}

func (f tables) zipped(t testing.TB) string {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	for _, name := range slices.Sorted(maps.Keys(f)) {
		member, err := w.Create(name)
		must(t, err)
		_, err = member.Write([]byte(f[name]))
		must(t, err)
	}
	must(t, w.Close())
	return archive.String()
}

// folder writes the files to a new folder named feed.
func (f tables) folder(t testing.TB) string {
	root := filepath.Join(t.TempDir(), "feed")
	must(t, os.Mkdir(root, 0o700))
	for name, content := range f {
		must(t, os.MkdirAll(filepath.Dir(filepath.Join(root, name)), 0o700))
		must(t, os.WriteFile(filepath.Join(root, name), []byte(content), 0o600))
	}
	return root
}

func saved(t testing.TB, name, content string) string {
	return filepath.Join(tables{name: content}.folder(t), name)
}

func request(t testing.TB, date string, paths ...string) source.Request {
	files, err := Files(paths)
	must(t, err)
	return source.Request{Files: files, Date: date, Modes: config.AllModes(), Limits: config.DefaultLimits()}
}

func readPaths(t testing.TB, date string, paths ...string) (*source.Data, error) {
	return Read(t.Context(), request(t, date, paths...))
}

func (f tables) read(t *testing.T, date string) *source.Data {
	t.Helper()
	data, err := readPaths(t, date, f.folder(t))
	must(t, err)
	checkFleet(t, data.Fleet)
	return data
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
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

func allNotes(data *source.Data) string {
	return strings.Join(slices.Concat(data.Notes.Read, data.Notes.Assumed, data.Notes.WarningLines()), "\n")
}

func wantNote(t *testing.T, data *source.Data, part string) {
	t.Helper()
	if !strings.Contains(allNotes(data), part) {
		t.Errorf("no note has %q:\n%s", part, allNotes(data))
	}
}

// wantDuties compares the vehicles with "id=trip,trip id=trip".
func wantDuties(t *testing.T, data *source.Data, want string) {
	t.Helper()
	var duties []string
	for _, v := range data.Fleet.Vehicles {
		var trips []string
		for _, trip := range v.Trips {
			trips = append(trips, trip.ID)
		}
		duties = append(duties, v.ID+"="+strings.Join(trips, ","))
	}
	if got := strings.Join(duties, " "); got != want {
		t.Errorf("vehicles are %s, want %s", got, want)
	}
}

// place returns where a trip's vehicle is at a time of day, if it is on that trip or waits after it.
func place(fleet *source.Fleet, trip source.Trip, time float64) (orb.Point, bool) {
	marks, path := fleet.Timings[trip.Timing], fleet.Paths[trip.Path]
	last := marks[len(marks)-1]
	if time -= trip.Start; time < 0 || time > last.Seconds+trip.Wait {
		return orb.Point{}, false
	}
	meters := last.Meters
	if i := sort.Search(len(marks), func(i int) bool { return marks[i].Seconds > time }); i < len(marks) {
		a, b := marks[i-1], marks[i]
		meters = a.Meters + (b.Meters-a.Meters)*(time-a.Seconds)/(b.Seconds-a.Seconds)
	}
	i := sort.Search(len(path.Meters), func(i int) bool { return path.Meters[i] > meters })
	if i == len(path.Meters) {
		return path.Line[i-1], true
	}
	a, b, share := path.Line[i-1], path.Line[i], (meters-path.Meters[i-1])/(path.Meters[i]-path.Meters[i-1])
	return orb.Point{a[0] + share*(geo.Near(b[0], a[0])-a[0]), a[1] + share*(b[1]-a[1])}, true
}

func firstVehicleAt(data *source.Data, clock string) (orb.Point, bool) {
	seconds, _ := textio.Clock([]byte(clock))
	for _, trip := range data.Fleet.Vehicles[0].Trips {
		if at, there := place(data.Fleet, trip, float64(seconds)); there {
			return at, true
		}
	}
	return orb.Point{}, false
}

func wantAt(t *testing.T, data *source.Data, clock string, want orb.Point) {
	t.Helper()
	if at, there := firstVehicleAt(data, clock); !there || geo.Distance(at, want) > 5 {
		t.Errorf("at %s the vehicle is at %v (on duty: %t), want %v", clock, at, there, want)
	}
}

// checkFleet checks all that [source.Fleet] promises.
func checkFleet(t *testing.T, fleet *source.Fleet) {
	t.Helper()
	for i, path := range fleet.Paths {
		if len(path.Line) < 2 || len(path.Meters) != len(path.Line) || !slices.IsSorted(path.Meters) || math.IsNaN(path.Meters[len(path.Meters)-1]) ||
			slices.ContainsFunc(path.Line, func(p orb.Point) bool { return !geo.OnEarth(p) }) {
			t.Fatalf("path %d is %v", i, path)
		}
	}
	for i, marks := range fleet.Timings {
		for j := 1; j < len(marks); j++ {
			if marks[j].Seconds < marks[j-1].Seconds || marks[j].Meters < marks[j-1].Meters {
				t.Fatalf("timing %d falls: %v", i, marks)
			}
		}
	}
	ids := map[string]bool{}
	for _, v := range fleet.Vehicles {
		if ids[v.ID] {
			t.Fatalf("two vehicles are named %s", v.ID)
		}
		if chained := !strings.Contains(v.ID, "block-"); chained && !v.Inferred || v.Inferred && !fleet.Chained {
			t.Fatalf("%s has the wrong mark: inferred is %t", v.ID, v.Inferred)
		}
		ids[v.ID] = true
		free, left := 0.0, orb.Point{}
		for i, trip := range v.Trips {
			marks, meters := fleet.Timings[trip.Timing], fleet.Paths[trip.Path].Meters
			last := marks[len(marks)-1]
			if trip.Start < free || trip.Wait < 0 || marks[0] != (source.Mark{}) || last.Meters != meters[len(meters)-1] {
				t.Fatalf("%s, free at %v, has trip %+v with marks %v", v.ID, free, trip, marks)
			}
			line := fleet.Paths[trip.Path].Line
			if leap := geo.Distance(left, line[0]); i > 0 && leap > 2*blockSlackMeters+topSpeed(v.Mode)*(trip.Start-free+v.Trips[i-1].Wait) {
				t.Fatalf("%s leaps %.0f m to trip %+v", v.ID, leap, trip)
			}
			free, left = trip.Start+last.Seconds+trip.Wait, line[len(line)-1]
		}
	}
}

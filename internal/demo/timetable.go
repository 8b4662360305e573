package demo

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
)

// The route types of GTFS.
const (
	tram = 0
	bus  = 3
)

// route is a line that runs to and fro, or round and round if it ends where it begins.
type route struct {
	name, title string
	kind        int
	// The service runs every headway minutes, from the first hour to the last.
	headway, firstHour, lastHour int
	path                         orb.LineString
}

func routes() []route {
	// across comes in along one avenue, follows a ring, and leaves along another.
	across := func(in, ring, out int) orb.LineString {
		return line(spoke(in*sector, edge(in*sector%steps)-2, ring), arc(ring, in*sector, out*sector), spoke(out*sector, ring, edge(out*sector%steps)-2))
	}
	return []route{
		{"T", "Harbour - Market - Station", tram, 15, 5, 23, across(0, 0, 4)},
		{"1", "College - Market - Ferry", bus, 20, 6, 22, across(2, 0, 6)},
		{"2", "Abbey - Town Wall - Upland", bus, 30, 6, 20, across(1, wallRing, 3)},
		{"3", "Foundry - Boulevard - Abbey", bus, 30, 6, 20, across(5, boulevardRing, 8)},
		{"4", "Upland - Boulevard - Ferry", bus, 30, 7, 19, across(3, boulevardRing, 6)},
		{"O", "Ring Road Circle", bus, 30, 6, 21, line(arc(ringRoad, 0, steps))},
	}
}

const (
	metersPerMinute = 330
	stopMeters      = 420
	layoverMinutes  = 4
)

// feed holds the tables that grow with each route.
type feed struct{ routes, stops, shapes, trips, stopTimes bytes.Buffer }

func writeGTFS(w io.Writer) error {
	var f feed
	for _, r := range routes() {
		f.add(r)
	}
	archive := zip.NewWriter(w)
	for _, table := range [][3]string{
		{"agency.txt", "agency_id,agency_name,agency_url,agency_timezone", "W," + Name + " Transit,https://example.org/,Etc/GMT+1\n"},
		{"calendar.txt", "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date", "daily,1,1,1,1,1,1,1,20260106,20301231\n"},
		{"routes.txt", "route_id,agency_id,route_short_name,route_long_name,route_type", f.routes.String()},
		{"stops.txt", "stop_id,stop_name,stop_lat,stop_lon", f.stops.String()},
		{"shapes.txt", "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence", f.shapes.String()},
		{"trips.txt", "route_id,service_id,trip_id,direction_id,block_id,shape_id", f.trips.String()},
		{"stop_times.txt", "trip_id,arrival_time,departure_time,stop_id,stop_sequence", f.stopTimes.String()},
	} {
		member, err := archive.CreateHeader(&zip.FileHeader{Name: table[0], Method: zip.Deflate, Modified: time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)})
		if err != nil {
			return err
		}
		if _, err := io.WriteString(member, table[1]+"\n"+table[2]); err != nil {
			return err
		}
	}
	return archive.Close()
}

// call is a stop, some minutes from the start of the trip.
type call struct {
	stop    string
	minutes int
}

func (f *feed) add(r route) {
	fmt.Fprintf(&f.routes, "%s,W,%s,%s,%d\n", r.name, r.name, r.title, r.kind)
	calls := [][]call{f.addStops(r)}
	f.addShape(r.name+"-0", r.path)
	minutes := calls[0][len(calls[0])-1].minutes
	if r.path[0] != r.path[len(r.path)-1] {
		var back []call
		for _, c := range slices.Backward(calls[0]) {
			back = append(back, call{c.stop, minutes - c.minutes})
		}
		calls = append(calls, back)
		slices.Reverse(r.path)
		f.addShape(r.name+"-1", r.path)
	}
	leg := minutes + layoverMinutes
	vehicles := (len(calls)*leg + r.headway - 1) / r.headway
	for round := 0; round*r.headway < (r.lastHour-r.firstHour)*60; round++ {
		for direction, stops := range calls {
			start := r.firstHour*60 + round*r.headway + direction*leg
			trip := fmt.Sprintf("%s-%s-%02d%02d", r.name, []string{"out", "back"}[direction], start/60, start%60)
			block := fmt.Sprintf("%s-%s%c", map[int]string{tram: "tram", bus: "bus"}[r.kind], r.name, 'a'+round%vehicles)
			fmt.Fprintf(&f.trips, "%s,daily,%s,%d,%s,%s-%d\n", r.name, trip, direction, block, r.name, direction)
			for i, c := range stops {
				at := fmt.Sprintf("%02d:%02d:00", (start+c.minutes)/60, (start+c.minutes)%60)
				fmt.Fprintf(&f.stopTimes, "%s,%s,%s,%s,%d\n", trip, at, at, c.stop, i+1)
			}
		}
	}
}

func (f *feed) addStops(r route) []call {
	var calls []call
	var meters, lastStop float64
	for i, p := range r.path {
		if i > 0 {
			meters += planar.Distance(r.path[i-1], p)
			if meters-lastStop < stopMeters && i < len(r.path)-1 {
				continue
			}
		}
		c, at := call{stop: fmt.Sprintf("%s-%02d", r.name, len(calls)+1)}, lonLat(p)
		if i > 0 {
			c.minutes = max(int(meters/metersPerMinute), calls[len(calls)-1].minutes+1)
		}
		fmt.Fprintf(&f.stops, "%s,Line %s stop %d,%.6f,%.6f\n", c.stop, r.name, len(calls)+1, at[1], at[0])
		calls, lastStop = append(calls, c), meters
	}
	return calls
}

func (f *feed) addShape(id string, path orb.LineString) {
	for i, p := range path {
		at := lonLat(p)
		fmt.Fprintf(&f.shapes, "%s,%.6f,%.6f,%d\n", id, at[1], at[0], i+1)
	}
}

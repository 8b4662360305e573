package gtfs

import (
	"fmt"
	"strings"
	"testing"

	"github.com/paulmach/orb"
)

func TestAbsurdLegsCoverNothing(t *testing.T) {
	const slow, fast = "falls behind a walker", "faster than any vehicle"
	for name, c := range map[string]struct {
		trip, note string
		at         map[string]float64
		nowhere    []string
	}{
		"the last time is mistyped":  {"A=8:00 B=8:10 C=18:20", slow, map[string]float64{"8:10": 50.01}, []string{"8:11", "18:20"}},
		"a doubtful leg":             {"A=8:00 B=8:10 C=9:20", "longer than walking", map[string]float64{"8:45": 50.015}, nil},
		"the first time is mistyped": {"A=8:00 B=18:10 C=18:20", slow, map[string]float64{"18:15": 50.015}, []string{"8:00", "18:09"}},
		"a break on the way":         {"A=8:00 B=8:10-14:00 C=14:10", slow, map[string]float64{"8:10": 50.01, "14:05": 50.015}, []string{"8:11", "13:59"}},
		"blanks within the slow leg": {"A=8:00 B=8:10 C D=16:00 C=16:10", slow, map[string]float64{"16:05": 50.03}, []string{"12:00"}},
		"a traffic jam is no fault":  {"A=8:00 B=8:40", "", map[string]float64{"8:20": 50.005}, nil},
		"a leap on the way":          {"A=8:00 B=8:10 D=8:10 C=8:20", fast, map[string]float64{"8:10": 50.01, "8:16": 50.04}, nil},
		"a leap at the end":          {"B=8:00 A=8:10 D=8:10", fast, map[string]float64{"8:02": 50, "8:10": 50.04}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			data := town("a "+c.trip).read(t, tuesday)
			for clock, lat := range c.at {
				wantAt(t, data, clock, orb.Point{10, lat})
			}
			for _, clock := range c.nowhere {
				if at, there := firstVehicleAt(data, clock); there {
					t.Errorf("at %s the vehicle is at %v", clock, at)
				}
			}
			if wantNote(t, data, c.note); c.note == "" && len(data.Notes.Warnings) > 0 || data.Fleet.Departures != 1 {
				t.Error(allNotes(data))
			}
		})
	}
}

func TestATripWithNoKnownMovementGetsNoVehicle(t *testing.T) {
	for trip, note := range map[string]string{
		"B=9:00": "only one usable stop", "A=9:00 B=9:00 D=9:00": "faster than any vehicle", "A=9:00 B=19:00": "falls behind a walker",
	} {
		data := town("a A=8:00 B=8:10", "x "+trip).read(t, tuesday)
		wantDuties(t, data, "bus-1-1=a")
		wantNote(t, data, note)
		wantNote(t, data, "2 departures by 1 vehicle")
	}
}

func TestTripsThatMustBeBookedGetNoVehicle(t *testing.T) {
	for pickups, runs := range map[string]bool{"2 2 2": false, "2 1 0": false, "0 2 2": true, "3 3 3": true, "1 1 1": true} {
		times := strings.TrimSpace(timesHead) + ",pickup_type\n"
		for i, kind := range strings.Fields(pickups) {
			times += fmt.Sprintf("a,8:0%d:00,,%c,%[1]d,%[3]s\n", 2*i, 'A'+i, kind)
		}
		data := town("a").with("stop_times.txt", times).read(t, tuesday)
		if len(data.Fleet.Vehicles) > 0 != runs || strings.Contains(allNotes(data), "only when booked") == runs {
			t.Errorf("pickup types %s:\n%s", pickups, allNotes(data))
		}
	}
	wantDuties(t, town("a A=8:00 B=8:10").with("routes.txt", "route_id,route_type\nr1,715\n").read(t, tuesday), "")
}

func TestATripListedTwiceRunsOnce(t *testing.T) {
	const calls = " A=8:00 B=8:10"
	for name, c := range map[string]struct{ first, second, want string }{
		"under two ids":      {"a", "b", "bus-1-1=a"},
		"one has a block":    {"a", "b///7", "block-7=b"},
		"in one block":       {"a///7", "b///7", "block-7=a"},
		"in two seasons":     {"a///7", "b//summer/8", "block-7=a"},
		"a relief vehicle":   {"a///7", "b///8", "block-7=a block-8=b"},
		"on different lines": {"a", "b/r2", "bus-1-1=a bus-Pré-1=b"},
	} {
		t.Run(name, func(t *testing.T) {
			data := town(c.first+calls, c.second+calls).plus("calendar.txt", "summer,1,1,1,1,1,0,0,20240305,20240930\n").read(t, tuesday)
			wantDuties(t, data, c.want)
			if len(data.Fleet.Vehicles) == 1 {
				wantNote(t, data, "no vehicle is given to 1 of them")
			} else {
				wantNote(t, data, "both are kept")
			}
		})
	}
}

func TestATripInTwoFeedsRunsOnce(t *testing.T) {
	operator := saved(t, "operator.zip", town("a A=8:00 B=8:10", "b B=8:20 A=8:30").zipped(t))
	renamed := town("x/r2 A=8:00 B=8:10", "y/r2 C=8:20 D=8:30")
	surveyed := town("x A=8:00 B=8:10", "y/r2 C=8:20 D=8:30")
	surveyed["stops.txt"] = strings.Replace(surveyed["stops.txt"], "50.000,", "50.0003,", 1)
	for _, region := range []tables{renamed, surveyed} {
		data, err := readPaths(t, tuesday, operator, region.folder(t))
		must(t, err)
		wantDuties(t, data, "operator:bus-1-1=a,b feed:bus-Pré-1=y")
		wantNote(t, data, "the trip is also in operator.zip; it gets no vehicle of its own (line 2)")
	}
}

func TestFaultyFrequencies(t *testing.T) {
	for rows, want := range map[string]struct {
		departures int
		note       string
	}{
		"a,8:00:00,9:00:00,600\na,8:30:00,9:30:00,900": {9, "overlaps another"},
		"a,8:00:00,8:31:00,600\na,8:30:30,9:00:00,900": {6, ""},
		"a,8:00:00,8:00:00,600":                        {0, "none of the trip's rows"},
		"a,10:00:00,8:00:00,600":                       {0, "end_time is not after start_time"},
		"a,8:00:00,8:01:00,10":                         {6, "if it is in minutes"},
	} {
		data := town("a A=0:00 B=0:10", "b/r2 C=8:00 D=8:10").with("frequencies.txt", headwaysHead+rows).read(t, tuesday)
		if wantNote(t, data, want.note); data.Fleet.Departures != want.departures+1 || want.note == "" && len(data.Notes.Warnings) > 0 {
			t.Errorf("%s: want %d departures and one more\n%s", rows, want.departures, allNotes(data))
		}
	}
}

// zoned sets the agency's time zone, and that of the first stops.
func zoned(f tables, agency string, stops ...string) tables {
	rows := strings.Split(f["stops.txt"], "\n")
	for i, field := range append([]string{"stop_timezone"}, stops...) {
		rows[i] += "," + field
	}
	return f.with("stops.txt", strings.Join(rows, "\n")).with("agency.txt", "agency_name,agency_timezone\nBuses,"+agency)
}

func TestTimesAreOnTheClockOfTheStops(t *testing.T) {
	const berlin, tokyo = "Europe/Berlin", "Asia/Tokyo"
	feed := town("a A=7:00 B=7:10").with("calendar.txt", calendarHead+"week,1,1,1,1,1,0,0,20240301,20240930\n")
	for name, c := range map[string]struct {
		feed              tables
		date, start, note string
	}{
		"winter":          {zoned(feed, "UTC", berlin, berlin, berlin, berlin, berlin), tuesday, "8:00", "moved by +1 h"},
		"summer":          {zoned(feed, "UTC", berlin, berlin, berlin, berlin, berlin), "2024-07-02", "9:00", "moved by +2 h"},
		"the day before":  {zoned(feed, tokyo, berlin, berlin, berlin, berlin, berlin), tuesday, "23:00", "moved by -8 h"},
		"the same clock":  {zoned(feed, "Europe/Paris", berlin, berlin, berlin), tuesday, "7:00", ""},
		"a stop abroad":   {zoned(feed, berlin, "Europe/London"), tuesday, "7:00", "several time zones"},
		"no stop has one": {zoned(feed, "Etc/UTC"), tuesday, "7:00", "are local ones, though"},
		"a template's":    {zoned(feed, "America/Los_Angeles"), tuesday, "7:00", "are local ones, though"},
		"no agency zone":  {zoned(feed, "", berlin, berlin, berlin), tuesday, "7:00", "no agency_timezone"},
		"two agencies":    {zoned(feed, berlin+"\nCoaches,UTC"), tuesday, "7:00", "differs from the first"},
		"an unknown zone": {zoned(feed, "Berlin", berlin, berlin, berlin), tuesday, "7:00", "no known zone"},
	} {
		t.Run(name, func(t *testing.T) {
			data := c.feed.read(t, c.date)
			wantAt(t, data, c.start, stopsAt["A"])
			if wantNote(t, data, c.note); c.note == "" && len(data.Notes.Warnings) > 0 {
				t.Error(allNotes(data))
			}
		})
	}
	data, err := readPaths(t, tuesday, zoned(town("a A=7:00 B=7:10", "b B=9:00 A=9:10"), "UTC").folder(t), zoned(town("c C=8:00 D=8:10"), berlin).folder(t))
	must(t, err)
	wantAt(t, data, "8:00", stopsAt["A"])
}

func TestIDsInAnyEncodingStayApart(t *testing.T) {
	feed := town()
	for lead := byte(0x80); lead < 0xff; lead++ {
		id, minute := string([]byte{lead, '`', '1'}), 2*int(lead)
		feed = feed.plus("trips.txt", id+",r1,week\n").
			plus("stop_times.txt", fmt.Sprintf("%s,%d:%02d:00,,A,1\n%[1]s,%[2]d:%02[4]d:00,,B,2\n", id, minute/60, minute%60, minute%60+1))
	}
	if data := feed.read(t, tuesday); data.Fleet.Departures != 127 || len(data.Notes.Warnings) > 0 {
		t.Error(allNotes(data))
	}
}

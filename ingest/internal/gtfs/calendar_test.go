package gtfs

import (
	"flag"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestEachDateHasItsTrueService(t *testing.T) {
	feed := town("w A=8:00 B=8:05", "x//extra B=9:00 A=9:05")
	week := feed.plus("calendar.txt", "week,0,1,0,0,0,1,0,20240301,20240430\n").
		with("calendar_dates.txt", datesHead+"week,20240306,2\nextra,20240306,1\nextra,20240307,1\nextra,20240307,1\nweek,20240307,1\nextra,20240308,2\nextra,20240308,1\n")
	onlyDates := feed.with("calendar.txt", "").with("calendar_dates.txt", datesHead+"week,20240305,1\nextra,20240306,1\n")
	for _, c := range []struct {
		feed       tables
		date, want string
	}{
		{week, "2024-03-01", "w"}, {week, tuesday, "w"}, {week, "2024-03-06", "x"}, {week, "2024-03-07", "w,x"},
		{week, "2024-03-08", "w"}, {week, "2024-03-09", "w"}, {week, "2024-04-30", "w"},
		{onlyDates, tuesday, "w"}, {onlyDates, "2024-03-06", "x"},
	} {
		wantDuties(t, c.feed.read(t, c.date), "bus-1-1="+c.want)
	}
}

func TestADateWithoutServiceGivesTheDatesCovered(t *testing.T) {
	path := town("w A=8:00 B=8:05").folder(t)
	_, err := readPaths(t, "2025-01-01", path)
	wantRefusal(t, err, "no service on Wednesday 2025-01-01", "covers 2024-03-01 to 2024-03-29", "--date")
	_, err = readPaths(t, "2024-03-10", path)
	wantRefusal(t, err, "Sunday", "the nearest day with service is Monday 2024-03-11")
	_, err = readPaths(t, "10/03/2024", path)
	wantRefusal(t, err, "YYYY-MM-DD")
}

func TestTheDefaultDateIsATypicalWeekday(t *testing.T) {
	feed := town("a//one A=8:00 B=8:05", "b//one A=9:00 B=9:05", "c//two A=8:10 B=8:15", "d//two A=9:10 B=9:15", "e//few A=7:00 B=7:05", "f//fair A=9:00 B=9:05").
		with("frequencies.txt", headwaysHead+"f,9:00:00,20:00:00,120\n")
	const weekdays, fridays = ",1,1,1,1,1,0,0,", ",0,0,0,0,1,0,0,"
	for name, c := range map[string]struct {
		calendar   []string
		want, note string
	}{
		"seasons overlap for weeks": {
			[]string{"one" + weekdays + "20240101,20240620", "two" + weekdays + "20240601,20241231"}, "2024-01-01", "(the busiest, 2024-06-03, lists 4 departures against 2)",
		},
		"a fair opens the feed":  {[]string{"one" + weekdays + "20240304,20240329", "fair" + weekdays + "20240304,20240306"}, "2024-03-07", "a typical weekday"},
		"Fridays have extras":    {[]string{"one" + weekdays + "20240301,20240531", "two" + fridays + "20240301,20240531"}, "2024-03-04", ""},
		"holidays open the feed": {[]string{"one" + weekdays + "20240701,20241220", "two" + weekdays + "20240902,20241220"}, "2024-09-02", ""},
		"one line runs for ever": {[]string{"few" + weekdays + "20000101,99991231", "fair" + weekdays + "20240304,20240329"}, "2024-03-04", ""},
		"a feed of one week":     {[]string{"one" + weekdays + "20240304,20240308", "two" + weekdays + "20240304,20240304"}, "2024-03-05", ""},
		"only Sundays":           {[]string{"one,0,0,0,0,0,0,1,20240301,99991231"}, "2024-03-03", "a typical day, as no weekday has service"},
	} {
		t.Run(name, func(t *testing.T) {
			data := feed.with("calendar.txt", calendarHead+strings.Join(c.calendar, "\n")).read(t, "")
			if wantNote(t, data, c.note); data.Fleet.Date != c.want {
				t.Errorf("the date is %s, want %s", data.Fleet.Date, c.want)
			}
		})
	}
}

func TestTheDefaultDateHasTheChosenModes(t *testing.T) {
	feed := town("w A=8:00 B=8:05", "t/t/trams A=9:00 B=9:05").with("calendar_dates.txt", datesHead+"trams,20240304,1\n")
	for mode, want := range map[string]string{"bus": "2024-03-01", "tram": "2024-03-04", "ferry": "2024-03-01"} {
		r := request(t, "", feed.folder(t))
		r.Modes = []string{mode}
		data, err := Read(t.Context(), r)
		must(t, err)
		if data.Fleet.Date != want {
			t.Errorf("%s: the date is %s, want %s", mode, data.Fleet.Date, want)
		}
	}
}

func TestNoServiceNamesTheRowsThatWereSkipped(t *testing.T) {
	feed := town("w A=8:00 B=8:05", "s//sunday A=8:00 B=8:05").plus("calendar.txt", "sunday,0,0,0,0,0,0,1,20240301,20240331\n")
	for cause, faulty := range map[string]tables{
		"route_id is not in routes.txt": feed.with("trips.txt", tripsHead+"w,R1,week\ns,r1,sunday\n"),
		"service_id is in neither":      feed.with("trips.txt", tripsHead+"w,r1,Week\ns,r1,sunday\n"),
		"end_date is not a date":        feed.with("calendar.txt", strings.Replace(feed["calendar.txt"], "20240331", "20240231", 1)),
		"end_time is not after":         feed.with("frequencies.txt", headwaysHead+"w,8:00:00,8:00:00,600\n"),
	} {
		_, err := readPaths(t, tuesday, faulty.folder(t))
		wantRefusal(t, err, "no service", cause, "correct those rows")
	}
}

func TestTheDefaultDateSuitsAllFeeds(t *testing.T) {
	large := town("a A=8:00 B=8:05", "b A=9:00 B=9:05", "c//once A=9:00 B=9:05").with("calendar_dates.txt", datesHead+"once,20240304,1\n").folder(t)
	small := func(from, to string) string {
		return town("a A=7:00 B=7:05").with("calendar.txt", calendarHead+"week,1,1,1,1,1,0,0,"+from+","+to).folder(t)
	}
	data, err := readPaths(t, "", large, small("20240323", "20240601"))
	must(t, err)
	if data.Fleet.Date != "2024-03-25" || data.Fleet.Departures != 3 {
		t.Errorf("%d departures on %s", data.Fleet.Departures, data.Fleet.Date)
	}
	data, err = readPaths(t, "", large, small("20230102", "20230106"))
	must(t, err)
	wantNote(t, data, "no service on Friday 2024-03-01, so the feed adds no vehicle; it covers 2023-01-02 to 2023-01-06")
}

func TestLoadAgreesWithAskingDayByDay(t *testing.T) {
	must(t, flag.Set("rapid.seed", "1"))
	days := rapid.Custom(func(t *rapid.T) day { return day(rapid.IntRange(-10, 60).Draw(t, "day")) })
	periods := rapid.Custom(func(t *rapid.T) period {
		a, b := days.Draw(t, "a"), days.Draw(t, "b")
		return period{min(a, b), max(a, b)}
	})
	rapid.Check(t, func(t *rapid.T) {
		s := &service{all: 3, exceptions: rapid.MapOf(days, rapid.Bool()).Draw(t, "exceptions")}
		var listed [7][]period
		for weekday := range listed {
			listed[weekday] = rapid.SliceOfN(periods, 0, 3).Draw(t, "periods")
			s.weekly[weekday] = union(slices.Clone(listed[weekday]))
		}
		tally := append((&feed{services: map[string]*service{"": s}}).load(ofAllModes), make(load, 80)...)
		for d := range day(80) {
			want, excepted := s.exceptions[d]
			if !excepted {
				want = slices.ContainsFunc(listed[d.time().Weekday()], func(p period) bool { return p.first <= d && d <= p.last })
			}
			if s.runs(d) != want || (tally[d] == 3) != want || (tally[d] == 0) == want {
				t.Fatalf("day %d: runs %t with %d departures, want %t", d, s.runs(d), tally[d], want)
			}
		}
	})
}

func TestRouteTypesMapToModes(t *testing.T) {
	for code, mode := range map[string]string{
		"0": "tram", "1": "subway", "2": "rail", "3": "bus", "4": "ferry", "5": "cable-tram", "6": "aerial-lift", "7": "funicular",
		"11": "trolleybus", "12": "monorail", "109": "rail", "200": "bus", "401": "subway", "405": "monorail", "700": "bus", "704": "bus",
		"800": "trolleybus", "900": "tram", "1000": "ferry", "1300": "aerial-lift", "1400": "funicular", "1501": "other", "42": "other",
	} {
		data := town("a A=8:00 B=8:05").with("routes.txt", "route_id,route_type\nr1,"+code).read(t, tuesday)
		if got := data.Fleet.Vehicles[0].Mode; got != mode {
			t.Errorf("type %s is %s, want %s", code, got, mode)
		}
	}
}

func TestOtherModesAreNamedButNotRun(t *testing.T) {
	r := request(t, tuesday, fullTown().folder(t))
	r.Modes = []string{"ferry"}
	data, err := Read(t.Context(), r)
	must(t, err)
	f := data.Fleet
	if len(f.Vehicles) > 0 || f.Departures > 0 || !slices.Equal(f.ModesPresent, []string{"bus", "tram"}) || f.Feeds[0].Bound.Max != [2]float64{10.02, 50.04} {
		t.Errorf("got %+v", f)
	}
}

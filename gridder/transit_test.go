package gridder

import (
	"reflect"
	"testing"
	"time"

	"github.com/paulmach/orb"

	"rsuplan/internal/config"
	"rsuplan/internal/source"
	"rsuplan/model"
)

// visits reads triples of cell, first slot and last slot.
func visits(triples ...[3]int) (list model.Visits) {
	for _, v := range triples {
		list = append(list, model.Visit{Cell: v[0], First: v[1], Last: v[2]})
	}
	return list
}

func TestWhereAVehicleIsInEachSlot(t *testing.T) {
	const eight = 8 * hour
	street := through(0, 0, 4, 0)
	quick := []source.Mark{{}, {Seconds: 60, Meters: 4}}
	late := []source.Mark{{}, {Seconds: 110, Meters: 3}, {Seconds: 200, Meters: 3}, {Seconds: 240, Meters: 4}}
	for name, c := range map[string]struct {
		fleet   *source.Data
		horizon *source.Span
		slot    time.Duration
		want    model.Visits
	}{
		"between stops it keeps a steady speed": {
			fleet: shuttle(source.KindGTFS, street, steady, source.Trip{Start: eight}),
			want:  visits([3]int{0, 480, 480}, [3]int{1, 481, 481}, [3]int{2, 482, 482}, [3]int{3, 483, 483}, [3]int{4, 484, 484}),
		},
		"it is at a stop in the slot of its time, and while it dwells": {
			fleet: shuttle(source.KindGTFS, street, late, source.Trip{Start: eight}),
			want:  visits([3]int{0, 480, 480}, [3]int{3, 481, 483}, [3]int{4, 484, 484}),
		},
		"a simulated one is where it is as the slot begins": {
			fleet: shuttle(source.KindSUMO, street, late, source.Trip{Start: eight}),
			want:  visits([3]int{0, 480, 480}, [3]int{2, 481, 481}, [3]int{3, 482, 483}, [3]int{4, 484, 484}),
		},
		"it waits through a short layover and is nowhere in a long one": {
			fleet: shuttle(source.KindGTFS, street, quick, source.Trip{Start: 0, Wait: 270}, source.Trip{Start: 330}, source.Trip{Start: 6000}),
			want:  visits([3]int{0, 0, 0}, [3]int{4, 1, 4}, [3]int{0, 5, 5}, [3]int{4, 6, 6}, [3]int{0, 100, 100}, [3]int{4, 101, 101}),
		},
		"past midnight it covers the early slots": {
			fleet: shuttle(source.KindGTFS, street, steady, source.Trip{Start: fullDay - 120}),
			want:  visits([3]int{2, 0, 0}, [3]int{3, 1, 1}, [3]int{4, 2, 2}, [3]int{0, 1438, 1438}, [3]int{1, 1439, 1439}),
		},
		"a day's own trip beats the end of the day before": {
			fleet: shuttle(source.KindGTFS, street, quick, source.Trip{Start: 60}, source.Trip{Start: fullDay}),
			want:  visits([3]int{0, 0, 1}, [3]int{4, 2, 2}),
		},
		"off the roads it is in no cell": {
			fleet: shuttle(source.KindGTFS, through(0, 0, 0, 2, 0, 0), steady, source.Trip{}),
			want:  visits([3]int{0, 0, 0}, [3]int{0, 4, 4}),
		},
		"just beside a cell it is still in range": {
			fleet: shuttle(source.KindGTFS, through(0, 0.6, 4, 0.6), quick, source.Trip{}),
			want:  visits([3]int{0, 0, 0}, [3]int{4, 1, 1}),
		},
		"a slot need not divide the day": {
			fleet: shuttle(source.KindGTFS, street, quick, source.Trip{Start: fullDay - 30}), slot: 7 * time.Minute,
			want: visits([3]int{4, 0, 0}, [3]int{0, 205, 205}),
		},
		"a simulation is cut at both ends, and does not repeat": {
			fleet:   shuttle(source.KindSUMO, street, steady, source.Trip{Start: eight - 60}, source.Trip{Start: eight + fullDay}),
			horizon: &source.Span{Begin: eight, End: eight + 180},
			want:    visits([3]int{1, 0, 0}, [3]int{2, 1, 1}, [3]int{3, 2, 2}),
		},
		"a timetable repeats into a simulation's second day": {
			fleet:   shuttle(source.KindGTFS, street, quick, source.Trip{Start: 60}),
			horizon: &source.Span{Begin: fullDay - 120, End: fullDay + 600},
			want:    visits([3]int{0, 3, 3}, [3]int{4, 4, 4}),
		},
	} {
		t.Run(name, func(t *testing.T) {
			settings := config.DefaultCity()
			settings.Slot = max(c.slot, time.Minute)
			got := build(t, settings, &source.Data{Kind: source.KindSUMO, Roads: []source.Road{highStreet()}, Horizon: c.horizon}, c.fleet)
			if transit := got.Instance.Transit; len(transit) != 1 || !reflect.DeepEqual(transit[0].Visits, c.want) {
				t.Errorf("got %v, want %v", transit, c.want)
			}
			if c.horizon != nil && got.StartSeconds != int(c.horizon.Begin) {
				t.Errorf("slot 0 begins at %d", got.StartSeconds)
			}
		})
	}
}

func TestFleetsAreKeptApartAndDescribed(t *testing.T) {
	street := through(0, 0, 4, 0)
	c := build(t, config.DefaultCity(), mapOf(highStreet()),
		shuttle(source.KindGTFS, street, steady, source.Trip{ID: "a", Line: "7"}, source.Trip{ID: "b", Line: "7", Start: 600}),
		shuttle(source.KindSUMO, street, steady, source.Trip{ID: "c", Line: "9"}))
	plan := model.Plan{Static: []model.StaticUnit{{Cell: 2}}, Transit: []model.TransitUnit{{ID: "bus-1"}, {ID: "bus-1#2"}}}
	c.Describe(&plan)
	want := []model.TransitUnit{
		{ID: "bus-1", Mode: "bus", Lines: []string{"7"}, Trips: []string{"a", "b"}},
		{ID: "bus-1#2", Mode: "bus", Lines: []string{"9"}, Trips: []string{"c"}},
	}
	if !reflect.DeepEqual(plan.Transit, want) || c.Departures != 3 || c.Vehicles != 2 {
		t.Errorf("got %+v of %d departures and %d vehicles", plan.Transit, c.Departures, c.Vehicles)
	}
	if unit := plan.Static[0]; unit.Street != "High Street" || *unit.Center != c.Instance.Centers[2] {
		t.Errorf("got %+v", unit)
	}
}

func TestAFeedOutsideTheMapIsRefused(t *testing.T) {
	elsewhere := shuttle(source.KindGTFS, orb.LineString{{12, 52}, {12.1, 52.1}}, steady)
	wantRefusal(t, config.DefaultCity(), []*source.Data{mapOf(highStreet()), elsewhere},
		"feed.zip", "12.0000,52.0000,12.1000,52.1000", "10.0000,50.0000,10.0237,50.0000")
	wantRefusal(t, config.DefaultCity(), []*source.Data{mapOf(highStreet()), shuttle(source.KindGTFS, orb.LineString{{49.9, 10}, {50.1, 10.1}}, steady)}, "swapped")

	// A feed on the map, but outside the area cut from it, is no mistake.
	cut := mapOf(highStreet())
	cut.Whole = &orb.Bound{Min: orb.Point{5, 45}, Max: orb.Point{15, 55}}
	wantLine(t, build(t, config.DefaultCity(), cut, elsewhere).Notes.WarningLines(), "no vehicle of the chosen modes")
}

func TestNoVehicleOnTheMapIsAWarning(t *testing.T) {
	wantLine(t, build(t, config.DefaultCity(), mapOf(highStreet())).Notes.WarningLines(), "no timetable was given")
	ferries := &source.Data{Kind: source.KindGTFS, Fleet: &source.Fleet{ModesPresent: []string{"ferry", "subway"}}}
	c := build(t, config.DefaultCity(), mapOf(highStreet()), ferries)
	wantLine(t, c.Notes.WarningLines(), "the modes present are: ferry, subway; choose among them with --modes")
	if len(c.Instance.Transit) != 0 {
		t.Errorf("got %v", c.Instance.Transit)
	}
}

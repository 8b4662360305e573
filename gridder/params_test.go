package gridder

import (
	"reflect"
	"testing"
	"time"

	"github.com/paulmach/orb"

	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/source"
	"rsuplan/model"
)

func placesOf(places ...source.Place) *source.Data {
	for i := range places {
		places[i].File, places[i].Line = "places.csv", i+2
	}
	return &source.Data{Kind: source.KindPlaces, Places: places}
}

func TestTheWindowBecomesSlots(t *testing.T) {
	for _, c := range []struct {
		slot, window time.Duration
		slots        int
		fault, note  string
	}{
		{slot: time.Minute, slots: 1},
		{slot: time.Minute, window: 15 * time.Minute, slots: 15},
		{slot: time.Minute, window: 48 * time.Hour, slots: 1440, note: "48h is longer than the 24h planned"},
		{slot: 7 * time.Minute, window: 24 * time.Hour, slots: 206},
		{slot: time.Minute, window: 90 * time.Second, fault: "--window: 1m30s is not a multiple of the slot, which is 1m; use 1m or 2m"},
		{slot: time.Minute, window: 10 * time.Second, fault: "use 1m or 2m"},
	} {
		settings, s := config.DefaultCity(), config.DefaultScenario()
		settings.Slot, s.Window = c.slot, c.window
		p, notes, err := Params(build(t, settings, mapOf(highStreet())), s, nil, nil, nil)
		if c.fault != "" {
			wantFault(t, err, c.fault)
		} else if err != nil || p.WindowSlots != c.slots {
			t.Errorf("%+v: got %d slots, %v", c, p.WindowSlots, err)
		}
		wantLine(t, notes.Assumed, c.note)
	}
}

func TestPlacesBecomeCells(t *testing.T) {
	full := build(t, config.DefaultCity(), mapOf(highStreet()))
	for name, c := range map[string]*city.City{"a map": full, "a bare instance": {Instance: full.Instance}} {
		p, notes, err := Params(c, config.DefaultScenario(),
			placesOf(source.Place{At: at(4, 0)}, source.Place{At: at(0, 0.6)}),
			placesOf(source.Place{Cell: new(3)}, source.Place{At: at(3.4, 0.4)}),
			placesOf(source.Place{At: at(2, 0), Cost: new(9.0)}, source.Place{At: at(2.2, 0), Cost: new(7.5)}, source.Place{At: at(1, 0)}, source.Place{At: at(1, 3)}))
		want := model.Params{
			CostStatic: 10, CostTransit: 10, CostControllable: 30, WindowSlots: 1, ClosedTours: true,
			DepotCells: []int{0, 4}, ExistingCells: []int{3}, Sites: []model.Site{{Cell: 1, Cost: 10}, {Cell: 2, Cost: 7.5}},
		}
		if err != nil || !reflect.DeepEqual(p, want) {
			t.Errorf("%s: got %+v, %v", name, p, err)
		}
		wantLine(t, notes.WarningLines(), "places.csv: a place lies off the map, in no cell with a road, and is left out (line 5)")
	}
}

func TestPlacesInANetsOwnMetres(t *testing.T) {
	c := build(t, config.DefaultCity(), &source.Data{Kind: source.KindSUMO, Planar: true, Roads: []source.Road{{Line: orb.LineString{{5000, 0}, {7000, 0}}}}})
	depots := placesOf(source.Place{At: orb.Point{5950, 20}})
	_, _, err := Params(c, config.DefaultScenario(), depots, nil, nil)
	wantFault(t, err, "places.csv, line 2", `column "cell"`)
	depots.Planar = true
	if p, _, err := Params(c, config.DefaultScenario(), depots, nil, nil); err != nil || !reflect.DeepEqual(p.DepotCells, []int{2}) {
		t.Errorf("got %v, %v", p.DepotCells, err)
	}
}

func TestNoPlaceLeftIsAFault(t *testing.T) {
	c := build(t, config.DefaultCity(), mapOf(highStreet()))
	for phrase, sites := range map[string]*source.Data{
		"lists no sites":                placesOf(),
		"all its sites are off the map": placesOf(source.Place{At: at(30, 30)}),
		"swapped":                       placesOf(source.Place{At: swapped(at(1, 0))}),
		"numbered 0 to 4":               placesOf(source.Place{Cell: new(5)}),
	} {
		_, _, err := Params(c, config.DefaultScenario(), nil, nil, sites)
		wantFault(t, err, phrase)
	}
}

package faults

import (
	"encoding/json"
	"strings"
	"testing"
)

const (
	feedOnMap = " --osm map.osm --gtfs feed --date 2027-03-02"
	gridFeed  = "grid" + feedOnMap
	buyOneBus = "plan" + feedOnMap + " --max-static 0 --max-controllable 0 --budget 10 --window 15m"
)

func (o *outcome) fleetIs(departures, vehicles int) {
	o.Helper()
	o.is("departures", o.out.Departures, departures)
	o.is("vehicles", o.out.Vehicles, vehicles)
}

func TestVehiclesThatCannotExist(t *testing.T) {
	try(t, []trial{
		{"block-shared-by-agencies", gridFeed, 0, func(o *outcome) { o.cellsVisited(11, 11) }},
		{"blocks-only-through-pairs", gridFeed, 0, func(o *outcome) {
			o.fleetIs(36, 1)
			o.says("the blocks are not vehicles")
		}},
		{"in-seat-transfer", gridFeed, 0, func(o *outcome) {
			o.fleetIs(3, 2)
			visits := o.instance().Transit[0].Visits
			o.is("first slot", visits[0].First, 8*60)
			o.is("last slot", visits[len(visits)-1].Last, 8*60+32)
		}},
		{"duplicate-trips", gridFeed, 0, func(o *outcome) {
			o.fleetIs(4, 1)
			o.says("repeats another")
		}},
		{"frequencies-overlap", gridFeed, 0, func(o *outcome) {
			o.is("departures", o.out.Departures, 12)
			o.says("overlaps another")
		}},
		{"flex-one-stop-vehicle", gridFeed, 0, func(o *outcome) { o.cellsVisited(11) }},
		{"on-demand-as-fixed", gridFeed, 0, func(o *outcome) {
			o.cellsVisited(11)
			o.says("only when booked")
		}},
		{"ten-hour-leg", buyOneBus, 0, func(o *outcome) {
			if bought := o.plan().Transit[0].ID; bought != "block-normal" {
				o.Errorf("the plan buys %s", bought)
			}
			o.says("mistyped time")
		}},
	})
}

func TestInferredDutiesAreOwnedUp(t *testing.T) {
	inferred := func(o *outcome) (units int, adds float64) {
		var result struct {
			Inferred struct {
				Units int
				Adds  float64
			}
		}
		o.must(json.Unmarshal(o.stdout, &result))
		return result.Inferred.Units, result.Inferred.Adds
	}
	try(t, []trial{
		{"chained-overrated", buyOneBus, 0, func(o *outcome) {
			units, adds := inferred(o)
			o.is("inferred units", units, 1)
			o.near("what they add", adds, o.plan().NSTC)
			o.says("1 transit unit on inferred vehicles", "drawn at random", "block_id")
			if !strings.Contains(o.file("report.html"), "1 transit unit on inferred vehicles") {
				o.Error("the report does not say so")
			}
		}},
		{"chained-overrated", strings.Replace(buyOneBus, "feed", "feed-with-blocks", 1), 0, func(o *outcome) {
			units, _ := inferred(o)
			o.is("inferred units", units, 0)
		}},
	})
}

func TestDatesShapesAndIDs(t *testing.T) {
	try(t, []trial{
		{"default-date-doubled-day", "grid --osm map.osm --gtfs feed", 0, func(o *outcome) {
			o.fleetIs(2, 1)
			o.says("2027-01-01, a typical weekday")
		}},
		{"time-zone-of-stops", gridFeed, 0, func(o *outcome) { o.is("first slot", o.slotsInService()[0], 8*60) }},
		{"no-service-hides-skipped-rows", gridFeed, 2, func(o *outcome) { o.says("service_id is in neither", "line 2") }},
		{"shape-stray-run", gridFeed, 0, func(o *outcome) {
			o.is("slots on the map", len(o.slotsInService()), 11)
			o.cellsVisited(11)
		}},
		{"loop-shape-other-start", gridFeed, 0, func(o *outcome) { o.is("slots on the map", len(o.slotsInService()), 21) }},
		{"shift-jis-ids-collide", gridFeed, 0, func(o *outcome) {
			o.fleetIs(2, 1)
			o.cellsVisited(22)
		}},
	})
}

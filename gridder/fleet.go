package gridder

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"rsuplan/internal/city"
	"rsuplan/internal/fault"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
)

// run is a trip that starts some seconds after midnight, moved by whole days to meet the horizon.
type run struct {
	trip  *source.Trip
	day   int
	start float64
}

// runsOf returns a vehicle's runs within the horizon, and their trips. A timetable's day repeats.
func (c clock) runsOf(data *source.Data, vehicle source.Vehicle) (runs []run, trips []city.Trip) {
	for i := range vehicle.Trips {
		trip := &vehicle.Trips[i]
		marks := data.Fleet.Timings[trip.Timing]
		if len(marks) == 0 || len(data.Fleet.Paths[trip.Path].Line) == 0 {
			continue
		}
		begin, end := trip.Start+marks[0].Seconds, trip.Start+marks[len(marks)-1].Seconds
		listed := false
		for day, last := c.days(source.Span{Begin: begin, End: end + trip.Wait}, data.Kind == source.KindGTFS); day <= last; day++ {
			if shift := float64(day * fullDay); begin+shift < c.End && end+trip.Wait+shift >= c.Begin {
				runs, listed = append(runs, run{trip, day, trip.Start + shift}), true
			}
		}
		if listed {
			trips = append(trips, city.Trip{ID: trip.ID, Line: trip.Line, Start: int(math.Round(begin)), End: int(math.Round(end))})
		}
	}
	return runs, trips
}

// vehicleIDs are those that are taken.
type vehicleIDs map[string]bool

func (taken vehicleIDs) unique(own string) string {
	id := own
	for n := 2; id == "" || taken[id]; n++ {
		id = fmt.Sprintf("%s#%d", own, n)
	}
	taken[id] = true
	return id
}

func checkFeeds(onEarth bool, bound orb.Bound, feeds []source.Extent) error {
	// A line may pass through a small map and stop only beyond it.
	const marginDegrees = 0.01
	for _, feed := range feeds {
		if !onEarth || geo.Overlap(bound.Pad(marginDegrees), feed.Bound) {
			continue
		}
		cure := "give a map and a feed of the same place"
		if geo.Overlap(bound, orb.Bound{Min: swapped(feed.Bound.Min), Max: swapped(feed.Bound.Max)}) {
			cure = "its latitudes and longitudes seem to be swapped, so swap them back"
		}
		return fault.New(feed.Name, fmt.Sprintf("it lies outside the map: it spans %s and the map spans %s (west,south,east,north)",
			geo.BoxText(feed.Bound), geo.BoxText(bound)), cure)
	}
	return nil
}

func swapped(p orb.Point) orb.Point { return orb.Point{p[1], p[0]} }

// countFleets sums up the timetables, once the city has the duties of those vehicles that run on its map.
func countFleets(c *city.City, fleets []*source.Data, modes []string, notes *fault.Notes) {
	var present []string
	for _, data := range fleets {
		fleet := data.Fleet
		c.Departures += fleet.Departures
		c.Vehicles += len(fleet.Vehicles)
		c.Chained = c.Chained || fleet.Chained
		c.Date = max(c.Date, fleet.Date)
		present = append(present, fleet.ModesPresent...)
	}
	slices.Sort(present)
	noteTransit(c, len(fleets) > 0, slices.Compact(present), modes, notes)
}

func noteTransit(c *city.City, haveFleet bool, present, chosen []string, notes *fault.Notes) {
	const outcome = ", so the plan has no transit units"
	switch onMap := len(c.Duties); {
	case onMap > 0:
		notes.Read = append(notes.Read, fmt.Sprintf("%d of %d transit vehicles run on the map", onMap, c.Vehicles))
	case !haveFleet:
		notes.Warn("", 0, "no timetable was given"+outcome+"; add one with --gtfs")
	case len(present) == 0:
		notes.Warn("", 0, "the files hold no transit vehicle"+outcome)
	default:
		cause := fmt.Sprintf("no vehicle of the chosen modes (%s) runs on the map%s; the modes present are: %s",
			strings.Join(chosen, ", "), outcome, strings.Join(present, ", "))
		if slices.ContainsFunc(present, func(mode string) bool { return !slices.Contains(chosen, mode) }) {
			cause += "; choose among them with --modes"
		}
		notes.Warn("", 0, cause)
	}
}

package gridder

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"golang.org/x/sync/errgroup"

	"rsuplan/gridder/internal/mapmatch"
	"rsuplan/gridder/internal/roadnet"
	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
	"rsuplan/internal/streets"
)

// visitsPerPoint is how many visits of transit vehicles may be made for each point that the limit allows.
const visitsPerPoint = 20

// course is a path with its stops, which is matched once however many trips run it.
type course struct {
	path  mapmatch.Path
	calls []mapmatch.Call
}

// vehicleDay is a vehicle with its runs, and the course of each.
type vehicleDay struct {
	fleet   *source.Fleet
	vehicle *source.Vehicle
	runs    []run
	courses []*course
	trips   []city.Trip
}

// followTransit gives the city every vehicle that passes a street point, and its duty.
func (a area) followTransit(ctx context.Context, c *city.City, net *roadnet.Net, day clock, from inputs, settings config.City, notes *fault.Notes) error {
	var vehicles []vehicleDay
	var courses []*course
	for _, data := range from.fleets {
		if err := checkFeeds(a.projection != nil, a.bound, data.Fleet.Feeds); err != nil {
			return err
		}
		vehicles, courses = listDays(data, day, vehicles, courses)
	}
	if len(courses) > 0 {
		matcher := mapmatch.New(net)
		if err := onAllCores(ctx, len(courses), func(i int) { courses[i].calls = matcher.Match(a.inPlane(courses[i].path)) }); err != nil {
			return err
		}
	}
	if err := noteCourses(vehicles, settings.Limits, notes); err != nil {
		return err
	}
	transit := make([]streets.Vehicle, len(vehicles))
	if err := onAllCores(ctx, len(vehicles), func(i int) { transit[i].Passes = vehicles[i].passes(day, net.Spacing) }); err != nil {
		return err
	}
	ids := vehicleIDs{}
	for i, v := range vehicles {
		if len(transit[i].Passes) > 0 {
			transit[i].ID = ids.unique(v.vehicle.ID)
			c.Network.Transit = append(c.Network.Transit, transit[i])
			c.Duties = append(c.Duties, city.Duty{Mode: v.vehicle.Mode, Inferred: v.vehicle.Inferred, Trips: v.trips})
		}
	}
	countFleets(c, from.fleets, settings.Modes, notes)
	return nil
}

// listDays appends a fleet's vehicles, and their distinct courses.
func listDays(data *source.Data, day clock, vehicles []vehicleDay, courses []*course) ([]vehicleDay, []*course) {
	type key struct {
		path int
		on   mapmatch.Running
		// stops are the metres of a timetable's marks.
		stops string
	}
	fleet, known := data.Fleet, map[key]*course{}
	stops := make([]string, len(fleet.Timings))
	for i := range fleet.Vehicles {
		v := vehicleDay{fleet: fleet, vehicle: &fleet.Vehicles[i]}
		v.runs, v.trips = day.runsOf(data, *v.vehicle)
		for _, r := range v.runs {
			path := mapmatch.Path{Path: fleet.Paths[r.trip.Path], On: runningOf(v.vehicle.Mode)}
			if data.Kind == source.KindGTFS {
				if path.Stops = fleet.Timings[r.trip.Timing]; stops[r.trip.Timing] == "" {
					stops[r.trip.Timing] = stopsKey(path.Stops)
				}
			}
			k := key{r.trip.Path, path.On, stops[r.trip.Timing]}
			if known[k] == nil {
				known[k] = &course{path: path}
				courses = append(courses, known[k])
			}
			v.courses = append(v.courses, known[k])
		}
		vehicles = append(vehicles, v)
	}
	return vehicles, courses
}

func stopsKey(marks []source.Mark) string {
	var key []byte
	for i, mark := range marks {
		if i == 0 || mark.Meters != marks[i-1].Meters {
			key = binary.LittleEndian.AppendUint64(key, math.Float64bits(mark.Meters))
		}
	}
	return string(key)
}

func runningOf(mode string) mapmatch.Running {
	switch mode {
	case "bus", "trolleybus":
		return mapmatch.Roads
	case "tram", "cable-tram":
		return mapmatch.Tracks
	}
	return mapmatch.Apart
}

func (a area) inPlane(path mapmatch.Path) mapmatch.Path {
	line := make(orb.LineString, len(path.Line))
	for i, at := range path.Line {
		var ok bool
		if line[i], ok = a.meters(at); !ok {
			line[i] = orb.Point{math.NaN(), math.NaN()}
		}
	}
	path.Line = line
	return path
}

// onAllCores does tasks 0 to count-1, which must not depend on each other.
func onAllCores(ctx context.Context, count int, do func(task int)) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for task := 0; task < count && ctx.Err() == nil; task++ {
		group.Go(func() error {
			do(task)
			return nil
		})
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

// noteCourses says how well the vehicles could be matched, and refuses more visits than memory should hold.
func noteCourses(vehicles []vehicleDay, limits config.Limits, notes *fault.Notes) error {
	uses := map[*course]int{}
	var apart []string
	for _, v := range vehicles {
		for _, c := range v.courses {
			if uses[c]++; c.path.On == mapmatch.Apart && len(c.calls) > 0 && !slices.Contains(apart, v.vehicle.Mode) {
				apart = append(apart, v.vehicle.Mode)
			}
		}
	}
	var visits, onStreets, guessed int64
	for c, count := range uses {
		visits += int64(count * len(c.calls))
		for _, call := range c.calls {
			if c.path.On != mapmatch.Apart {
				if onStreets += int64(count); call.Guessed {
					guessed += int64(count)
				}
			}
		}
	}
	if visits/visitsPerPoint > limits.Points {
		return fault.New("", fmt.Sprintf("transit vehicles pass %d points in all, which is over %d times the limit of %d on points", visits, visitsPerPoint, limits.Points),
			"use a longer --spacing, fewer --modes or a smaller area (--bbox), or raise --limit-points")
	}
	if len(apart) > 0 {
		slices.Sort(apart)
		notes.Assumed = append(notes.Assumed, "a vehicle that does not run on the streets ("+strings.Join(apart, ", ")+") is at each street point that it comes near, above ground")
	}
	const lost = " of the points that buses and trams pass are only the nearest to their lines, since no street of the map could be followed there"
	switch share := float64(guessed) / float64(max(onStreets, 1)); {
	case share > 0.1:
		notes.Warn("", 0, percent(share)+lost+"; check that the map is as new as the timetable, and covers its routes")
	case share > 0:
		notes.Assumed = append(notes.Assumed, percent(share)+lost)
	}
	return nil
}

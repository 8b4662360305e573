package gridder

import (
	"context"
	"slices"
	"sort"

	"rsuplan/internal/city"
	"rsuplan/internal/fault"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
	"rsuplan/model"
)

// placeTransit gives the city every vehicle that is ever in a cell, and its duty.
func placeTransit(ctx context.Context, c *city.City, g *grid, day clock, from inputs, modes []string, notes *fault.Notes) error {
	t, ids := &tracker{grid: g, clock: day}, vehicleIDs{}
	for _, data := range from.fleets {
		if err := checkFeeds(g.projection != nil, g.bound, data.Fleet.Feeds); err != nil {
			return err
		}
		t.fleet, t.timetable = data.Fleet, data.Kind == source.KindGTFS
		for _, vehicle := range data.Fleet.Vehicles {
			if err := ctx.Err(); err != nil {
				return err
			}
			runs, trips := day.runsOf(data, vehicle)
			if visits := t.follow(runs); len(visits) > 0 {
				c.Instance.Transit = append(c.Instance.Transit, model.Vehicle{ID: ids.unique(vehicle.ID), Visits: visits})
				c.Duties = append(c.Duties, city.Duty{Mode: vehicle.Mode, Inferred: vehicle.Inferred, Trips: trips})
			}
		}
	}
	countFleets(c, from.fleets, modes, notes)
	return nil
}

// What a slot of a tracker holds, besides a cell's index plus one.
const (
	offDuty = 0
	offMap  = -1
)

// tracker finds a vehicle's cell in each slot: where it is as the slot begins or, by a timetable, at
// the first stop that it makes during the slot.
type tracker struct {
	grid  *grid
	clock clock
	fleet *source.Fleet
	// timetable says that the fleet's marks are stops, and that its day repeats.
	timetable bool
	// slots is all offDuty between vehicles; the vehicle at hand has written from first up to end.
	slots      []int32
	first, end int
}

func (t *tracker) follow(runs []run) model.Visits {
	if t.slots == nil {
		t.slots = make([]int32, t.clock.slots)
	}
	t.first, t.end = len(t.slots), 0
	// A slot keeps what it is given first: a day's own trips, then what is left of the day before, then waits.
	slices.SortStableFunc(runs, func(a, b run) int { return b.day - a.day })
	for _, r := range runs {
		t.drive(r.trip, r.start)
	}
	for _, r := range runs {
		t.wait(r.trip, r.start)
	}
	return t.takeVisits()
}

func (t *tracker) drive(trip *source.Trip, start float64) {
	marks, path := t.fleet.Timings[trip.Timing], t.fleet.Paths[trip.Path]
	first := max(t.clock.slotAt(start+marks[0].Seconds), 0)
	last := min(t.clock.slotAt(start+marks[len(marks)-1].Seconds), len(t.slots)-1)
	next := 0
	for slot := first; slot <= last; slot++ {
		now := t.clock.start(slot) - start
		for next < len(marks)-1 && marks[next].Seconds < now {
			next++
		}
		mark := marks[next]
		meters := mark.Meters
		if stops := t.timetable && start+mark.Seconds < t.clock.start(slot+1); !stops && next > 0 && mark.Seconds > now {
			before := marks[next-1]
			meters = before.Meters + float64((mark.Meters-before.Meters)*((now-before.Seconds)/(mark.Seconds-before.Seconds)))
		}
		if t.slots[slot] == offDuty {
			t.put(slot, t.cellAlong(path, meters))
		}
	}
}

func (t *tracker) wait(trip *source.Trip, start float64) {
	marks := t.fleet.Timings[trip.Timing]
	arrival := marks[len(marks)-1]
	first := t.clock.slotAt(start+arrival.Seconds) + 1
	leaves := start + arrival.Seconds + trip.Wait
	if first >= len(t.slots) || t.clock.start(first) >= leaves {
		return
	}
	cell := t.cellAlong(t.fleet.Paths[trip.Path], arrival.Meters)
	for slot := first; slot < len(t.slots) && t.clock.start(slot) < leaves; slot++ {
		if t.slots[slot] == offDuty {
			t.put(slot, cell)
		}
	}
}

func (t *tracker) put(slot int, cell int32) {
	t.slots[slot], t.first, t.end = cell, min(t.first, slot), max(t.end, slot+1)
}

func (t *tracker) cellAlong(path source.Path, meters float64) int32 {
	i := min(sort.SearchFloat64s(path.Meters, meters), len(path.Line)-1)
	at := path.Line[i]
	if i > 0 && path.Meters[i] > meters {
		before := path.Line[i-1]
		at[0] = t.grid.near(at[0], before[0])
		at = flat.Between(before, at, (meters-path.Meters[i-1])/(path.Meters[i]-path.Meters[i-1]))
	}
	if cell, ok := t.grid.serving(at); ok {
		return int32(cell) + 1
	}
	return offMap
}

func (t *tracker) takeVisits() model.Visits {
	if t.first >= t.end {
		return nil
	}
	written, count := t.slots[t.first:t.end], 0
	for i, held := range written {
		if held > 0 && (i == 0 || written[i-1] != held) {
			count++
		}
	}
	visits := make(model.Visits, 0, count)
	for i, held := range written {
		switch slot := t.first + i; {
		case held <= 0:
		case i > 0 && written[i-1] == held:
			visits[len(visits)-1].Last = slot
		default:
			visits = append(visits, model.Visit{Cell: int(held) - 1, First: slot, Last: slot})
		}
	}
	clear(written)
	return visits
}

// Package gridder turns roads, transit vehicles and traffic into an instance: square cells where the
// roads are, the edges between them, their weights over the day, and each vehicle's cell in each slot.
package gridder

import (
	"context"
	"fmt"
	"math"
	"time"

	"golang.org/x/sync/errgroup"

	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
	"rsuplan/model"
)

// Build makes a city from what was read of its files, which it leaves unchanged. The cells and slots
// depend on the roads, the area, the range, the slot and a simulation's time span, and on nothing else.
func Build(ctx context.Context, settings config.City, read []*source.Data) (*city.City, error) {
	c := new(city.City)
	for _, data := range read {
		c.Notes.Merge(data.Notes)
		if in := data.Instance; in != nil {
			c.Instance, c.Departures, c.Vehicles = in, len(in.Transit), len(in.Transit)
			return c, nil
		}
	}
	from, err := gather(settings, read)
	if err != nil {
		return nil, err
	}
	day, err := newClock(settings.Slot, from.horizon)
	if err != nil {
		return nil, err
	}
	g, err := layGrid(ctx, settings, from, day.slots, &c.Notes)
	if err != nil {
		return nil, err
	}
	c.Instance = &model.Instance{
		Slots: day.slots, SlotSeconds: int(day.slot), CellMeters: g.side, Cells: g.cells, Edges: g.edges,
	}
	c.StartSeconds, c.FromOSM, c.Net, c.Frame = int(day.Begin), from.roads.Kind == source.KindOSM, from.net, g.frame()
	if from.horizon != nil && from.roads.Kind == source.KindOSM && from.net != nil {
		c.Notes.Assumed = append(c.Notes.Assumed, "the roads are those of the OpenStreetMap file, not of the SUMO net")
	}
	noteSpeed(g.side, settings.Slot, &c.Notes)
	g.locator = c.Locator()

	// Each part fills its own fields and notes. The errors are taken in a fixed order.
	var parts errgroup.Group
	var trafficNotes, transitNotes fault.Notes
	var trafficErr error
	parts.Go(func() error { return placeTransit(ctx, c, g, day, from, settings.Modes, &transitNotes) })
	c.Instance.Weights, c.MeasuredShare, trafficErr = weigh(ctx, g, day, from.traffic, &trafficNotes)
	c.Instance.Centers, c.Streets, c.Roads = g.centers(), g.streets(), g.drawing()
	if err := parts.Wait(); err != nil {
		return nil, err
	}
	if trafficErr != nil {
		return nil, trafficErr
	}
	c.Notes.Merge(trafficNotes)
	c.Notes.Merge(transitNotes)
	return c, c.Instance.Validate()
}

// townSpeed is the most, in km/h, that a controllable vehicle can be expected to keep up.
const townSpeed = 50

func noteSpeed(side float64, slot time.Duration, notes *fault.Notes) {
	speed := side / slot.Seconds() * 3.6
	text := fmt.Sprintf("one cell of %.0f m in a slot of %s has a controllable vehicle drive at up to %.0f km/h", side, config.FormatDuration(slot), speed)
	if speed <= townSpeed {
		notes.Assumed = append(notes.Assumed, text)
		return
	}
	enough := time.Duration(math.Ceil(side*3.6/townSpeed)) * time.Second
	notes.Warn("", 0, fmt.Sprintf("%s, which is above %d km/h; lengthen --slot to %s or more, or shorten --range", text, townSpeed, config.FormatDuration(enough)))
}

// warnMany records count occurrences of a cause at once.
func warnMany(notes *fault.Notes, file, cause string, count int) {
	if count > 0 {
		notes.Warnings = append(notes.Warnings, fault.Warning{File: file, Cause: cause, Count: count})
	}
}

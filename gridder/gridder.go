// Package gridder turns roads, transit vehicles and traffic into an instance of either model: square cells
// and the edges between them, or street points and their links; their weights over the day; and where each
// vehicle is when.
package gridder

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"rsuplan/gridder/internal/roadnet"
	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
	"rsuplan/model"
)

// Build makes a city from what was read of its files, which it leaves unchanged. The cells or points, and
// the slots, depend on the roads, the area, the range, the spacing, the slot and a simulation's time span,
// and on nothing else.
func Build(ctx context.Context, settings config.City, read []*source.Data) (*city.City, error) {
	c := new(city.City)
	settings.Limits = settings.Limits.OrDefault()
	for _, data := range read {
		c.Notes.Merge(data.Notes)
		if data.Instance != nil || data.Network != nil {
			c.Instance, c.Network = data.Instance, data.Network
			return orNil(c, adopt(ctx, c, settings))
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
	c.StartSeconds, c.FromOSM, c.Net = int(day.Begin), from.roads.Kind == source.KindOSM, from.net
	if from.horizon != nil && from.roads.Kind == source.KindOSM && from.net != nil {
		c.Notes.Assumed = append(c.Notes.Assumed, "the roads are those of the OpenStreetMap file, not of the SUMO net")
	}
	build := buildCells
	if settings.OnStreets() {
		build = buildStreets
	}
	if err := build(ctx, c, settings, from, day); err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(read, func(data *source.Data) bool { return data.Kind == source.KindPriority }); i >= 0 {
		return orNil(c, prioritize(c, read[i]))
	}
	return c, nil
}

func orNil(c *city.City, err error) (*city.City, error) {
	if err != nil {
		return nil, err
	}
	return c, nil
}

// adopt finishes a city that has a ready instance.
func adopt(ctx context.Context, c *city.City, settings config.City) error {
	if settings.Model != "" && settings.Model != c.Model() {
		return fault.New(settings.Instance, fmt.Sprintf("the instance was made with --model %s, not %s", c.Model(), settings.Model),
			"leave --model out, since an instance tells its own; or make another with rsuplan grid --model "+settings.Model)
	}
	c.Vehicles = len(c.TransitIDs())
	if c.Departures = c.Vehicles; c.Network == nil {
		return nil
	}
	in, limits := c.Network, settings.Limits
	if err := cmp.Or(roadnet.CheckPoints(float64(len(in.Points)), limits.Points, ""), checkBuildings(len(in.Buildings), limits, "")); err != nil {
		return err
	}
	if err := checkReach(in, limits, ""); err != nil {
		return err
	}
	return in.ComputeReach(ctx)
}

func buildCells(ctx context.Context, c *city.City, settings config.City, from inputs, day clock) error {
	g, err := layGrid(ctx, settings, from, day.slots, &c.Notes)
	if err != nil {
		return err
	}
	c.Instance = &model.Instance{
		Slots: day.slots, SlotSeconds: int(day.slot), CellMeters: g.side, Cells: g.cells, Edges: g.edges,
	}
	c.Frame = g.frame()
	noteSpeed(g.side, settings.Slot, &c.Notes)
	g.locator = c.Locator()

	// Each part fills its own fields and notes. The errors are taken in a fixed order.
	var parts errgroup.Group
	var trafficNotes, transitNotes fault.Notes
	var trafficErr error
	parts.Go(func() error { return placeTransit(ctx, c, g, day, from, settings.Modes, &transitNotes) })
	c.Instance.Weights, c.MeasuredShare, trafficErr = weigh(ctx, g, day, from.traffic, &trafficNotes)
	c.Instance.Centers, c.Streets, c.Roads = g.centers(), g.streets(), g.drawing()
	if err := cmp.Or(parts.Wait(), trafficErr); err != nil {
		return err
	}
	c.Estimate = g.volumes.ofCells(g, &trafficNotes)
	c.Notes.Merge(trafficNotes)
	c.Notes.Merge(transitNotes)
	return c.Instance.Validate()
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

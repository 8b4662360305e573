// Package gtfs reads timetables as the physical vehicles that run them on one date.
//
// It reads in two steps. The small tables of every feed settle the date and the clock;
// then each feed's stop times and shapes are streamed, and only the date's trips are kept.
package gtfs

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

// Read reads all of a city's feeds into one fleet. With no modes given it takes every mode.
func Read(ctx context.Context, request source.Request) (*source.Data, error) {
	data := &source.Data{Kind: source.KindGTFS}
	finder := finder{limits: request.Limits, notes: &data.Notes}
	defer finder.close()
	if err := finder.find(request.Files); err != nil {
		return nil, err
	}
	feeds := finder.feeds
	for _, f := range feeds {
		if err := f.readSchedule(ctx, request.Modes); err != nil {
			return nil, err
		}
	}
	date, err := serviceDate(feeds, request.Date, &data.Notes)
	if err != nil {
		return nil, err
	}
	if err := checkDepartures(feeds, date, request.Limits.Departures); err != nil {
		return nil, err
	}
	for _, f := range feeds {
		if err := f.readStops(ctx); err != nil {
			return nil, err
		}
	}
	setClocks(feeds, date)
	b := fleetBuilder{
		fleet: &source.Fleet{Name: feedNames(feeds), Date: date.String()}, date: date,
		modes: map[string]bool{}, ids: idSet{uses: map[string]int{}},
	}
	if len(feeds) > 1 {
		b.listed = listedRuns{}
	}
	labels := idSet{uses: map[string]int{}}
	for _, f := range feeds {
		if len(feeds) > 1 {
			b.ids.prefix = labels.claim(f.label()) + ":"
		}
		if err := b.add(ctx, f); err != nil {
			return nil, err
		}
		for _, warning := range f.notes.Warnings {
			slices.Sort(warning.Lines)
		}
		data.Notes.Merge(f.notes)
		f.trips, f.stops = nil, nil
	}
	b.fleet.ModesPresent = slices.Sorted(maps.Keys(b.modes))
	data.Fleet = b.fleet
	return data, nil
}

// checkDepartures refuses before any frequency is expanded.
func checkDepartures(feeds []*feed, date day, limit int64) error {
	total := 0
	for _, f := range feeds {
		if total += f.departures(date, ofChosenModes); int64(total) > limit {
			return fault.New(f.name, fmt.Sprintf("%s has %d departures, more than the limit of %d", date, total, limit),
				"check headway_secs in frequencies.txt; if that is right, raise --limit-departures")
		}
	}
	return nil
}

// label is the feed's part of a vehicle id.
func (f *feed) label() string {
	base := path.Base(f.name)
	if namedZip(base) {
		base = strings.TrimSuffix(base, path.Ext(base))
	}
	return idPart(base)
}

// fleetBuilder adds feeds to a fleet, one at a time.
type fleetBuilder struct {
	fleet *source.Fleet
	date  day
	modes map[string]bool
	ids   idSet
	// listed is nil for a single feed.
	listed listedRuns
}

func (b *fleetBuilder) add(ctx context.Context, f *feed) error {
	trips := f.selectTrips(b.date, b.modes)
	shapes, err := f.readGeometry(ctx, trips)
	if err != nil {
		return err
	}
	middle := f.middle()
	builder := runBuilder{feed: f, fleet: b.fleet, shapes: shapes, patterns: map[string]*pattern{}}
	runs, err := builder.build(ctx, trips, middle)
	if err != nil {
		return err
	}
	departures, before := len(runs), len(b.fleet.Vehicles)
	runs = f.dropRepeats(slices.DeleteFunc(runs, func(r run) bool { return len(r.parts) == 0 }))
	if b.listed != nil {
		runs = b.listed.dropListed(f, runs)
	}
	chainedVehicles, chainedRuns := f.addVehicles(b.fleet, runs, &b.ids)
	bound := f.extent(middle)
	b.fleet.Departures += departures
	b.fleet.Feeds = append(b.fleet.Feeds, source.Extent{Name: f.name, Bound: bound})

	read := fmt.Sprintf("%s: %s by %s on %s", f.name,
		textio.Count(departures, "departure"), textio.Count(len(b.fleet.Vehicles)-before, "vehicle"), b.date.long())
	if len(runs) < departures {
		read += fmt.Sprintf("; no vehicle is given to %d of them, as the warnings say", departures-len(runs))
	}
	f.notes.Read = append(f.notes.Read, read)
	if chainedRuns > 0 {
		share := "its trips"
		if chainedRuns < len(runs) {
			share = fmt.Sprintf("%d of its %d departures", chainedRuns, departures)
		}
		f.notes.Assumed = append(f.notes.Assumed, fmt.Sprintf(
			"%s has no usable block_id to say which vehicle runs %s; they are chained by place and time into %s",
			f.name, share, textio.Count(chainedVehicles, "vehicle")))
	}
	if len(runs) > 0 && !slices.ContainsFunc(trips, func(t *trip) bool { return t.shape != "" }) {
		f.notes.Assumed = append(f.notes.Assumed, f.name+" has no shapes; vehicles go straight from stop to stop")
	}
	return nil
}

// readGeometry reads the stop times and transfers, and meanwhile the shapes.
func (f *feed) readGeometry(ctx context.Context, trips []*trip) (shapes map[string]*shape, err error) {
	var shapeNotes fault.Notes
	var shapeErr error
	var shapesRead sync.WaitGroup
	shapesRead.Go(func() { shapes, shapeErr = f.readShapes(ctx, trips, &shapeNotes) })
	if len(trips) > 0 {
		if err = f.readStopTimes(ctx); err == nil {
			err = f.readTransfers(ctx)
		}
	}
	shapesRead.Wait()
	f.notes.Merge(shapeNotes)
	return shapes, cmp.Or(err, shapeErr)
}

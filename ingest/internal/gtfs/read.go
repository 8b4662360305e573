// Package gtfs reads timetables as the physical vehicles that run them on one date.
//
// It reads in two steps. The small tables of every feed settle the date; then each feed's stop times
// and shapes are streamed, and only the date's trips are kept.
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

	"github.com/paulmach/orb"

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
	b := fleetBuilder{
		fleet: &source.Fleet{Name: feedNames(feeds), Date: date.String()}, date: date,
		modes: map[string]bool{}, ids: idSet{uses: map[string]int{}}, timetables: map[timetable]string{},
	}
	labels := idSet{uses: map[string]int{}}
	for _, f := range feeds {
		if len(feeds) > 1 {
			b.ids.prefix = labels.claim(f.label()) + ":"
		}
		if zone := feeds[0].timeZone; f.timeZone != zone && f.timeZone != "" && zone != "" {
			f.notes.Warn(f.name, 0, fmt.Sprintf("its time zone is %s, but that of %s is %s; times are taken as written",
				textio.Show(f.timeZone), feeds[0].name, textio.Show(zone)))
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

// timetable is enough of a feed's day to tell it from that of any other feed.
type timetable struct {
	departures, seconds int
	bound               orb.Bound
}

// fleetBuilder adds feeds to a fleet, one at a time.
type fleetBuilder struct {
	fleet      *source.Fleet
	date       day
	modes      map[string]bool
	ids        idSet
	timetables map[timetable]string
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
	before := len(b.fleet.Vehicles)
	chainedVehicles, chainedRuns := f.addVehicles(b.fleet, runs, &b.ids)
	bound := f.extent(middle)
	b.fleet.Departures += len(runs)
	b.fleet.Feeds = append(b.fleet.Feeds, source.Extent{Name: f.name, Bound: bound})

	f.notes.Read = append(f.notes.Read, fmt.Sprintf("%s: %s by %s on %s", f.name,
		textio.Count(len(runs), "departure"), textio.Count(len(b.fleet.Vehicles)-before, "vehicle"), b.date.long()))
	if chainedRuns > 0 {
		b.fleet.Chained = true
		share := "its trips"
		if chainedRuns < len(runs) {
			share = fmt.Sprintf("%d of its %d departures", chainedRuns, len(runs))
		}
		f.notes.Assumed = append(f.notes.Assumed, fmt.Sprintf(
			"%s has no block_id to say which vehicle runs %s; they are chained by place and time into %s",
			f.name, share, textio.Count(chainedVehicles, "vehicle")))
	}
	if len(runs) > 0 && !slices.ContainsFunc(trips, func(t *trip) bool { return t.shape != "" }) {
		f.notes.Assumed = append(f.notes.Assumed, f.name+" has no shapes; vehicles go straight from stop to stop")
	}
	key := timetable{departures: len(runs), bound: bound}
	for _, r := range runs {
		key.seconds += r.start + r.end()
	}
	if twin := b.timetables[key]; twin != "" && len(runs) > 0 {
		f.notes.Warn(f.name, 0, "it seems to hold the same timetable as "+twin+"; if so, every vehicle is counted twice")
	}
	b.timetables[key] = f.name
	return nil
}

// readGeometry reads the stops and stop times, and meanwhile the shapes.
func (f *feed) readGeometry(ctx context.Context, trips []*trip) (shapes map[string]*shape, err error) {
	var shapeNotes fault.Notes
	var shapeErr error
	var shapesRead sync.WaitGroup
	shapesRead.Go(func() { shapes, shapeErr = f.readShapes(ctx, trips, &shapeNotes) })
	if err = f.readStops(ctx); err == nil && len(trips) > 0 {
		err = f.readStopTimes(ctx)
	}
	shapesRead.Wait()
	f.notes.Merge(shapeNotes)
	return shapes, cmp.Or(err, shapeErr)
}

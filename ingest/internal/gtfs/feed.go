package gtfs

import (
	"context"
	"strings"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
)

// feed is one timetable. Its ids mean nothing outside it.
type feed struct {
	name   string
	tables map[string]tableFile
	limits config.Limits
	notes  fault.Notes

	// timeZone is that of the feed's times, and stopZones counts the stops in each zone.
	timeZone  string
	stopZones map[string]int
	// clockShift is the seconds to add to the feed's times for those of the city.
	clockShift int

	routes   map[string]*route
	services map[string]*service
	trips    map[string]*trip
	stops    map[string]*stop
}

// readSchedule reads the small tables, which tell what runs on which date.
func (f *feed) readSchedule(ctx context.Context, modes []string) error {
	var missing []string
	for _, table := range []string{stopsTable, routesTable, tripsTable, stopTimesTable} {
		if _, present := f.tables[table]; !present {
			missing = append(missing, table+".txt")
		}
	}
	if f.tables[calendarTable].open == nil && f.tables[exceptionsTable].open == nil {
		missing = append(missing, "calendar.txt or calendar_dates.txt")
	}
	if len(missing) > 0 {
		return fault.New(f.name, "the feed has no "+strings.Join(missing, ", and no "), "download or export the whole feed")
	}
	if err := f.readRoutes(ctx, modes); err != nil {
		return err
	}
	f.services = map[string]*service{}
	for _, read := range []func(context.Context) error{f.readTimeZone, f.readCalendar, f.readExceptions, f.readTrips, f.readFrequencies} {
		if err := read(ctx); err != nil {
			return err
		}
	}
	f.countDepartures()
	return nil
}

// readTimeZone does not fail on a faulty agency table: times are then taken as written.
func (f *feed) readTimeZone(ctx context.Context) error {
	if t, err := f.open(agencyTable, &f.notes, "agency_timezone"); err == nil {
		defer t.Close()
		for column := t.Column("agency_timezone"); t.Next() && ctx.Err() == nil; {
			if zone := string(t.Field(column)); f.timeZone == "" {
				f.timeZone = zone
			} else if zone != f.timeZone && zone != "" {
				t.warn("the agency's time zone differs from the first one's, in which all times are read")
			}
		}
	}
	return ctx.Err()
}

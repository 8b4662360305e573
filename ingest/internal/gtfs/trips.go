package gtfs

import (
	"context"
	"slices"
	"strings"

	"rsuplan/internal/fileio/textio"
)

type trip struct {
	id, block, shape string
	route            *route
	// service is nil for a trip that was skipped.
	service *service
	line    int
	// headways, when there are any, make the trip a template.
	headways []headway

	// wanted says that the trip runs on the date, in a chosen mode. Only then are its calls kept.
	wanted bool
	// listed says that stop_times.txt has a row for it, usable or not.
	listed bool
	calls  []call
}

// headway is a departure every so many seconds from start until end, which is excluded.
type headway struct{ start, end, every int }

func (t *trip) departures() int {
	total := 0
	for _, h := range t.headways {
		total += (h.end - h.start + h.every - 1) / h.every
	}
	return max(total, 1)
}

func (f *feed) readTrips(ctx context.Context) error {
	needed := []string{"trip_id", "route_id", "service_id"}
	t, err := f.open(tripsTable, &f.notes, needed...)
	if err != nil {
		return err
	}
	defer t.Close()
	id, routeID, serviceID := t.Column("trip_id"), t.Column("route_id"), t.Column("service_id")
	block, shape := t.Column("block_id"), t.Column("shape_id")
	f.trips = map[string]*trip{}
	shared := map[string]string{}
	share := func(text []byte) string {
		kept, seen := shared[string(text)]
		if !seen {
			kept = string(text)
			shared[kept] = kept
		}
		return kept
	}
	return t.all(ctx, needed, func() {
		switch {
		case len(t.Field(id)) == 0:
			t.skip(id, "trip_id is blank")
			return
		case f.trips[string(t.Field(id))] != nil:
			t.skip(id, "trip_id is listed twice")
			return
		}
		added := &trip{id: string(t.Field(id)), route: f.routes[string(t.Field(routeID))], line: t.Line()}
		f.trips[added.id] = added
		switch service := f.services[string(t.Field(serviceID))]; {
		case added.route == nil:
			t.skip(routeID, "route_id is not in routes.txt")
		case service == nil:
			t.skip(serviceID, "service_id is in neither calendar.txt nor calendar_dates.txt")
		default:
			added.service, added.block, added.shape = service, share(blankIfNull(t.Field(block))), share(blankIfNull(t.Field(shape)))
		}
	})
}

// blankIfNull knows how databases and data frames write a missing value.
func blankIfNull(text []byte) []byte {
	switch string(text) {
	case "NULL", "null", "NaN", "nan", "None", "NA", "N/A", `\N`:
		return nil
	}
	return text
}

func (f *feed) readFrequencies(ctx context.Context) error {
	needed := []string{"trip_id", "start_time", "end_time", "headway_secs"}
	t, err := f.open(frequenciesTable, &f.notes, needed...)
	if err != nil {
		return err
	}
	defer t.Close()
	id, startTime, endTime, seconds := t.Column("trip_id"), t.Column("start_time"), t.Column("end_time"), t.Column("headway_secs")
	type row struct {
		trip *trip
		headway
	}
	seen := map[row]bool{}
	_, err = t.each(ctx, needed, func() {
		template := f.trips[string(t.Field(id))]
		start, startOK := textio.Clock(t.Field(startTime))
		end, endOK := textio.Clock(t.Field(endTime))
		every, _ := textio.Whole(t.Field(seconds))
		if end < start {
			end += daySeconds
		}
		switch r := (row{template, headway{start, end, every}}); {
		case template == nil:
			t.warn("trip_id is not in trips.txt; row skipped")
		case !startOK:
			t.skip(startTime, "start_time"+badTime)
		case !endOK:
			t.skip(endTime, "end_time"+badTime)
		case every == 0:
			t.skip(seconds, "headway_secs is not a positive whole number")
		case end <= start:
			t.warn("end_time is not after start_time; row skipped")
		case seen[r]:
			t.warn("the row repeats an earlier one; row skipped")
		default:
			seen[r], template.headways = true, append(template.headways, r.headway)
		}
	})
	for _, trip := range f.trips {
		if trip.service != nil {
			trip.service.all += trip.departures()
			if trip.route.chosen {
				trip.service.chosen += trip.departures()
			}
		}
	}
	return err
}

// selectTrips marks and returns the date's trips of the chosen modes, and adds each mode that runs to
// modes. They are sorted by id, so that the order of rows changes nothing.
func (f *feed) selectTrips(date day, modes map[string]bool) []*trip {
	var wanted []*trip
	for _, t := range f.trips {
		if t.service != nil && t.service.runs(date) {
			modes[t.route.mode] = true
			if t.wanted = t.route.chosen; t.wanted {
				wanted = append(wanted, t)
			}
		}
	}
	slices.SortFunc(wanted, func(a, b *trip) int { return strings.Compare(a.id, b.id) })
	return wanted
}

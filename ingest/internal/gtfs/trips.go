package gtfs

import (
	"context"
	"math"
	"slices"
	"strings"
)

type trip struct {
	id, block, shape string
	route            *route
	// service is nil for a trip that was skipped.
	service *service
	line    int
	// template says that frequencies.txt names the trip, which then runs only at its headways.
	template bool
	headways []headway
	// follows are the trips that transfers.txt puts before this one on its vehicle.
	follows []*trip

	// wanted says that the trip runs on the date, in a chosen mode. Only then are its calls kept.
	wanted bool
	// listed says that stop_times.txt has a row for it, usable or not.
	listed bool
	// flexible says that some row has no fixed stop or time, and booked that riders must book at some stop.
	flexible, booked bool
	// firstWalkUp is the lowest stop_sequence at which riders may board with no booking.
	firstWalkUp int
	calls       []call
}

// warnTrip reports a fault at the trip's row.
func (f *feed) warnTrip(t *trip, cause string) { f.notes.Warn(f.fileName(tripsTable), t.line, cause) }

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
		added := &trip{id: string(t.Field(id)), route: f.routes[string(t.Field(routeID))], line: t.Line(), firstWalkUp: math.MaxInt}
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
	case "NULL", "null", "NaN", "nan", "None", "none", "NONE", "NA", "N/A", "n/a", "#N/A", "-", `\N`:
		return nil
	}
	return text
}

// countDepartures gives each service the departures of one of its days.
func (f *feed) countDepartures() {
	for _, t := range f.trips {
		if t.service != nil {
			t.service.all += t.departures()
			if t.route.chosen {
				t.service.chosen += t.departures()
			}
		}
	}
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

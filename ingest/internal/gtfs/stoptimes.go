package gtfs

import (
	"context"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
)

const (
	untimed = -1
	badTime = " is not a time as HH:MM:SS"
)

// call is a trip's visit to a stop. Either both of its times are untimed, or neither.
type call struct {
	stop           *stop
	sequence       int
	arrive, depart int32
}

func (c call) timed() bool { return c.depart != untimed }

// callReader reads stop_times.txt, by far the largest table.
type callReader struct {
	*table
	feed                                                   *feed
	trip, stop, sequence, arrive, depart, pickup, bookable int
	// tried counts the rows of wanted trips at fixed stops, and timed those of them with a time.
	tried, timed int
	// badTime is the first time that could not be read.
	badTime *fault.Input
}

func (f *feed) readStopTimes(ctx context.Context) error {
	needed := []string{"trip_id", "stop_sequence"}
	t, err := f.open(stopTimesTable, &f.notes, needed...)
	if err != nil {
		return err
	}
	defer t.Close()
	r := callReader{
		table: t, feed: f, trip: t.Column("trip_id"), stop: t.Column("stop_id"), sequence: t.Column("stop_sequence"),
		arrive: t.Column("arrival_time"), depart: t.Column("departure_time"), pickup: t.Column("pickup_type"),
		bookable: t.Column("start_pickup_drop_off_window"),
	}
	if r.bookable < 0 {
		if needed = append(needed, "stop_id"); r.arrive < 0 {
			needed = append(needed, "departure_time")
		}
	}
	calls := grouper[trip, call]{byID: f.trips, list: func(t *trip) *[]call { return &t.calls }}
	err = t.all(ctx, needed, func() {
		if owner := calls.owner(t.Field(r.trip)); owner == nil {
			t.skip(r.trip, "trip_id is not in trips.txt")
		} else if owner.wanted {
			owner.listed = true
			if c, ok := r.call(owner); ok {
				calls.add(c)
			}
		}
	})
	calls.flush()
	if err != nil || r.tried == 0 || r.timed > 0 {
		return err
	}
	first := &t.firstSkip
	if r.badTime != nil {
		first = r.badTime
	} else if t.skipped == 0 {
		return nil
	}
	return fault.At(t.Name, first.Line, "no trip of the date has a usable stop and time: "+first.Cause, "correct the file, or export it again")
}

func (r *callReader) call(owner *trip) (call, bool) {
	arrival, departure := r.Field(r.arrive), r.Field(r.depart)
	c := call{arrive: r.time(arrival)}
	if c.depart = c.arrive; string(departure) != string(arrival) {
		c.depart = r.time(departure)
	}
	if c.arrive == untimed || c.depart == untimed {
		c.arrive = max(c.arrive, c.depart)
		c.depart = c.arrive
	}
	stopID := r.Field(r.stop)
	if r.bookable >= 0 && (len(stopID) == 0 || !c.timed() && len(r.Field(r.bookable)) > 0) {
		r.warn("on-demand (GTFS-Flex) service has no fixed stop or time; row skipped")
		owner.flexible = true
		return c, false
	}
	r.tried++
	var ok bool
	c.sequence, ok = textio.Whole(r.Field(r.sequence))
	const noPickup, phoneAgency = 1, 2
	if kind, _ := textio.Whole(r.Field(r.pickup)); kind == phoneAgency {
		owner.booked = true
	} else if kind != noPickup {
		owner.firstWalkUp = min(owner.firstWalkUp, c.sequence)
	}
	switch c.stop = r.feed.stops[string(stopID)]; {
	case !ok:
		r.skip(r.sequence, "stop_sequence is not a whole number")
	case c.stop == nil:
		r.skip(r.stop, "stop_id is not in stops.txt")
	case !c.stop.placed:
		r.feed.warnStop(c.stop, "the stop has no usable position, or lies at 0,0; it is skipped")
	default:
		if c.timed() {
			r.timed++
		}
		return c, true
	}
	return c, false
}

func (r *callReader) time(text []byte) int32 {
	if seconds, ok := textio.Clock(text); ok {
		return int32(seconds)
	}
	if len(blankIfNull(text)) > 0 {
		if r.badTime == nil {
			r.badTime = &fault.Input{Line: r.Line(), Cause: `"` + textio.Show(string(text)) + `"` + badTime}
		}
		r.warn("a value" + badTime + "; it is taken as blank")
	}
	return untimed
}

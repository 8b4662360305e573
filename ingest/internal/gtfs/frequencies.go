package gtfs

import (
	"cmp"
	"context"
	"slices"

	"rsuplan/internal/fileio/textio"
)

const (
	// smallHours is the latest end_time that means the next morning when it lies before start_time.
	smallHours = 6 * 60 * 60
	// closestHeadway is the fewest seconds between two departures of one line on a road or on rails.
	closestHeadway = 45
)

// headway is a departure every so many seconds from start until end, which is excluded.
type headway struct{ start, end, every, line int }

func (h headway) departures() int { return (h.end - h.start + h.every - 1) / h.every }

func (t *trip) departures() int {
	if !t.template {
		return 1
	}
	total := 0
	for _, h := range t.headways {
		total += h.departures()
	}
	return total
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
		trip              *trip
		start, end, every int
	}
	seen := map[row]bool{}
	_, err = t.each(ctx, needed, func() {
		template := f.trips[string(t.Field(id))]
		if template == nil {
			t.warn("trip_id is not in trips.txt; row skipped")
			return
		}
		template.template = true
		start, startOK := textio.Clock(t.Field(startTime))
		end, endOK := textio.Clock(t.Field(endTime))
		every, _ := textio.Whole(t.Field(seconds))
		if end < start && end <= smallHours {
			end += daySeconds
		}
		switch r := (row{template, start, end, every}); {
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
			seen[r], template.headways = true, append(template.headways, headway{start, end, every, t.Line()})
		}
	})
	return err
}

// starts returns the seconds at which a template's departures leave, each once.
func (f *feed) starts(t *trip) []int {
	warn := func(h headway, cause string) { f.notes.Warn(f.fileName(frequenciesTable), h.line, cause) }
	slices.SortStableFunc(t.headways, func(a, b headway) int { return cmp.Compare(a.start, b.start) })
	starts, latest := make([]int, 0, t.departures()), -1
	for _, h := range t.headways {
		// Feeds often end a row a little after the next begins, which is harmless.
		if h.start <= latest {
			warn(h, "the row overlaps another of its trip; both are run, but a departure that they share only once")
		}
		if h.every < closestHeadway && t.route.mode != "aerial-lift" {
			warn(h, "headway_secs is under 45 seconds, which no line keeps up; if it is in minutes, multiply it by 60")
		}
		for start := h.start; start < h.end; start += h.every {
			starts, latest = append(starts, start), max(latest, start)
		}
	}
	slices.Sort(starts)
	return slices.Compact(starts)
}

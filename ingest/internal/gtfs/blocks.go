package gtfs

import (
	"context"
	"math"
	"slices"

	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo"
)

const (
	// blockSlackMeters is how far a timetable may move a vehicle between trips and give it no time.
	blockSlackMeters = 1000
	// A block that needs more than splitVehicles is a placeholder, not a slip in one vehicle's day.
	splitVehicles = 2
	// Blocks are pieces of days if there are at least fewBlocks, piecesInDay times as many as are
	// under way at once, with no more than tripsInPiece trips each on average.
	fewBlocks, piecesInDay, tripsInPiece = 10, 3, 4
)

// asListed believes the feed that a vehicle gets to its next trip, unless none of its mode could.
func asListed(mode string) linking {
	travel := func(meters float64) int { return int(max(meters-blockSlackMeters, 0) / briskSpeed(mode)) }
	return linking{math.Inf(1), travel, forEver, (*run).end}
}

// operator is those who may share a vehicle.
type operator struct{ agency, mode string }

func operatorOf(r *run) operator { return operator{r.trip.route.agency, r.trip.route.mode} }

// readTransfers notes the trips that the same vehicle runs next. It does not fail on a faulty table,
// since chaining does without it.
func (f *feed) readTransfers(ctx context.Context) error {
	const staySeated, alightAndBoard = 4, 5
	t, err := f.open(transfersTable, &f.notes, "transfer_type")
	if err != nil {
		f.notes.Warn(f.fileName(transfersTable), 0, "the table cannot be read; it is left out")
		return ctx.Err()
	}
	defer t.Close()
	from, to, kind := t.Column("from_trip_id"), t.Column("to_trip_id"), t.Column("transfer_type")
	if from < 0 || to < 0 {
		return nil
	}
	_, err = t.each(ctx, nil, func() {
		if code, _ := textio.Whole(t.Field(kind)); code != staySeated && code != alightAndBoard {
			return
		}
		before, after := f.trips[string(t.Field(from))], f.trips[string(t.Field(to))]
		switch {
		case before == nil || after == nil:
			t.warn("from_trip_id or to_trip_id is not in trips.txt; row skipped")
		case before.wanted && after.wanted && !before.template && !after.template:
			after.follows = append(after.follows, before)
		}
	})
	return err
}

// throughDuties makes a duty of each run, or of those that transfers.txt puts on one vehicle.
func throughDuties(runs []run) []duty {
	duties, endedBy := make([]duty, 0, len(runs)), map[*trip]int{}
	linked := slices.ContainsFunc(runs, func(r run) bool { return len(r.trip.follows) > 0 })
	for i := range runs {
		r, joins := &runs[i], len(duties)
		for _, before := range r.trip.follows {
			// Where vehicles couple or part, the earliest run goes on.
			if d, open := endedBy[before]; open && d < joins && duties[d].canGoOn(r) {
				joins = d
			}
		}
		if joins == len(duties) {
			duties = append(duties, duty{r, r})
		} else {
			d := &duties[joins]
			delete(endedBy, d.last.trip)
			d.last.next, d.last = r, r
		}
		if linked {
			endedBy[r.trip] = joins
		}
	}
	return duties
}

func (d duty) canGoOn(r *run) bool {
	mode := r.trip.route.mode
	return d.last.trip.route.mode == mode && r.end()-d.first.start <= daySeconds &&
		d.last.end()+asListed(mode).travel(geo.Distance(d.last.to, r.from)) <= r.start
}

// blockDuties returns the days that blocks give, and what is left to chain, both in order of time.
func (f *feed) blockDuties(duties []duty) (days, loose []duty) {
	var blocked []duty
	loose = duties[:0]
	for _, d := range duties {
		if d.first.trip.block == "" {
			loose = append(loose, d)
		} else {
			blocked = append(blocked, d)
		}
	}
	for _, sameID := range groupBy(blocked, func(r *run) [2]string { return [2]string{r.trip.block, r.trip.route.mode} }) {
		for _, block := range byOperator(sameID) {
			first := block[0].first.trip
			vehicles := asListed(first.route.mode).join(slices.Clone(block))
			if len(vehicles) > splitVehicles {
				f.warnTrip(first, "one block_id is given to the trips of three or more vehicles, so it names none; its trips are chained instead")
				for _, d := range block {
					d.last.next = nil
				}
				loose = append(loose, block...)
				continue
			}
			if len(vehicles) > 1 {
				f.warnTrip(vehicles[1].first.trip, "trips of one block overlap in time, or lie too far apart to drive between; the block is split between vehicles")
				vehicles[0].first.split, vehicles[1].first.split = true, true
			}
			days = append(days, vehicles...)
		}
	}
	slices.SortFunc(days, inTime)
	groups := groupBy(days, operatorOf)
	days = nil
	for _, group := range groups {
		if arePieces(group) {
			f.warnTrip(group[0].first.trip, "the blocks are not vehicles' days, as each holds a few trips and most follow one another; they are chained")
			loose = append(loose, group...)
		} else {
			days = append(days, group...)
		}
	}
	slices.SortFunc(days, inTime)
	slices.SortFunc(loose, inTime)
	return days, loose
}

// byOperator parts the agencies that happen to use one block id, but not a vehicle that runs through
// from one's line to another's.
func byOperator(block []duty) [][]duty {
	for i := 1; i < len(block); i++ {
		before, after := block[i-1].last, block[i].first
		if operatorOf(before) != operatorOf(after) && (before.end() > after.start || geo.Distance(before.to, after.from) > terminusMeters) {
			return groupBy(block, operatorOf)
		}
	}
	return [][]duty{block}
}

func arePieces(blocks []duty) bool {
	trips := 0
	for _, d := range blocks {
		trips += d.runs()
	}
	return len(blocks) >= fewBlocks && trips <= tripsInPiece*len(blocks) && len(blocks) > piecesInDay*peak(blocks)
}

// peak is the most duties under way at once.
func peak(duties []duty) int {
	ends := make([]int, len(duties))
	for i, d := range duties {
		ends[i] = d.last.end()
	}
	slices.Sort(ends)
	most, ended := 0, 0
	for i, d := range duties {
		for ended < i && ends[ended] <= d.first.start {
			ended++
		}
		most = max(most, i+1-ended)
	}
	return most
}

package gridder

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
)

const (
	// A lane carries at most laneHour vehicles in an hour, and none is full for enough hours to pass laneDay.
	laneHour, laneDay = 2400, 40000
	// impossible is how many times its road's capacity shows that a count is not what it was read as.
	impossible = 3
	// A file is faint if most of its counts, and at least faintCounts, are under a faint-th of their roads' usual traffic.
	faint, faintCounts = 15, 5

	cureUnits = "check that the column holds vehicles, and for which period; --counts-column chooses another"
)

// load is a count beside the roads around it.
type load struct {
	at    orb.Point
	daily float64
	// full is its share of what the widest of them can carry, and usual its share of what the nearest is assumed to.
	full, usual float64
}

// loads are those of one file.
type loads []load

// checkLoad compares a count with every road in reach, so that a doubt about which is meant blames no count.
func (s *scale) checkLoad(t *source.Traffic, file *tally) {
	if file.simulated || t.Measure != source.Passing {
		return
	}
	at, _ := anchor(t)
	p, ok := s.grid.project(at)
	if !ok {
		return
	}
	nearest, found := s.match().nearest(probe{at: p})
	if !found {
		return
	}
	lanes, reach := mostLanes(nearest.road), pointReach/s.grid.side
	low, high := squareAt(orb.Point{p[0] - reach, p[1] - reach}), squareAt(orb.Point{p[0] + reach, p[1] + reach})
	for row := low[1]; row <= high[1]; row++ {
		for column := low[0]; column <= high[0]; column++ {
			for _, near := range s.match().segments[square{column, row}] {
				if flat.SquaredDistance(p, near.from, near.to) <= reach*reach {
					lanes = max(lanes, mostLanes(near.road))
				}
			}
		}
	}
	l := load{at: at, daily: s.periods.daily(t)}
	l.full, l.usual = l.daily/float64(lanes*laneDay), l.daily/dailyFlow(nearest.road)
	for _, in := range t.Intervals {
		// A few minutes may pass an hour's pace.
		l.full = max(l.full, in.Value/max(in.End-in.Begin, hour/2)*hour/float64(lanes*laneHour))
	}
	file.loads = append(file.loads, l)
}

// mostLanes is as many lanes as a road may have in both directions, where the map does not say or draws them apart.
func mostLanes(road *source.Road) int {
	switch {
	case road.Lanes > 0 && road.OneWay:
		return 2 * road.Lanes
	case road.Lanes > 0:
		return max(road.Lanes, 2)
	case road.Class <= source.Trunk:
		return 10
	case road.Class <= source.Secondary:
		return 4
	}
	return 2
}

// report refuses a file most of whose counts no road could carry, and warns of fewer or of doubtful ones.
func (all loads) report(file string, notes *fault.Notes) error {
	count := func(test func(load) bool) (n int) {
		for _, l := range all {
			if test(l) {
				n++
			}
		}
		return n
	}
	if over := count(func(l load) bool { return l.full > 1 }); over > 0 {
		worst := slices.MaxFunc(all, func(a, b load) int { return cmp.Compare(a.full, b.full) })
		cause := fmt.Sprintf("%d of %d counts are more than their roads could carry: the one at %.5f, %.5f comes to %.0f vehicles a day, %.1f times the capacity",
			over, len(all), worst.at[0], worst.at[1], worst.daily, worst.full)
		if 2*count(func(l load) bool { return l.full > impossible }) > len(all) {
			return fault.New(file, cause, cureUnits)
		}
		notes.Warn(file, 0, cause+"; "+cureUnits)
	}
	if low := count(func(l load) bool { return l.usual*faint < 1 }); low >= faintCounts && 2*low > len(all) {
		notes.Warn(file, 0, fmt.Sprintf("%d of %d counts are under a fifteenth of what such roads usually carry in a day, so the roads with no count outweigh them; %s", low, len(all), cureUnits))
	}
	return nil
}

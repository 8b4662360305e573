package sumo

import (
	"context"
	"math"
	"slices"
)

const (
	// minGap is the metres between standing vehicles, and moveUp the seconds to take another's place.
	minGap = 2.5
	moveUp = 5
	// patience is how many seconds SUMO lets a vehicle be held up before it teleports it on.
	patience = 300
)

// street is where transit vehicles hold one another up: where they enter the net, and at stops.
type street struct {
	// entered holds the vehicle that last entered on each edge.
	entered map[*edge]*driver
	// leaving holds, in order, when the vehicles at each stop will leave it.
	leaving map[spot][]float64
}

// driveAll moves all drivers, in the order of time, until they arrive or the time is until.
func driveAll(ctx context.Context, drivers []*driver, until float64) error {
	s := &street{entered: map[*edge]*driver{}, leaving: map[spot][]float64{}}
	var due queue
	// Of vehicles that are due together, the one that the files list first goes first.
	schedule := func(i int32) {
		due.push(queued{key: drivers[i].time + float64(i)/float64(len(drivers))/1000, index: i})
	}
	for i := range drivers {
		schedule(int32(i))
	}
	for len(due) > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		i := due.pop().index
		if drivers[i].proceed(s, until); !drivers[i].done {
			schedule(i)
		}
	}
	return nil
}

// admit lets a vehicle enter the net, unless the one before it is still in the way.
func (s *street) admit(v *driver) bool {
	before := s.entered[v.firstEdge]
	if before != nil && !before.done && math.Abs(before.pos-v.pos) < before.length+minGap && v.time < v.depart+patience {
		return false
	}
	s.entered[v.firstEdge] = v
	return true
}

// halt takes a place at a stop for a vehicle that has reached it, and returns when the vehicle leaves.
func (s *street) halt(v *driver, c *call) float64 {
	others := slices.DeleteFunc(s.leaving[c.spot], func(leaves float64) bool { return leaves <= v.time })
	// A vehicle counts as at the stop once half of it is.
	places := 1 + max(0, math.Floor((c.room-v.length/2)/(v.length+minGap)))
	begins := v.time
	if float64(len(others)) >= places {
		begins = min(others[len(others)-int(places)]+moveUp, v.time+patience)
	}
	leaves := max(begins+c.duration, c.leaveAfter(v.demand, v.depart))
	at, _ := slices.BinarySearch(others, leaves)
	s.leaving[c.spot] = slices.Insert(others, at, leaves)
	return leaves
}

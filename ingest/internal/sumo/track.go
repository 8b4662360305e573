package sumo

import (
	"math"

	"github.com/paulmach/orb"
)

// fix is a place at a time.
type fix struct {
	time float64
	at   orb.Point
}

// track keeps, of a stream of fixes, only those needed to find every fix again within tolerance, along
// each axis, by moving steadily between the kept ones.
type track struct {
	tolerance float64
	kept      []fix
	last      fix
	// Any velocity from the last kept fix between low and high passes near all fixes since.
	low, high orb.Point
}

func (t *track) add(time float64, at orb.Point) {
	next := fix{time, at}
	switch {
	case len(t.kept) == 0:
		t.keep(next)
	case time <= t.last.time:
		return
	case !t.narrow(next):
		t.keep(t.last)
		t.narrow(next)
	}
	t.last = next
}

func (t *track) keep(f fix) {
	t.kept = append(t.kept, f)
	t.low, t.high = orb.Point{math.Inf(-1), math.Inf(-1)}, orb.Point{math.Inf(1), math.Inf(1)}
}

// narrow reports whether a straight move to f passes near the fixes before it, and demands as much for f.
func (t *track) narrow(f fix) bool {
	from := t.kept[len(t.kept)-1]
	seconds := f.time - from.time
	for axis := range f.at {
		velocity := (f.at[axis] - from.at[axis]) / seconds
		if velocity < t.low[axis] || velocity > t.high[axis] {
			return false
		}
		t.low[axis] = max(t.low[axis], velocity-t.tolerance/seconds)
		t.high[axis] = min(t.high[axis], velocity+t.tolerance/seconds)
	}
	return true
}

// finish returns the kept fixes, the last included.
func (t *track) finish() []fix {
	if t.kept[len(t.kept)-1].time < t.last.time {
		t.keep(t.last)
	}
	return t.kept
}

package gridder

import (
	"fmt"
	"math"
	"time"

	"rsuplan/internal/fault"
	"rsuplan/internal/source"
)

const (
	hour    = 3600
	fullDay = 24 * hour
)

// clock cuts the horizon into slots. Times are seconds after midnight. The last slot may be short.
type clock struct {
	source.Span
	slot  float64
	slots int
}

func newClock(slot time.Duration, horizon *source.Span) (clock, error) {
	if slot < time.Second || slot%time.Second != 0 {
		return clock{}, fault.New("--slot", fmt.Sprintf("%s is not a whole number of seconds", slot), "give one such as 30s or 1m")
	}
	c := clock{Span: source.Span{End: fullDay}, slot: slot.Seconds()}
	if horizon != nil {
		c.Begin = math.Floor(horizon.Begin)
		c.End = max(horizon.End, c.Begin+1)
	}
	slots := math.Ceil((c.End - c.Begin) / c.slot)
	if !(slots <= math.MaxInt32 && math.Abs(c.Begin) <= math.MaxInt32) {
		return clock{}, fault.New("--sumo", fmt.Sprintf("the time span from %g s to %g s is too long to cut into slots", c.Begin, c.End),
			"set begin and end in the .sumocfg")
	}
	c.slots = int(slots)
	return c, nil
}

// start returns when a slot begins, or when the horizon ends if that is sooner.
func (c clock) start(slot int) float64 { return min(c.Begin+float64(slot)*c.slot, c.End) }

// slotAt returns the slot that holds a time: -1 before the horizon, and one past the last after it.
func (c clock) slotAt(seconds float64) int {
	switch {
	case seconds < c.Begin:
		return -1
	case seconds >= c.End:
		return c.slots
	}
	return int((seconds - c.Begin) / c.slot)
}

// days returns the first and last whole number of days by which a span may be moved to meet the
// horizon. What does not repeat daily stays where it is.
func (c clock) days(span source.Span, daily bool) (first, last int) {
	if !daily {
		return 0, 0
	}
	return int(math.Ceil((c.Begin - span.End) / fullDay)), int(math.Floor((c.End - span.Begin) / fullDay))
}

package sumo

import (
	"slices"

	"rsuplan/internal/source"
)

// carLoad counts the cars that enter each edge, timed at the speed limits.
type carLoad struct {
	passes *tally
	// count is the cars so far, and last is when the last of them arrives.
	count, last float64
	// lost counts the cars that could not be followed.
	lost  float64
	files []string
}

// add follows a share of the cars that depart at some times.
func (l *carLoad) add(d *demand, it *itinerary, times schedule, share float64) {
	cars, spread := times.count*share*it.vehicle.scale, 0.0
	if times.count > 1 {
		spread = times.count * times.gap
	}
	l.count += cars
	if !slices.Contains(l.files, d.file) {
		l.files = append(l.files, d.file)
	}
	time, calls := times.first, it.calls
	for i, e := range it.edges {
		main := e.mainLane()
		speed := max(min(main.speed*it.vehicle.speedFactor, it.vehicle.maxSpeed), slowest)
		// A single car is spread over its time on the edge, which matters on a long one.
		l.passes.add(e.index, time, max(spread, main.length/speed), cars)
		time += main.length / speed
		for ; len(calls) > 0 && calls[0].edge == i; calls = calls[1:] {
			time = max(time+calls[0].duration, calls[0].leaveAfter(d, times.first))
		}
	}
	l.last = max(l.last, time+(times.count-1)*times.gap)
}

// edgeTraffic turns a tally of vehicles passing along edges into vehicle-kilometres, where there is no
// other traffic than that.
func (sc *scenario) edgeTraffic(file string, passes *tally, scale float64) (traffic []source.Traffic) {
	for i, line := range sc.edgeLines {
		if intervals := passes.intervals(i, passes, scale*sc.net.ground.kilometres(line), sc.span.End); line != nil && intervals != nil {
			traffic = append(traffic, source.Traffic{File: file, Measure: source.Driven, Complete: true, Line: line, Intervals: intervals})
		}
	}
	return traffic
}

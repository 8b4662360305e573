package sumo

import (
	"math"

	"rsuplan/internal/source"
)

const (
	// A driver without priority is ready to stop until sight metres before the junction.
	sight = 4.5
	// arrived is how near a vehicle has to be to count as at a stop or a stop line.
	arrived = 0.1
	// markTolerance is how many metres the marks of a timing may be from the drive.
	markTolerance = 2
)

// driver moves one vehicle along a course as SUMO's default model does on an empty road: second by
// second, with the random dawdling replaced by its mean.
type driver struct {
	body
	course *course
	demand *demand
	depart float64

	time, pos, speed float64
	piece            int
	calls            []call
	track            track
}

// drive returns the timing of a vehicle, up to its arrival or the time until.
func drive(d *demand, it *itinerary, depart, until float64) []source.Mark {
	start, end := it.course.bounds(it, d.ends)
	v := driver{body: it.vehicle.body, course: it.course, demand: d, depart: depart, time: depart, calls: it.calls}
	v.track.tolerance = markTolerance
	if d.ends.speedFactor > 0 {
		v.speedFactor = d.ends.speedFactor
	}
	v.accel, v.decel = max(v.accel, slowest), max(v.decel, slowest)
	v.advance(0, start)
	if d.ends.departSpeed > 0 {
		v.speed = min(d.ends.departSpeed, v.limit(&v.course.pieces[v.piece]))
	}
	for v.time < until {
		if v.serveStop() {
			continue
		}
		if v.pos >= end {
			break
		}
		v.step(end, until)
	}
	points := v.track.finish()
	marks := make([]source.Mark, len(points))
	for i, p := range points {
		marks[i] = source.Mark{Seconds: p.time - depart, Meters: p.at[0]}
	}
	return marks
}

func (v *driver) advance(seconds, metres float64) {
	v.time += seconds
	v.pos += metres
	for v.piece+1 < len(v.course.pieces) && v.pos > v.course.pieces[v.piece].end+arrived {
		v.piece++
	}
	v.track.add(v.time, [2]float64{v.course.pieces[v.piece].onPath(v.pos)})
}

func (v *driver) wait(seconds float64) {
	v.speed = 0
	v.advance(seconds, 0)
}

// serveStop reports whether the vehicle was at its next stop.
func (v *driver) serveStop() bool {
	if len(v.calls) == 0 || v.course.position(&v.calls[0])-v.pos > arrived {
		return false
	}
	if c := &v.calls[0]; c.speed == 0 {
		v.wait(max(c.duration, c.leaveAfter(v.demand, v.depart)-v.time))
	}
	v.calls = v.calls[1:]
	return true
}

func (v *driver) limit(p *piece) float64 { return max(min(p.speed*v.speedFactor, v.maxSpeed), slowest) }

// approach returns the speed for the next second from which the vehicle can still slow to target
// within some metres.
func (v *driver) approach(metres, target float64) float64 {
	half := v.decel / 2
	speed := math.Sqrt((target+half)*(target+half)+2*v.decel*max(metres, 0)) - half
	return max(target, min(speed, metres))
}

// step drives for a second, or for longer where nothing changes.
func (v *driver) step(end, until float64) {
	here := &v.course.pieces[v.piece]
	limit := v.limit(here)
	speed := min(v.speed+v.accel, limit)
	braking := speed*speed/(2*v.decel) + 2*speed + sight
	free := min(here.end, end) - v.pos
	safe := math.Inf(1)
	if len(v.calls) > 0 {
		gap := v.course.position(&v.calls[0]) - v.pos
		free, safe = min(free, gap), v.approach(gap, v.calls[0].speed)
	}
	for i := v.piece; i+1 < len(v.course.pieces) && v.course.pieces[i].end-v.pos < braking; i++ {
		gap := v.course.pieces[i].end - v.pos
		passing, wait := v.passing(v.course.pieces[i].exit, gap)
		if wait > 0 && gap <= arrived {
			v.wait(max(wait, 1))
			return
		}
		safe = min(safe, v.approach(gap, min(passing, v.limit(&v.course.pieces[i+1]))))
	}
	seconds := 1.0
	if safe < speed {
		speed = max(safe, arrived/2)
	} else {
		if speed == limit {
			seconds = max(1, math.Floor(min((free-braking)/speed, until-v.time)))
		}
		speed -= v.sigma / 2 * min(v.accel, speed)
	}
	v.speed = speed
	if left := end - v.pos; speed*seconds >= left {
		v.pos = end
		v.advance(left/speed, 0)
		return
	}
	v.advance(seconds, speed*seconds)
}

// passing returns the speed at which a link some metres ahead may be passed now. At a red light it is
// 0, and wait is the time until green.
func (v *driver) passing(exit *link, gap float64) (speed, wait float64) {
	if exit == nil {
		return math.Inf(1), 0
	}
	state := exit.state
	if exit.signal != nil {
		state, wait = exit.signal.at(exit.signalIndex, v.time)
		// Only a driver who can no longer brake goes on when the light has changed.
		if slowed := max(v.speed-v.decel, 0); wait > 0 && v.approach(gap+arrived, 0) >= slowed-arrived {
			return 0, wait
		}
	}
	switch state {
	case 'm', '=', 'g', 'o':
		return math.Sqrt(2 * v.decel * sight), 0
	case 's', 'w':
		return v.accel, 0
	}
	return math.Inf(1), 0
}

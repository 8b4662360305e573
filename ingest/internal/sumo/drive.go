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
	// entering is how many seconds a vehicle may take to make room for the next.
	entering = 30
	// markTolerance is how many metres the marks of a timing may be from the drive.
	markTolerance = 2
)

// driver moves one vehicle along a course as SUMO's default model does on an empty road: second by
// second, with the random dawdling replaced by its mean.
type driver struct {
	body
	course *course
	demand *demand
	it     *itinerary
	// depart is when the vehicle is due to enter, and end where it leaves the course.
	depart, end float64

	entered, done    bool
	time, pos, speed float64
	piece            int
	calls            []call
	track            track
}

func newDriver(d *demand, it *itinerary, depart float64) *driver {
	v := &driver{
		body: it.vehicle.body, course: it.course, demand: d, it: it,
		depart: depart, time: depart, calls: it.calls, track: track{tolerance: markTolerance},
	}
	v.pos, v.end = it.course.bounds(it, d.ends)
	if d.ends.speedFactor > 0 {
		v.speedFactor = d.ends.speedFactor
	}
	v.accel, v.decel = max(v.accel, slowest), max(v.decel, slowest)
	return v
}

// proceed drives on until the vehicle may meet another: a step at a time just after it has entered, and
// otherwise to the next stop.
func (v *driver) proceed(s *street, until float64) {
	if !v.entered {
		if v.entered = v.time >= until || s.admit(v); !v.entered {
			v.time++
			return
		}
		v.advance(0, 0)
		if v.demand.ends.departSpeed > 0 {
			v.speed = min(v.demand.ends.departSpeed, v.limit(&v.course.pieces[v.piece]))
		}
	}
	for v.time < until {
		if v.atStop() {
			if c := &v.calls[0]; c.speed == 0 {
				v.wait(s.halt(v, c) - v.time)
			} else {
				s.pass(v, c)
			}
			v.calls = v.calls[1:]
			return
		}
		if v.pos >= v.end {
			break
		}
		if v.step(until); v.atStop() || v.justEntered() {
			return
		}
	}
	v.done = true
}

func (v *driver) justEntered() bool { return v.time < v.track.kept[0].time+entering }

func (v *driver) atStop() bool {
	return len(v.calls) > 0 && v.course.position(&v.calls[0])-v.pos <= arrived
}

// marks returns the timing of a finished drive.
func (v *driver) marks() []source.Mark {
	fixes := v.track.finish()
	marks := make([]source.Mark, len(fixes))
	for i, f := range fixes {
		marks[i] = source.Mark{Seconds: f.time - v.depart, Meters: f.at[0]}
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

func (v *driver) limit(p *piece) float64 { return max(min(p.speed*v.speedFactor, v.maxSpeed), slowest) }

// approach returns the speed for the next second from which the vehicle can still slow to target
// within some metres.
func (v *driver) approach(metres, target float64) float64 {
	return max(target, min(v.brakingFrom(metres, target), metres))
}

// brakingFrom returns the speed from which full braking, a second at a time, reaches target in some metres.
func (v *driver) brakingFrom(metres, target float64) float64 {
	half := v.decel / 2
	return math.Sqrt((target+half)*(target+half)+2*v.decel*max(metres, 0)) - half
}

// step drives for a second, or for longer where nothing changes.
func (v *driver) step(until float64) {
	here := &v.course.pieces[v.piece]
	limit := v.limit(here)
	speed := min(v.speed+v.accel, limit)
	braking := speed*speed/(2*v.decel) + 2*speed + sight
	free := min(here.end, v.end) - v.pos
	safe := math.Inf(1)
	for i := range v.calls {
		gap := v.course.position(&v.calls[i]) - v.pos
		free, safe = min(free, gap), min(safe, v.approach(gap, v.calls[i].speed))
		if gap > braking {
			break
		}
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
		if speed == limit && !v.justEntered() {
			seconds = max(1, math.Floor(min((free-braking)/speed, until-v.time)))
		}
		speed -= v.sigma / 2 * min(v.accel, speed)
	}
	v.speed = speed
	if left := v.end - v.pos; speed*seconds >= left {
		v.pos = v.end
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
		if wait > 0 && v.brakingFrom(gap+arrived, 0) >= v.speed-v.decel {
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

package mapmatch

import (
	"math"

	"github.com/paulmach/orb"

	"rsuplan/gridder/internal/roadnet"
	"rsuplan/internal/geo/flat"
)

// trail gathers the points along one path.
type trail struct {
	*Matcher
	path  Path
	calls []Call
}

func (t *trail) add(c Call) {
	if n := len(t.calls); n > 0 {
		if t.calls[n-1].Point == c.Point {
			return
		}
		c.Meters = max(c.Meters, t.calls[n-1].Meters)
	}
	t.calls = append(t.calls, c)
}

// follow passes the points of the drive that a search found. Where it found none between two fixes, the
// vehicle passes the points that its path comes near.
func (t *trail) follow(s *search) {
	chosen := s.chosen()
	joined := func(i int) bool { return i < len(chosen) && chosen[i] >= 0 && s.candidates[chosen[i]].joined }
	var offset float64
	for i, f := range s.fixes {
		if i > 0 && !joined(i) {
			t.passNear(s.fixes[i-1].vertex, f.vertex, kerbMeters+t.net.Spacing/2)
		}
		if chosen[i] < 0 {
			continue
		}
		c := s.candidates[chosen[i]]
		if arcs := s.arcs[c.first:c.end]; c.joined {
			if len(arcs) == 0 {
				c.offset = max(c.offset, offset)
			}
			t.drive(append(arcs[:len(arcs):len(arcs)], c.arc), offset, c.offset, s.fixes[i-1].meters, f.meters)
		}
		// A drive begins and ends at the nearest point, which may lie a little beyond it.
		if offset = c.offset; c.joined != joined(i+1) || len(s.fixes) == 1 {
			if spans, step := t.steps(c.arc); spans > 0 {
				t.addEnd(c.arc, min(int(math.Round(offset/step)), spans), offset/step, c.joined, f.meters)
			}
		}
	}
}

// addEnd adds point k of an arc, unless the drive that begins or ends at the given steps passes it anyway.
func (t *trail) addEnd(arc roadnet.Arc, k int, steps float64, ends bool, meters float64) {
	if ends == (float64(k) > steps) {
		t.add(Call{Point: t.net.PointAt(arc, k), Meters: meters})
	}
}

// steps returns how many spans an arc has, which is none if it is not planned, and their length.
func (t *trail) steps(arc roadnet.Arc) (spans int, step float64) {
	s := &t.net.Stretches[arc.Stretch()]
	spans = max(len(s.Points)-1, 0)
	return spans, max(s.Meters/float64(max(spans, 1)), 1e-6)
}

// drive passes the points from an offset on the first arc to one on the last, and spreads them evenly
// over the path's metres from begin to end.
func (t *trail) drive(arcs []roadnet.Arc, from, to, begin, end float64) {
	total := to - from
	for _, arc := range arcs[:len(arcs)-1] {
		total += t.net.Stretches[arc.Stretch()].Meters
	}
	rate, driven := (end-begin)/max(total, 1e-6), -from
	for i, arc := range arcs {
		spans, step := t.steps(arc)
		first, last := 0, spans
		if i == 0 {
			first = int(math.Ceil(from / step))
		}
		if i == len(arcs)-1 {
			last = min(int(to/step), spans)
		}
		for k := first; k <= last && spans > 0; k++ {
			t.add(Call{Point: t.net.PointAt(arc, k), Meters: min(begin+float64((driven+float64(float64(k)*step))*rate), end)})
		}
		driven += t.net.Stretches[arc.Stretch()].Meters
	}
}

// passNear passes, between two vertices of the path, the nearest point above ground that is within a radius.
func (t *trail) passNear(first, last int, radius float64) {
	line, meters := t.path.Line, t.path.Meters
	nearest, least := Call{Point: -1}, 0.0
	try := func(at orb.Point, along float64) {
		point, distance := t.nearest(at, radius)
		if point != nearest.Point && nearest.Point >= 0 {
			t.add(nearest)
		}
		if point != nearest.Point || distance < least {
			nearest, least = Call{Point: point, Guessed: true, Meters: along}, distance
		}
	}
	for i := first; i < last; i++ {
		a, b := line[i], line[i+1]
		if math.IsNaN(a[0]+b[0]) || !t.bound.Intersects(a.Bound().Extend(b)) {
			continue
		}
		steps := max(math.Ceil(2*flat.Distance(a, b)/t.net.Spacing), 1)
		for k := 0.0; k < steps; k++ {
			try(flat.Between(a, b, k/steps), meters[i]+float64((meters[i+1]-meters[i])*(k/steps)))
		}
	}
	if try(line[last], meters[last]); nearest.Point >= 0 {
		t.add(nearest)
	}
}

// nearest returns the nearest point above ground within a radius, or -1, and the square of its distance.
func (t *trail) nearest(at orb.Point, radius float64) (point int32, least float64) {
	point, least = -1, radius*radius
	if !t.bound.Contains(at) {
		return point, least
	}
	for i := range t.points().Near(at, radius) {
		if step := flat.Minus(t.net.Points[t.surface[i]], at); flat.Dot(step, step) < least {
			point, least = t.surface[i], flat.Dot(step, step)
		}
	}
	return point, least
}

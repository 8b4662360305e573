package mapmatch

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/gridder/internal/roadnet"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
)

// Costs are in metres of driving on a main road.
const (
	// fixMeters is the least distance between the points of a shape that are used.
	fixMeters = 40
	// nearMeters is how far a street may lie from a fix; a stop with none so near looks as far as farStopMeters.
	nearMeters    = 60
	farStopMeters = 150
	// worseMeters is how much further from a fix than the nearest street another may lie.
	worseMeters = 30
	mostStreets = 10
	// tunnelStopCost keeps a vehicle above ground at its stops, where any street there will do.
	tunnelStopCost = 150
	// streetSpeed, in metres a second, is a pace that needs no tunnel: slower legs favour the street above.
	streetSpeed      = 25 / 3.6
	slowTunnelFactor = 1.15
	// closedFactor lets a shape take a road that the map closes to it, since maps and feeds differ in age.
	closedFactor = 5
	// roadTramFactor keeps a tram on its tracks where the map has them.
	roadTramFactor = 1.5
)

// classFactor has buses prefer main roads.
var classFactor = [...]float64{
	source.Motorway: 1, source.Trunk: 1, source.Primary: 1, source.Secondary: 1.03,
	source.Tertiary: 1.06, source.Unclassified: 1.15, source.Residential: 1.25, source.Service: 1.4,
}

// fix is a point of a path at which the vehicle is sought.
type fix struct {
	vertex int
	at     orb.Point
	meters float64
	// slow says that the timetable allows a street's pace on the way here.
	stop, slow bool
	// Its candidates are the search's from first up to end.
	first, end int
}

// candidate is where on the streets a fix may be, with the best way of getting there.
type candidate struct {
	arc    roadnet.Arc
	offset float64
	misfit float64
	// cost is that of the whole drive so far, without this misfit until the fix is settled.
	cost float64
	// before is the candidate that it comes from, or -1. If joined, it comes by the search's arcs from
	// first up to end, which begin with that candidate's and do not count its own.
	before     int
	joined     bool
	via        roadnet.Arc
	first, end int
}

func fixesOf(path Path, fixes []fix) []fix {
	next := 0
	for i, at := range path.Line {
		meters := path.Meters[i]
		for next < len(path.Stops) && path.Stops[next].Meters < meters {
			next++
		}
		f := fix{vertex: i, at: at, meters: meters}
		if next < len(path.Stops) {
			to, from := path.Stops[next], path.Stops[max(next-1, 0)]
			f.stop, f.slow = to.Meters == meters, to.Meters-from.Meters < streetSpeed*(to.Seconds-from.Seconds)
		}
		if i == 0 || i == len(path.Line)-1 || f.stop || meters-fixes[len(fixes)-1].meters >= fixMeters {
			fixes = append(fixes, f)
		}
	}
	return fixes
}

// factor returns what a metre of an arc costs, or 0 if the vehicle cannot be there.
func (s *search) factor(arc roadnet.Arc, slow bool) float64 {
	way := s.net.Stretches[arc.Stretch()].Way
	var factor float64
	switch {
	case s.on == Tracks && arc.Among(way.Trams), s.on == Roads && arc.Among(way.Buses) && !way.Public:
		factor = 1
	case arc.Among(way.Buses) && s.on == Tracks:
		factor = classFactor[way.Class] * roadTramFactor
	case arc.Among(way.Buses):
		factor = classFactor[way.Class]
	case way.Public || way.Buses != 0 || s.on == Tracks:
		factor = closedFactor
	}
	if slow && way.Underground {
		factor *= slowTunnelFactor
	}
	return factor
}

// foot is the place of a stretch that is nearest to a fix.
type foot struct {
	stretch          int32
	offset, distance float64
}

// propose adds a fix's candidates, and returns how far from it the furthest lies.
func (s *search) propose(f *fix) (furthest float64) {
	s.feet = s.feet[:0]
	if s.bound.Contains(f.at) {
		if s.findFeet(f.at, nearMeters); len(s.feet) == 0 && f.stop {
			s.findFeet(f.at, farStopMeters)
		}
	}
	slices.SortFunc(s.feet, func(a, b foot) int {
		return cmp.Or(cmp.Compare(a.distance, b.distance), cmp.Compare(a.stretch, b.stretch), cmp.Compare(a.offset, b.offset))
	})
	f.first = len(s.candidates)
	for i, foot := range s.feet {
		stretch := &s.net.Stretches[foot.stretch]
		if onTrack := s.on == Tracks && stretch.Way.Trams != 0; foot.distance > s.feet[0].distance+worseMeters || i >= mostStreets && !onTrack {
			continue
		}
		// The misfit grows as for Gaussian noise, and then more slowly, so that one wild point decides little.
		near := min(foot.distance, 30)
		misfit := float64(near*near/10) + float64(3*(foot.distance-near))
		if f.stop && stretch.Way.Underground {
			misfit += tunnelStopCost
		}
		arc := roadnet.Arc(2 * foot.stretch)
		s.candidates = append(s.candidates,
			candidate{arc: arc, offset: foot.offset, misfit: misfit},
			candidate{arc: arc.Reverse(), offset: max(stretch.Meters-foot.offset, 0), misfit: misfit})
		furthest = foot.distance
	}
	f.end = len(s.candidates)
	return furthest
}

// findFeet keeps one foot for each time that a stretch comes by.
func (s *search) findFeet(at orb.Point, radius float64) {
	for i := range s.streets.Near(at, radius) {
		p := &s.pieces[i]
		if at[0] < p.box.Min[0]-radius || at[0] > p.box.Max[0]+radius || at[1] < p.box.Min[1]-radius || at[1] > p.box.Max[1]+radius ||
			s.factor(roadnet.Arc(2*p.stretch), false) == 0 {
			continue
		}
		line, along := s.net.Stretches[p.stretch].Line, p.offset
		best, least := foot{stretch: p.stretch}, radius*radius
		for j := p.first; j <= p.last; j++ {
			size := flat.Distance(line[j], line[j+1])
			if d := flat.SquaredDistance(at, line[j], line[j+1]); d < least {
				least, best.offset = d, along+float64(size*flat.Foot(at, line[j], line[j+1]))
			}
			along += size
		}
		if least == radius*radius {
			continue
		}
		best.distance = math.Sqrt(least)
		same := slices.IndexFunc(s.feet, func(f foot) bool { return f.stretch == best.stretch && math.Abs(f.offset-best.offset) <= radius })
		if same < 0 {
			s.feet = append(s.feet, best)
		} else if best.distance < s.feet[same].distance {
			s.feet[same] = best
		}
	}
}

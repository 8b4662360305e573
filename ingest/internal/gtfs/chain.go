package gtfs

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/quadtree"

	"rsuplan/internal/geo"
)

const (
	// terminusMeters is how far apart two stops of one terminus may be.
	terminusMeters = 400
	// layoverSeconds is the longest wait that a vehicle spends at the terminus.
	layoverSeconds = 30 * 60
	// turnSeconds is a wait that is usual after even the shortest trip.
	turnSeconds = 5 * 60
	// An empty vehicle covers emptySpeed metres a second as the crow flies, for up to emptyMeters.
	emptySpeed  = 25 / 3.6
	emptyMeters = 60_000
	// terminiTried and vehiclesTried bound the search for an idle vehicle in a whole country's feed.
	terminiTried  = 256
	vehiclesTried = 32
)

// duty is runs that one vehicle makes in turn.
type duty struct{ first, last *run }

func (d duty) runs() (count int) {
	for r := d.first; r != nil; r = r.next {
		count++
	}
	return count
}

func inTime(a, b duty) int { return cmp.Compare(a.first.order, b.first.order) }

// linking says which duties one vehicle may join.
type linking struct {
	// meters is how far the vehicle may go between them, and travel the seconds that this takes.
	meters float64
	travel func(meters float64) int
	// patience is how long it may idle after a run.
	patience func(*run) int
	// free is when it may leave after a run.
	free func(*run) int
}

func emptyTravel(meters float64) int {
	return int(math.Ceil(max(meters-terminusMeters, 0) / emptySpeed))
}

func forEver(*run) int { return math.MaxInt32 }

func afterDwell(r *run) int { return r.end() + r.dwell }

// alongLine turns a vehicle round at its terminus. After a short trip it does not idle for long.
var alongLine = linking{terminusMeters, emptyTravel, func(r *run) int { return min(max(r.seconds, turnSeconds), layoverSeconds) }, afterDwell}

// acrossLines sends a vehicle whose line has no more work for it to any other.
var acrossLines = linking{emptyMeters, emptyTravel, forEver, afterDwell}

// terminus is a place where duties end.
type terminus struct {
	at, flat orb.Point
	number   int
	// idle indexes the joined duties that end here, in the order in which they are free.
	idle []int
}

func (t *terminus) Point() orb.Point { return t.flat }

type neighbour struct {
	*terminus
	meters float64
}

// termini finds the termini near a point.
type termini struct {
	at     map[orb.Point]*terminus
	tree   *quadtree.Quadtree
	east   float64
	origin orb.Point
	near   map[orb.Point][]neighbour
}

func newTermini(duties []duty) *termini {
	origin := duties[0].first.from
	t := &termini{at: map[orb.Point]*terminus{}, near: map[orb.Point][]neighbour{}, origin: origin, east: math.Cos(origin[1] * math.Pi / 180)}
	t.tree = quadtree.New(orb.Bound{Min: orb.Point{-360, -360}, Max: orb.Point{360, 360}})
	for _, d := range duties {
		if at := d.last.to; t.at[at] == nil {
			t.at[at] = &terminus{at: at, flat: t.flatten(at), number: len(t.at)}
			_ = t.tree.Add(t.at[at]) // The bound holds every flattened point.
		}
	}
	return t
}

func (t *termini) flatten(p orb.Point) orb.Point {
	return orb.Point{(geo.Near(p[0], t.origin[0]) - t.origin[0]) * t.east, p[1]}
}

// around returns the termini within the given distance, nearest first.
func (t *termini) around(p orb.Point, meters float64) []neighbour {
	list, known := t.near[p]
	if !known {
		for _, found := range t.tree.KNearest(nil, t.flatten(p), min(terminiTried, len(t.at))) {
			if place, ok := found.(*terminus); ok {
				if apart := geo.Distance(p, place.at); apart <= meters {
					list = append(list, neighbour{place, apart})
				}
			}
		}
		slices.SortFunc(list, func(a, b neighbour) int {
			return cmp.Or(cmp.Compare(a.meters, b.meters), cmp.Compare(a.number, b.number))
		})
		t.near[p] = list
	}
	return list
}

// join gives each duty, in order of time, to the nearest idle vehicle that can take it, or else to a
// new one. Of those at the terminus it takes the last to come in, which lets the rest go off duty as
// they do after a peak. Every vehicle's day is made here, from blocks too, so none is in two places at
// once, outruns its linking, or lasts over 24 hours. The result is in order of time, and overwrites duties.
func (l linking) join(duties []duty) []duty {
	places := newTermini(duties)
	joined := duties[:0]
	freeAfter := func(idle []int, time int) int {
		return sort.Search(len(idle), func(i int) bool { return l.free(joined[idle[i]].last) > time })
	}
	for _, d := range duties {
		start := d.first.start
		var from *terminus
		slot, latest := 0, math.MinInt
		for _, near := range places.around(d.first.from, l.meters) {
			if from != nil && near.meters > terminusMeters {
				break
			}
			end := freeAfter(near.idle, start-l.travel(near.meters))
			for i := end - 1; i >= max(end-vehiclesTried, 0); i-- {
				vehicle := joined[near.idle[i]]
				free := l.free(vehicle.last)
				if free <= latest || start-free > max(layoverSeconds, l.patience(vehicle.last)) {
					break
				}
				// The day repeats, so a vehicle must be done before it starts again.
				if start-free <= l.patience(vehicle.last) && d.last.end()-vehicle.first.start <= daySeconds {
					from, slot, latest = near.terminus, i, free
				}
			}
		}
		vehicle := len(joined)
		if from == nil {
			joined = append(joined, d)
		} else {
			vehicle = from.idle[slot]
			from.idle = slices.Delete(from.idle, slot, slot+1)
			joined[vehicle].last.next, joined[vehicle].last = d.first, d.last
		}
		to := places.at[d.last.to]
		to.idle = slices.Insert(to.idle, freeAfter(to.idle, l.free(d.last)), vehicle)
	}
	return joined
}

// joinBy joins the duties of each group apart from the others, and returns all in order of time.
func joinBy[K comparable](duties []duty, l linking, group func(*run) K) []duty {
	joined := duties[:0]
	for _, members := range groupBy(duties, group) {
		joined = append(joined, l.join(members)...)
	}
	slices.SortFunc(joined, inTime)
	return joined
}

// groupBy keeps the order of the duties, both of the groups and within them.
func groupBy[K comparable](duties []duty, group func(*run) K) [][]duty {
	var sizes []int
	numbers, of := map[K]int32{}, make([]int32, len(duties))
	for i, d := range duties {
		key := group(d.first)
		number, known := numbers[key]
		if !known {
			number = int32(len(sizes))
			numbers[key], sizes = number, append(sizes, 0)
		}
		of[i] = number
		sizes[number]++
	}
	groups := make([][]duty, len(sizes))
	for i, d := range duties {
		groups[of[i]] = append(slices.Grow(groups[of[i]], sizes[of[i]]-len(groups[of[i]])), d)
	}
	return groups
}

package layout

import (
	"cmp"
	"math"
	"slices"

	"rsuplan/internal/streets"
)

// Millis is a time or a duration in milliseconds, so that sums are exact.
type Millis int64

// TurnWait is the wait that lets a vehicle turn back.
const TurnWait Millis = 1000 * streets.TurnSeconds

// Seconds returns m in seconds.
func (m Millis) Seconds() float64 { return float64(m) / 1000 }

// Link is a drive between two points.
type Link struct {
	From, To int32
	Takes    Millis
}

// Turn is a link that may follow another.
type Turn struct {
	Link int32
	// Back says that it leads straight back, and so needs a [TurnWait] first.
	Back bool
}

// Roads is the links that a route may use, and the turns between them.
type Roads struct {
	// Links are in order of where they begin.
	Links []Link
	// Usable says by point where a route may be, and CanWait where it may also stand still.
	Usable, CanWait []bool

	firstLink, firstTurn []int32
	turns                []Turn
}

func newRoads(in *streets.Instance) *Roads {
	r := &Roads{Usable: make([]bool, len(in.Points)), firstLink: make([]int32, len(in.Points)+1)}
	for _, link := range in.Links {
		r.Usable[link.From] = true
	}
	for _, link := range in.Links {
		// A route may not end at a point that has no way out.
		if r.Usable[link.To] && link.Seconds <= in.Horizon()+1 {
			r.Links = append(r.Links, Link{link.From, link.To, max(1, Millis(math.Round(link.Seconds*1000)))})
			r.firstLink[link.From+1]++
		}
	}
	slices.SortStableFunc(r.Links, func(a, b Link) int { return cmp.Compare(a.From, b.From) })
	for point := range in.Points {
		r.firstLink[point+1] += r.firstLink[point]
	}
	r.CanWait = slices.Clone(r.Usable)
	for _, point := range in.NoWaiting {
		r.CanWait[point] = false
	}
	banned := make(map[[3]int32]bool, len(in.BannedTurns))
	for _, turn := range in.BannedTurns {
		banned[turn] = true
	}
	r.firstTurn = make([]int32, 1, len(r.Links)+1)
	for _, link := range r.Links {
		for next, end := r.From(link.To); next < end; next++ {
			to := r.Links[next].To
			if back := to == link.From; (!back || r.CanWait[link.To]) && !banned[[3]int32{link.From, link.To, to}] {
				r.turns = append(r.turns, Turn{next, back})
			}
		}
		r.firstTurn = append(r.firstTurn, int32(len(r.turns)))
	}
	return r
}

// From returns the range of the links that begin at a point.
func (r *Roads) From(point int32) (first, end int32) { return r.firstLink[point], r.firstLink[point+1] }

// Turns returns the links that may follow one.
func (r *Roads) Turns(link int32) []Turn { return r.turns[r.firstTurn[link]:r.firstTurn[link+1]] }

// Takes returns the time of a turn and of its link.
func (r *Roads) Takes(turn Turn) Millis {
	if turn.Back {
		return TurnWait + r.Links[turn.Link].Takes
	}
	return r.Links[turn.Link].Takes
}

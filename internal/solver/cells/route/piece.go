package route

import (
	"math"
	"slices"

	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/kernel"
	"rsuplan/internal/solver/problem"
)

// ShortestLoop is the moves that take a walk round a block.
const ShortestLoop = 4

// StepWork is the work of trying one move.
const StepWork = 4

// offerSteps is about what taking up a piece costs, in moves tried.
const offerSteps = 50

// barred marks, among the spots seen, one that a walk may not enter.
const barred = math.MaxUint32

// Pieces searches for pieces: walks within one window that start anywhere, may go over their own
// tracks, and earn each cell once. It is a branch and bound, in which the DP bounds the rest of a walk.
type Pieces struct {
	view *layout.View
	// Work measures what was done, in the units of [layout.Cover.Work].
	Work int64

	// ahead bounds, by the moves left, what a walk from each spot earns under the weights in row.
	// Plane s leaves out the walks whose first move is to side s.
	ahead []kernel.Planes
	// pay is what spots earn: row, less what has been taken off since ahead was worked out.
	row, pay []uint32
	// seen is 0 where the walk has not been. Elsewhere it is one more than the walk's worth when last there.
	seen   []uint32
	starts []uint64

	// walk is indexed by the moves left, and found is the best so far.
	walk, found problem.Route
	// toBeat is the worth that a walk must pass, and steps how many more moves may be tried.
	toBeat uint32
	steps  int
}

// NewPieces returns a search for pieces of up to the given number of slots.
func NewPieces(v *layout.View, slots int) *Pieces {
	plane := func() []uint32 { return make([]uint32, v.Size()) }
	p := &Pieces{view: v, ahead: make([]kernel.Planes, slots), row: plane(), seen: plane(), walk: make(problem.Route, slots)}
	p.ahead[0], p.seen[0] = forgetful(p.row), barred
	for moves := 1; moves < slots; moves++ {
		for side := range p.ahead[moves] {
			p.ahead[moves][side] = plane()
		}
	}
	return p
}

// Wanted says which pieces to look for, and how hard.
type Wanted struct {
	Slots int
	// Over is the worth that a piece must pass.
	Over uint32
	// Steps is about the most moves to try. If StepsEach is not 0, each start gets one try of that many.
	Steps, StepsEach int
}

// Level offers the pieces that are worth too much under some weights, and lowers those weights until
// each is no longer. It reports whether it has proved that no such piece is left.
// An offered piece is good until the offer returns.
func (p *Pieces) Level(weights []uint32, want Wanted, offer func(problem.Route)) (proved bool) {
	moves := want.Slots - 1
	p.pay, p.steps, p.walk = weights, want.Steps/2, p.walk[:want.Slots]
	p.lookAhead(moves, want.Over)
	left := want.Steps - want.Steps/2 + p.steps
	defer func() { p.Work += StepWork * int64(want.Steps-left) }()
	for _, key := range slices.Backward(p.starts) {
		start := problem.Spot(math.MaxUint32 - uint32(key))
		for again := true; again; again = len(p.found) > 0 && want.StepsEach == 0 {
			if p.steps = left; want.StepsEach > 0 {
				p.steps = min(left, want.StepsEach)
			}
			left -= p.steps
			p.toBeat, p.found = want.Over, p.found[:0]
			p.extend(start, moves, p.pay[start])
			if left += p.steps; len(p.found) > 0 {
				p.lower(p.toBeat - want.Over)
				offer(p.found)
				left -= offerSteps
			}
			if left <= 0 {
				return false
			}
		}
	}
	return want.StepsEach == 0
}

// lower takes an amount off the piece found, at its richest spots, which other rich pieces share.
func (p *Pieces) lower(amount uint32) {
	for amount > 0 {
		spot := richest(p.pay, p.found)
		cut := min(amount, (p.pay[spot]+3)/4)
		p.pay[spot], amount = p.pay[spot]-cut, amount-cut
	}
}

// lookAhead works out the bounds, and lists the starts from which they are over a worth.
func (p *Pieces) lookAhead(moves int, over uint32) {
	blocks := p.view.Blocks
	copy(p.row, p.pay)
	turn := func(left int) {
		fastest.Turn(blocks, 1, len(blocks)-1, &p.ahead[left], &p.ahead[left-1], p.row)
		p.Work += int64(10 + len(blocks))
	}
	for left := 1; left <= moves; left++ {
		turn(left)
	}
	// The DP pays again for loops. Searching the short walks exactly takes most of that out of the
	// bounds for the long ones, and costs less than it saves.
	for left := ShortestLoop; left <= moves; left++ {
		if left > ShortestLoop {
			turn(left)
		}
		if left <= moves*3/5 {
			p.sharpen(left, p.ahead[moves-left][kernel.Best], over)
		}
	}
	p.starts = p.starts[:0]
	for spot, hope := range p.ahead[moves][kernel.Best] {
		if hope > over {
			p.starts = append(p.starts, uint64(hope)<<32|uint64(math.MaxUint32-uint32(spot)))
		}
	}
	slices.Sort(p.starts)
	p.Work += int64(2*len(blocks) + 6*len(p.starts))
}

// sharpen lowers the bounds for so many moves, at the spots where they could make a piece worth too
// much, given bounds on the rest of the piece.
func (p *Pieces) sharpen(moves int, rest []uint32, over uint32) {
	ahead, shorter := &p.ahead[moves], &p.ahead[moves-1]
	p.Work += int64(2 * len(p.view.Blocks))
	for spot, hope := range ahead[kernel.Best] {
		here := p.row[spot]
		enough := over - min(over, rest[spot]-here)
		if hope <= enough {
			continue
		}
		var to [kernel.Sides]uint32
		p.seen[spot] = barred
		for side, next := range &p.view.Near[spot] {
			if next == 0 {
				continue
			}
			// A walk that comes back to this spot covers what a shorter one from the next does.
			if p.toBeat = max(enough, shorter[kernel.Best][next]); here+shorter[side^1][next] > p.toBeat {
				p.extend(next, moves-1, here+p.row[next])
			}
			to[side] = p.toBeat
		}
		if p.seen[spot] = 0; p.steps <= 0 {
			return
		}
		for side := range kernel.Sides {
			ahead[side][spot] = min(ahead[side][spot], max(here, to[side^1], to[side^2], to[side^3]))
		}
		ahead[kernel.Best][spot] = max(ahead[kernel.Left][spot], ahead[kernel.Right][spot])
	}
}

// extend tries every way to go on from spot, where the walk is worth value. No way returns to the walk's
// start, for then a walk from its second spot would cover as much.
func (p *Pieces) extend(spot problem.Spot, moves int, value uint32) {
	p.walk[moves] = spot
	if value > p.toBeat {
		p.toBeat, p.found = value, append(p.found[:0], p.walk[moves:]...)
	}
	if moves == 0 {
		return
	}
	p.steps--
	ahead, near, seen, row := &p.ahead[moves-1], &p.view.Near[spot], p.seen, p.row
	best, here := ahead[kernel.Best], row[spot]
	// A way is the most that a walk by a neighbour could be worth, then the neighbour. Ways are worked out
	// and sorted with no branch to mispredict, since this is most of a proof's time.
	way := func(side int) uint64 {
		next := near[side]
		// A walk that turns straight back does not earn this spot again.
		hope := value + max(ahead[side^1][next]+here, best[next]) - here
		last, again := seen[next], row[next]
		if last == 0 {
			again = 0
		}
		// Coming back with nothing gained is never of use.
		if hope -= again; last > value {
			hope = 0
		}
		return uint64(hope)<<32 | uint64(next)
	}
	a, b := ordered(way(kernel.Left), way(kernel.Right))
	c, d := ordered(way(kernel.Below), way(kernel.Above))
	a, c = ordered(a, c)
	b, d = ordered(b, d)
	b, c = ordered(b, c)

	before := seen[spot]
	if seen[spot] = value + 1; moves == len(p.walk)-1 {
		seen[spot] = barred
	}
	for ; uint32(a>>32) > p.toBeat && p.steps > 0; a, b, c, d = b, c, d, 0 {
		next := problem.Spot(uint32(a))
		gain := p.pay[next]
		if seen[next] != 0 {
			gain = 0
		}
		p.extend(next, moves-1, value+gain)
	}
	seen[spot] = before
}

func ordered(a, b uint64) (greater, lesser uint64) { return max(a, b), min(a, b) }

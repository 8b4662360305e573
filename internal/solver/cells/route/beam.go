package route

import (
	"math"
	"slices"

	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/kernel"
	"rsuplan/internal/solver/problem"
)

// search asks for a walk through the slots from first up to end.
type search struct {
	cover      *layout.Cover
	first, end int
	starts     []problem.Spot
	// goal, unless 0, is a spot that the walk must end within slack moves of.
	goal  problem.Spot
	slack int
	width int
	// guided ranks walks by their value plus the bound on the rest of the day, from a backward pass.
	guided bool
	// allDay pays a spot what is left of it over the whole day.
	allDay bool
}

// label is a walk so far.
type label struct {
	spot problem.Spot
	// parent indexes the beam of the slot before; rival links the labels on one spot, from 1.
	parent, rival int32
	value, rank   uint32
	// visited hashes the spots earned in this window. Walks on one spot with one hash have one future.
	visited uint32
}

type link struct {
	spot   problem.Spot
	parent int32
}

// beam is a search's memory, kept from one search to the next.
type beam struct {
	search
	labels, offers []label
	keys           []uint64
	history        []link
	ends           []int
	perSpot        int

	// firstOffer, number and distance are by spot. Spots are numbered from 1 as the window meets them,
	// which keeps each label's set of earned spots short.
	firstOffer, number, distance []int32
	numbered, reached            []problem.Spot
	sets, nextSets               []uint64
	words                        int
}

// search returns the best walk that the beam finds, and what it truly adds to the cover.
func (s *Pass) search(request search) (problem.Route, int64) {
	b, v := &s.beam, s.view
	if b.number == nil {
		b.firstOffer, b.number, b.distance = make([]int32, v.Size()), make([]int32, v.Size()), make([]int32, v.Size())
	}
	b.search, b.labels, b.history, b.ends = request, b.labels[:0], b.history[:0], b.ends[:0]
	// In a long window walks that differ early on would crowd out the ones that go elsewhere.
	switch {
	case b.allDay:
		b.perSpot = 2
	case v.Window > guidedWindow && b.end-b.first > 2*guidedWindow:
		b.perSpot = 1
	case b.guided:
		b.perSpot = max(2, b.width/16)
	default:
		b.perSpot = max(2, b.width/8)
	}
	b.measureDistances(v)
	leg := -1
	for slot := b.first; slot < b.end; slot++ {
		var ahead lookahead
		if b.guided {
			if leg < 0 || slot == s.legs[leg].End {
				leg++
				s.replayAround(leg, slot)
			}
			step := s.legs[leg].End - 1 - slot
			ahead = lookahead{&s.states[step], s.earnings[step]}
		}
		b.extend(v, slot, ahead)
		s.Work += int64(6*len(b.offers) + len(b.labels)*b.words/4)
		b.keepBest(v, slot)
	}
	b.forget()
	b.cover = nil
	return b.bestWalk()
}

// measureDistances numbers each spot within reach of the goal by its distance, from 1.
func (b *beam) measureDistances(v *layout.View) {
	for _, spot := range b.reached {
		b.distance[spot] = 0
	}
	if b.reached = b.reached[:0]; b.goal == 0 {
		return
	}
	b.reached, b.distance[b.goal] = append(b.reached, b.goal), 1
	for i := 0; i < len(b.reached); i++ {
		distance := b.distance[b.reached[i]]
		for _, near := range v.Near[b.reached[i]] {
			if near != 0 && b.distance[near] == 0 && int(distance) < b.end-b.first+b.slack {
				b.reached, b.distance[near] = append(b.reached, near), distance+1
			}
		}
	}
}

// extend offers every way for the beam's walks to spend the slot.
func (b *beam) extend(v *layout.View, slot int, ahead lookahead) {
	window, opens := slot/v.Window, slot%v.Window == 0
	closes := (slot+1)%v.Window == 0 || slot+1 == b.end
	b.offers = b.offers[:0]
	move := func(parent int, from label, spot problem.Spot, side int) {
		if distance := int(b.distance[spot]); b.goal != 0 && (distance == 0 || distance > b.end-slot+b.slack) {
			return
		}
		l := label{spot: spot, parent: int32(parent), value: from.value, visited: from.visited}
		if opens {
			l.visited, side = 0, kernel.Best
		}
		if opens || parent < 0 || !b.earned(parent, spot) {
			if weight := b.left(spot, window); weight > 0 {
				l.value += weight
				l.visited ^= scramble(spot)
			}
		}
		if closes {
			l.visited = 0
		}
		// The bound counts loops that no route can earn, so it is taken at half its word.
		l.rank = l.value + ahead.after(spot, from.spot, side)/2
		if b.guided && !opens && !closes && parent >= 0 {
			l.rank -= min(l.rank, b.falseHope(v, l, side, l.value == from.value, ahead.weights)/4*3)
		}
		b.offer(l)
	}
	if slot == b.first {
		for _, spot := range b.starts {
			move(-1, label{}, spot, kernel.Best)
		}
		return
	}
	for i, from := range b.labels {
		move(i, from, from.spot, kernel.Best)
		for side, near := range v.Near[from.spot] {
			if near != 0 {
				move(i, from, near, side^1)
			}
		}
	}
}

func (b *beam) left(spot problem.Spot, window int) uint32 {
	if b.allDay {
		return uint32(b.cover.StaticGain[spot])
	}
	return b.cover.Left(spot, window)
}

func scramble(spot problem.Spot) uint32 {
	h := uint32(spot) * 0x9e3779b1
	return (h ^ h>>15) * 0x85ebca6b
}

func (b *beam) earned(parent int, spot problem.Spot) bool {
	n := int(b.number[spot])
	return n != 0 && b.sets[parent*b.words+n/64]>>(n%64)&1 != 0
}

// offer adds l, unless its spot has a better label with the same future, or enough better ones.
func (b *beam) offer(l label) {
	var worst *label
	rivals := 0
	for i := b.firstOffer[l.spot]; i != 0; i = b.offers[i-1].rival {
		rival := &b.offers[i-1]
		if rival.visited == l.visited {
			if l.value > rival.value {
				l.rival = rival.rival
				*rival = l
			}
			return
		}
		if rivals++; worst == nil || rival.rank < worst.rank {
			worst = rival
		}
	}
	switch {
	case rivals < b.perSpot:
		l.rival = b.firstOffer[l.spot]
		b.offers = append(b.offers, l)
		b.firstOffer[l.spot] = int32(len(b.offers))
	case l.rank > worst.rank:
		l.rival = worst.rival
		*worst = l
	}
}

// keepBest makes the best offers the beam.
func (b *beam) keepBest(v *layout.View, slot int) {
	b.keys = b.keys[:0]
	for i, l := range b.offers {
		b.firstOffer[l.spot] = 0
		b.keys = append(b.keys, uint64(l.rank)<<32|uint64(math.MaxUint32-uint32(i)))
	}
	fresh := slot == b.first || slot%v.Window == 0
	if fresh {
		b.forget()
	}
	b.labels = b.labels[:0]
	for _, key := range problem.Greatest(b.keys, b.width) {
		l := b.offers[math.MaxUint32-uint32(key)]
		if b.number[l.spot] == 0 {
			b.numbered = append(b.numbered, l.spot)
			b.number[l.spot] = int32(len(b.numbered))
		}
		b.labels, b.history = append(b.labels, l), append(b.history, link{l.spot, l.parent})
	}
	b.ends = append(b.ends, len(b.history))

	words := len(b.numbered)/64 + 1
	b.nextSets = slices.Grow(b.nextSets[:0], words*len(b.labels))[:words*len(b.labels)]
	clear(b.nextSets)
	for i, l := range b.labels {
		set, n := b.nextSets[i*words:], int(b.number[l.spot])
		if !fresh {
			copy(set, b.sets[int(l.parent)*b.words:][:b.words])
		}
		set[n/64] |= 1 << (n % 64)
	}
	b.sets, b.nextSets, b.words = b.nextSets, b.sets, words
}

func (b *beam) forget() {
	for _, spot := range b.numbered {
		b.number[spot] = 0
	}
	b.numbered = b.numbered[:0]
}

func (b *beam) bestWalk() (problem.Route, int64) {
	best := 0
	for i, l := range b.labels {
		if l.value > b.labels[best].value {
			best = i
		}
	}
	walk, at := make(problem.Route, len(b.ends)), best
	for i := len(walk) - 1; i >= 0; i-- {
		if i > 0 {
			at += b.ends[i-1]
		}
		walk[i], at = b.history[at].spot, int(b.history[at].parent)
	}
	return walk, int64(b.labels[best].value)
}

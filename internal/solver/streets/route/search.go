package route

import (
	"math"
	"slices"

	"rsuplan/internal/solver/kernel"
	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/streets/layout"
	"rsuplan/internal/streets"
)

// quota is how many of a stride's states one district may carry on.
const quota = 3

// label is a walk: its last move, and the label before that.
type label struct {
	value int64
	time  layout.Millis
	// A label that keeps its parent's state, and is not driven, is a wait. A first label has parent -1.
	parent, state, window int32
	driven                bool
	// opens says that the walk's window began during this move, so that it remembers nothing earlier.
	opens bool
}

// search is the DP over one leg of a walk. Its states are an arc and a stride of time. Each keeps its
// best walk, and only the most promising states of a stride are carried on.
type search struct {
	*Graph
	trip
	field
	// lastLeg says that the horizon is the trip's end.
	begin, horizon layout.Millis
	lastLeg        bool
	*problem.Tally

	labels  []label
	strides [][]int32
	// finisher is the best label that may end the trip, or -1.
	finisher int32
	// guide is what lies ahead of each state; see [search.steer].
	guide, earns []float32
	// guided is the weights that the guide was last made for, and left the memory of a pattern's.
	guided *kernel.Word
	left   []kernel.Word

	// marks holds each state's best label so far, if its stamp is the current one.
	marks []mark
	// districts counts, in label, the states chosen in each.
	districts []mark
	stamp     int32
	keys      []uint64
	// seen is what the walk in hand has covered in its window, beyond the field; undo restores it.
	seen  []uint64
	undo  streets.Set
	index []int32
	masks []uint64
}

type mark struct {
	stamp, label int32
	score        float32
}

func (g *Graph) newSearch(tally *problem.Tally) *search {
	s, ok := g.searches.Get().(*search)
	if states, words := len(g.arcs), len(g.view.Day); !ok {
		s = &search{
			Graph: g, guide: make([]float32, states), earns: make([]float32, states), marks: make([]mark, states), districts: make([]mark, g.districts),
			field: field{own: make([]uint64, words)}, seen: make([]uint64, words), index: make([]int32, words), masks: make([]uint64, words),
		}
	}
	s.Tally, s.guided = tally, nil
	return s
}

// run searches from some states, and returns the best label at the horizon, or -1 if no walk gets there.
func (s *search) run(starts []int32) int32 {
	count := int((s.horizon-s.begin)/s.stride) + 2
	s.labels, s.finisher, s.strides = s.labels[:0], -1, slices.Grow(s.strides[:0], count)[:count]
	for i := range s.strides {
		s.strides[i] = s.strides[i][:0]
	}
	window := int32(s.begin / s.view.WindowLength())
	for _, state := range starts {
		if s.allows(state, s.begin) {
			s.put(0, s.record(label{value: s.gain(s.reachOf(state), window), time: s.begin, parent: -1, state: state, window: window, opens: true}))
		}
	}
	for stride := range count - 1 {
		chosen := s.choose(stride, s.width)
		s.stamp++
		for _, key := range chosen {
			at := int32(^uint32(key))
			s.recall(at)
			s.extend(at, stride)
			s.forget(0)
			s.wait(at, stride)
		}
	}
	if s.lastLeg {
		return s.finisher
	}
	if chosen := s.choose(count-1, 1); len(chosen) > 0 {
		return int32(^uint32(chosen[0]))
	}
	return -1
}

func (s *search) reachOf(state int32) streets.Set { return s.view.Reach.Of(int(s.arcs[state].head)) }

// allows reports whether a walk that is in a state at some time can still finish the trip.
func (s *search) allows(state int32, time layout.Millis) bool {
	if s.toGoal != nil {
		return time+s.toGoal.takes[state] <= s.end
	}
	return time <= s.end && (s.lastLeg || s.lasting[state])
}

func (s *search) record(l label) int32 {
	at := int32(len(s.labels))
	s.labels = append(s.labels, l)
	if s.lastLeg && (s.toGoal == nil || s.toGoal.takes[l.state] == 0) && (s.finisher < 0 || l.value > s.labels[s.finisher].value) {
		s.finisher = at
	}
	return at
}

func (s *search) put(stride int, at int32) {
	stride = min(stride, len(s.strides)-1)
	s.strides[stride] = append(s.strides[stride], at)
}

func (s *search) startOf(stride int) layout.Millis { return s.begin + layout.Millis(stride)*s.stride }

// score is a label's value, less what the time since a moment would have earned, plus some of what lies ahead.
func (s *search) score(l *label, since layout.Millis) float32 {
	ahead := float32(trust*float32(min(s.end-since, lookahead))) - float32(l.time-since)
	return float32(l.value) + float32(s.guide[l.state]*ahead)
}

// choose returns the best label of each of a stride's most promising states, as keys, the best first.
func (s *search) choose(stride, width int) []uint64 {
	s.stamp++
	since := s.startOf(stride)
	for _, at := range s.strides[stride] {
		l := &s.labels[at]
		if score, m := s.score(l, since), &s.marks[l.state]; m.stamp != s.stamp || score > m.score {
			*m = mark{s.stamp, at, score}
		}
	}
	s.keys = s.keys[:0]
	for _, at := range s.strides[stride] {
		if m := s.marks[s.labels[at].state]; m.label == at {
			s.keys = append(s.keys, uint64(ordered(m.score))<<32|uint64(^uint32(at)))
		}
	}
	s.Work += int64(3 * len(s.strides[stride]))
	best := problem.Greatest(s.keys, 4*width)
	slices.Sort(best)
	slices.Reverse(best)
	// The best labels are mostly one walk's near twins, so each district may have only a few.
	chosen := best[:0]
	for _, key := range best {
		district := &s.districts[s.arcs[s.labels[^uint32(key)].state].district]
		if district.stamp != s.stamp {
			*district = mark{stamp: s.stamp}
		}
		if district.label++; district.label <= quota && len(chosen) < width {
			chosen = append(chosen, key)
		}
	}
	return chosen
}

// extend drives on from a label in every way, until the stride is over.
func (s *search) extend(at int32, stride int) {
	from := s.labels[at]
	for _, e := range s.forward.from(from.state) {
		l := label{time: from.time + e.takes, parent: at, state: e.to, window: from.window, driven: true}
		if !s.allows(l.state, l.time) {
			continue
		}
		a := &s.arcs[l.state]
		gain := s.gainUnseen(a.sliver, l.window)
		if late := l.time - layout.Millis(l.window+1)*s.view.WindowLength(); late >= 0 {
			// Only the links that end before the window does earn in it.
			links := int64(len(a.links))
			gain = gain * min(links-1, links*int64(max(0, a.takes-late))/int64(a.takes)) / links
		}
		l.value = from.value + gain
		if s.open(&l); l.opens || l.time >= s.startOf(stride+1) {
			s.put(max(stride+1, int((l.time-s.begin)/s.stride)), s.record(l))
			continue
		}
		if score, m := s.score(&l, s.startOf(stride)), &s.marks[l.state]; m.stamp != s.stamp || score > m.score {
			*m = mark{stamp: s.stamp, score: score}
			kept := len(s.undo.Words)
			s.remember(a.sliver)
			s.extend(s.record(l), stride)
			s.forget(kept)
		}
	}
}

// wait lets a label stay where it is until the stride is over.
func (s *search) wait(at int32, stride int) {
	l := s.labels[at]
	until := min(s.startOf(stride+1), s.end)
	if s.arcs[l.state].canWait && until > l.time && s.allows(l.state, until) {
		l.time, l.parent, l.driven, l.opens = until, at, false, false
		s.open(&l)
		s.put(stride+1, s.record(l))
	}
}

// open lets a label earn its reach afresh if a new window has begun.
func (s *search) open(l *label) {
	if length := s.view.WindowLength(); l.time >= layout.Millis(l.window+1)*length {
		l.window, l.opens = int32(l.time/length), true
		l.value += s.gain(s.reachOf(l.state), l.window)
	}
}

// recall sets seen to what a walk has covered in its window near where it is.
func (s *search) recall(at int32) {
	here := &s.arcs[s.labels[at].state]
	for l := &s.labels[at]; ; l = &s.labels[l.parent] {
		a := &s.arcs[l.state]
		dx, dy := a.x-here.x, a.y-here.y
		near := float32(dx*dx)+float32(dy*dy) <= here.near*here.near
		s.Work++
		switch {
		case l.opens && near:
			s.remember(s.reachOf(l.state))
			return
		case l.opens:
			return
		case l.driven && near:
			s.remember(a.sliver)
		}
	}
}

func (s *search) remember(set streets.Set) {
	for i, word := range set.Words {
		s.undo.Words, s.undo.Bits = append(s.undo.Words, word), append(s.undo.Bits, s.seen[word])
		s.seen[word] |= set.Bits[i]
	}
	s.Work += int64(len(set.Words)) / 2
}

// forget undoes all but the first so many words remembered.
func (s *search) forget(kept int) {
	for i := len(s.undo.Words) - 1; i >= kept; i-- {
		s.seen[s.undo.Words[i]] = s.undo.Bits[i]
	}
	s.undo.Words, s.undo.Bits = s.undo.Words[:kept], s.undo.Bits[:kept]
}

// gain returns what the field has left of a set in a window.
func (s *search) gain(set streets.Set, window int32) int64 { return s.gainBeyond(set, window, 0) }

// gainUnseen is gain, but for what the walk in hand has covered.
func (s *search) gainUnseen(set streets.Set, window int32) int64 {
	return s.gainBeyond(set, window, 1<<64-1)
}

func (s *search) gainBeyond(set streets.Set, window int32, heeded uint64) int64 {
	if int(window) >= len(s.weights.RowOf) {
		return 0
	}
	rows, row, covered := int32(s.weights.Rows), s.weights.RowOf[window], s.coveredIn(window)
	for i, word := range set.Words {
		s.index[i], s.masks[i] = word*rows+row, set.Bits[i]&^(covered[word]|s.seen[word]&heeded)
	}
	s.Work += 6 + int64(len(set.Words))/2
	return layout.Kernels.Sum(s.weights.Words, s.index[:len(set.Words)], s.masks)
}

// ordered returns bits that sort as the numbers do.
func ordered(v float32) uint32 {
	bits := math.Float32bits(v)
	return bits ^ (uint32(int32(bits)>>31) | 1<<31)
}

package relax

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"

	"rsuplan/internal/solver/kernel"
	"rsuplan/internal/solver/streets/layout"
	"rsuplan/internal/streets"
)

// fine scales weights, so that a charge for each millisecond is a whole number.
const fine = 1 << 10

// mostWalks bounds the cycles, and the paths, that one search returns.
const mostWalks = 1500

// walks finds the relaxed walks, on all links, that earn more than they are charged. A link earns its
// sliver: what its head reaches and its tail does not. That never underrates a walk within a window,
// and a turn straight back earns nothing, since it leads to where the walk has just been.
type walks struct {
	*layout.Roads
	view *layout.View
	// slivers holds those of all links, each from its start.
	slivers streets.Set
	starts  []int32
	// plane is the multipliers. At them, earns is by link, and reaches by the points where a route can be.
	plane          []kernel.Word
	earns, reaches []int64

	tree
	work int64
}

// walk is a cycle, with start -1, or a path from a point.
type walk struct {
	start  int32
	links  []int32
	millis layout.Millis
}

func newWalks(v *layout.View) *walks {
	roads := v.Roads()
	w := &walks{
		Roads: roads, view: v, starts: make([]int32, 1, len(roads.Links)+1), tree: newTree(len(roads.Links)),
		plane: make([]kernel.Word, len(v.Day)), earns: make([]int64, len(roads.Links)), reaches: make([]int64, len(v.Reach.Rank)),
	}
	var union layout.Union
	for _, link := range roads.Links {
		union.Add(v.Reach.Of(int(link.To)))
		union.MoveTo(&w.slivers, v.Weighty, v.Reach.Of(int(link.From)))
		w.starts = append(w.starts, int32(len(w.slivers.Words)))
	}
	return w
}

func (w *walks) sliver(link int32) streets.Set {
	first, end := w.starts[link], w.starts[link+1]
	return streets.Set{Words: w.slivers.Words[first:end], Bits: w.slivers.Bits[first:end]}
}

// value takes the points' multipliers, rounded down.
func (w *walks) value(points []point) {
	for bit := range points {
		w.plane[bit>>6][bit&63] = uint32(points[bit].multiplier())
	}
	for link := range int32(len(w.Links)) {
		w.earns[link] = fine * layout.Sum(w.plane, w.sliver(link))
	}
	for point := range int32(len(w.reaches)) {
		if w.Usable[point] {
			w.reaches[point] = fine * layout.Sum(w.plane, w.view.Reach.Of(int(point)))
		}
	}
	w.work += int64(len(w.slivers.Words)/2 + 3*len(w.reaches))
}

// richest returns a high rate of earning for each millisecond, and the most that any point reaches.
func (w *walks) richest() (rate, reach float64) {
	rates := make([]float64, len(w.Links)+1)
	for link, l := range w.Links {
		rates[link] = float64(w.earns[link]) / float64(l.Takes)
	}
	slices.Sort(rates)
	return max(1, rates[len(w.Links)*999/1000]) / fine, float64(max(1, slices.Max(w.reaches))) / fine
}

// millis is at most the true time of a turn and its link, which is rounded in [layout.Link].
func (w *walks) millis(turn layout.Turn) layout.Millis { return w.Takes(turn) - 1 }

// search returns cycles that earn more than perMilli for their time, and paths that earn over perPath
// more. If there is no such cycle it says so, and excess is then at least what any walk earns beyond its time.
//
// It is Bellman and Ford's longest-path search with Tarjan's subtree disassembly, which meets a cycle
// as soon as one closes. Such a cycle's earnings are lowered, so that the search goes on to others.
func (w *walks) search(perMilli, perPath float64) (found []walk, excess float64, exact bool) {
	rate := int64(perMilli * fine)
	w.reset(func(link int32) int64 {
		return w.reaches[w.Links[link].From] + w.earns[link] - rate*int64(w.millis(layout.Turn{Link: link}))
	})
	earns := slices.Clone(w.earns)
	exact = true
	for limit := w.steps + 40*int64(len(w.Links)+100); len(found) < mostWalks; {
		from, ok := w.pop()
		if !ok || w.steps > limit && !exact {
			break
		}
		for _, turn := range w.Turns(from) {
			value := w.nodes[from].value - rate*int64(w.millis(turn))
			if !turn.Back {
				value += earns[turn.Link]
			}
			if value > w.nodes[turn.Link].value && !w.graft(turn.Link, from, value) {
				exact = false
				if cycle := w.trace(from, turn.Link); w.cheapen(cycle, earns, rate) {
					found = append(found, cycle)
				}
			}
		}
	}
	best := slices.Max(w.reaches)
	for link := range w.Links {
		best = max(best, w.nodes[link].value)
	}
	w.work, w.steps = w.work+3*w.steps, 0
	return append(found, w.paths(int64(perPath*fine))...), float64(best) / fine, exact
}

// trace returns the cycle from first to last in the tree; or with first -1, the path to last.
func (w *walks) trace(last, first int32) walk {
	found := walk{start: -1}
	for link := last; ; link = w.nodes[link].parent {
		if found.links = append(found.links, link); link == first || w.nodes[link].parent == w.root() {
			break
		}
	}
	slices.Reverse(found.links)
	if first < 0 {
		found.start = w.Links[found.links[0]].From
	}
	for turn := range w.turnsOf(found) {
		found.millis += w.millis(turn)
	}
	w.steps += int64(len(found.links))
	return found
}

func (w *walks) turnsOf(found walk) iter.Seq[layout.Turn] {
	return func(yield func(layout.Turn) bool) {
		before := int32(-1)
		if found.start < 0 {
			before = w.Links[found.links[len(found.links)-1]].From
		}
		for _, link := range found.links {
			if !yield(layout.Turn{Link: link, Back: w.Links[link].To == before}) {
				return
			}
			before = w.Links[link].From
		}
	}
}

// cheapen scales a cycle's earnings to half of its charge, and reports whether they were over.
func (w *walks) cheapen(cycle walk, earns []int64, rate int64) bool {
	var sum int64
	for turn := range w.turnsOf(cycle) {
		if !turn.Back {
			sum += earns[turn.Link]
		}
	}
	charge := rate * int64(cycle.millis)
	if sum <= charge {
		return false
	}
	for _, link := range cycle.links {
		earns[link] = int64(float64(earns[link]) * (0.5 * float64(charge) / float64(sum)))
	}
	return true
}

// paths returns the best paths that end with more than a floor, and that lie apart from each other.
func (w *walks) paths(floor int64) (found []walk) {
	type end struct {
		value       int64
		point, link int32
	}
	var ends []end
	for link, l := range w.Links {
		if n := &w.nodes[link]; n.value > floor && n.depth > 0 {
			ends = append(ends, end{n.value, l.To, int32(link)})
		}
	}
	for point, reach := range w.reaches {
		if reach > floor {
			ends = append(ends, end{reach, int32(point), -1})
		}
	}
	slices.SortFunc(ends, func(a, b end) int {
		return cmp.Or(cmp.Compare(b.value, a.value), cmp.Compare(a.point, b.point), cmp.Compare(a.link, b.link))
	})
	taken, passed := make([]bool, 64*len(w.plane)), make([]bool, len(w.Links))
	for _, e := range ends {
		if taken[w.view.Reach.Rank[e.point]] || len(found) == mostWalks {
			continue
		}
		path := walk{start: e.point}
		if e.link >= 0 {
			path = w.trace(e.link, -1)
		}
		for bit := range eachBit(w.view.Reach.Of(int(e.point))) {
			taken[bit] = true
		}
		fresh := 0
		for _, link := range slices.Backward(path.links) {
			if passed[link] {
				break
			}
			passed[link], fresh = true, fresh+1
			for bit := range eachBit(w.sliver(link)) {
				taken[bit] = true
			}
		}
		// One that is mostly a better path's trunk will come again if it matters.
		if 4*fresh >= len(path.links) {
			found = append(found, path)
		}
	}
	w.work += int64(20 * len(ends))
	return found
}

// pointsOf lists the bits that a walk earns, each as often as it does.
func (w *walks) pointsOf(found walk) (points []int32) {
	if found.start >= 0 {
		points = slices.AppendSeq(points, eachBit(w.view.Reach.Of(int(found.start))))
	}
	for turn := range w.turnsOf(found) {
		if !turn.Back {
			points = slices.AppendSeq(points, eachBit(w.sliver(turn.Link)))
		}
	}
	w.work += int64(len(points) / 2)
	return points
}

func eachBit(set streets.Set) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for i, word := range set.Words {
			for rest := set.Bits[i]; rest != 0; rest &= rest - 1 {
				if !yield(64*word + int32(bits.TrailingZeros64(rest))) {
					return
				}
			}
		}
	}
}

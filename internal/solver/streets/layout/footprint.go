package layout

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"

	"rsuplan/internal/solver/problem"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

// Footprint is what one unit covers: the same points all day, or a strip for each word that it passes.
type Footprint struct {
	Standing streets.Set
	Strips   []Strip
}

// Strip is the points of one word that a moving unit covers, in each window in which it covers any.
// Windows rise.
type Strip struct {
	Word    int32
	Windows []int32
	Masks   []uint64
}

// Part returns a moving unit's strips in one part of the map.
func (f *Footprint) Part(random *rand.Rand) problem.Footprint {
	a, b := random.IntN(len(f.Strips)+1), random.IntN(len(f.Strips)+1)
	return &Footprint{Strips: f.Strips[min(a, b):max(a, b)]}
}

// Union gathers sets of points. The zero value is empty.
type Union struct {
	masks []uint64
	words []int32
}

// Add adds a set.
func (u *Union) Add(set streets.Set) {
	if n := len(set.Words); n > 0 && int(set.Words[n-1]) >= len(u.masks) {
		u.masks = append(u.masks, make([]uint64, int(set.Words[n-1])+1-len(u.masks))...)
	}
	for i, word := range set.Words {
		if u.masks[word] == 0 {
			u.words = append(u.words, word)
		}
		u.masks[word] |= set.Bits[i]
	}
}

// MoveTo appends the union's points that are wanted, and not among some others, to a set, and empties it.
func (u *Union) MoveTo(set *streets.Set, wanted []uint64, but streets.Set) {
	for i, word := range but.Words {
		if int(word) < len(u.masks) {
			u.masks[word] &^= but.Bits[i]
		}
	}
	for _, word := range u.words {
		if mask := u.masks[word] & wanted[word]; mask != 0 {
			set.Words, set.Bits = append(set.Words, word), append(set.Bits, mask)
		}
		u.masks[word] = 0
	}
	u.words = u.words[:0]
}

// tracer turns passes into footprints.
type tracer struct {
	union Union
	// met and windows list a footprint's words in order of time.
	met     streets.Set
	windows []int32
	// sizes is by word, and 0 between footprints.
	sizes []int32
}

func (t *tracer) trace(v *View, passes model.Passes) *Footprint {
	t.met.Words, t.met.Bits, t.windows = t.met.Words[:0], t.met.Bits[:0], t.windows[:0]
	window := 0
	closeWindow := func() {
		t.union.MoveTo(&t.met, v.Weighty, streets.Set{})
		for len(t.windows) < len(t.met.Words) {
			t.windows = append(t.windows, int32(window))
		}
	}
	for _, pass := range passes {
		for j := max(window, v.Windows.Of(pass.Arrive)); j <= min(v.Windows.Of(pass.Leave), v.Windows.Count-1); j++ {
			if j != window {
				closeWindow()
				window = j
			}
			t.union.Add(v.Reach.Of(pass.Point))
		}
	}
	closeWindow()
	return &Footprint{Strips: t.strips(len(v.Weighty))}
}

// strips sorts what was met by word.
func (t *tracer) strips(words int) (strips []Strip) {
	if t.sizes == nil {
		t.sizes = make([]int32, words)
	}
	var used []int32
	for _, word := range t.met.Words {
		if t.sizes[word]++; t.sizes[word] == 1 {
			used = append(used, word)
		}
	}
	slices.Sort(used)
	windows, masks, at := make([]int32, len(t.windows)), make([]uint64, len(t.windows)), int32(0)
	strips = make([]Strip, len(used))
	for i, word := range used {
		end := at + t.sizes[word]
		strips[i], t.sizes[word], at = Strip{word, windows[at:end], masks[at:end]}, at, end
	}
	for i, word := range t.met.Words {
		windows[t.sizes[word]], masks[t.sizes[word]] = t.windows[i], t.met.Bits[i]
		t.sizes[word]++
	}
	for _, word := range used {
		t.sizes[word] = 0
	}
	return strips
}

// Fleet is what the transit vehicles cover.
type Fleet struct {
	Footprints []*Footprint
	// Alone is each vehicle's weight with no other unit.
	Alone []int64
	// Riders lists, by word, the vehicles that pass it.
	Riders [][]Rider
}

// Rider is one vehicle's strip.
type Rider struct {
	Vehicle int32
	*Strip
}

func newFleet(v *View) *Fleet {
	vehicles := v.Instance.Transit
	f := &Fleet{make([]*Footprint, len(vehicles)), make([]int64, len(vehicles)), make([][]Rider, len(v.Weighty))}
	var group sync.WaitGroup
	for first, cores := 0, runtime.GOMAXPROCS(0); first < cores; first++ {
		group.Go(func() {
			var t tracer
			var rows []int32
			for i := first; i < len(vehicles); i += cores {
				f.Footprints[i] = t.trace(v, vehicles[i].Passes)
				for _, strip := range f.Footprints[i].Strips {
					rows = rows[:0]
					for _, window := range strip.Windows {
						rows = append(rows, v.Weights.RowOf[window])
					}
					f.Alone[i] += Kernels.Sum(v.Weights.Of(strip.Word), rows, strip.Masks)
				}
			}
		})
	}
	group.Wait()
	for vehicle, footprint := range f.Footprints {
		for i := range footprint.Strips {
			strip := &footprint.Strips[i]
			f.Riders[strip.Word] = append(f.Riders[strip.Word], Rider{int32(vehicle), strip})
		}
	}
	return f
}

// Package kernel holds the solver's inner loops, with vector instructions where the processor has them
// and with a pure-Go twin, which gives the same bytes, elsewhere. For streets they are sums over words
// of bits; for cells they advance the longest-path DP by one slot over a whole map.
//
// A map is stored as blocks of [Lanes] cells that lie side by side. Only blocks with a cell exist, so
// a sparse map does not pay for its bounding box. A plane holds a value for each lane of each block.
// The first and last block are empty guards, which lets a kernel read one lane past either side.
// Values are unsigned, and a side with no edge reads as 0, which no maximum prefers.
package kernel

//go:generate go -C _gen run . -out ../kernels_amd64.s -stubs ../stubs_amd64.go -pkg kernel

// Lanes is the number of cells in a block.
const Lanes = 16

// The sides of a cell. Side s faces side s^1.
const (
	Left = iota
	Right
	Below
	Above
	Sides
)

// Best indexes the plane of [Planes] that leaves out no side.
const Best = Sides

// Block says where a block's neighbours lie, and which of its lanes have an edge on each side.
// The assembly knows its layout.
type Block struct {
	// Below and Above are the first lanes of the blocks there, or 0 when there is none.
	Below, Above uint32
	// bySide has a bit a lane, as AVX-512 wants it; byLane has a bit a side, as AVX2 does.
	bySide [Sides]uint16
	byLane [Lanes]uint8
}

// Join gives a lane an edge on one side.
func (b *Block) Join(lane, side int) {
	b.bySide[side] |= 1 << lane
	b.byLane[lane] |= 1 << side
}

// Planes is the state of walks that remember their last move. Plane s holds the best walk to each
// cell that did not come in by side s, and plane [Best] the best of all.
type Planes [Sides + 1][]uint32

// Set is one implementation of the kernels.
type Set struct {
	Name  string
	step  func(blocks []Block, first int, next, prev, weight *uint32)
	turn  func(blocks []Block, first int, next, prev *Planes, weight *uint32)
	words wordKernels
}

// Fastest returns the best of [Available].
func Fastest() Set {
	sets := Available()
	return sets[len(sets)-1]
}

// Available returns the sets that this processor runs, slowest first. The first is the pure-Go twin.
func Available() []Set { return append([]Set{{Name: "go", words: wordsGo}}, vectorSets()...) }

// Step sets, for the blocks from first up to end, next = weight + the greatest of prev at the cell and
// at its neighbours.
func (s Set) Step(blocks []Block, first, end int, next, prev, weight []uint32) {
	if first >= end {
		return
	}
	checkRange(blocks, first, end, next, prev, weight)
	if s.step == nil {
		stepGo(blocks, first, end, next, prev, weight)
		return
	}
	s.step(blocks[first:end], first, &next[0], &prev[0], &weight[0])
}

// Turn is [Set.Step] within a window: a walk earns nothing by staying, nor by going straight back to
// the cell that it came from.
func (s Set) Turn(blocks []Block, first, end int, next, prev *Planes, weight []uint32) {
	if first >= end {
		return
	}
	for plane := range next {
		checkRange(blocks, first, end, next[plane], prev[plane], weight)
	}
	if s.turn == nil {
		turnGo(blocks, first, end, next, prev, weight)
		return
	}
	s.turn(blocks[first:end], first, next, prev, &weight[0])
}

// checkRange stands in for the bounds checks that assembly lacks.
func checkRange(blocks []Block, first, end int, next, prev, weight []uint32) {
	if first < 1 || end >= len(blocks) || min(len(next), len(prev), len(weight)) < len(blocks)*Lanes {
		panic("kernel: a pass leaves its planes")
	}
}

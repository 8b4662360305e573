package streets

import (
	"context"
	"iter"
	"math"
	"math/bits"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

// Reach holds the points that a unit at each point serves, as bits. Points are numbered along a Hilbert
// curve, so that one reach is a few words. It is never changed, and is safe for concurrent use.
type Reach struct {
	// Order[bit] is a point and Rank[point] is its bit. Added points have no bit, and Rank stops short of them.
	Order, Rank []int32
	// blocks hold the sets of the city's own points, blockPoints to each, in the order of their bits.
	blocks []block
	added  block
}

// Set is a set of points. Words rise, and no word of Bits is 0. Bit b of word w stands for Order[64*w+b].
type Set struct {
	Words []int32
	Bits  []uint64
}

// blockPoints is how many points make one piece of work.
const blockPoints = 512

// block holds sets one after another: set i is from starts[i] to starts[i+1].
type block struct {
	starts []int
	Set
}

func (b *block) set(i int) Set {
	from, to := b.starts[i], b.starts[i+1]
	return Set{b.Words[from:to:to], b.Bits[from:to:to]}
}

func (b *block) reset() { b.starts, b.Words, b.Bits = append(b.starts[:0], 0), b.Words[:0], b.Bits[:0] }

// endSet ends the set whose words were appended last.
func (b *block) endSet() { b.starts = append(b.starts, len(b.Words)) }

func (b *block) clone() block {
	return block{slices.Clone(b.starts), Set{append([]int32(nil), b.Words...), append([]uint64(nil), b.Bits...)}}
}

// Of returns what a unit at the point serves. The caller must not change it.
func (r *Reach) Of(point int) Set {
	if point >= len(r.Rank) {
		return r.added.set(point - len(r.Rank))
	}
	bit := uint(r.Rank[point])
	return r.blocks[bit/blockPoints].set(int(bit % blockPoints))
}

// Words is the number of words that hold a bit for every point.
func (r *Reach) Words() int { return (len(r.Order) + 63) / 64 }

// Points yields the points of a set.
func (r *Reach) Points(s Set) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range s.Words {
			for rest := s.Bits[i]; rest != 0; rest &= rest - 1 {
				if !yield(int(r.Order[64*int(word)+bits.TrailingZeros64(rest)])) {
					return
				}
			}
		}
	}
}

func newReach(order []int32) *Reach {
	r := &Reach{Order: order, Rank: make([]int32, len(order)), blocks: make([]block, (len(order)+blockPoints-1)/blockPoints)}
	for bit, point := range order {
		r.Rank[point] = int32(bit)
	}
	return r
}

// radio holds an instance's reach once it is computed.
type radio struct {
	computing sync.Mutex
	reach     *Reach
	// base is the instance that [Instance.With] copied, whose own points reach the same.
	base *Instance
}

// radioMutex guards the fields Instance.radio and radio.reach. It is not in the instance, so that one can be copied.
var radioMutex sync.Mutex

func (in *Instance) sharedRadio() *radio {
	radioMutex.Lock()
	defer radioMutex.Unlock()
	if in.radio == nil {
		in.radio = &radio{}
	}
	return in.radio
}

// knownReach returns the reach, or nil if it has not been computed.
func (in *Instance) knownReach() *Reach {
	radioMutex.Lock()
	defer radioMutex.Unlock()
	if in.radio == nil {
		return nil
	}
	return in.radio.reach
}

// Reach returns the reach of every point, computing it if need be. It takes a lock, so keep the
// result rather than calling it in a loop.
func (in *Instance) Reach() *Reach {
	_ = in.ComputeReach(context.Background()) // It fails only when cancelled.
	return in.knownReach()
}

// ComputeReach computes the reach of a valid instance on all cores, unless it is known already.
func (in *Instance) ComputeReach(ctx context.Context) error {
	shared := in.sharedRadio()
	shared.computing.Lock()
	defer shared.computing.Unlock()
	if in.knownReach() != nil {
		return nil
	}
	var r Reach
	if shared.base == nil {
		r = *newReach(HilbertOrder(in.Points[:in.own()]))
	} else {
		if err := shared.base.ComputeReach(ctx); err != nil {
			return err
		}
		r = *shared.base.knownReach()
	}
	town := newTownscape(in, r.Order)
	if shared.base == nil {
		town.castAll(ctx, r.blocks)
	}
	c := &caster{townscape: town}
	c.out.reset()
	for point := in.own(); point < len(in.Points) && ctx.Err() == nil; point++ {
		c.gather(boxOf(in.Points[point]))
		c.cast(in.Points[point], false)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	r.added = c.out.clone()
	radioMutex.Lock()
	defer radioMutex.Unlock()
	shared.reach = &r
	return nil
}

// castAll fills the blocks, or stops early if ctx ends.
func (t *townscape) castAll(ctx context.Context, blocks []block) {
	// Neighbours on the curve share one search for what is near.
	const groupPoints = 16
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(len(blocks), runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			c := &caster{townscape: t}
			for i := int(next.Add(1)) - 1; i < len(blocks); i = int(next.Add(1)) - 1 {
				c.out.reset()
				for bit, end := i*blockPoints, min(len(t.places), (i+1)*blockPoints); bit < end; bit++ {
					if bit%groupPoints == 0 {
						if ctx.Err() != nil {
							return
						}
						c.gather(boxOf(t.places[bit:min(end, bit+groupPoints)]...))
					}
					c.cast(t.places[bit], t.underground[bit/64]>>(bit%64)&1 != 0)
				}
				blocks[i] = c.out.clone()
			}
		})
	}
	workers.Wait()
}

// EstimateReach returns about how many pairs of points are within range of each other, which the time
// and memory of [Instance.ComputeReach] grow with. It takes a small part of that time.
func (in *Instance) EstimateReach() int64 {
	// Nine squares of this side have the area of the range's circle.
	side := in.Range * math.Sqrt(math.Pi) / 3
	counts := map[[2]int32]int64{}
	for _, at := range in.Points {
		counts[[2]int32{int32(math.Floor(at[0] / side)), int32(math.Floor(at[1] / side))}]++
	}
	var pairs int64
	for square, count := range counts {
		for i := range int32(9) {
			pairs += count * counts[[2]int32{square[0] + i%3 - 1, square[1] + i/3 - 1}]
		}
	}
	return pairs
}

package kernel

import "math/bits"

// Word is a value for each of the 64 street points that one word of bits stands for.
type Word [64]uint32

// WordLimit exceeds every value that [Set.Sum] and [Set.Taper] may read.
const WordLimit = 1 << 29

// TaperOne is the height above a load at which [Set.Taper] leaves a weight whole.
const TaperOne = 1 << 16

// wordKernels work on the words plane[index[i]], in the lanes of masks[i]. They report false, and stop,
// at an index outside the plane.
type wordKernels struct {
	sum    func(plane []Word, index []int32, masks []uint64) (uint64, bool)
	fold   func(plane []Word, index []int32, masks []uint64, sums *Word) bool
	spread func(plane []Word, index []int32, masks []uint64, amount uint32) bool
	taper  func(plane []Word, index []int32, loads []Word, top, sums *Word) bool
}

var wordsGo = wordKernels{sumGo, foldGo, spreadGo, taperGo}

func must(inside bool) {
	if !inside {
		panic("kernel: an index leaves its plane")
	}
}

// Sum adds up the lanes of plane[index[i]] that masks[i] has, for every i.
func (s *Set) Sum(plane []Word, index []int32, masks []uint64) int64 {
	sum, inside := s.words.sum(plane, index, masks[:len(index)])
	must(inside)
	return int64(sum)
}

// Fold is [Set.Sum] with the lanes kept apart: it sets sums.
func (s *Set) Fold(plane []Word, index []int32, masks []uint64, sums *Word) {
	must(s.words.fold(plane, index, masks[:len(index)], sums))
}

// Spread adds an amount to the lanes of plane[index[i]] that masks[i] has, for every i.
func (s *Set) Spread(plane []Word, index []int32, masks []uint64, amount uint32) {
	must(s.words.spread(plane, index, masks[:len(index)], amount))
}

// Taper replaces each of loads[i] by a part of the weight in plane[index[i]]: none where the load
// reaches top, all where it is [TaperOne] below, and in proportion between, rounded down. It sets sums
// to the results' total in each lane. Loads and top are signed.
func (s *Set) Taper(plane []Word, index []int32, loads []Word, top, sums *Word) {
	must(s.words.taper(plane, index, loads[:len(index)], top, sums))
}

func sumGo(plane []Word, index []int32, masks []uint64) (sum uint64, inside bool) {
	for i, at := range index {
		word := &plane[at]
		for rest := masks[i]; rest != 0; rest &= rest - 1 {
			sum += uint64(word[bits.TrailingZeros64(rest)&63])
		}
	}
	return sum, true
}

func foldGo(plane []Word, index []int32, masks []uint64, sums *Word) bool {
	*sums = Word{}
	for i, at := range index {
		word := &plane[at]
		for rest := masks[i]; rest != 0; rest &= rest - 1 {
			lane := bits.TrailingZeros64(rest) & 63
			sums[lane] += word[lane]
		}
	}
	return true
}

func spreadGo(plane []Word, index []int32, masks []uint64, amount uint32) bool {
	for i, at := range index {
		word := &plane[at]
		for rest := masks[i]; rest != 0; rest &= rest - 1 {
			word[bits.TrailingZeros64(rest)&63] += amount
		}
	}
	return true
}

func taperGo(plane []Word, index []int32, loads []Word, top, sums *Word) bool {
	*sums = Word{}
	for i, at := range index {
		load := &loads[i]
		for lane, weight := range &plane[at] {
			room := max(0, min(int32(top[lane]-load[lane]), TaperOne))
			load[lane] = min(weight, uint32(int32(float32(float32(room)*(1.0/TaperOne))*float32(int32(weight)))))
			sums[lane] += load[lane]
		}
	}
	return true
}

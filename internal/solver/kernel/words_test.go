package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func randomWords(r *rand.Rand, count int, below uint32) []Word {
	words := make([]Word, count)
	for i := range words {
		for lane := range words[i] {
			words[i][lane] = []uint32{r.Uint32N(below), below - 1, 0}[r.IntN(5)/2]
		}
	}
	return words
}

func TestWordKernelsMatchTheirDefinitions(t *testing.T) { eachSet(t, matchesTheDefinitions) }

func matchesTheDefinitions(t *testing.T, s Set) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		plane, loads, top := randomWords(r, 7, WordLimit), randomWords(r, trial%20, 3*TaperOne), &randomWords(r, 1, 3*TaperOne)[0]
		top[3] = -top[3]
		index, masks := make([]int32, len(loads)), make([]uint64, len(loads))
		var sum int64
		var folded, tapered Word
		spread, left := slices.Clone(plane), slices.Clone(loads)
		for i := range index {
			index[i], masks[i] = r.Int32N(7), []uint64{r.Uint64(), 1<<64 - 1, 0}[r.IntN(5)/2]
			for lane, weight := range plane[index[i]] {
				if masks[i]>>lane&1 == 1 {
					sum, folded[lane] = sum+int64(weight), folded[lane]+weight
					spread[index[i]][lane] += 77
				}
				part := min(1, max(0, float32(int32(top[lane]-loads[i][lane]))/TaperOne))
				left[i][lane] = min(weight, uint32(part*float32(weight)))
				tapered[lane] += left[i][lane]
			}
		}
		sums, gotSpread, gotLeft := [2]Word{{1}, {1}}, slices.Clone(plane), slices.Clone(loads)
		s.Fold(plane, index, masks, &sums[0])
		s.Spread(gotSpread, index, masks, 77)
		s.Taper(plane, index, gotLeft, top, &sums[1])
		if s.Sum(plane, index, masks) != sum || sums != [2]Word{folded, tapered} || !slices.Equal(gotSpread, spread) || !slices.Equal(gotLeft, left) {
			t.Fatalf("%s differs in trial %d", s.Name, trial)
		}
	}
}

func TestAnIndexOutsideThePlanePanics(t *testing.T) {
	eachSet(t, func(t *testing.T, s Set) {
		index, masks := []int32{0, 0}, []uint64{1, 1}
		for name, kernel := range map[string]func(){
			"Sum":    func() { s.Sum(make([]Word, 2), index, masks) },
			"Fold":   func() { s.Fold(make([]Word, 2), index, masks, &Word{}) },
			"Spread": func() { s.Spread(make([]Word, 2), index, masks, 1) },
			"Taper":  func() { s.Taper(make([]Word, 2), index, make([]Word, 2), &Word{}, &Word{}) },
		} {
			for _, index[1] = range []int32{-1, 2} {
				func() {
					defer func() {
						if recover() == nil {
							t.Errorf("%s used word %d of 2", name, index[1])
						}
					}()
					kernel()
				}()
			}
		}
	})
}

func BenchmarkSum(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 2))
	plane, index, masks := randomWords(r, 96, WordLimit), make([]int32, 96), make([]uint64, 96)
	for i := range index {
		index[i], masks[i] = int32(i), r.Uint64()
	}
	for _, s := range Available() {
		b.Run(s.Name, func(b *testing.B) {
			for b.Loop() {
				s.Sum(plane, index, masks)
			}
		})
	}
}

package route

import (
	"math/rand/v2"
	"testing"
	"time"

	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/kernel"
	"rsuplan/model"
)

// BenchmarkPass reports how many times faster each vector kernel is than the pure-Go twin, over one
// whole pass of the DP on 13,056 cells and 1,440 slots.
func BenchmarkPass(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 1))
	in := &model.Instance{Slots: 1440, SlotSeconds: 60, Weights: model.Weights{PeriodSlots: 60, Values: make([][]float64, 24)}}
	for i := range 13056 {
		in.Cells = append(in.Cells, [2]int{i % 120, i / 120})
		for p := range in.Weights.Values {
			in.Weights.Values[p] = append(in.Weights.Values[p], r.Float64())
		}
	}
	for name, window := range map[string]int{"one-slot": 1, "15-slots": 15} {
		b.Run(name, func(b *testing.B) {
			v := layout.New(in).View(window)
			s, sets := NewPass(v), kernel.Available()
			spent := make([]time.Duration, len(sets))
			for b.Loop() {
				for i, set := range sets {
					s.kernels = set
					began := time.Now()
					s.Run(layout.NewWeights(v), Backward, nil)
					spent[i] += time.Since(began)
				}
			}
			b.ReportMetric(spent[0].Seconds()*1000/float64(b.N), "go-ms")
			for i, set := range sets[1:] {
				b.ReportMetric(float64(spent[0])/float64(spent[i+1]), "x-"+set.Name)
			}
		})
	}
}

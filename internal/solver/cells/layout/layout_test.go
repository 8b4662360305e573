package layout

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/solvetest"
	"rsuplan/model"
)

func flatCity(cells [][2]int, slots int, weight func(cell int) float64) *model.Instance {
	row := make([]float64, len(cells))
	for cell := range row {
		row[cell] = weight(cell)
	}
	return &model.Instance{Slots: slots, SlotSeconds: 1, Cells: cells, Weights: model.Weights{PeriodSlots: slots, Values: [][]float64{row}}}
}

func TestLayoutKeepsTheEdges(t *testing.T) {
	solvetest.Seeded(50, func(seed int, r *rand.Rand) {
		in := solvetest.City(r, 1+r.IntN(120), 1, 0)
		p := New(in)
		for cell, want := range solvetest.Neighbours(in) {
			got := []int{cell}
			for _, near := range p.Near[p.SpotOf[cell]] {
				if near != 0 {
					got = append(got, int(p.CellAt[near]))
				}
			}
			if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
				t.Fatalf("seed %d: cell %d has neighbours %v, want %v", seed, cell, got, want)
			}
		}
	})
}

func TestThinMapsDoNotPayForTheirBoundingBox(t *testing.T) {
	const length = 4000
	for name, test := range map[string]struct {
		place func(i int) [2]int
		lanes int
	}{
		"east to west":   {func(i int) [2]int { return [2]int{i, 0} }, 1},
		"north to south": {func(i int) [2]int { return [2]int{0, i} }, 1},
		"diagonal":       {func(i int) [2]int { return [2]int{i / 2, (i + 1) / 2} }, 9},
		"far islands":    {func(i int) [2]int { return [2]int{i%2*1_000_000_000 + i/2, i % 2 * 1_000_000} }, 1},
	} {
		cells := make([][2]int, length)
		for i := range cells {
			cells[i] = test.place(i)
		}
		if size := New(flatCity(cells, 1, func(int) float64 { return 1 })).Size(); size > test.lanes*length+64 {
			t.Errorf("%s: %d lanes for %d cells", name, size, length)
		}
	}
}

func TestWeightsCannotOverflowAndNeverRoundDown(t *testing.T) {
	for _, slots := range []int{1, 1440, 1_000_000} {
		for _, window := range []int{1, 7, slots} {
			for _, size := range []float64{1e-150, 1.0 / 3, 1e150} {
				weights := []float64{size, size / 3e12, 0}
				v := New(flatCity([][2]int{{0, 0}, {1, 0}, {2, 0}}, slots, func(cell int) float64 { return weights[cell] })).View(window)
				richest := int64(0)
				for slot := range slots {
					richest += int64(v.Row(slot / v.Window)[v.SpotOf[0]])
				}
				if richest >= RouteLimit || v.Day[v.SpotOf[1]] == 0 || v.Day[v.SpotOf[2]] != 0 || v.Share(v.Day[v.SpotOf[0]]) < 1/(1+1/3e12) {
					t.Errorf("%d slots, window %d, size %g: a walk earns %d; days %v", slots, window, size, richest, v.Day)
				}
			}
		}
	}
}

func TestCoverKeepsGainsAndLossesTrue(t *testing.T) {
	solvetest.Seeded(30, func(seed int, r *rand.Rand) {
		in := solvetest.City(r, 2+r.IntN(12), 1+r.IntN(150), 8)
		v := New(in).View(1 + r.IntN(3))
		c := NewCover(v).TrackTransit()
		defer c.Release()
		c.TrackLosses()
		held := make([]bool, len(v.Fleet))
		scoreWith := func(changed int) float64 {
			var units []model.Visits
			for i, vehicle := range in.Transit {
				if held[i] != (i == changed) {
					units = append(units, vehicle.Visits)
				}
			}
			return model.Score(in, v.Window, units...)
		}
		for range 20 {
			i := r.IntN(len(held))
			told, change := c.TransitGain[i], math.Abs(scoreWith(i)-scoreWith(-1))
			if held[i] {
				if alone := c.Alone(v.Fleet[i]); math.Abs(alone-change) > 1e-9 {
					t.Fatalf("seed %d: a unit covers %g alone, want %g", seed, alone, change)
				}
				told = c.Loss(problem.Tag(i + 1))
				c.Remove(v.Fleet[i], problem.Tag(i+1))
			} else {
				c.Add(v.Fleet[i], problem.Tag(i+1))
			}
			held[i] = !held[i]
			if math.Abs(v.Share(told)-change) > 1e-6 || math.Abs(v.Share(c.Value)-scoreWith(-1)) > 1e-6 {
				t.Fatalf("seed %d: foretold %g, changed by %g; value %g, score %g", seed, v.Share(told), change, v.Share(c.Value), scoreWith(-1))
			}
		}
		var rows RowReader
		rows.Reset(c.Uncovered())
		for _, j := range r.Perm(v.Windows) {
			for _, spot := range v.Spots {
				if got := rows.Row(j)[spot]; got != c.Left(spot, j) {
					t.Fatalf("seed %d: the sparse weights give %d, the cover %d", seed, got, c.Left(spot, j))
				}
			}
		}
	})
}

func TestMoneyIsExact(t *testing.T) {
	p := New(flatCity([][2]int{{0, 0}, {1, 0}, {2, 0}, {3, 0}}, 1, func(int) float64 { return 1 }))
	for _, test := range []struct {
		budget, price float64
		units         int
	}{{0.3, 0.1, 3}, {2, 2.0 / 3, 3}, {14998.5, 4999.5, 3}, {14998.49, 4999.5, 2}, {3e12 - 0.01, 1e12, 2}, {0, 0, 4}, {0, 0.01, 0}} {
		if got := p.Scenario(model.Params{Budget: test.budget, CostStatic: test.price, WindowSlots: 1}).Limit[problem.Static]; got != test.units {
			t.Errorf("%v buys %d at %v, want %d", test.budget, got, test.price, test.units)
		}
	}
}

func TestGreatest(t *testing.T) {
	solvetest.Seeded(200, func(seed int, r *rand.Rand) {
		var keys []uint64
		for _, key := range r.Perm(r.IntN(40)) {
			keys = append(keys, uint64(key))
		}
		n := r.IntN(45)
		want := slices.Sorted(slices.Values(keys))[max(0, len(keys)-n):]
		if got := slices.Sorted(slices.Values(problem.Greatest(keys, n))); !slices.Equal(got, want) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
	})
}

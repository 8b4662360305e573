package route

import (
	"math/rand/v2"
	"slices"
	"testing"

	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/solvetest"
)

// richestPiece tries every set of cells that a walk of so many slots can cover. There may be 64 cells.
func richestPiece(v *layout.View, row []uint32, slots int) (best uint32) {
	type walk struct {
		cell    int
		covered uint64
	}
	near, walks := solvetest.Neighbours(v.Instance), map[walk]uint32{}
	for cell, spot := range v.SpotOf {
		walks[walk{cell, 1 << cell}] = row[spot]
	}
	for range slots - 1 {
		longer := make(map[walk]uint32, 2*len(walks))
		for w, worth := range walks {
			for _, cell := range near[w.cell] {
				longer[walk{cell, w.covered | 1<<cell}] = worth + row[v.SpotOf[cell]]*uint32(1-w.covered>>cell&1)
			}
		}
		walks = longer
	}
	for _, worth := range walks {
		best = max(best, worth)
	}
	return best
}

func TestLevellingLeavesNoPieceWorthTooMuch(t *testing.T) {
	proofs := 0
	solvetest.Seeded(150, func(seed int, r *rand.Rand) {
		slots := 1 + r.IntN(16)
		v := layout.New(solvetest.City(r, 1+r.IntN(min(40, 12+1000/slots/slots)), 16, 0)).View(16)
		p, best := NewPieces(v, 16), richestPiece(v, v.Row(0), slots)
		level := func(over uint32, steps int) (row []uint32, offers int, proved bool) {
			row = slices.Clone(v.Row(0))
			proved = p.Level(row, Wanted{Slots: slots, Over: over, Steps: steps}, func(walk problem.Route) {
				for i := 1; i < len(walk); i++ {
					if len(walk) > slots || !slices.Contains(v.Near[walk[i-1]][:], walk[i]) {
						t.Fatalf("seed %d: %v is no walk of %d slots", seed, walk, slots)
					}
				}
				offers++
			})
			return row, offers, proved
		}
		if row, offers, proved := level(best, 1e9); !proved || offers > 0 || !slices.Equal(row, v.Row(0)) {
			t.Fatalf("seed %d: found %d pieces worth more than the best", seed, offers)
		}
		if _, offers, _ := level(best-1, 1e9); offers == 0 && best > 0 {
			t.Fatalf("seed %d: missed the best piece", seed)
		}
		over := best - r.Uint32N(best/3+1)
		if row, _, proved := level(over, 1<<r.IntN(24)); proved {
			if proofs++; richestPiece(v, row, slots) > over {
				t.Fatalf("seed %d: a piece is still worth %d, over %d", seed, richestPiece(v, row, slots), over)
			}
		}
	})
	if proofs < 50 || proofs == 150 {
		t.Errorf("%d searches finished; some should, and some should run out of steps", proofs)
	}
}

func TestShuttlesAreFeasible(t *testing.T) {
	solvetest.Seeded(60, func(seed int, r *rand.Rand) {
		in := solvetest.City(r, 1+r.IntN(200), 2+r.IntN(120), 0)
		params := routesOnly(1, 2+r.IntN(in.Slots/2), seed%3 == 0)
		if seed%3 == 1 {
			params.DepotCells = []int{r.IntN(len(in.Cells))}
		}
		scenario := layout.New(in).Scenario(params)
		score(t, scenario, Shuttle(scenario.NewCover(), scenario.Ends.Closed, Sources(scenario.View, scenario.Ends)))
	})
}

func TestAShuttleIsTheBestRouteWhereTrafficKeepsItsPattern(t *testing.T) {
	solvetest.Seeded(40, func(seed int, r *rand.Rand) {
		window := 2 + r.IntN(5)
		in := solvetest.City(r, 1+r.IntN(10), 6*window, 0)
		for period := range in.Weights.Values {
			in.Weights.Values[period] = in.Weights.Values[0]
		}
		scenario := layout.New(in).Scenario(routesOnly(1, window, false))
		got, best := score(t, scenario, Shuttle(scenario.NewCover(), false, scenario.Spots)), solvetest.LongOptimum(in, scenario.Params, 1)
		if got < best-1e-12 {
			t.Fatalf("seed %d: the shuttle scores %g, and the best route %g", seed, got, best)
		}
	})
}

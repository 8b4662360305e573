package bound_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"rsuplan/internal/solver/bound"
	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/solvetest"
	"rsuplan/model"
)

const mostRoutes = 5

// enumerate tries every purchase, in the user's own prices and limits. Sites are numbered as cells.
func enumerate(p model.Params, worth bound.Valuation) (best int64) {
	type unit struct {
		kind  problem.Kind
		price float64
		value int64
	}
	var units []unit
	for cell, value := range worth.Static {
		listed := slices.IndexFunc(p.Sites, func(s model.Site) bool { return s.Cell == cell })
		switch {
		case slices.Contains(p.ExistingCells, cell):
		case listed >= 0:
			units = append(units, unit{problem.Static, p.Sites[listed].Cost, value})
		case len(p.Sites) == 0:
			units = append(units, unit{problem.Static, p.CostStatic, value})
		}
	}
	for _, value := range worth.Transit {
		units = append(units, unit{problem.Transit, p.CostTransit, value})
	}
	units = append(units, slices.Repeat([]unit{{problem.Controllable, p.CostControllable, worth.Route}}, mostRoutes)...)
	limits := [problem.Kinds]*int{p.MaxStatic, p.MaxTransit, p.MaxControllable}
	var buy func(rest []unit, counts [problem.Kinds]int, spent float64, value int64)
	buy = func(rest []unit, counts [problem.Kinds]int, spent float64, value int64) {
		best = max(best, value)
		for i, u := range rest {
			if limit := limits[u.kind]; spent+u.price <= p.Budget+1e-9 && (limit == nil || counts[u.kind] < *limit) {
				more := counts
				more[u.kind]++
				buy(rest[i+1:], more, spent+u.price, value+u.value)
			}
		}
	}
	buy(units, [problem.Kinds]int{}, 0, worth.Free)
	return best
}

func TestTheKnapsackMeetsEnumeration(t *testing.T) {
	solvetest.Seeded(3000, func(seed int, r *rand.Rand) {
		// Small values tie often, and great ones overflow a product with a price.
		most := []int64{4, 1000, 1 << 45}[seed%3]
		values := func(count int) (list []int64) {
			for range count {
				list = append(list, r.Int64N(most))
			}
			return list
		}
		worth := bound.Valuation{Free: r.Int64N(most), Static: values(1 + r.IntN(6)), Transit: values(r.IntN(5)), Route: r.Int64N(most)}
		params := solvetest.Params(r, &model.Instance{Slots: 1, Cells: make([][2]int, len(worth.Static))})
		supply := problem.Supply{
			Vehicles: len(worth.Transit), Routes: mostRoutes,
			SpotOf: func(cell int) problem.Spot { return problem.Spot(cell) }, Useful: func(problem.Spot) bool { return true },
		}
		for cell := range worth.Static {
			supply.Sites = append(supply.Sites, problem.Spot(cell))
		}
		// It is exact at one price for all sites. At several, it may count part of one more.
		var spare int64
		if len(params.Sites) > 1 {
			spare = slices.Max(worth.Static) + 1
			if params.MaxStatic != nil {
				// The limit and the budget are each kept, but not both at once.
				spare *= int64(max(1, *params.MaxStatic))
			}
		}
		if got, want := bound.Prove(problem.Constrain(params, supply), worth), enumerate(params, worth); got < want || got > want+spare {
			t.Fatalf("seed %d: the bound is %d, and the best purchase %d", seed, got, want)
		}
	})
}

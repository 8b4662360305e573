package solvetest

import (
	"maps"
	"math"
	"slices"

	"rsuplan/model"
)

// Exhaustive holds every set of elements that a plan can cover, and the least that each costs.
// The instance may have at most 64 cells × windows.
type Exhaustive struct {
	in     *model.Instance
	window int
	costs  map[uint64]float64
}

// NewExhaustive tries every plan within the params.
func NewExhaustive(in *model.Instance, p model.Params) *Exhaustive {
	e := &Exhaustive{in: in, window: p.WindowSlots}
	var existing uint64
	for _, cell := range p.ExistingCells {
		existing |= e.elements(model.Visit{Cell: cell, Last: in.Slots - 1})
	}
	e.costs = map[uint64]float64{existing: 0}

	statics, buses, routes := map[uint64]float64{}, map[uint64]float64{}, map[uint64]float64{}
	for cell := 0; cell < len(in.Cells) && len(p.Sites) == 0; cell++ {
		statics[e.elements(model.Visit{Cell: cell, Last: in.Slots - 1})] = p.CostStatic
	}
	for _, site := range p.Sites {
		statics[e.elements(model.Visit{Cell: site.Cell, Last: in.Slots - 1})] = site.Cost
	}
	for _, vehicle := range in.Transit {
		buses[e.elements(vehicle.Visits...)] = p.CostTransit
	}
	near := Neighbours(in)
	var walk func(start, cell, slot int, covered uint64)
	walk = func(start, cell, slot int, covered uint64) {
		covered |= e.elements(model.Visit{Cell: cell, First: slot, Last: slot})
		if slot+1 < in.Slots {
			for _, next := range near[cell] {
				walk(start, next, slot+1, covered)
			}
		} else if cell == start || !p.ClosedTours && len(p.DepotCells) == 0 {
			routes[covered] = p.CostControllable
		}
	}
	for cell := range in.Cells {
		if len(p.DepotCells) == 0 || slices.Contains(p.DepotCells, cell) {
			walk(cell, cell, 0, 0)
		}
	}
	e.buy(routes, p.MaxControllable, p.Budget)
	e.buy(statics, p.MaxStatic, p.Budget)
	e.buy(buses, p.MaxTransit, p.Budget)
	return e
}

func (e *Exhaustive) elements(visits ...model.Visit) (set uint64) {
	for _, v := range visits {
		for slot := v.First; slot <= v.Last; slot++ {
			set |= 1 << (slot/e.window*len(e.in.Cells) + v.Cell)
		}
	}
	return set
}

// buy extends every plan by up to limit of the offers.
func (e *Exhaustive) buy(offers map[uint64]float64, limit *int, budget float64) {
	frontier := maps.Clone(e.costs)
	for bought := 0; len(frontier) > 0 && (limit == nil || bought < *limit); bought++ {
		next := map[uint64]float64{}
		for covered, cost := range frontier {
			for set, price := range offers {
				if known, ok := e.costs[covered|set]; cost+price <= budget+1e-9 && (!ok || cost+price < known) {
					e.costs[covered|set], next[covered|set] = cost+price, cost+price
				}
			}
		}
		frontier = next
	}
}

func (e *Exhaustive) score(set uint64) float64 {
	covered, total := 0.0, 0.0
	for slot := range e.in.Slots {
		for cell := range e.in.Cells {
			if total += Weight(e.in, cell, slot); set&e.elements(model.Visit{Cell: cell, First: slot, Last: slot}) != 0 {
				covered += Weight(e.in, cell, slot)
			}
		}
	}
	return covered / total
}

// Optimum returns the greatest NSTC of any plan.
func (e *Exhaustive) Optimum() (best float64) {
	for set := range e.costs {
		best = max(best, e.score(set))
	}
	return best
}

// Cheapest returns the least cost of a plan that reaches the target, or +Inf if none does.
func (e *Exhaustive) Cheapest(target float64) float64 {
	least := math.Inf(1)
	for set, cost := range e.costs {
		if cost < least && e.score(set) >= target-1e-12 {
			least = cost
		}
	}
	return least
}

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
	// weights is by element.
	weights []float64
	costs   map[uint64]float64
	// places is the number of cells or points. Element e lies at place e % places.
	places int
}

// NewExhaustive tries every plan within the params.
func NewExhaustive(in *model.Instance, p model.Params) *Exhaustive {
	e := &Exhaustive{weights: make([]float64, 64), places: len(in.Cells)}
	elements := func(visits ...model.Visit) (set uint64) {
		for _, v := range visits {
			for slot := v.First; slot <= v.Last; slot++ {
				set |= 1 << (slot/p.WindowSlots*len(in.Cells) + v.Cell)
			}
		}
		return set
	}
	var sites []int
	for cell := range in.Cells {
		sites = append(sites, cell)
		for slot := range in.Slots {
			e.weights[slot/p.WindowSlots*len(in.Cells)+cell] += Weight(in, cell, slot)
		}
	}
	buses, routes := map[uint64]float64{}, map[uint64]float64{}
	for _, vehicle := range in.Transit {
		buses[elements(vehicle.Visits...)] = p.CostTransit
	}
	near := Neighbours(in)
	var walk func(start, cell, slot int, covered uint64)
	walk = func(start, cell, slot int, covered uint64) {
		covered |= elements(model.Visit{Cell: cell, First: slot, Last: slot})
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
	e.buyAll(p, sites, func(cell int) uint64 { return elements(model.Visit{Cell: cell, Last: in.Slots - 1}) }, buses, routes)
	return e
}

// buyAll tries every purchase, given the city's own sites and what a static unit covers at a place.
func (e *Exhaustive) buyAll(p model.Params, sites []int, standing func(place int) uint64, buses, routes map[uint64]float64) {
	var existing uint64
	for _, place := range p.ExistingCells {
		existing |= standing(place)
	}
	e.costs = map[uint64]float64{existing: 0}
	statics := map[uint64]float64{}
	for i := 0; i < len(sites) && len(p.Sites) == 0; i++ {
		statics[standing(sites[i])] = p.CostStatic
	}
	for _, site := range p.Sites {
		if cost, known := statics[standing(site.Cell)]; !known || site.Cost < cost {
			statics[standing(site.Cell)] = site.Cost
		}
	}
	e.buy(routes, p.MaxControllable, p.Budget)
	e.buy(statics, p.MaxStatic, p.Budget)
	e.buy(buses, p.MaxTransit, p.Budget)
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
	return e.scoreWithin(set, model.District{Cells: [][2]int{{0, e.places - 1}}})
}

func (e *Exhaustive) scoreWithin(set uint64, district model.District) float64 {
	covered, total := 0.0, 0.0
	for element, weight := range e.weights {
		if !Holds(district, element%e.places) {
			continue
		}
		if total += weight; set>>element&1 != 0 {
			covered += weight
		}
	}
	if total == 0 {
		return 1
	}
	return covered / total
}

// Holds reports whether a cell or a point lies in a district.
func Holds(district model.District, place int) bool {
	return slices.ContainsFunc(district.Cells, func(run [2]int) bool { return run[0] <= place && place <= run[1] })
}

// WithFloor returns the plans that cover a share of each district, and whether there are any.
func (e *Exhaustive) WithFloor(districts []model.District, floor float64) (*Exhaustive, bool) {
	fair := &Exhaustive{e.weights, maps.Clone(e.costs), e.places}
	maps.DeleteFunc(fair.costs, func(set uint64, _ float64) bool {
		return slices.ContainsFunc(districts, func(d model.District) bool { return e.scoreWithin(set, d) < floor-1e-12 })
	})
	return fair, len(fair.costs) > 0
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

package model

import (
	"fmt"
	"slices"

	"rsuplan/internal/fault"
)

const replan = "plan this city again"

// Check returns what the plan costs, or the first way in which it does not fit the instance or breaks
// its own Params. It does not compare the plan's stated figures, which change with the traffic.
func Check(in *Instance, p *Plan) (cost float64, err error) {
	if p.Grid != "" && p.Grid != in.GridID() {
		return 0, fault.New("", "the plan was made for another grid",
			"give the same map, area, --range, --slot and --roads as when it was planned")
	}
	if err := p.Params.Validate(in); err != nil {
		return 0, err
	}
	for _, check := range []func(*Instance) error{p.checkCounts, p.checkTransit, p.checkRoutes} {
		if err := check(in); err != nil {
			return 0, err
		}
	}
	if cost, err = p.staticCost(in); err != nil {
		return 0, err
	}
	cost += float64(p.Params.CostTransit*float64(len(p.Transit))) + float64(p.Params.CostControllable*float64(len(p.Controllable)))
	if cost > p.Params.Budget+max(1e-6, 1e-12*cost) {
		return 0, fault.New("", fmt.Sprintf("the plan costs %g, over its budget of %g", cost, p.Params.Budget), "remove a unit, or raise params.budget")
	}
	return cost, nil
}

func (p *Plan) checkCounts(*Instance) error {
	for _, kind := range []struct {
		name  string
		count int
		limit *int
	}{
		{"static", len(p.Static), p.Params.MaxStatic},
		{"transit", len(p.Transit), p.Params.MaxTransit},
		{"controllable", len(p.Controllable), p.Params.MaxControllable},
	} {
		if kind.limit != nil && kind.count > *kind.limit {
			return fault.New("", fmt.Sprintf("the plan has %d %s units, over its limit of %d", kind.count, kind.name, *kind.limit),
				"remove some, or raise params.max_"+kind.name)
		}
	}
	return nil
}

func (p *Plan) staticCost(in *Instance) (float64, error) {
	prices := make(map[int]float64, len(p.Params.Sites))
	for _, site := range p.Params.Sites {
		if known, twice := prices[site.Cell]; !twice || site.Cost < known {
			prices[site.Cell] = site.Cost
		}
	}
	sum := 0.0
	for _, unit := range p.Static {
		price, listed := prices[unit.Cell]
		switch {
		case !in.hasCell(unit.Cell):
			return 0, in.unknownCell("a static unit", unit.Cell)
		case len(prices) == 0:
			price = p.Params.CostStatic
		case !listed:
			return 0, fault.New("", fmt.Sprintf("cell %d is not among the plan's sites", unit.Cell), "move the unit, or add the site")
		}
		sum += price
	}
	return sum, nil
}

func (p *Plan) checkTransit(in *Instance) error {
	fleet := in.fleet()
	for _, unit := range p.Transit {
		if _, ok := fleet[unit.ID]; !ok {
			return fault.New("", fmt.Sprintf("the city has no transit vehicle %q", unit.ID), replan)
		}
	}
	return nil
}

func (p *Plan) checkRoutes(in *Instance) error {
	if len(p.Controllable) == 0 {
		return nil
	}
	// Edges join cells that share a side, so a cell's eastern and northern ones say it all.
	const east, north = 1, 2
	joined := make([]uint8, len(in.Cells))
	side := func(a, b int) (cell int, bit uint8) {
		from, to := in.Cells[a], in.Cells[b]
		if to[0] < from[0] || to[1] < from[1] {
			a, from, to = b, to, from
		}
		switch to {
		case [2]int{from[0] + 1, from[1]}:
			return a, east
		case [2]int{from[0], from[1] + 1}:
			return a, north
		}
		return a, 0
	}
	for _, edge := range in.Joined() {
		cell, bit := side(edge[0], edge[1])
		joined[cell] |= bit
	}
	for i, unit := range p.Controllable {
		err := p.checkRoute(in, fmt.Sprintf("route %d", i+1), unit.Visits, func(a, b int) bool {
			cell, bit := side(a, b)
			return joined[cell]&bit != 0
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *Plan) checkRoute(in *Instance, name string, route Visits, joined func(a, b int) bool) error {
	slot := 0
	for i, v := range route {
		switch {
		case !in.hasCell(v.Cell):
			return in.unknownCell(name, v.Cell)
		case v.First != slot || v.Last < v.First:
			return fault.New("", fmt.Sprintf("%s has a gap or an overlap at slot %d", name, slot), "a route fills every slot, in order")
		case i > 0 && route[i-1].Cell != v.Cell && !joined(route[i-1].Cell, v.Cell):
			return fault.New("", fmt.Sprintf("%s jumps from cell %d to cell %d, which no edge joins", name, route[i-1].Cell, v.Cell), replan)
		}
		slot = v.Last + 1
	}
	if slot != in.Slots {
		return fault.New("", fmt.Sprintf("%s lasts %d slots, and the day has %d", name, slot, in.Slots), "give the --slot that it was planned with")
	}
	start, depots := route[0].Cell, p.Params.DepotCells
	if (p.Params.ClosedTours || len(depots) > 0) && start != route[len(route)-1].Cell {
		return fault.New("", name+" does not end where it began", replan)
	}
	if len(depots) > 0 && !slices.Contains(depots, start) {
		return fault.New("", name+" does not begin at a depot", replan)
	}
	return nil
}

package model

import (
	"fmt"

	"rsuplan/internal/city/purchase"
	"rsuplan/internal/fault"
)

// Check returns what the plan costs, or the first way in which it does not fit the instance or breaks
// its own Params. It does not compare the plan's stated figures, which change with the traffic.
func Check(in *Instance, p *Plan) (cost float64, err error) {
	if p.Model == Streets {
		return 0, fault.New("", "the plan was made on streets, and the city is in cells", "give --model streets, or a street instance")
	}
	if p.Grid != "" && p.Grid != in.GridID() {
		return 0, fault.New("", "the plan was made for another grid",
			"give the same map, area, --range, --slot and --roads as when it was planned")
	}
	if err := p.Params.Validate(in); err != nil {
		return 0, err
	}
	for _, check := range []func(*Instance) error{p.checkTransit, p.checkRoutes} {
		if err := check(in); err != nil {
			return 0, err
		}
	}
	poles := make([]int, len(p.Static))
	for i, unit := range p.Static {
		poles[i] = unit.Cell
	}
	return p.Params.terms().Cost(in.places(), poles, len(p.Transit), len(p.Controllable))
}

func (p *Plan) checkTransit(in *Instance) error {
	fleet := in.fleet()
	for _, unit := range p.Transit {
		if _, ok := fleet[unit.ID]; !ok {
			return purchase.UnknownVehicle(unit.ID)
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
			return fault.New("", fmt.Sprintf("%s jumps from cell %d to cell %d, which no edge joins", name, route[i-1].Cell, v.Cell), purchase.Replan)
		}
		slot = v.Last + 1
	}
	if slot != in.Slots {
		return fault.New("", fmt.Sprintf("%s lasts %d slots, and the day has %d", name, slot, in.Slots), "give the --slot that it was planned with")
	}
	return p.Params.terms().CheckEnds(name, route[0].Cell, route[len(route)-1].Cell)
}

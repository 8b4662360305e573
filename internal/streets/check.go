package streets

import (
	"fmt"
	"math"
	"slices"

	"rsuplan/internal/city/purchase"
	"rsuplan/internal/fault"
	"rsuplan/model"
)

// Check returns what a street plan costs, or the first way in which it does not fit the instance or
// breaks its own Params. It does not compare the plan's stated figures, which change with the traffic.
func Check(in *Instance, p *model.Plan) (cost float64, err error) {
	if p.Model != model.Streets {
		return 0, fault.New("", "the plan was made in cells, and the city is on streets", "give --model cells, or a cell instance")
	}
	if p.Grid != "" && p.Grid != in.GridID() {
		return 0, fault.New("", "the plan was made for other street points",
			"give the same map, area, --range, --spacing, --slot and --roads as when it was planned")
	}
	if err := in.ValidateParams(&p.Params); err != nil {
		return 0, err
	}
	in = in.extended(p.Params.AddedPoints)
	fleet := in.fleet()
	for _, unit := range p.Transit {
		if _, known := fleet[unit.ID]; !known {
			return 0, purchase.UnknownVehicle(unit.ID)
		}
	}
	if err := in.checkRoutes(p); err != nil {
		return 0, err
	}
	poles, isSite := make([]int, len(p.Static)), in.marked(in.Sites)
	for i, unit := range p.Static {
		if poles[i] = unit.Cell; len(p.Params.Sites) == 0 && in.places().Has(unit.Cell) && !isSite[unit.Cell] {
			return 0, fault.New("", fmt.Sprintf("point %d is not a site", unit.Cell), "move the unit, or give the --poles that it was planned with")
		}
	}
	return terms(&p.Params).Cost(in.places(), poles, len(p.Transit), len(p.Controllable))
}

// marked says of each point whether it is in the list.
func (in *Instance) marked(list []int32) []bool {
	marks := make([]bool, len(in.Points))
	for _, point := range list {
		marks[point] = true
	}
	return marks
}

// roadRules are what a driver obeys.
type roadRules struct {
	in *Instance
	// lastLink[point] and earlierLink[link] chain the links that leave a point; they count from 1.
	lastLink, earlierLink []int32
	banned                map[[3]int32]bool
	noWaiting             []bool
}

func (in *Instance) checkRoutes(p *model.Plan) error {
	if len(p.Controllable) == 0 {
		return nil
	}
	rules := roadRules{
		in: in, lastLink: make([]int32, len(in.Points)), earlierLink: make([]int32, len(in.Links)),
		banned: make(map[[3]int32]bool, len(in.BannedTurns)), noWaiting: in.marked(in.NoWaiting),
	}
	for i, l := range in.Links {
		rules.earlierLink[i], rules.lastLink[l.From] = rules.lastLink[l.From], int32(i+1)
	}
	for _, turn := range in.BannedTurns {
		rules.banned[turn] = true
	}
	shift, ends := [2]float64{0, in.Horizon()}, terms(&p.Params)
	if p.Params.Shift != nil {
		shift = *p.Params.Shift
	}
	for i, unit := range p.Controllable {
		name, route := fmt.Sprintf("route %d", i+1), unit.Passes
		if len(route) == 0 {
			return fault.New("", name+" has no visits", "give it one, or remove it")
		}
		if at := slices.IndexFunc(route, func(pass model.Pass) bool { return !in.places().Has(pass.Point) }); at >= 0 {
			return in.places().Unknown(name, route[at].Point)
		}
		first, last := route[0], route[len(route)-1]
		if first.Arrive < shift[0]-ClockSlack || last.Leave > shift[1]+ClockSlack {
			return fault.New("", fmt.Sprintf("%s runs from second %g to %g, outside its shift of %g to %g", name, first.Arrive, last.Leave, shift[0], shift[1]), purchase.Replan)
		}
		for at, pass := range route {
			if offence := rules.offence(route, at); offence != "" {
				return fault.New("", fmt.Sprintf("%s, at point %d and second %g, %s", name, pass.Point, pass.Arrive, offence), purchase.Replan)
			}
		}
		if err := ends.CheckEnds(name, first.Point, last.Point); err != nil {
			return err
		}
	}
	return nil
}

// offence says which rule a route breaks during one pass or on leaving it, or "" for none.
func (r *roadRules) offence(route model.Passes, at int) string {
	pass := route[at]
	wait := pass.Leave - pass.Arrive
	switch {
	case r.lastLink[pass.Point] == 0:
		return "is where no link leads on"
	case !(wait >= 0):
		return "leaves before it arrives"
	case wait > ClockSlack && r.noWaiting[pass.Point]:
		return "waits where waiting is not allowed"
	case at == len(route)-1:
		return ""
	}
	next := route[at+1]
	if took := next.Arrive - pass.Leave; !r.joins(pass.Point, next.Point, took) {
		return fmt.Sprintf("drives to point %d in %.2f s, which no link does", next.Point, took)
	}
	switch {
	case at == 0:
		return ""
	case r.banned[[3]int32{int32(route[at-1].Point), int32(pass.Point), int32(next.Point)}]:
		return fmt.Sprintf("makes a banned turn toward point %d", next.Point)
	case route[at-1].Point == next.Point && wait < TurnSeconds-ClockSlack:
		return fmt.Sprintf("turns back without waiting %d s", TurnSeconds)
	}
	return ""
}

func (r *roadRules) joins(from, to int, seconds float64) bool {
	for i := r.lastLink[from]; i > 0; i = r.earlierLink[i-1] {
		if l := r.in.Links[i-1]; int(l.To) == to && math.Abs(l.Seconds-seconds) <= ClockSlack {
			return true
		}
	}
	return false
}

// Units returns where each unit of the plan is over the day: the existing ones, then Static, Transit
// and Controllable, in order. A transit vehicle that the instance lacks is nowhere.
func (in *Instance) Units(p *model.Plan) []model.Passes {
	var units []model.Passes
	for _, point := range p.Params.ExistingCells {
		units = append(units, in.Standing(point))
	}
	for _, unit := range p.Static {
		units = append(units, in.Standing(unit.Cell))
	}
	fleet := in.fleet()
	for _, unit := range p.Transit {
		units = append(units, fleet[unit.ID])
	}
	for _, unit := range p.Controllable {
		units = append(units, unit.Passes)
	}
	return units
}

// Standing is the day of a static unit at a point.
func (in *Instance) Standing(point int) model.Passes {
	return model.Passes{{Point: point, Leave: in.Horizon()}}
}

func (in *Instance) fleet() map[string]model.Passes {
	fleet := make(map[string]model.Passes, len(in.Transit))
	for _, v := range in.Transit {
		fleet[v.ID] = v.Passes
	}
	return fleet
}

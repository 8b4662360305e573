package city

import (
	"slices"

	"rsuplan/model"
)

// Describe adds to a plan what a person needs to act on it: where each static unit stands, and which
// lines and trips each transit vehicle runs. It passes over units that the city lacks.
func (c *City) Describe(p *model.Plan) {
	in := c.Instance
	for i := range p.Static {
		unit := &p.Static[i]
		if 0 <= unit.Cell && unit.Cell < len(in.Centers) {
			unit.Center = new(in.Centers[unit.Cell])
		}
		if 0 <= unit.Cell && unit.Cell < len(c.Streets) {
			unit.Street = c.Streets[unit.Cell]
		}
	}
	if len(p.Transit) == 0 || len(c.Duties) != len(in.Transit) {
		return
	}
	duties := make(map[string]Duty, len(c.Duties))
	for i, vehicle := range in.Transit {
		duties[vehicle.ID] = c.Duties[i]
	}
	for i := range p.Transit {
		unit := &p.Transit[i]
		duty, known := duties[unit.ID]
		if !known {
			continue
		}
		unit.Mode, unit.Lines, unit.Trips = duty.Mode, nil, nil
		for _, trip := range duty.Trips {
			unit.Trips = append(unit.Trips, trip.ID)
			if trip.Line != "" && !slices.Contains(unit.Lines, trip.Line) {
				unit.Lines = append(unit.Lines, trip.Line)
			}
		}
	}
}

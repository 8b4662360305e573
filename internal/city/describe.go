package city

import (
	"cmp"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"rsuplan/model"
)

// Describe adds to a plan of this city what the solver does not know: its units' labels, and the share of
// the plain traffic that it covers.
func (c *City) Describe(p *model.Plan) {
	c.Label(p)
	p.PlainNSTC = c.PlainNSTC(p)
}

// Label adds to a plan what a person needs to act on it: where each static unit stands, and which
// lines and trips each transit vehicle runs. It passes over units that the city lacks.
func (c *City) Label(p *model.Plan) {
	if c.Network != nil {
		c.describePoles(p)
	} else {
		c.describeCells(p)
	}
	ids := c.TransitIDs()
	if len(p.Transit) == 0 || len(c.Duties) != len(ids) {
		return
	}
	duties := make(map[string]Duty, len(c.Duties))
	for i, id := range ids {
		duties[id] = c.Duties[i]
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

func (c *City) describeCells(p *model.Plan) {
	for i := range p.Static {
		unit := &p.Static[i]
		if 0 <= unit.Cell && unit.Cell < len(c.Instance.Centers) {
			unit.Center = new(c.Instance.Centers[unit.Cell])
		}
		if 0 <= unit.Cell && unit.Cell < len(c.Streets) {
			unit.Street = c.Streets[unit.Cell]
		}
	}
}

// nearMeters is how far a pole may be from the street that it is said to be near.
const nearMeters = 100

func (c *City) describePoles(p *model.Plan) {
	if len(p.Static) == 0 {
		return
	}
	in, locator, name := c.Network, c.Locator(), c.Namer()
	added := map[int]orb.Point{}
	for _, point := range p.Params.AddedPoints {
		added[point.Point] = orb.Point{point.X, point.Y}
	}
	for i := range p.Static {
		unit := &p.Static[i]
		at, known := added[unit.Cell]
		switch {
		case 0 <= unit.Cell && unit.Cell < len(in.Points):
			if at, unit.Street = in.Points[unit.Cell], name(unit.Cell); len(in.LonLat) > 0 {
				unit.Center = new(in.LonLat[unit.Cell])
			}
		case !known:
			continue
		case locator.OnEarth():
			unit.Center = new(locator.Place(at))
		}
		if unit.Street != "" || len(c.Ways) == 0 {
			continue
		}
		if point, ok := locator.Nearest(at, nearMeters, func(point int) bool { return name(point) != "" }); ok {
			unit.Street = "near " + name(point)
		}
	}
}

// Namer returns a function that names a street point by the streets that meet there, the larger first,
// as in "High Street / Mill Lane". The name is empty if none of them has one.
func (c *City) Namer() func(point int) string {
	// Each point has a chain of the named ways through it; 0 ends a chain.
	type entry struct{ way, next int32 }
	first, entries := make([]int32, len(c.Network.Points)), make([]entry, 1)
	for i, way := range c.Ways {
		for _, point := range way.Points {
			if way.Name != "" {
				entries = append(entries, entry{int32(i), first[point]})
				first[point] = int32(len(entries) - 1)
			}
		}
	}
	return func(point int) string {
		if point < 0 || point >= len(first) {
			return ""
		}
		var ways []*Way
		for at := first[point]; at > 0; at = entries[at].next {
			ways = append(ways, &c.Ways[entries[at].way])
		}
		slices.SortFunc(ways, func(a, b *Way) int { return cmp.Or(cmp.Compare(a.Class, b.Class), cmp.Compare(a.Name, b.Name)) })
		var names []string
		for _, way := range ways {
			if !slices.Contains(names, way.Name) {
				names = append(names, way.Name)
			}
		}
		return strings.Join(names, " / ")
	}
}

package export

import (
	"math"
	"slices"
	"strconv"

	"github.com/paulmach/orb"

	"rsuplan/internal/city"
	"rsuplan/model"
)

// The kinds of unit, in the order in which every format numbers them.
const (
	existing     = "existing"
	static       = "static"
	transit      = "transit"
	controllable = "controllable"
)

// antennaHeight is in metres, as in the Veins example.
const antennaHeight = 3

// unit is one radio unit, whose number is its index in layout.units.
type unit struct {
	kind, id   string
	visits     model.Visits
	cost, adds float64
	street     string
	// ride is set for a unit on transit.
	ride model.TransitUnit
}

// layout is a plan laid on the ground. A unit is always taken to be at the centre of its cell.
type layout struct {
	*city.City
	*city.Locator
	// units begins with fixed and ends with moving.
	units, fixed, moving []unit
}

func newLayout(c *city.City, plan *model.Plan) *layout {
	described := *plan
	described.Static, described.Transit = slices.Clone(plan.Static), slices.Clone(plan.Transit)
	c.Describe(&described)

	l := &layout{City: c, Locator: c.Locator()}
	visits, taken := plan.Units(c.Instance), map[string]bool{}
	for _, u := range plan.Transit {
		taken[u.ID] = true
	}
	add := func(u unit, number int) {
		if u.kind != transit {
			// A bus may be called anything, "static-1" included.
			for u.id = u.kind + "-" + strconv.Itoa(number+1); taken[u.id]; {
				u.id += "_"
			}
		}
		u.visits = visits[len(l.units)]
		l.units = append(l.units, u)
	}
	for i, cell := range plan.Params.ExistingCells {
		add(unit{kind: existing, street: l.street(cell)}, i)
	}
	for i, u := range described.Static {
		add(unit{kind: static, cost: staticCost(plan.Params, u.Cell), adds: u.Adds, street: u.Street}, i)
	}
	fixed := len(l.units)
	for i, u := range described.Transit {
		add(unit{kind: transit, id: u.ID, cost: plan.Params.CostTransit, adds: u.Adds, ride: u}, i)
	}
	for i, u := range plan.Controllable {
		add(unit{kind: controllable, cost: plan.Params.CostControllable, adds: u.Adds}, i)
	}
	l.fixed, l.moving = l.units[:fixed], l.units[fixed:]
	for i := range l.moving {
		u := &l.moving[i]
		u.visits = slices.SortedFunc(slices.Values(u.visits), func(a, b model.Visit) int { return a.First - b.First })
	}
	return l
}

func staticCost(params model.Params, cell int) float64 {
	if i := slices.IndexFunc(params.Sites, func(s model.Site) bool { return s.Cell == cell }); i >= 0 {
		return params.Sites[i].Cost
	}
	return params.CostStatic
}

// home is the cell of a fixed unit.
func (u *unit) home() int { return u.visits[0].Cell }

// label names a unit for a comment. Quoting keeps a name on its line, and ends it with no backslash.
func (u *unit) label() string {
	label := u.kind + " " + strconv.QuoteToGraphic(u.id)
	if u.street != "" {
		label += " on " + strconv.QuoteToGraphic(u.street)
	}
	return label
}

func (l *layout) street(cell int) string {
	if cell < len(l.Streets) {
		return l.Streets[cell]
	}
	return ""
}

func (l *layout) lonLat(cell int) orb.Point { return l.Instance.Centers[cell] }

func (l *layout) onEarth() bool { return len(l.Instance.Centers) > 0 }

func (l *layout) inNet(cell int) orb.Point { return l.Locator.Net(l.Center(cell)) }

// cellMetres assumes the side that the default radio range gives, for an instance that states none.
func (l *layout) cellMetres() float64 {
	if l.Instance.CellMeters > 0 {
		return l.Instance.CellMeters
	}
	return 300 * math.Sqrt2
}

// seconds returns when a slot begins, by the city's clock.
func (l *layout) seconds(slot int) int { return l.StartSeconds + slot*l.Instance.SlotSeconds }

func metres(v float64) string { return strconv.FormatFloat(v, 'f', 2, 64) }

func degrees(v float64) string { return strconv.FormatFloat(v, 'f', 6, 64) }

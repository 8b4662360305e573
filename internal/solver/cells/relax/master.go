package relax

import (
	"encoding/binary"
	"math"
	"slices"

	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/cells/route"
	"rsuplan/internal/solver/problem"
)

// The first junctions: where every route begins and ends.
const (
	dawn = iota
	dusk
)

// master is the linear relaxation of the problem, over the few units met so far. A route enters as
// one column a leg, and legs meet at junctions, so that columns from different routes combine.
// Weights are in the view's units.
type master struct {
	scenario *layout.Scenario
	base     *layout.Cover
	legs     []route.Leg
	// parts shares a route's charge among the legs by their traffic, which keeps the tolls near 0.
	parts []float64

	// The elements that some column touches. Every other element's multiplier is its weight.
	rowOf      map[element]int32
	elements   []element
	weight     []float64
	multiplier []float64
	// smooth is the multipliers averaged over rounds. They swing less, so they bound better.
	smooth []float64

	fixed []*column
	// stretches is by leg.
	stretches [][]*column
	known     map[string]*column

	junctionOf map[element]int32
	// toll is by junction: the worth of a route so far, as the relaxation sees it.
	toll []float64

	// rate is the worth of the whole budget at the margin; premium, that of each kind's limit.
	rate    float64
	premium [problem.Kinds]float64
	work    int64
}

// element is a spot in a window; or, for a junction, at the end of a leg.
type element struct {
	spot problem.Spot
	time int32
}

// column is a static unit, a transit unit, or a stretch: one leg of a route.
type column struct {
	kind problem.Kind
	// id is the spot or the vehicle.
	id int32
	// walk is a stretch's spots, and after is the spot that it follows on from.
	walk  problem.Route
	after problem.Spot
	rows  []int32
	// from and to are a stretch's junctions.
	from, to int32
	// cost is the share of the budget that the whole unit takes, and part is the column's share of the
	// unit's charge: 1, but for a stretch.
	cost, part float64
	amount     float64
	// gain is a stretch's worth less its charge; fresh says that a pass has just proposed it.
	gain  float64
	fresh bool
}

func newMaster(t *layout.Scenario) *master {
	m := &master{
		scenario: t, base: t.NewCover().TrackTransit(), legs: route.Legs(t.View), toll: make([]float64, 2),
		rowOf: map[element]int32{}, junctionOf: map[element]int32{}, known: map[string]*column{},
	}
	m.stretches, m.parts = make([][]*column, len(m.legs)), legParts(t.View, m.legs)
	return m
}

func legParts(v *layout.View, legs []route.Leg) []float64 {
	heaviest := make([]float64, v.Windows)
	for _, run := range v.Runs() {
		most := float64(slices.Max(v.Row(run.First))) + 1
		for j := run.First; j < run.End; j++ {
			heaviest[j] = most
		}
	}
	parts, total := make([]float64, len(legs)), 0.0
	for i, leg := range legs {
		for slot := leg.First; slot < leg.End; slot++ {
			parts[i] += heaviest[slot/v.Window]
		}
		total += parts[i]
	}
	for i := range parts {
		parts[i] /= total
	}
	return parts
}

func (m *master) share(price problem.Money) float64 {
	return float64(price) / float64(max(1, m.scenario.Budget))
}

func (m *master) touch(c *column, spot problem.Spot, window int) {
	weight := m.base.Left(spot, window)
	if weight == 0 {
		return
	}
	at := element{spot, int32(window)}
	row, ok := m.rowOf[at]
	if !ok {
		row = int32(len(m.elements))
		m.rowOf[at], m.elements = row, append(m.elements, at)
		m.weight, m.multiplier = append(m.weight, float64(weight)), append(m.multiplier, float64(weight))
	}
	c.rows = append(c.rows, row)
	m.work += 10
}

// addFixed returns the column of a site or a vehicle, and adds it if it is new.
func (m *master) addFixed(kind problem.Kind, id int32) *column {
	key := fixedKey(kind, id)
	if c := m.known[key]; c != nil {
		return c
	}
	c := &column{kind: kind, id: id, from: dawn, to: dawn, part: 1}
	var stays []layout.Stay
	if kind == problem.Static {
		stays, c.cost = m.scenario.AllDay(problem.Spot(id)), m.share(m.scenario.SitePrice(problem.Spot(id)))
	} else {
		stays, c.cost = m.scenario.Fleet[id], m.share(m.scenario.Price[kind])
	}
	for _, stay := range stays {
		for j := stay.First; j <= stay.Last; j++ {
			m.touch(c, stay.Spot, int(j))
		}
	}
	m.known[key], m.fixed = c, append(m.fixed, c)
	return c
}

func fixedKey(kind problem.Kind, id int32) string {
	return string(binary.AppendVarint([]byte{byte(kind)}, int64(id)))
}

// addStretch returns the column of a leg's walk that follows on from a spot, and adds it if it is new.
func (m *master) addStretch(leg int, after problem.Spot, walk problem.Route) *column {
	key := binary.AppendVarint(append(make([]byte, 0, 64), byte(problem.Controllable)), int64(leg))
	key = binary.AppendVarint(key, int64(after))
	for i, last := 0, after; i < len(walk); i, last = i+1, walk[i] {
		key = binary.AppendVarint(key, int64(walk[i]-last))
	}
	m.work += 30
	if c := m.known[string(key)]; c != nil {
		return c
	}
	c := &column{
		kind: problem.Controllable, part: m.parts[leg], after: after, walk: append(problem.Route(nil), walk...), rows: make([]int32, 0, len(walk)),
		from: m.junction(leg-1, after), to: m.junction(leg, walk[len(walk)-1]), cost: m.share(m.scenario.Price[problem.Controllable]),
	}
	route.Earned(m.scenario.View, m.legs[leg], walk, func(spot problem.Spot, window int) { m.touch(c, spot, window) })
	m.known[string(key)], m.stretches[leg] = c, append(m.stretches[leg], c)
	return c
}

func (m *master) junction(leg int, spot problem.Spot) int32 {
	switch leg {
	case -1:
		return dawn
	case len(m.legs) - 1:
		return dusk
	}
	at := element{spot, int32(leg)}
	if _, ok := m.junctionOf[at]; !ok {
		m.junctionOf[at], m.toll = int32(len(m.toll)), append(m.toll, 0)
	}
	return m.junctionOf[at]
}

// adopt makes a plan the relaxation's starting point.
func (m *master) adopt(s problem.Selection) {
	// The last of the money buys less than the first.
	m.rate = 0.6 * float64(s.Value-m.base.Value)
	for _, spot := range s.Static {
		m.addFixed(problem.Static, int32(spot)).amount = 1
	}
	for _, vehicle := range s.Transit {
		m.addFixed(problem.Transit, vehicle).amount = 1
	}
	for _, r := range s.Routes {
		var after problem.Spot
		for i, leg := range m.legs {
			m.addStretch(i, after, r[leg.First:leg.End]).amount++
			after = r[leg.End-1]
		}
	}
}

func (m *master) worth(c *column) (sum float64) {
	for _, row := range c.rows {
		sum += m.multiplier[row]
	}
	return sum
}

// charge is what a column must be worth to earn its place.
func (m *master) charge(c *column) float64 {
	return float64((float64(m.rate*c.cost) + m.premium[c.kind]) * c.part)
}

// multipliers ends a round, and returns the smoothed multipliers as whole numbers.
func (m *master) multipliers() *layout.Weights {
	w := layout.NewWeights(m.scenario.View)
	w.Emptied = m.scenario.Existing
	for row, at := range m.elements {
		if row == len(m.smooth) {
			m.smooth = append(m.smooth, m.multiplier[row])
		}
		m.smooth[row] = (m.smooth[row] + m.multiplier[row]) / 2
		if whole := math.Round(max(0, m.smooth[row])); whole < m.weight[row] {
			w.Patches[at.time] = append(w.Patches[at.time], layout.Patch{Spot: at.spot, Weight: uint32(whole)})
		}
	}
	m.work += int64(4 * len(m.elements))
	return w
}

package relax

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"

	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/problem"
)

// pieceSlots is the longest piece. The search for pieces grows exponentially with it.
const pieceSlots = 16

// These are sizes as in [master.packRows], for a window's going rate and for the number of routes.
const goingSize, routesSize = 0.5, 0.1

// pieceMaster is a linear relaxation in which a route is a few pieces in each window. A piece earns no
// cell twice, but pieces need not join up. Its master holds the sites, the vehicles and the multipliers.
type pieceMaster struct {
	*master
	windows []window
	// shapes is the spots of every piece met so far. Busy roads stay busy, so one window's pieces suit others.
	shapes  []problem.Route
	shapeOf map[string]int32
	// routes is how many routes are bought.
	routes float64
}

// window is the pieces met so far in one window.
type window struct {
	// A route spends the window on count pieces of at most so many slots.
	count, slots int
	pieces       []*column
	byShape      map[int32]*column
	// going is the worth of a piece at the margin, and usual its scale.
	going, usual float64
}

func newPieceMaster(t *layout.Scenario, plan problem.Selection) *pieceMaster {
	m := &pieceMaster{master: newMaster(t), windows: make([]window, t.Windows), shapeOf: map[string]int32{}, routes: float64(len(plan.Routes))}
	m.adopt(problem.Selection{Value: plan.Value, Static: plan.Static, Transit: plan.Transit})
	for j := range m.windows {
		first := j * t.Window
		length := min(t.Window, t.Slots-first)
		count := (length + pieceSlots - 1) / pieceSlots
		m.windows[j] = window{count: count, slots: (length + count - 1) / count, byShape: map[int32]*column{}}
		for _, r := range plan.Routes {
			for i := range count {
				m.addPiece(j, m.shape(r[first+length*i/count:first+length*(i+1)/count])).amount++
			}
		}
	}
	return m
}

// shape returns the number of a walk's set of spots.
func (m *pieceMaster) shape(walk problem.Route) int32 {
	spots, key := distinct(slices.Clone(walk)), make([]byte, 0, 64)
	for _, spot := range spots {
		key = binary.AppendVarint(key, int64(spot))
	}
	m.work += 60
	if _, ok := m.shapeOf[string(key)]; !ok {
		m.shapeOf[string(key)], m.shapes = int32(len(m.shapes)), append(m.shapes, spots)
	}
	return m.shapeOf[string(key)]
}

// addPiece returns the column of a shape in window j, and adds it if it is new.
func (m *pieceMaster) addPiece(j int, shape int32) *column {
	w := &m.windows[j]
	c := w.byShape[shape]
	if c == nil {
		c = &column{kind: problem.Controllable, id: int32(j), rows: make([]int32, 0, len(m.shapes[shape]))}
		for _, spot := range m.shapes[shape] {
			m.touch(c, spot, j)
		}
		w.byShape[shape], w.pieces = c, append(w.pieces, c)
	}
	c.fresh = true
	return c
}

// relax is [master.relax] with one constraint a window in place of the junctions: the window holds no
// more pieces than the routes have time for.
func (m *pieceMaster) relax(iterations int) {
	columns := m.liveFixed(nil)
	fixed := len(columns)
	for _, w := range m.windows {
		for _, c := range w.pieces {
			if c.amount > inUse || c.fresh || m.worth(c) > (1-nearly)*w.going {
				columns, c.fresh = append(columns, c), false
			} else {
				c.amount = 0
			}
			m.work += int64(len(c.rows) / 4)
		}
	}
	p, rows := m.packRows(columns)
	_, rate := m.packTerms(p, columns[:fixed])
	first := int32(len(p.values))
	for _, w := range m.windows {
		count := float64(w.count)
		size := float32(goingSize*max(w.going, w.usual/4)*count) + 1
		p.rows = append(p.rows, p.constrain(w.going*count, constraint{high: float32(math.Inf(1)), size: size}))
	}
	for i, c := range columns[fixed:] {
		p.columns[fixed+i].terms[0] = term{first + c.id, -1 / float32(m.windows[c.id].count)}
	}
	t := m.scenario
	p.columns = append(p.columns, variable{
		end: int32(len(p.rows)), amount: float32(m.routes), most: float32(t.Limit[problem.Controllable]), size: float32(routesSize * (m.routes + 1)),
		terms: [4]term{{rate, -float32(m.share(t.Price[problem.Controllable]))}},
	})
	m.solve(p, iterations, columns, rows, rate)
	m.routes = float64(p.columns[len(columns)].amount)
	for j := range m.windows {
		m.windows[j].going = float64(p.values[int(first)+j]) / float64(m.windows[j].count)
	}
}

// pieceRelaxation draws sites and vehicles as a [Relaxation] does. Its pieces make no routes, so it takes
// as many from a plan, to be planned again.
type pieceRelaxation struct {
	fixed  []*column
	routes float64
	plan   []problem.Route
}

func (l pieceRelaxation) Draw(random *rand.Rand) problem.Selection {
	s := drawFixed(random, l.fixed)
	s.Routes = slices.Clone(l.plan[:min(len(l.plan), int(l.routes+random.Float64()))])
	return s
}

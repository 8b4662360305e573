package relax

import (
	"math"

	"rsuplan/internal/solver/problem"
)

const (
	// inUse is the least amount of a column that counts as some.
	inUse = 1e-3
	// nearly is how far short of its charge an unused column may fall and still be iterated on.
	nearly = 0.025

	// These say how far each kind of variable may have to move, against its natural scale. They set
	// step sizes only: poor values would slow the search for multipliers, and could not make a bound untrue.
	amountSize, multiplierSize, tollSize, rateSize = 0.08, 1.5, 4.5, 0.9
	// rateLeap is the most that the rate may rise or fall by in a round.
	rateLeap = 1.15
	// mostOnAStretch keeps an early overshoot small. More than one route on a stretch covers no more.
	mostOnAStretch = 2
)

// relax moves the amounts and multipliers toward the optimum over the columns that are in use or nearly
// worth their charge.
func (m *master) relax(iterations int) {
	columns := m.liveFixed(m.liveStretches())
	p, rows := m.packRows(columns)
	tolls, rate := m.packTerms(p, columns)
	m.solve(p, iterations, columns, rows, rate)
	for junction, i := range tolls {
		if i != 0 {
			m.toll[junction] = float64(p.values[i])
		}
	}
}

// liveFixed appends the sites and vehicles that are in use or nearly worth their charge.
func (m *master) liveFixed(columns []*column) []*column {
	for _, c := range m.fixed {
		if c.amount > inUse || m.worth(c) > (1-nearly)*m.charge(c) {
			columns = append(columns, c)
		} else {
			c.amount = 0
		}
	}
	return columns
}

// solve iterates on a packed program, and takes back its amounts, multipliers, rate and premiums.
func (m *master) solve(p *program, iterations int, columns []*column, rows []int32, rate int32) {
	p.iterate(iterations)
	m.work += int64(iterations+10) * int64(len(p.rows)/4+2*len(columns)+len(p.values)/2)

	for i, c := range columns {
		c.amount = float64(p.columns[i].amount)
	}
	copy(m.multiplier, m.weight)
	for i, row := range rows {
		m.multiplier[row] = float64(p.values[i])
	}
	m.rate = float64(p.values[rate])
	for kind := range m.premium {
		m.premium[kind] = float64(p.values[int(rate)+1+kind])
	}
}

// packRows begins a program with the columns and their elements, and returns the master's row for
// each of its first constraints.
func (m *master) packRows(columns []*column) (p *program, rows []int32) {
	p = &program{columns: make([]variable, len(columns))}
	local := make([]int32, len(m.elements))
	for i, c := range columns {
		for _, row := range c.rows {
			if local[row] == 0 {
				weight := float32(m.weight[row])
				rows, local[row] = append(rows, row), 1+p.constrain(m.multiplier[row], constraint{high: weight, need: 1, size: multiplierSize * weight})
			}
			p.rows = append(p.rows, local[row]-1)
		}
		p.columns[i] = variable{end: int32(len(p.rows)), amount: float32(c.amount), most: 1, size: float32(min(c.amount, 1-c.amount) + amountSize)}
		if c.kind == problem.Controllable {
			p.columns[i].most, p.columns[i].size = mostOnAStretch, float32(min(c.amount, 1)+amountSize)
		}
	}
	return p, rows
}

// packTerms adds the budget, the limits and the junctions. It returns each junction's constraint, and
// the budget's, which those of the limits follow.
func (m *master) packTerms(p *program, columns []*column) (tolls []int32, rate int32) {
	t, unbounded := m.scenario, float32(math.Inf(1))
	// typical is about what one unit of each kind is worth.
	var typical, count [problem.Kinds]float64
	for _, c := range columns {
		typical[c.kind] += float64(m.worth(c) * (c.amount + inUse))
		count[c.kind] += float64(c.part * (c.amount + inUse))
	}
	for kind := range typical {
		typical[kind] = typical[kind]/max(count[kind], 1e-9) + 1
	}
	none := p.constrain(0, constraint{})
	// A rate that overshoots shuts every column out, and takes many rounds to come back.
	rate = p.constrain(m.rate, constraint{
		low: float32(m.rate / rateLeap), high: float32(m.rate*rateLeap) + 1, need: -1, size: float32(rateSize*m.rate) + 1,
	})
	for kind := range problem.Kinds {
		limit := constraint{need: -float32(t.Limit[kind])}
		if problem.Money(t.Limit[kind])*t.Price[kind] < t.Budget || t.Budget == 0 {
			limit.high, limit.size = unbounded, float32(rateSize*typical[kind])
		}
		p.constrain(m.premium[kind], limit)
	}
	tolls = make([]int32, len(m.toll))
	toll := func(junction int32, c *column) int32 {
		if junction <= dusk {
			return none
		}
		if tolls[junction] == 0 {
			size := float32(tollSize * typical[c.kind] * c.part)
			tolls[junction] = p.constrain(m.toll[junction], constraint{low: -unbounded, high: unbounded, size: size})
		}
		return tolls[junction]
	}
	for i, c := range columns {
		p.columns[i].terms = [4]term{
			{toll(c.from, c), 1}, {toll(c.to, c), -1}, {rate, -float32(c.cost * c.part)}, {rate + 1 + int32(c.kind), -float32(c.part)},
		}
	}
	return tolls, rate
}

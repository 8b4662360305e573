package bound

import (
	"math"

	"rsuplan/internal/problem"
)

const (
	// inUse is the least amount of a column that counts as some.
	inUse = 1e-3
	// nearly is how far short of its charge an unused column may fall and still be iterated on.
	nearly = 0.025

	// These say how far each kind of variable may have to move, against its natural scale. They set
	// step sizes only: poor values would slow the search for prices, and could not make a bound untrue.
	amountSize, priceSize, tollSize, rateSize = 0.08, 1.5, 4.5, 0.45
)

// relax moves the amounts and prices toward the optimum over the columns that are in use or nearly
// worth their charge.
func (m *master) relax(iterations int) {
	columns := m.liveStretches()
	for _, c := range m.fixed {
		if c.amount > inUse || m.worth(c) > (1-nearly)*m.charge(c) {
			columns = append(columns, c)
		} else {
			c.amount = 0
		}
	}
	p, rows := m.packRows(columns)
	tolls, rate := m.packTerms(p, columns)
	p.iterate(iterations)
	m.work += int64(iterations+10) * int64(len(p.rows)/4+2*len(columns)+len(p.values)/2)

	for i, c := range columns {
		c.amount = float64(p.columns[i].amount)
	}
	for i := range m.price {
		m.price[i] = m.weight[i]
	}
	for i, row := range rows {
		m.price[row] = float64(p.values[i])
	}
	for junction, i := range tolls {
		if i != 0 {
			m.toll[junction] = float64(p.values[i])
		}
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
				rows, local[row] = append(rows, row), 1+p.constrain(m.price[row], constraint{high: weight, need: 1, size: priceSize * weight})
			}
			p.rows = append(p.rows, local[row]-1)
		}
		p.columns[i] = variable{end: int32(len(p.rows)), amount: float32(c.amount), most: 1, size: float32(min(c.amount, 1-c.amount) + amountSize)}
		if c.kind == problem.Controllable {
			p.columns[i].most, p.columns[i].size = math.MaxFloat32, float32(min(c.amount, 1)+amountSize)
		}
	}
	return p, rows
}

// packTerms adds the budget, the limits and the junctions. It returns each junction's constraint, and
// the budget's, which those of the limits follow.
func (m *master) packTerms(p *program, columns []*column) (tolls []int32, rate int32) {
	var worth, count [problem.Kinds]float64
	for _, c := range columns {
		worth[c.kind] += float64(m.worth(c) * (c.amount + inUse))
		count[c.kind] += c.amount + inUse
	}
	unbounded := float32(math.Inf(1))
	none := p.constrain(0, constraint{})
	rate = p.constrain(m.rate, constraint{high: unbounded, need: -1, size: float32(rateSize * (worth[0] + worth[1] + worth[2] + m.rate + 1))})
	var parts [problem.Kinds]float32
	for kind := range problem.Kinds {
		parts[kind] = float32(m.parts(kind))
		limit := constraint{need: -float32(m.terms.Limit[kind])}
		if problem.Money(m.terms.Limit[kind])*m.terms.Price[kind] < m.terms.Budget || m.terms.Budget == 0 {
			limit.high, limit.size = unbounded, float32(rateSize*(float64(worth[kind]/max(inUse, count[kind])*m.parts(kind))+1))
		}
		p.constrain(m.premium[kind], limit)
	}
	tolls = make([]int32, len(m.toll))
	size := float32(tollSize * (worth[problem.Controllable]/max(inUse, count[problem.Controllable]) + 1))
	toll := func(junction int32) int32 {
		if junction <= dusk {
			return none
		}
		if tolls[junction] == 0 {
			tolls[junction] = p.constrain(m.toll[junction], constraint{low: -unbounded, high: unbounded, size: size})
		}
		return tolls[junction]
	}
	for i, c := range columns {
		p.columns[i].terms = [4]term{
			{toll(c.from), 1}, {toll(c.to), -1},
			{rate, -float32(c.cost) / parts[c.kind]}, {rate + 1 + int32(c.kind), -1 / parts[c.kind]},
		}
	}
	return tolls, rate
}

// liveStretches returns the stretches that are in use, or that lie on a detour between junctions in use
// which is nearly worth its charge. It sets the tolls of the other junctions to suit.
func (m *master) liveStretches() (live []*column) {
	// reach and onward are the best toll that a junction can be reached with, and must be left with.
	reach, onward := make([]float64, len(m.toll)), make([]float64, len(m.toll))
	used := make([]bool, len(m.toll))
	used[dawn], used[dusk] = true, true
	typical, count := 0.0, inUse
	for _, stretches := range m.stretches {
		for _, c := range stretches {
			if c.gain = m.worth(c) - m.charge(c); c.amount > inUse {
				used[c.from], used[c.to] = true, true
			}
			typical, count = typical+c.gain+m.charge(c), count+1
			m.work += int64(len(c.rows))
		}
	}
	for junction, toll := range m.toll {
		if reach[junction], onward[junction] = math.Inf(-1), math.Inf(1); used[junction] {
			reach[junction], onward[junction] = toll, toll
		}
	}
	for leg := range m.stretches {
		for _, c := range m.stretches[leg] {
			if !used[c.to] {
				reach[c.to] = max(reach[c.to], reach[c.from]+c.gain)
			}
		}
		for _, c := range m.stretches[len(m.stretches)-1-leg] {
			if !used[c.from] {
				onward[c.from] = min(onward[c.from], onward[c.to]-c.gain)
			}
		}
	}
	slack := nearly * typical / count
	for _, stretches := range m.stretches {
		for _, c := range stretches {
			if c.amount > inUse || reach[c.from]+c.gain-onward[c.to] > -slack || c.fresh {
				live, c.fresh = append(live, c), false
			} else {
				c.amount = 0
			}
		}
	}
	for junction := range m.toll {
		if !used[junction] && !math.IsInf(reach[junction], 0) && !math.IsInf(onward[junction], 0) {
			m.toll[junction] = (reach[junction] + onward[junction]) / 2
		}
	}
	return live
}

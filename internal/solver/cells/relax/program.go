package relax

// program is a linear program in saddle form, packed for a first-order method. Each column has an
// amount, and each constraint a dual value. A column gains the values of its rows, and the values of a
// few further constraints times their coefficients.
//
// Every product is converted before it is added, which forbids a fused multiply-add: its rounding
// differs between processors, and the same inputs must give the same bound everywhere.
type program struct {
	columns     []variable
	rows        []int32
	constraints []constraint
	values      []float32
}

type variable struct {
	// end is where the column's rows end.
	end          int32
	terms        [4]term
	amount, most float32
	// size is how far the amount may have to move.
	size float32
}

type term struct {
	constraint  int32
	coefficient float32
}

// constraint asks that its load reach need, unless its value is at high; and be no more, unless at low.
type constraint struct {
	low, high, need float32
	// size is how far the value may have to move.
	size float32
}

func (p *program) constrain(value float64, c constraint) int32 {
	p.constraints, p.values = append(p.constraints, c), append(p.values, float32(value))
	return int32(len(p.values) - 1)
}

// steps returns step sizes under which the iteration is stable: Pock and Chambolle's diagonal
// preconditioner, in the units that the sizes give.
func (p *program) steps() (primal, dual []float32) {
	primal, dual = make([]float32, len(p.columns)), make([]float32, len(p.constraints))
	start := int32(0)
	for i, c := range p.columns {
		var reach float32
		for _, row := range p.rows[start:c.end] {
			reach += p.constraints[row].size
			dual[row] += c.size
		}
		for _, t := range c.terms {
			strength := max(t.coefficient, -t.coefficient)
			reach += float32(strength * p.constraints[t.constraint].size)
			dual[t.constraint] += float32(strength * c.size)
		}
		if start = c.end; reach > 0 {
			primal[i] = c.size / reach
		}
	}
	for i, c := range p.constraints {
		if dual[i] > 0 {
			dual[i] = c.size / dual[i]
		}
	}
	return primal, dual
}

// iterate takes primal-dual hybrid gradient steps, reflected and drawn back toward the start as in
// Halpern's scheme, and leaves the amounts and values within their ranges.
func (p *program) iterate(count int) {
	primalStep, dualStep := p.steps()
	amounts, values := make([]float32, len(p.columns)), append([]float32(nil), p.values...)
	for i, c := range p.columns {
		amounts[i] = c.amount
	}
	loads := make([]float32, len(values))
	for n := range count {
		last := n == count-1
		pull := 1 / float32(n+2)
		start := int32(0)
		for i := range p.columns {
			c := &p.columns[i]
			rows := p.rows[start:c.end]
			start = c.end
			gain := sumAt(values, rows)
			for _, t := range &c.terms {
				gain += float32(t.coefficient * values[t.constraint])
			}
			next := clamp(amounts[i]+float32(primalStep[i]*gain), 0, c.most)
			reflected := next + next - amounts[i]
			if amounts[i] = reflected + float32(pull*(c.amount-reflected)); last {
				c.amount = next
			}
			if reflected == 0 {
				continue
			}
			for _, row := range rows {
				loads[row] += reflected
			}
			for _, t := range &c.terms {
				loads[t.constraint] += float32(t.coefficient * reflected)
			}
		}
		for i := range p.constraints {
			c := &p.constraints[i]
			next := clamp(values[i]-float32(dualStep[i]*(loads[i]-c.need)), c.low, c.high)
			reflected := next + next - values[i]
			if values[i], loads[i] = reflected+float32(pull*(p.values[i]-reflected)), 0; last {
				p.values[i] = next
			}
		}
	}
}

// sumAt adds in four lanes, so that each addition need not wait for the one before.
func sumAt(values []float32, rows []int32) float32 {
	var a, b, c, d float32
	for ; len(rows) >= 4; rows = rows[4:] {
		a, b, c, d = a+values[rows[0]], b+values[rows[1]], c+values[rows[2]], d+values[rows[3]]
	}
	for _, row := range rows {
		a += values[row]
	}
	return a + b + (c + d)
}

func clamp(v, low, high float32) float32 {
	if v < low {
		return low
	}
	if v > high {
		return high
	}
	return v
}

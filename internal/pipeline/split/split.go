// Package split divides one sum between cities so that the most traffic is covered overall. It knows a
// city only by the plans that were tried there, and says which budgets to try next. It is plain
// functions of those trials, so whoever calls it gets the same split.
package split

import (
	"cmp"
	"slices"
)

const (
	// closeEnough is the part of the covered traffic that untried budgets may still seem to add when the search ends.
	closeEnough = 0.001
	// searchRounds bounds the rounds that look for a better split. One more then makes sure of what they found,
	// and a last one prices a little more money.
	searchRounds = 18
	// UsualTrials is about how many plans a city is tried with.
	UsualTrials = 12
)

// Opening returns the budgets that a city is first tried with: nothing, and an even part of the sum, or
// else enough for a unit of any kind.
func (c *City) Opening(sum float64, cities int) []float64 {
	if len(c.Prices) == 0 {
		return []float64{0}
	}
	return slices.Compact([]float64{0, c.spendable(max(sum/float64(cities), min(sum, c.Prices[0])))})
}

// Part is what a city gets.
type Part struct {
	Budget float64 `json:"budget"`
	// Traffic is all the city's, and Trials counts the budgets that it was tried with.
	Traffic float64 `json:"traffic"`
	Trials  int     `json:"trials"`
	// More is the further money that was found to pay best, and Adds the traffic that it would cover. Both
	// are 0 if no larger budget that was tried covers more.
	More float64 `json:"more,omitempty"`
	Adds float64 `json:"adds,omitempty"`
}

// Next takes the cities as they stand after a round, counted from 0. It returns either the further budgets to
// try in each, or else their parts. Each part is a budget that was tried, and together they are within the sum.
func Next(sum float64, cities []*City, round int) (further [][]float64, parts []Part) {
	best, covered := choose(sum, each(cities, (*City).tried))
	further = make([][]float64, len(cities))
	for _, options := range outlooks(sum, round) {
		if promising, hope := choose(sum, each(cities, options)); hope > covered*(1+closeEnough) {
			for i, c := range cities {
				further[i] = c.Untried(promising[i].budget)
			}
			break
		}
	}
	if !anyOf(further) && round <= searchRounds+1 {
		for i, c := range cities {
			further[i] = append(c.justEnough(best[i].budget), c.justAbove(best[i].budget)...)
		}
	}
	if anyOf(further) {
		return further, nil
	}
	for i, c := range cities {
		parts = append(parts, c.part(best[i]))
	}
	return nil, parts
}

// outlooks returns the ways of estimating untried budgets that a round turns to, one after another, until one promises more.
func outlooks(sum float64, round int) []func(*City) []option {
	switch {
	case round < searchRounds:
		return []func(*City) []option{
			func(c *City) []option { return c.hoped(sum, sober) }, func(c *City) []option { return c.hoped(sum, bold) },
		}
	case round == searchRounds:
		return []func(*City) []option{(*City).assured}
	}
	return nil
}

// each returns every city's options, in order of budget.
func each(cities []*City, optionsOf func(*City) []option) [][]option {
	all := make([][]option, len(cities))
	for i, c := range cities {
		all[i] = optionsOf(c)
		slices.SortFunc(all[i], bestFirst)
	}
	return all
}

func anyOf(budgets [][]float64) bool {
	return slices.ContainsFunc(budgets, func(b []float64) bool { return len(b) > 0 })
}

// justEnough asks for the cost of a part's plan, if the part could pay for a further unit that is of no use.
func (c *City) justEnough(part float64) []float64 {
	t := c.Trials[slices.Index(c.Budgets(), part)]
	if len(c.Prices) == 0 || t.Cost+slices.Min(c.Prices) > part {
		return nil
	}
	return c.Untried(t.Cost)
}

// justAbove asks for budgets a little above a part: one more of the cheapest units, and one of the dearest. In
// a large plan the step is larger, to stand out from the differences between one search and another.
func (c *City) justAbove(part float64) (budgets []float64) {
	const leastStep = 0.03
	if len(c.Prices) == 0 {
		return nil
	}
	from := part
	for _, price := range []float64{c.Prices[len(c.Prices)-1], c.Prices[0]} {
		to := c.spendable(part + max(price, float64(leastStep*part)))
		if to > from && !slices.ContainsFunc(c.Trials, func(t Trial) bool { return t.Budget > from && t.Budget <= to }) {
			budgets = append(budgets, to)
		}
		from = to
	}
	return budgets
}

func (c *City) part(chosen option) Part {
	p := Part{Budget: chosen.budget, Traffic: c.Traffic, Trials: len(c.Trials)}
	for _, t := range c.Trials {
		more, adds := tidy(t.Cost-chosen.budget), t.Covered-chosen.covered
		if more > 0 && adds > 0 && (p.More == 0 || adds/more > p.Adds/p.More) {
			p.More, p.Adds = more, adds
		}
	}
	return p
}

func byBudget(a, b option) int { return cmp.Compare(a.budget, b.budget) }

// bestFirst orders by budget, and then puts first what covers most.
func bestFirst(a, b option) int { return cmp.Or(byBudget(a, b), cmp.Compare(b.covered, a.covered)) }

package split

import (
	"math"
	"slices"
)

const (
	// betweenTrials is how many budgets between two trials are considered.
	betweenTrials = 32
	// growth is how many times its largest trial a city may be tried with next.
	growth = 3
)

// optimism is how far an estimate errs upward.
type optimism struct {
	// remix is what another mix of units may gain, in dearest units at the margin. It is shared out over a plan's units.
	remix float64
	// loss is the part of what a unit adds that a plan is taken to lose with its price. The other units make up the rest.
	loss float64
}

var sober, bold = optimism{remix: 0, loss: 0.75}, optimism{remix: 2, loss: 0.35}

// option is a budget, and the traffic that it covers or is hoped to.
type option struct{ budget, covered float64 }

func (c *City) tried() []option {
	options := make([]option, len(c.Trials))
	for i, t := range c.Trials {
		options[i] = option{t.Budget, t.Covered}
	}
	return options
}

// assured returns the trials, and the untried budgets that pay for one of their plans, whole or less one unit.
func (c *City) assured() []option {
	options := c.tried()
	for _, t := range c.Trials {
		for _, dropped := range append([]Unit{{}}, t.Weakest...) {
			if budget := max(0, tidy(t.Cost-dropped.Price)); len(c.Untried(budget)) > 0 {
				options = append(options, option{budget, t.Covered - dropped.Adds})
			}
		}
	}
	return options
}

// hoped adds to those the budgets between and beyond the trials, each with an estimate that errs upward. Coverage
// rises in steps where a dear unit comes within reach, so a curve drawn through the trials would miss the best budgets.
func (c *City) hoped(sum float64, o optimism) []option {
	options := c.assured()
	if len(c.Prices) == 0 {
		return options
	}
	for i, below := range c.Trials {
		end := min(sum, max(float64(growth*below.Budget), below.Budget+c.Prices[0]))
		if i+1 < len(c.Trials) {
			end = c.Trials[i+1].Cost
		}
		var budgets []float64
		for n := 1; n <= betweenTrials && end > below.Budget; n++ {
			budgets = append(budgets, c.spendable(below.Budget+(end-below.Budget)*float64(n)/betweenTrials))
		}
		for _, budget := range c.Untried(slices.Compact(budgets)...) {
			if budget > below.Budget {
				options = append(options, option{budget, min(c.Traffic, o.above(below, budget, c.Prices), o.below(c.Trials[i+1:], budget))})
			}
		}
	}
	return options
}

// above estimates a budget that is above a trial's.
func (o optimism) above(t Trial, budget float64, prices []float64) float64 {
	if slices.ContainsFunc(prices, func(price float64) bool { return price > t.Budget && price <= budget }) {
		return math.Inf(1) // Nothing is known of a kind that was out of reach.
	} else if t.Units == 0 {
		return t.Covered
	}
	// A further unit adds less than the weakest of its kind.
	money := budget - t.Cost + o.remix*prices[0]/float64(t.Units)
	return t.Covered + float64(slices.MaxFunc(t.Weakest, byRate).rate()*money)
}

// below estimates a budget that is below the cost of some trials, from the first of them.
func (o optimism) below(trials []Trial, budget float64) float64 {
	if len(trials) == 0 {
		return math.Inf(1)
	}
	t := trials[0]
	if t.Units == 0 {
		return t.Covered
	}
	return t.Covered - float64(o.loss*slices.MinFunc(t.Weakest, byRate).rate()*(t.Cost-budget))
}

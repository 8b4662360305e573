package split

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"rsuplan/internal/city"
	"rsuplan/model"
)

// City is what is known of one city under a scenario.
type City struct {
	// Model is that of its plans, and Traffic all its weight.
	Model   string  `json:"model"`
	Traffic float64 `json:"traffic"`
	// Prices are those of the kinds on offer that cost anything, the dearest first.
	Prices []float64 `json:"prices"`
	// Grain is set if sites differ in price, so that Prices has only some of theirs. It is a power of ten
	// of which every price is a multiple.
	Grain float64 `json:"grain,omitempty"`
	// Trials are in order of budget.
	Trials []Trial `json:"trials"`
}

// Trial is the plan for one budget, in a few figures. Traffic is in the city's own weights, not shares of them.
type Trial struct {
	Budget  float64 `json:"budget"`
	Cost    float64 `json:"cost"`
	Covered float64 `json:"covered"`
	// Units counts what was bought, and Weakest has the unit of each kind that adds least for its price.
	Units   int    `json:"units"`
	Weakest []Unit `json:"weakest,omitempty"`
}

// Unit is a unit's price, and the traffic that its plan would lose without it.
type Unit struct {
	Price float64 `json:"price"`
	Adds  float64 `json:"adds"`
}

func (u Unit) rate() float64 { return u.Adds / u.Price }

func byRate(a, b Unit) int { return cmp.Compare(a.rate(), b.rate()) }

// Survey returns what is known of a city before any trial.
func Survey(gridded *city.City, params model.Params) City {
	c := City{Model: gridded.Model()}
	if in := gridded.Instance; in == nil {
		c.Traffic = gridded.Network.TotalWeight()
	} else {
		for period, weights := range in.Weights.Values {
			slots := float64(min(in.Weights.PeriodSlots, in.Slots-period*in.Weights.PeriodSlots))
			for _, weight := range weights {
				c.Traffic += float64(weight * slots)
			}
		}
	}
	c.offer(params, len(gridded.TransitIDs()))
	return c
}

// sitePricesKept is about how many of the sites' prices stand for all of them.
const sitePricesKept = 8

func (c *City) offer(params model.Params, fleet int) {
	offer := func(price float64, limit *int) {
		if price > 0 && (limit == nil || *limit > 0) {
			c.Prices = append(c.Prices, price)
		}
	}
	static := []float64{params.CostStatic}
	if len(params.Sites) > 0 {
		static = nil
		for _, site := range params.Sites {
			static = append(static, site.Cost)
		}
		slices.Sort(static)
		static = slices.Compact(static)
	}
	for i := range sitePricesKept + 1 {
		offer(static[i*(len(static)-1)/sitePricesKept], params.MaxStatic)
	}
	offer(params.CostControllable, params.MaxControllable)
	if fleet > 0 {
		offer(params.CostTransit, params.MaxTransit)
	}
	slices.Sort(c.Prices)
	c.Prices = slices.Compact(c.Prices)
	slices.Reverse(c.Prices)
	if len(static) > 1 {
		c.Grain = grainOf(append(static, c.Prices...))
	}
}

func grainOf(prices []float64) float64 {
	const finest, coarsest = -6, 15
	power := coarsest
	for _, price := range prices {
		for power > finest && math.Mod(tidy(price/math.Pow10(power)), 1) != 0 {
			power--
		}
	}
	return math.Pow10(power)
}

// Add records a plan.
func (c *City) Add(plan *model.Plan) {
	var kinds [3][]Unit
	bought := func(kind int, adds, price float64) {
		if price > 0 {
			kinds[kind] = append(kinds[kind], Unit{price, adds * c.Traffic})
		}
	}
	for _, unit := range plan.Static {
		bought(0, unit.Adds, unit.Cost)
	}
	for _, unit := range plan.Transit {
		bought(1, unit.Adds, plan.Params.CostTransit)
	}
	for _, unit := range plan.Controllable {
		bought(2, unit.Adds, plan.Params.CostControllable)
	}
	t := Trial{Budget: plan.Params.Budget, Cost: min(plan.Cost, plan.Params.Budget), Covered: plan.NSTC * c.Traffic}
	for _, units := range kinds {
		if t.Units += len(units); len(units) > 0 {
			t.Weakest = append(t.Weakest, slices.MinFunc(units, byRate))
		}
	}
	c.Trials = append(c.Trials, t)
	slices.SortFunc(c.Trials, func(a, b Trial) int { return cmp.Compare(a.Budget, b.Budget) })
}

// Budgets returns those that were tried.
func (c *City) Budgets() []float64 {
	budgets := make([]float64, len(c.Trials))
	for i, t := range c.Trials {
		budgets[i] = t.Budget
	}
	return budgets
}

// Untried returns those of some budgets that were not.
func (c *City) Untried(budgets ...float64) (untried []float64) {
	for _, budget := range budgets {
		if !slices.ContainsFunc(c.Trials, func(t Trial) bool { return t.Budget == budget }) {
			untried = append(untried, budget)
		}
	}
	return untried
}

// spendable rounds a budget down to one that some mix of units may cost.
func (c *City) spendable(budget float64) float64 {
	if c.Grain > 0 {
		return tidy(mostWithin(budget, []float64{c.Grain}))
	}
	return tidy(mostWithin(budget, c.Prices))
}

// mostWithin tries a few counts of each dear kind, and fills up with the cheapest.
func mostWithin(budget float64, prices []float64) (most float64) {
	const countsTried = 12
	if len(prices) == 0 {
		return 0
	}
	fit := math.Floor(budget / prices[0] * (1 + dust))
	for n := fit; n >= max(0, fit-countsTried); n-- {
		spent := float64(n * prices[0])
		if most = max(most, spent+mostWithin(max(0, budget-spent), prices[1:])); len(prices) == 1 {
			break
		}
	}
	return most
}

// dust is the part of an amount that binary fractions may gain or lose.
const dust = 1e-13

// tidy takes that dust off an amount.
func tidy(amount float64) float64 {
	if amount == math.Trunc(amount) {
		return amount
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(amount, 'g', 14, 64), 64)
	return rounded
}

package relax

import (
	"slices"

	"rsuplan/internal/solver/problem"
)

// Every product here is converted before it is added, which forbids a fused multiply-add: its rounding
// differs between processors, and the same inputs must give the same bound everywhere.

// spectralStep returns Barzilai and Borwein's step size, its long and short forms in turn.
func (p *Purchase) spectralStep(before []offer, round int, last float64) float64 {
	var moved, both, turned float64
	for i, o := range p.offers {
		if move, turn := o.amount-before[i].amount, before[i].worth-o.worth; move != 0 {
			moved, both, turned = moved+float64(move*move*o.size), both+float64(move*turn), turned+turn*turn/o.size
		}
	}
	const most = 4
	switch {
	case both <= 0:
		return min(2*last, most)
	case round%2 == 0:
		return min(moved/both, 4*last, most)
	}
	return min(both/turned, 4*last, most)
}

// climb steps along the gradient, and then back within the budget and the limits.
func (p *Purchase) climb(step float64) {
	open := make([]*offer, len(p.offers))
	for i := range p.offers {
		open[i] = &p.offers[i]
	}
	amountOf := func(o *offer) float64 {
		return max(0, min(o.amount+step*(o.worth-float64(p.rate*o.cost)-p.premium[o.kind])/o.size, o.most))
	}
	// fit raises a multiplier from 0 until what it charges for is within a limit.
	fit := func(multiplier *float64, limit float64, use func(*offer) float64) {
		var some []*offer
		used := func() (sum float64) {
			for _, o := range some {
				sum += float64(amountOf(o) * use(o))
			}
			p.work += int64(len(some))
			return sum
		}
		low, high := 0.0, 0.0
		*multiplier = 0
		for _, o := range open {
			if use(o) > 0 && amountOf(o) > 0 {
				some, high = append(some, o), max(high, (o.worth+o.amount*o.size/step)/use(o))
			}
		}
		if used() <= limit {
			return
		}
		for range 30 {
			if *multiplier = (low + high) / 2; used() <= limit {
				high = *multiplier
				continue
			}
			low, some = *multiplier, slices.DeleteFunc(some, func(o *offer) bool { return amountOf(o) == 0 })
		}
	}
	for kind := range problem.Kinds {
		fit(&p.premium[kind], float64(p.scenario.Limit[kind]), func(o *offer) float64 {
			if o.kind == kind {
				return 1
			}
			return 0
		})
	}
	fit(&p.rate, 1, func(o *offer) float64 { return o.cost })
	for _, o := range open {
		o.amount = amountOf(o)
	}
}

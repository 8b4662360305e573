package split

import (
	"cmp"
	"slices"
	"sort"
)

// The partial splits that are kept after each city. Few serve for many cities, where one unit matters little.
const keptInAll, keptAtLeast = 1024, 8

// partial is a choice for some first cities.
type partial struct {
	option
	// prospect is what it covers with the most that the other cities could add.
	prospect float64
	last     option
	before   *partial
}

// choose takes one option of each city, within the sum, so that they cover most: a multiple-choice knapsack.
// Each city's options are in order of budget, from 0.
func choose(sum float64, cities [][]option) (chosen []option, covered float64) {
	var steps []step
	for i, options := range cities {
		steps = append(steps, hullSteps(i, options)...)
	}
	slices.SortStableFunc(steps, func(a, b step) int { return cmp.Compare(b.rate(), a.rate()) })
	kept, next := []partial{{}}, []partial(nil)
	for i, options := range cities {
		steps = slices.DeleteFunc(steps, func(s step) bool { return s.city == i })
		rest := fractional(steps)
		next = next[:0]
		for k, p := range kept {
			for _, o := range options {
				if total := (option{p.budget + o.budget, p.covered + o.covered}); total.budget <= sum*(1+dust) {
					next = append(next, partial{option: total, last: o, before: &kept[k]})
				}
			}
		}
		kept = unbeaten(next)
		for k, p := range kept {
			kept[k].prospect = p.covered + rest(sum-p.budget)
		}
		slices.SortFunc(kept, func(a, b partial) int {
			return cmp.Or(cmp.Compare(b.prospect, a.prospect), byBudget(a.option, b.option))
		})
		kept = slices.Clone(kept[:min(len(kept), max(keptAtLeast, keptInAll/len(cities)))])
	}
	chosen = make([]option, len(cities))
	for i, p := len(cities)-1, &kept[0]; i >= 0; i, p = i-1, p.before {
		chosen[i] = p.last
	}
	return chosen, kept[0].covered
}

// unbeaten drops, in place, each choice that another equals or beats for no more money.
func unbeaten(all []partial) []partial {
	slices.SortFunc(all, func(a, b partial) int {
		return cmp.Or(bestFirst(a.option, b.option), byBudget(a.last, b.last))
	})
	kept := all[:1]
	for _, p := range all[1:] {
		if p.covered > kept[len(kept)-1].covered {
			kept = append(kept, p)
		}
	}
	return kept
}

// step is the money and the traffic between two corners of the concave hull of a city's options.
type step struct {
	city           int
	money, covered float64
}

func (s step) rate() float64 { return s.covered / s.money }

func hullSteps(city int, options []option) (steps []step) {
	last := options[0]
	for _, o := range options[1:] {
		if o.covered <= last.covered || o.budget == last.budget {
			continue
		}
		s := step{city, o.budget - last.budget, o.covered - last.covered}
		for n := len(steps) - 1; n >= 0 && steps[n].rate() <= s.rate(); n-- {
			s.money, s.covered, steps = s.money+steps[n].money, s.covered+steps[n].covered, steps[:n]
		}
		steps, last = append(steps, s), o
	}
	return steps
}

// fractional returns what some money adds if it buys the steps in order, and part of the last.
func fractional(steps []step) func(money float64) float64 {
	totals := make([]option, len(steps)+1)
	for i, s := range steps {
		totals[i+1] = option{totals[i].budget + s.money, totals[i].covered + s.covered}
	}
	return func(money float64) float64 {
		n := sort.Search(len(steps), func(i int) bool { return totals[i+1].budget > money })
		if n == len(steps) {
			return totals[n].covered
		}
		return totals[n].covered + float64(steps[n].rate()*(money-totals[n].budget))
	}
}

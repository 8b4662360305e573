package relax

import (
	"context"
	"math"
	"slices"

	"rsuplan/internal/solver/bound"
	"rsuplan/internal/solver/kernel"
	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/streets/layout"
)

const (
	// The band begins wide, which finds the amounts quickly, and narrows, which tightens the bound.
	widestBand, narrowestBand, narrowing = 1.0, 0.2, 0.95
	// patience is how many rounds may pass without a gain worth having.
	patience = 25
	// nearEnough is the gap, as a part of the bound, at which the search stops.
	nearEnough = 2000
)

// Purchase is the linear relaxation over sites and vehicles, in which a route has one worth wherever it
// goes. An element's load is the amount of the units that cover it. Its multiplier falls from its whole
// weight to nothing as that load crosses a band around 1, so the amounts give all the multipliers, and
// none is stored. The amounts follow the gradient of that smoothed problem.
type Purchase struct {
	scenario *layout.Scenario
	// weights are the view's, or lower; route is at least any route's worth at them.
	weights layout.Table
	route   int64
	// day is weights over all windows.
	day    []kernel.Word
	offers []offer
	riders [][]layout.Rider

	// rate is the worth of money at the margin; premium, that of each kind's limit.
	rate    float64
	premium [problem.Kinds]float64

	standing, multipliers, loads []kernel.Word
	work                         int64
}

// offer is a site, a vehicle, or all the routes.
type offer struct {
	kind problem.Kind
	id   int32
	// cost is a share of the budget. size is its worth alone, which scales its steps.
	cost, size, most float64
	amount, worth    float64
}

func newPurchase(t *layout.Scenario, weights layout.Table, routeWorth int64, plan problem.Selection) *Purchase {
	words := len(t.Day)
	p := &Purchase{
		scenario: t, weights: weights, route: routeWorth, day: make([]kernel.Word, words), riders: make([][]layout.Rider, words),
		standing: make([]kernel.Word, words), multipliers: make([]kernel.Word, words), loads: make([]kernel.Word, t.Windows.Count),
	}
	all := slices.Repeat([]uint64{1<<64 - 1}, t.Windows.Count)
	for word := range int32(words) {
		layout.Kernels.Fold(weights.Of(word), weights.RowOf, all, &p.day[word])
	}
	add := func(kind problem.Kind, id int32, price problem.Money, size int64, most, amount int) {
		if t.Limit[kind] > 0 && size > 0 {
			p.offers = append(p.offers, offer{kind: kind, id: id, cost: float64(price) / float64(max(1, t.Budget)), size: float64(size), most: float64(most), amount: float64(amount)})
		}
	}
	bought := map[[2]int32]int{}
	for _, spot := range plan.Static {
		bought[[2]int32{int32(problem.Static), int32(spot)}] = 1
	}
	for _, vehicle := range plan.Transit {
		bought[[2]int32{int32(problem.Transit), vehicle}] = 1
	}
	for _, spot := range t.Sites {
		// Many sites cover much the same, and would all rise together.
		add(problem.Static, int32(spot), t.SitePrice(spot), 4*layout.Sum(p.day, t.ReachOf(spot)), 1, bought[[2]int32{int32(problem.Static), int32(spot)}])
	}
	if t.Limit[problem.Transit] > 0 {
		p.riders = t.Fleet().Riders
		for vehicle, alone := range t.Fleet().Alone {
			add(problem.Transit, int32(vehicle), t.Price[problem.Transit], alone, 1, bought[[2]int32{int32(problem.Transit), int32(vehicle)}])
		}
	}
	add(problem.Controllable, 0, t.Price[problem.Controllable], (routeWorth+7)/8, t.Limit[problem.Controllable], len(plan.Routes))
	return p
}

// solve returns the least bound met, once it is near a plan's value or the work is done.
func (p *Purchase) solve(ctx context.Context, planValue, work int64) int64 {
	t := p.scenario
	best, milestone, stalled := t.Everything(), int64(math.MaxInt64), 0
	var mean bound.Valuation
	var before []offer
	band, step := widestBand, 0.2
	for round := 0; round == 0 || p.work < work && stalled < patience && best-planValue > best/nearEnough && ctx.Err() == nil; round++ {
		worth := p.value(band)
		mean = blend(mean, worth)
		proven := min(bound.Prove(t.Constraints, worth), bound.Prove(t.Constraints, mean))
		if best, stalled = min(best, proven), stalled+1; !bound.Met(proven, milestone) {
			milestone, stalled = proven, 0
		}
		if before != nil {
			step = p.spectralStep(before, round, step)
		}
		before = append(before[:0], p.offers...)
		p.climb(step)
		band = max(narrowestBand, band*narrowing)
		p.work += int64(12 * len(p.offers))
	}
	return best
}

// value returns what everything is worth at the multipliers that the amounts give.
func (p *Purchase) value(band float64) bound.Valuation {
	t := p.scenario
	worth := bound.Valuation{Free: t.Everything(), Static: make([]int64, len(t.Placed.Points)), Transit: make([]int64, t.Vehicles), Route: p.route}
	vehicleLoads := p.spreadStanding(band)
	// A load so far past the band counts for no more, and sums of such do not overflow.
	top := int32(kernel.TaperOne * (0.5 + 1/band))
	for word := range int32(len(p.day)) {
		var room kernel.Word
		for lane, load := range &p.standing[word] {
			room[lane] = uint32(top) - min(load, uint32(top))
		}
		riders, sums := p.riders[word], &p.multipliers[word]
		if len(riders) == 0 {
			p.loads[0] = kernel.Word{}
			layout.Kernels.Taper(p.day[word:], []int32{0}, p.loads, &room, sums)
		} else {
			clear(p.loads)
			for _, r := range riders {
				if load := vehicleLoads[r.Vehicle]; load > 0 {
					layout.Kernels.Spread(p.loads, r.Windows, r.Masks, load)
					p.work += 1 + int64(len(r.Windows))/4
				}
			}
			layout.Kernels.Taper(p.weights.Of(word), p.weights.RowOf, p.loads, &room, sums)
			for _, r := range riders {
				worth.Transit[r.Vehicle] += layout.Kernels.Sum(p.loads, r.Windows, r.Masks)
				p.work += 1 + int64(len(r.Windows))/5
			}
			p.work += int64(len(p.loads))
		}
		for _, multiplier := range sums {
			worth.Free -= int64(multiplier)
		}
		p.work += 16
	}
	for i := range p.offers {
		switch o := &p.offers[i]; o.kind {
		case problem.Static:
			worth.Static[o.id] = layout.Sum(p.multipliers, t.ReachOf(problem.Spot(o.id)))
			o.worth = float64(worth.Static[o.id])
		case problem.Transit:
			o.worth = float64(worth.Transit[o.id])
		default:
			o.worth = float64(p.route)
		}
	}
	return worth
}

// spreadStanding sets the static units' loads, and returns each vehicle's. An existing unit's is past the band.
func (p *Purchase) spreadStanding(band float64) (vehicleLoads []uint32) {
	t, one := p.scenario, kernel.TaperOne/band
	clear(p.standing)
	vehicleLoads = make([]uint32, t.Vehicles)
	for _, o := range p.offers {
		switch load := uint32(o.amount * one); {
		case o.kind == problem.Static && load > 0:
			reach := t.ReachOf(problem.Spot(o.id))
			layout.Kernels.Spread(p.standing, reach.Words, reach.Bits, load)
		case o.kind == problem.Transit:
			vehicleLoads[o.id] = load
		}
	}
	for _, spot := range t.Existing {
		reach := t.ReachOf(spot)
		layout.Kernels.Spread(p.standing, reach.Words, reach.Bits, uint32(one)+kernel.TaperOne)
	}
	return vehicleLoads
}

// blend moves a mean valuation toward the latest. Worth is linear in the multipliers, so the result,
// rounded up, is at least that of their own mean, which swings less and so bounds better.
func blend(mean, latest bound.Valuation) bound.Valuation {
	if mean.Static == nil {
		return latest
	}
	toward := func(from, to int64) int64 { return (3*from + to + 3) / 4 }
	mean.Free = toward(mean.Free, latest.Free)
	for i := range mean.Static {
		mean.Static[i] = toward(mean.Static[i], latest.Static[i])
	}
	for i := range mean.Transit {
		mean.Transit[i] = toward(mean.Transit[i], latest.Transit[i])
	}
	return mean
}

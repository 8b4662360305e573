package search

import (
	"math"
	"slices"

	"rsuplan/internal/solver/problem"
)

// recalibrations bounds the searches that follow when rounded weights had hidden a shortfall.
const recalibrations = 3

// floors fines a plan for each district that is short, so heavily that any plan with no fine is better.
// A fine grows faster than its shortfall, so that the search turns first to the district that is furthest short.
type floors struct {
	tallies []problem.DistrictTally
	// needs is the weight that each district must have covered.
	needs []int64
	// first is the fine for any shortfall at all, and rate scales the rest.
	first int64
	rate  float64
	// spreads is where each site and vehicle covers, with no other unit.
	spreads [problem.Controllable][]spread
}

// spread is the share of a unit's weight that lies in each district.
type spread []portion

type portion struct {
	district int
	share    float64
}

// newFloors takes a solution with no units yet.
func newFloors(b *solution) *floors {
	const heavy, beyondAnyFine = 64, 1 << 58
	t := b.scenario
	f := &floors{tallies: b.Districts, needs: make([]int64, len(b.Districts)), first: t.Everything() + 1}
	f.rate = min(heavy*float64(f.first), beyondAnyFine/float64(len(f.needs)))
	f.spreads[problem.Transit] = make([]spread, t.Vehicles)
	if len(t.Sites) > 0 {
		f.spreads[problem.Static] = make([]spread, t.Sites[len(t.Sites)-1]+1)
	}
	bare := t.NewCover(problem.TrackValue)
	defer bare.Release()
	b.eachFixed(func(kind problem.Kind, id int32) { f.spreads[kind][id] = spreadOf(bare, kind, id) })
	return f
}

func spreadOf(cover problem.Cover, kind problem.Kind, id int32) spread {
	footprint := cover.Fixed(kind, id)
	defer cover.Remove(footprint, 0)
	return addWithSpread(cover, footprint, 0)
}

// addWithSpread adds a unit to a cover, and returns where it gained.
func addWithSpread(cover problem.Cover, footprint problem.Footprint, tag problem.Tag) (gained spread) {
	before := slices.Clone(cover.Totals().Districts)
	gain := cover.Add(footprint, tag)
	for d, after := range cover.Totals().Districts {
		if after.Covered > before[d].Covered {
			gained = append(gained, portion{d, float64(after.Covered-before[d].Covered) / float64(gain)})
		}
	}
	return gained
}

// fine returns what a district would be fined with so much more covered.
func (f *floors) fine(district int, more float64) int64 {
	short := float64(f.needs[district]-f.tallies[district].Covered) - more
	if short <= 0 {
		return 0
	}
	short = min(1, short/float64(f.needs[district]))
	return int64(math.Ceil(f.rate * short * (1 + float64(8*short))))
}

func (f *floors) fines() (sum int64) {
	for d := range f.needs {
		sum += f.fine(d, 0)
	}
	if sum > 0 {
		sum += f.first
	}
	return sum
}

// relief returns how far the fines would fall if a weight were spread so. A negative weight raises them.
func (f *floors) relief(over spread, weight int64) (sum int64) {
	for _, p := range over {
		sum += f.fine(p.district, 0) - f.fine(p.district, float64(p.share*float64(weight)))
	}
	return sum
}

// calibrate sets the needs by the plan's true scores, since rounded weights are a little off. It reports
// whether a plan that had seemed to meet the floor does not.
func (b *solution) calibrate() bool {
	if b.floors == nil {
		return false
	}
	t, seemed := b.scenario, b.worth() >= 0
	b.Work += t.ScoreWork(len(b.units))
	for d, score := range t.DistrictScores(b.selection()) {
		tally := b.Districts[d]
		short := math.Ceil((t.Floor() - problem.Dust - score) * float64(tally.All))
		b.floors.needs[d] = min(tally.All, max(1, tally.Covered+int64(short)))
	}
	return seemed && b.worth() < 0
}

// districtSites returns each district's best sites, which a quiet one would lose to those of the city.
func (b *solution) districtSites() (sites []problem.Spot) {
	if b.floors == nil {
		return nil
	}
	t, ranked := b.scenario, make([][]candidate, len(b.Districts))
	for _, spot := range t.Sites {
		for _, p := range b.floors.spreads[problem.Static][spot] {
			within := p.share * merit(t.Alone(problem.Static, int32(spot)), t.SitePrice(spot))
			ranked[p.district] = append(ranked[p.district], candidate{id: int32(spot), merit: within})
		}
	}
	for _, own := range ranked {
		sites = appendBest(sites, own, (4*t.Limit[problem.Static]/len(ranked)+8)*t.Crowding)
	}
	return sites
}

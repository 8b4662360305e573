package problem

import (
	"iter"
	"math"

	"rsuplan/model"
)

// Members yields the number of each district with each of its cells or points.
func Members(districts []model.District) iter.Seq2[int, int] {
	return func(yield func(district, place int) bool) {
		for d, district := range districts {
			for _, run := range district.Cells {
				for place := run[0]; place <= run[1]; place++ {
					if !yield(d, place) {
						return
					}
				}
			}
		}
	}
}

// Floor is the share of its own weight that each district must have covered.
func (t *Constraints) Floor() float64 { return t.Params.MinDistrictCoverage }

// DistrictScores returns the true covered share of each district's weight. One with none is wholly served.
func (t *Scenario) DistrictScores(s Selection) []float64 {
	if len(t.Params.Districts) == 0 {
		return nil
	}
	covered, all := t.ByPlace(s)
	scores := t.sumByDistrict(covered)
	for d, weight := range t.sumByDistrict(all) {
		if scores[d] = min(1, scores[d]/weight); weight == 0 {
			scores[d] = 1
		}
	}
	return scores
}

func (t *Scenario) sumByDistrict(weights []float64) []float64 {
	sums := make([]float64, len(t.Params.Districts))
	for d, place := range Members(t.Params.Districts) {
		sums[d] += weights[place]
	}
	return sums
}

// MeetsFloor reports whether a selection gives every district its floor.
func (t *Scenario) MeetsFloor(s Selection) bool {
	if t.Floor() == 0 {
		return true
	}
	for _, score := range t.DistrictScores(s) {
		if !Reaches(score, t.Floor()) {
			return false
		}
	}
	return true
}

// ImpliedByFloor returns a score that every plan reaches if it meets the floor.
func (t *Scenario) ImpliedByFloor() float64 {
	if t.Floor() == 0 {
		return 0
	}
	share, districtsAt, overlap := 0.0, map[int]int{}, 1
	for _, own := range t.districtShares() {
		share += own
	}
	for _, place := range Members(t.Params.Districts) {
		districtsAt[place]++
		overlap = max(overlap, districtsAt[place])
	}
	return t.Floor() * min(1, share/float64(overlap))
}

// districtShares returns each district's part of all weight.
func (t *Scenario) districtShares() []float64 {
	_, all := t.ByPlace(Selection{})
	total, shares := 0.0, t.sumByDistrict(all)
	for _, weight := range all {
		total += weight
	}
	for d := range shares {
		shares[d] /= total
	}
	return shares
}

// Emphasis holds a Lagrangian multiplier for each district's floor: how many more times its weight counts.
type Emphasis []float64

// Scenario returns the city as the emphasis weighs it, with no floor.
func (e Emphasis) Scenario(m Model, params model.Params) *Scenario {
	var extra []float64
	for d, place := range Members(params.Districts) {
		extra = append(extra, make([]float64, max(0, place+1-len(extra)))...)
		extra[place] += e[d]
	}
	params.MinDistrictCoverage = 0
	return m.Reweighed(func(place int) float64 {
		if place < len(extra) {
			return 1 + extra[place]
		}
		return 1
	}).Scenario(params)
}

// Bound turns a bound on the share of emphasised weight into one on the plans of t that meet its floor:
// each of those owes at least the floor's part of the extra weight to the emphasis.
func (e Emphasis) Bound(t *Scenario, share float64) int64 {
	extra := 0.0
	for d, own := range t.districtShares() {
		extra += float64(e[d] * own)
	}
	const rounding = 1e-8
	plain := float64((share+rounding)*(1+extra)) - float64(t.Floor()*extra)
	return int64(math.Ceil(max(0, min(plain, 2)) / t.Share(1)))
}

package layout

import (
	"rsuplan/internal/solver/problem"
	"rsuplan/model"
)

// TrackDistricts starts to keep the tally of each district.
func (c *Cover) TrackDistricts(districts []model.District) {
	v := c.View
	c.Districts, c.districtsAt = make([]problem.DistrictTally, len(districts)), make([][]int32, v.Size())
	for d, cell := range problem.Members(districts) {
		spot := v.SpotOf[cell]
		c.districtsAt[spot] = append(c.districtsAt[spot], int32(d))
		c.Districts[d].All += v.Day[spot]
		c.Districts[d].Covered += v.Day[spot] - c.StaticGain[spot]
	}
}

// ByCell returns the true weight that is covered in each cell, and all that each has.
func (c *Cover) ByCell() (covered, all []float64) {
	v := c.View
	covered, all = make([]float64, len(v.SpotOf)), make([]float64, len(v.SpotOf))
	c.EachCovered(func(problem.Spot) bool { return true }, func(spot problem.Spot, window int32) {
		covered[v.CellAt[spot]] += v.trueWeight(int(v.CellAt[spot]), int(window))
	})
	for _, run := range v.Runs() {
		for cell := range all {
			all[cell] += float64(v.trueWeight(cell, run.First) * float64(run.End-run.First))
		}
	}
	return covered, all
}

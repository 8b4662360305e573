package scene

import (
	"math"
	"math/rand/v2"
	"testing"

	"rsuplan/internal/city"
	"rsuplan/internal/solver/solvetest"
	"rsuplan/model"
)

// A district's coverage is the plan's score in a city that has no weight outside it.
func TestDistrictsAreScoredAsCitiesOfTheirOwn(t *testing.T) {
	partly := 0
	solvetest.Seeded(200, func(seed int, r *rand.Rand) {
		c, plan := &city.City{Instance: solvetest.City(r, 6, 7, 3)}, &model.Plan{}
		if seed%2 == 1 {
			c, plan.Model = &city.City{Network: solvetest.Town(r, 8, 7, 3)}, model.Streets
		}
		district := solvetest.Districts(r, c.Places())[0]
		plan.Params = model.Params{WindowSlots: 1 + r.IntN(8), Districts: []model.District{district}}
		plan.Static = []model.StaticUnit{{Cell: r.IntN(c.Places())}}
		for _, id := range c.TransitIDs() {
			plan.Transit = append(plan.Transit, model.TransitUnit{ID: id})
		}
		s := lay(t, c, plan)
		got, left := s.Districts()[0], 0.0
		for _, row := range c.WeightRows() {
			for place := range row {
				if !solvetest.Holds(district, place) {
					row[place] = 0
				}
				left += row[place]
			}
		}
		want := s.Score(plan.Params.WindowSlots, s.Days()...)
		if left == 0 || math.IsNaN(want) {
			want = 1
		}
		if math.Abs(got.NSTC-want) > 1e-9 {
			t.Errorf("seed %d: got %g, want %g", seed, got.NSTC, want)
		}
		if 0 < want && want < 1 {
			partly++
		}
	})
	if partly < 50 {
		t.Errorf("only %d districts are partly covered", partly)
	}
}

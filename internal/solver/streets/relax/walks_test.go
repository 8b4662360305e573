package relax

import (
	"math/rand/v2"
	"testing"

	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/solvetest"
	"rsuplan/internal/solver/streets/layout"
	"rsuplan/model"
)

// The ceiling must hold at the capped weights for every legal drive, on days far longer than brute force
// can try, and however early the search for multipliers stopped.
func TestNoRandomDriveBeatsTheCertifiedWorth(t *testing.T) {
	nearest := 0.0
	solvetest.Seeded(40, func(seed int, r *rand.Rand) {
		in := solvetest.Town(r, 20+r.IntN(100), 5+r.IntN(40), 0)
		params := model.Params{Budget: 2, CostControllable: 1, MaxStatic: new(0), WindowSlots: 1 + r.IntN(5), Shift: solvetest.TownParams(r, in).Shift}
		scenario := layout.New(in).Scenario(params)
		relaxation := newRouteRelaxation(scenario, problem.Selection{})
		if err := relaxation.solve(t.Context(), []int64{0, 1e9}[seed%2]); err != nil {
			t.Fatal(err)
		}
		weights, ceiling := relaxation.certify(t.Context())
		roads := scenario.Roads()
		for range 100 {
			turn := layout.Turn{Link: r.Int32N(int32(len(roads.Links)))}
			drive := layout.Drive{Start: roads.Links[turn.Link].From}
			for now := scenario.Begin + roads.Takes(turn); now <= scenario.End; now += roads.Takes(turn) {
				drive.Lead = append(drive.Lead.Wait(roads.Takes(turn)-roads.Links[turn.Link].Takes), problem.Spot(turn.Link))
				turns := roads.Turns(turn.Link)
				if len(turns) == 0 {
					break
				}
				turn = turns[r.IntN(len(turns))]
			}
			var worth int64
			for _, strip := range scenario.NewCover(problem.TrackValue).Routed(drive.Route()).(*layout.Footprint).Strips {
				for i, window := range strip.Windows {
					worth += layout.Kernels.Sum(weights.Of(strip.Word), weights.RowOf[window:window+1], strip.Masks[i:])
				}
			}
			if nearest = max(nearest, float64(worth)/float64(ceiling)); worth > ceiling {
				t.Fatalf("seed %d: a drive is worth %d, over the ceiling of %d", seed, worth, ceiling)
			}
		}
	})
	if nearest < 0.7 {
		t.Errorf("no drive came nearer than %g to a ceiling, so this shows little", nearest)
	}
}

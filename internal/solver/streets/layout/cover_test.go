package layout

import (
	"math/rand/v2"
	"slices"
	"testing"

	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/solvetest"
	"rsuplan/model"
)

// weigh counts each element that some units cover once, with none of the cover's code.
func weigh(t *Scenario, units []model.Passes) (sum int64) {
	covered := map[[2]int]bool{}
	for _, passes := range units {
		for _, pass := range passes {
			for j := t.Windows.Of(pass.Arrive); j <= min(t.Windows.Of(pass.Leave), t.Windows.Count-1); j++ {
				for point := range t.Reach.Points(t.Reach.Of(pass.Point)) {
					covered[[2]int{int(t.Reach.Rank[point]), j}] = true
				}
			}
		}
	}
	for at := range covered {
		sum += int64(t.Weights.Of(int32(at[0] >> 6))[t.Weights.RowOf[at[1]]][at[0]&63])
	}
	return sum
}

func TestGainsAndLossesFollowUnitsThatComeAndGo(t *testing.T) {
	solvetest.Seeded(12, func(seed int, r *rand.Rand) {
		in := solvetest.Town(r, 10+r.IntN(140), 1+r.IntN(12), 5)
		scenario := New(in).Scenario(model.Params{WindowSlots: 1 + r.IntN(3)})
		cover := scenario.NewCover(problem.TrackLosses)
		var units []model.Passes
		var footprints []problem.Footprint
		for range 25 {
			kind, id := problem.Static, r.Int32N(int32(len(in.Points)))
			passes := in.Standing(int(id))
			if r.IntN(2) == 0 {
				kind, id = problem.Transit, r.Int32N(5)
				passes = in.Transit[id].Passes
			}
			before, gain := weigh(scenario, units), cover.Gain(kind, id)
			units, footprints = append(units, passes), append(footprints, cover.Fixed(kind, id))
			if added := cover.Add(footprints[len(units)-1], problem.Tag(len(units))); added != gain || gain != weigh(scenario, units)-before {
				t.Fatalf("seed %d: a gain of %d was promised, %d added, and %d is true", seed, gain, added, weigh(scenario, units)-before)
			}
			if i := r.IntN(2 * len(units)); i < len(units) && units[i] != nil {
				cover.Remove(footprints[i], problem.Tag(i+1))
				units[i] = nil
			}
			i, all := r.IntN(len(units)), weigh(scenario, units)
			if loss := all - weigh(scenario, slices.Concat(units[:i], units[i+1:])); cover.Value != all || cover.Loss(problem.Tag(i+1)) != loss {
				t.Fatalf("seed %d: value %d and loss %d, where %d and %d are true", seed, cover.Value, cover.Loss(problem.Tag(i+1)), all, loss)
			}
		}
		left := scenario.Everything() - cover.Value
		for _, word := range cover.LeftByPhase(2, nil).Words {
			left -= sumLanes(&word, 1<<64-1)
		}
		if left != 0 {
			t.Fatalf("seed %d: the phases miss %d of what is left", seed, left)
		}
	})
}

package aggregator

import (
	"context"
	"fmt"
	"math"
	"slices"

	"rsuplan/internal/fault"
	"rsuplan/internal/solver/job"
	"rsuplan/internal/solver/problem"
)

// lowerFloors is how many are tried, to find the most that every district can have.
const lowerFloors = 6

// insistOnFloor returns the fault of a floor that is missed. Far under a floor all districts look alike, and
// the search gives the quiet ones up, so it bisects between the worst district and the mean for a floor that can be met.
func (c *coordinator) insistOnFloor(ctx context.Context, out *outcome) error {
	t := out.scenario
	if t.MeetsFloor(out.best) {
		return nil
	}
	fairest, mean := judge(t, out.best), 0.0
	for _, score := range fairest.districts {
		mean += min(score, t.Floor()) / float64(len(fairest.districts))
	}
	lower, high := t.Params, mean
	lower.TargetCoverage = 0
	advance := c.phase("a lower floor", lowerFloors)
	for try := 0; try < lowerFloors && high > fairest.lowest; try++ {
		lower.MinDistrictCoverage = (fairest.lowest + high) / 2
		answer, err := c.cover(ctx, job.CoverOrder{Step: job.Improve, Params: lower, Plan: fairest.Selection, Seed: try, Work: workUnit(t, out.best) / 2, Ceiling: t.Everything()})
		if err != nil {
			return err
		}
		if found := judge(t, answer.Plan); found.lowest > fairest.lowest {
			fairest = found
		}
		if fairest.lowest < lower.MinDistrictCoverage {
			high = lower.MinDistrictCoverage
		}
		advance(1)
	}
	if out.best = fairest.Selection; fairest.lowest == t.Floor() {
		return nil
	}
	return missedFloor(t, fairest.districts)
}

func missedFloor(t *problem.Scenario, scores []float64) error {
	lowest := slices.Min(scores)
	// Rounded down, so that it is a floor that this plan meets.
	reached := math.Floor(10_000*(lowest+problem.Dust)) / 100
	cure := "raise the budget or the limits"
	if t.Params.TargetCoverage > 0 {
		cure = "allow more kinds of unit or more sites"
	}
	return fault.New("--min-district-coverage",
		fmt.Sprintf("no plan was found that covers %.6g%% of every district; the most that %q reached, with no other district worse off, is %g%%",
			100*t.Floor(), t.Params.Districts[slices.Index(scores, lowest)].Name, reached),
		"lower the floor, or "+cure)
}

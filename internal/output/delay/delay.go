// Package delay scores a plan when traffic holds up its moving units, as in section 6.4 of the paper.
package delay

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"

	"golang.org/x/sync/errgroup"

	"rsuplan/internal/fault"
	"rsuplan/internal/output/scene"
	"rsuplan/model"
)

// DefaultTrials keeps the interval narrow and the wait short.
const DefaultTrials = 100

const maxTrials = 1_000_000

// Options say which delays to try, and how often.
type Options struct {
	// Probabilities are the values of p, each from 0 to 1.
	Probabilities []float64
	Trials        int
	Seed          uint64
}

// Result is the mean score under one probability of delay.
type Result struct {
	P    float64 `json:"p"`
	NSTC float64 `json:"nstc"`
	// Low and High are the 95% confidence interval of the mean.
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// Validate returns a [fault.Input] for options out of range.
func (o Options) Validate() error {
	for _, p := range o.Probabilities {
		if !(p >= 0 && p <= 1) {
			return fault.New("--delay", fmt.Sprintf("%v is not a probability", p), "give values from 0 to 1, such as 0,0.25,0.5")
		}
	}
	if o.Trials < 1 || o.Trials > maxTrials {
		return fault.New("--trials", fmt.Sprintf("cannot run %d trials", o.Trials), fmt.Sprintf("give a number from 1 to %d", maxTrials))
	}
	return nil
}

// Run returns a result for each probability, in the order asked, at the window of the scene's plan.
// A result depends on its own p, the trials and the seed, and on nothing else.
func Run(ctx context.Context, planned *scene.Scene, options Options) ([]Result, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	// Jams come of the traffic itself, whatever its priority.
	plain, err := scene.New(planned.City.Plain(), planned.Plan)
	if err != nil {
		return nil, err
	}
	s := study{Scene: planned, plain: plain, heaviest: plain.Heaviest(), window: planned.Plan.Params.WindowSlots, seed: options.Seed}
	results := make([]Result, len(options.Probabilities))
	for i, p := range options.Probabilities {
		if p == 0 || len(s.Moving()) == 0 {
			score := s.Score(s.window, s.Days()...)
			results[i] = Result{P: p, NSTC: score, Low: score, High: score}
			continue
		}
		scores, err := s.trials(ctx, p, options.Trials)
		if err != nil {
			return nil, err
		}
		mean, margin := meanAndMargin(scores)
		results[i] = Result{P: p, NSTC: mean, Low: max(0, mean-margin), High: min(1, mean+margin)}
	}
	return results, nil
}

type study struct {
	*scene.Scene
	plain    *scene.Scene
	heaviest float64
	window   int
	seed     uint64
}

func (s study) trials(ctx context.Context, p float64, trials int) ([]float64, error) {
	scores := make([]float64, trials)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for trial := range trials {
		if ctx.Err() != nil {
			break
		}
		group.Go(func() error {
			// Each trial has a stream of its own, so the order in which they run does not matter.
			random := rand.New(rand.NewPCG(s.seed, uint64(trial)*0x9e3779b97f4a7c15))
			days := s.Days()
			for i := len(s.Fixed()); i < len(days); i++ {
				days[i] = s.heldUp(days[i], p, random)
			}
			scores[trial] = s.Score(s.window, days...)
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return scores, ctx.Err()
}

// heldUp replays a unit's day. At each chance it stays one more slot with probability p·w, and all that
// follows is that much later. What falls past the last slot is lost. In cells it has a chance whenever it
// is due to leave one; on streets, where points are seconds apart, once for each slot's time of driving.
func (s study) heldUp(planned model.Passes, p float64, random *rand.Rand) model.Passes {
	slot, horizon := float64(s.SlotSeconds), s.Horizon()
	actual := make(model.Passes, 0, len(planned))
	late, driven := 0.0, 0.0
	for i, stay := range planned {
		held := model.Pass{Point: stay.Point, Arrive: stay.Arrive + late, Leave: min(stay.Leave+late, horizon)}
		if held.Arrive >= horizon {
			break
		}
		goesOn, chances := i+1 < len(planned) && s.Joined(stay, planned[i+1]), 0
		switch {
		case s.OnStreets() && goesOn:
			driven += planned[i+1].Arrive - stay.Leave
			chances, driven = int(driven/slot), math.Mod(driven, slot)
		case !s.OnStreets() && (!goesOn || planned[i+1].Point != stay.Point):
			chances = 1
		}
		for range chances {
			for held.Leave < horizon && random.Float64() < p*s.congestion(held) {
				held.Leave, late = min(held.Leave+slot, horizon), late+slot
			}
		}
		actual = append(actual, held)
	}
	return actual
}

// congestion is w: the traffic at the end of a stay, over the heaviest of the day.
func (s study) congestion(stay model.Pass) float64 {
	slot := max(0, int(math.Ceil(stay.Leave/float64(s.SlotSeconds)))-1)
	return s.plain.Traffic(stay.Point, slot/s.PeriodSlots) / s.heaviest
}

// meanAndMargin returns the mean of scores and half the width of its 95% interval.
func meanAndMargin(scores []float64) (mean, margin float64) {
	n := float64(len(scores))
	if len(scores) == 1 {
		return scores[0], 1 // one trial says nothing of the spread
	}
	var offsets, squares float64
	for _, score := range scores {
		offsets += score - scores[0] // equal scores then have exactly that mean
	}
	mean = scores[0] + offsets/n
	for _, score := range scores {
		squares += float64((score - mean) * (score - mean)) // the conversion forbids a fused multiply-add
	}
	return mean, float64(studentT(len(scores)-1) * math.Sqrt(squares/(n-1)/n))
}

// studentT is the 97.5th percentile of Student's t: tabled where the series in 1/freedom is poor.
func studentT(freedom int) float64 {
	if table := [...]float64{12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262}; freedom <= len(table) {
		return table[freedom-1]
	}
	n := float64(freedom)
	return 1.959964 + (2.372272+(2.822499+2.555850/n)/n)/n
}

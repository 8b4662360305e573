// Package delay scores a plan when traffic holds up its moving units, as in section 6.4 of the paper.
package delay

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"rsuplan/internal/fault"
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
	// WindowSlots is the window to score by; 0 is the plan's own.
	WindowSlots int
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

// Run returns a result for each probability, in the order asked. The plan's cells and slots must be
// the instance's. A result depends on its own p, the trials and the seed, and on nothing else.
func Run(ctx context.Context, in *model.Instance, plan *model.Plan, options Options) ([]Result, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	s := study{in: in, units: plan.Units(in), window: options.WindowSlots, seed: options.Seed}
	if s.window == 0 {
		s.window = plan.Params.WindowSlots
	}
	s.firstMoving = len(s.units) - len(plan.Transit) - len(plan.Controllable)
	for _, weights := range in.Weights.Values {
		s.heaviest = max(s.heaviest, slices.Max(weights))
	}
	results := make([]Result, len(options.Probabilities))
	for i, p := range options.Probabilities {
		if p == 0 || s.firstMoving == len(s.units) {
			score := model.Score(in, s.window, s.units...)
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
	in          *model.Instance
	units       []model.Visits
	firstMoving int
	heaviest    float64
	window      int
	seed        uint64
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
			units := slices.Clone(s.units)
			for i := s.firstMoving; i < len(units); i++ {
				units[i] = s.heldUp(units[i], p, random)
			}
			scores[trial] = model.Score(s.in, s.window, units...)
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return scores, ctx.Err()
}

// heldUp replays a unit's day. Each time it is due to leave a cell it stays one more slot with
// probability p·w, and all that follows is that much later. What falls past the last slot is lost.
func (s study) heldUp(planned model.Visits, p float64, random *rand.Rand) model.Visits {
	weights, lastSlot := s.in.Weights, s.in.Slots-1
	actual := make(model.Visits, 0, len(planned))
	late := 0
	for i, visit := range planned {
		first, last := visit.First+late, min(visit.Last+late, lastSlot)
		if first > lastSlot {
			break
		}
		leaves := i+1 == len(planned) || planned[i+1].Cell != visit.Cell || planned[i+1].First != visit.Last+1
		for leaves && last < lastSlot && random.Float64() < p*(weights.Values[last/weights.PeriodSlots][visit.Cell]/s.heaviest) {
			last++
			late++
		}
		actual = append(actual, model.Visit{Cell: visit.Cell, First: first, Last: last})
	}
	return actual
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

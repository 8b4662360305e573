package delay

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"rsuplan/internal/city"
	"rsuplan/internal/fault"
	"rsuplan/internal/output/scene"
	"rsuplan/internal/streets"
	"rsuplan/internal/testkit/block"
	"rsuplan/model"
)

func visit(cell, first, last int) model.Visit {
	return model.Visit{Cell: cell, First: first, Last: last}
}

// hop is two cells for three slots, with one route that moves from the heavy cell to the light one.
func hop() (*model.Instance, *model.Plan) {
	in := &model.Instance{
		Slots: 3, SlotSeconds: 60, Cells: [][2]int{{0, 0}, {1, 0}},
		Weights: model.Weights{PeriodSlots: 1, Values: [][]float64{{4, 1}, {2, 1}, {3, 1}}},
	}
	return in, &model.Plan{
		Params:       model.Params{WindowSlots: 1},
		Controllable: []model.ControllableUnit{{Visits: model.Visits{visit(0, 0, 0), visit(1, 1, 2)}}},
	}
}

func lay(t *testing.T, c *city.City, plan *model.Plan) *scene.Scene {
	t.Helper()
	s, err := scene.New(c, plan)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func run(t *testing.T, options Options) []Result {
	t.Helper()
	in, plan := hop()
	return runOn(t, lay(t, &city.City{Instance: in}, plan), options)
}

func runOn(t *testing.T, s *scene.Scene, options Options) []Result {
	t.Helper()
	results, err := Run(t.Context(), s, options)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func TestNoDelayIsExactlyTheScore(t *testing.T) {
	for window, score := range map[int]float64{1: 0.5, 3: 1} {
		in, plan := hop()
		plan.Params.WindowSlots = window
		if got := runOn(t, lay(t, &city.City{Instance: in}, plan), Options{Probabilities: []float64{0}, Trials: 7})[0]; got != (Result{0, score, score, score}) {
			t.Errorf("window %d: got %+v, want %v", window, got, score)
		}
	}
}

func TestIntervalsHoldTheTrueMean(t *testing.T) {
	// The first hold has chance p and gains 1 of 12; a second has chance p/2 and gains 2 more.
	const p, seeds = 0.6, 400
	want, held := (6+p+p*p/2*2)/12, 0
	for seed := range uint64(seeds) {
		if got := run(t, Options{Probabilities: []float64{p}, Trials: 60, Seed: seed})[0]; got.Low <= want && want <= got.High {
			held++
		}
	}
	if share := float64(held) / seeds; share < 0.91 || share > 0.98 {
		t.Errorf("%v of the 95%% intervals hold the true mean", share)
	}
}

func TestAResultDependsOnItsOwnPAndTheSeed(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	alone := run(t, Options{Probabilities: []float64{0.5}, Trials: 200, Seed: 9})[0]
	runtime.GOMAXPROCS(8)
	if among := run(t, Options{Probabilities: []float64{0.9, 0.5}, Trials: 200, Seed: 9})[1]; among != alone {
		t.Errorf("got %+v alone on one core, and %+v among others on eight", alone, among)
	}
	if other := run(t, Options{Probabilities: []float64{0.5}, Trials: 200, Seed: 10})[0]; other == alone {
		t.Error("the seed changes nothing")
	}
}

func TestAHeldUnitCarriesOnLate(t *testing.T) {
	// Cell 0 holds a unit for certain in slots 0 and 1, and nothing else ever does.
	in := &model.Instance{Slots: 8, SlotSeconds: 60, Weights: model.Weights{PeriodSlots: 2, Values: [][]float64{{1, 0}, {0, 0}, {0, 0}, {0, 0}}}}
	for _, test := range [][2]model.Visits{
		{{visit(0, 0, 0), visit(1, 1, 1), visit(0, 4, 6), visit(1, 7, 7)}, {visit(0, 0, 2), visit(1, 3, 3), visit(0, 6, 7)}},
		{{visit(0, 0, 0), visit(0, 1, 2), visit(1, 3, 3)}, {visit(0, 0, 0), visit(0, 1, 2), visit(1, 3, 3)}},
	} {
		both := &model.Plan{Controllable: []model.ControllableUnit{{Visits: test[0]}, {Visits: test[1]}}}
		s := study{Scene: lay(t, &city.City{Instance: in}, both), heaviest: 1}
		s.plain = s.Scene
		if got := s.heldUp(s.Units[0].Stays, 1, rand.New(rand.NewPCG(1, 1))); !slices.Equal(got, s.Units[1].Stays) {
			t.Errorf("%v became %v, want %v", test[0], got, test[1])
		}
	}
}

func TestStudentT(t *testing.T) {
	for freedom, want := range map[int]float64{1: 12.706, 10: 2.228, 30: 2.042, 99: 1.984} {
		if got := studentT(freedom); math.Abs(got-want) > 0.001 {
			t.Errorf("%d degrees of freedom: got %v, want %v", freedom, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	in, plan := hop()
	s := lay(t, &city.City{Instance: in}, plan)
	for _, options := range []Options{
		{Probabilities: []float64{1.5}, Trials: 1}, {Probabilities: []float64{math.NaN()}, Trials: 1}, {Probabilities: []float64{0.5}},
	} {
		if _, err := Run(t.Context(), s, options); !fault.IsInput(err) {
			t.Errorf("%+v: got %v", options, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Run(ctx, s, Options{Probabilities: []float64{0.5}, Trials: 10}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run: got %v", err)
	}
}

func TestOnStreetsAUnitMayBeHeldOnceForEachSlotOfDriving(t *testing.T) {
	// Only point 5 has traffic, and only in the first two slots.
	c, plan := block.City(), block.Plan()
	c.Network.Weights = streets.Weights{PeriodSlots: 2, Scale: []float64{0, 0, 0, 0, 0, 1, 0, 0}, Profiles: [][]float64{{1, 0, 0, 0, 0}}}
	s := study{Scene: lay(t, c, plan), heaviest: 1}
	s.plain = s.Scene
	random := rand.New(rand.NewPCG(1, 1))
	if early := block.Drive(0, 4, 5, 0, 1); !slices.Equal(s.heldUp(early, 1, random), early) {
		t.Error("a unit was held before it had driven for a slot")
	}
	got := s.heldUp(block.Drive(0, 0, 1, 2, 3, 4, 5, 0), 1, random)
	if want := (model.Passes{block.Pass(5, 50, 170), block.Pass(0, 180, 180)}); !slices.Equal(got[5:], want) {
		t.Errorf("got %v, want it to end with %v", got, want)
	}
}

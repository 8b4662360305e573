package aggregator_test

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"rsuplan/aggregator"
	"rsuplan/internal/fault"
	"rsuplan/internal/testkit"
	"rsuplan/model"
)

// provenCase is a small city whose optimum a mixed-integer solver has proven.
type provenCase struct {
	model.Params
	File    string  `json:"instance"`
	Optimum float64 `json:"optimum_nstc"`
}

func readInstance(t testing.TB, path string) *model.Instance {
	t.Helper()
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	in, err := model.ReadInstance(file)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func provenCases(t testing.TB) (cases []provenCase) {
	t.Helper()
	list, err := os.ReadFile("testdata/cases/optima.json")
	if err := errors.Join(err, json.Unmarshal(list, &cases)); err != nil {
		t.Fatal(err)
	}
	for i := range cases {
		cases[i].File = filepath.Join("testdata", "cases", cases[i].File)
	}
	return cases
}

func TestProvenOptimaAreAllButReached(t *testing.T) {
	cases, sum := provenCases(t), 0.0
	for _, c := range cases {
		p := plan(t, readInstance(t, c.File), c.Params, aggregator.Options{})
		if sum += p.NSTC / c.Optimum; p.NSTC < 0.99*c.Optimum || p.NSTC > c.Optimum+1e-8 || p.NSTCBound < c.Optimum-1e-8 {
			t.Errorf("%s: plan %g, optimum %g, bound %g", c.File, p.NSTC, c.Optimum, p.NSTCBound)
		}
	}
	if mean := sum / float64(len(cases)); mean < 0.998 {
		t.Errorf("the mean is %g of the optimum", mean)
	}
}

func TestMoreEffortIsNeverWorse(t *testing.T) {
	testkit.Full(t)
	for _, c := range provenCases(t)[:5] {
		last := &model.Plan{NSTCBound: 1}
		for _, effort := range []string{"fast", "normal", "thorough"} {
			p := plan(t, readInstance(t, c.File), c.Params, aggregator.Options{Effort: effort})
			if p.NSTC < last.NSTC || p.NSTCBound > last.NSTCBound || p.NSTCBound < c.Optimum-1e-8 {
				t.Errorf("%s: %s gives %g under %g, after %g under %g", c.File, effort, p.NSTC, p.NSTCBound, last.NSTC, last.NSTCBound)
			}
			last = p
		}
	}
}

func TestRealMoneyBuysTheSamePlan(t *testing.T) {
	c := provenCases(t)[0]
	in, money := readInstance(t, c.File), c.Params
	for _, amount := range []*float64{&money.Budget, &money.CostStatic, &money.CostTransit, &money.CostControllable} {
		*amount *= 1666.5
	}
	small, large := plan(t, in, c.Params, aggregator.Options{Effort: "fast"}), plan(t, in, money, aggregator.Options{Effort: "fast"})
	if large.NSTC != small.NSTC || large.Cost != small.Cost*1666.5 {
		t.Errorf("%g for %g, against %g for %g", large.NSTC, large.Cost, small.NSTC, small.Cost)
	}
}

func TestABudgetBelowEveryPriceBuysNothing(t *testing.T) {
	c := provenCases(t)[0]
	c.Budget = 1
	if p := plan(t, readInstance(t, c.File), c.Params, aggregator.Options{}); p.Cost != 0 || p.NSTC != 0 || p.NSTCBound > 1e-6 {
		t.Errorf("cost %g, nstc %g, bound %g", p.Cost, p.NSTC, p.NSTCBound)
	}
}

func TestBadRequestsAreInputFaults(t *testing.T) {
	in := readInstance(t, provenCases(t)[0].File)
	for name, test := range map[string]struct {
		params  model.Params
		options aggregator.Options
	}{
		"negative cost":     {params: model.Params{CostStatic: -1}},
		"depot off the map": {params: model.Params{DepotCells: []int{len(in.Cells)}}},
		"target over 1":     {params: model.Params{TargetCoverage: 50}},
		"unknown algorithm": {options: aggregator.Options{Algorithm: "magic"}},
		"unknown effort":    {options: aggregator.Options{Effort: "heroic"}},
	} {
		if _, err := aggregator.Plan(t.Context(), in, test.params, test.options); !fault.IsInput(err) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestCancellingStopsTheSearch(t *testing.T) {
	c := provenCases(t)[0]
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := aggregator.Plan(ctx, readInstance(t, c.File), c.Params, aggregator.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

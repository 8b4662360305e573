package aggregator_test

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"rsuplan/aggregator"
)

// These cases give the quality that the README quotes. Never tune the solver on them: if it has been,
// replace them with new ones, as docs/benchmarks.md describes.
func TestHeldOutOptimaAreNearlyReached(t *testing.T) {
	t.Parallel()
	var cases []provenCase
	list, err := os.ReadFile("testdata/heldout/optima.json")
	if err := errors.Join(err, json.Unmarshal(list, &cases)); err != nil || len(cases) == 0 {
		t.Fatalf("%d cases: %v", len(cases), err)
	}
	mean, worst := 0.0, 1.0
	for _, c := range cases {
		p := plan(t, readInstance(t, filepath.Join("testdata", "heldout", c.File)), c.Params, aggregator.Options{})
		if p.NSTC > c.Optimum+1e-8 || p.NSTCBound < c.Optimum-1e-8 {
			t.Errorf("%s: plan %g, optimum %g, bound %g", c.File, p.NSTC, c.Optimum, p.NSTCBound)
		}
		mean, worst = mean+p.NSTC/c.Optimum/float64(len(cases)), min(worst, p.NSTC/c.Optimum)
	}
	if t.Logf("of the optimum: mean %.5f, worst %.5f", mean, worst); mean < 0.995 || worst < 0.97 {
		t.Fail()
	}
}

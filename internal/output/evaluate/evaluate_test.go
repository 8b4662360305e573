package evaluate

import (
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"rsuplan/internal/fault"
	"rsuplan/internal/output/delay"
	"rsuplan/internal/testkit/block"
)

func TestAStreetPlanIsScored(t *testing.T) {
	for name, test := range map[string]struct {
		window  *time.Duration
		noBus   bool
		earned  float64
		warning string
	}{
		"as it stands":         {earned: 49},
		"by the whole day":     {window: new(10 * time.Minute), earned: 80},
		"on the bus's day off": {noBus: true, earned: 48, warning: "cover nothing: bus-7"},
	} {
		c, plan := block.City(), block.Plan()
		if test.noBus {
			c.Network.Transit = nil
		}
		result, err := Run(t.Context(), c, plan, Options{Window: test.window, Delay: delay.Options{Probabilities: []float64{0}, Trials: 1}})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		said := strings.Join(result.Notes.WarningLines(), "\n")
		if math.Abs(80*result.NSTC-test.earned) > 1e-9 || result.Cost != 50 || result.Delay[0].NSTC != result.NSTC || !strings.HasSuffix(said, test.warning) {
			t.Errorf("%s: got %+v", name, result)
		}
		if !reflect.DeepEqual(plan, block.Plan()) {
			t.Errorf("%s: the plan was changed", name)
		}
	}
}

func TestARouteThatCannotBeDrivenIsRefused(t *testing.T) {
	plan := block.Plan()
	plan.Controllable[0].Passes = block.Drive(0, 0, 4)
	if _, err := Run(t.Context(), block.City(), plan, Options{}); !fault.IsInput(err) {
		t.Errorf("got %v", err)
	}
}

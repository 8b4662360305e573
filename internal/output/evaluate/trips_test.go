package evaluate

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/testkit/block"
	"rsuplan/model"
)

// drive is ten seconds of a car that leaves the block's pole eastward, or does so further north.
func drive(from int, latitude float64) string {
	var text strings.Builder
	for i := range 10 {
		fmt.Fprintf(&text, `<timestep time="%d"><vehicle id="c" type="car" x="%g" y="%g"/></timestep>`, from+i, 10+float64(i)/10_000, latitude)
	}
	return text.String()
}

func TestTrips(t *testing.T) {
	const seven = 7 * 3600
	for name, test := range map[string]struct {
		steps, refusal, warning string
	}{
		"in range":            {steps: drive(seven, 0)},
		"partly too early":    {steps: drive(seven-5, 0), warning: "50.0% of its positions are outside the planned time"},
		"partly elsewhere":    {steps: drive(seven, 0) + drive(seven+10, 0.01), warning: "50.0% of its positions are off the planned streets"},
		"of another time":     {steps: drive(0, 0), refusal: "fcd.xml: it runs from second 0 to 9, and the plan from 25200 to 25800"},
		"of another place":    {steps: drive(seven, 1), refusal: "fcd.xml: none of its cars drives on the planned streets"},
		"of a single instant": {steps: drive(seven-9, 0), refusal: "is seen twice"},
	} {
		path := filepath.Join(t.TempDir(), "fcd.xml")
		if err := os.WriteFile(path, []byte("<fcd-export>"+test.steps+"</fcd-export>"), 0o600); err != nil {
			t.Fatal(err)
		}
		result, err := Run(t.Context(), block.City(), block.Plan(), Options{Trips: Trips{path, config.DefaultCity()}})
		if test.refusal != "" || err != nil {
			if test.refusal == "" || !fault.IsInput(err) || !strings.Contains(err.Error(), test.refusal) {
				t.Errorf("%s: got %v", name, err)
			}
			continue
		}
		said := strings.Join(result.Notes.WarningLines(), "\n")
		if got := result.Trips; got.Vehicles != 1 || got.DistanceShare != 1 || !strings.Contains(said, test.warning) || (said == "") != (test.warning == "") {
			t.Errorf("%s: got %+v, and %q", name, got, said)
		}
	}
}

func TestTripsNeedAStreetPlan(t *testing.T) {
	_, err := Run(t.Context(), block.City(), &model.Plan{}, Options{Trips: Trips{Path: "fcd.xml"}})
	if !fault.IsInput(err) || !strings.Contains(err.Error(), "make the plan with --model streets") {
		t.Errorf("got %v", err)
	}
}

package sweep

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/model"
)

func TestEachFlagSetsItsOwnSetting(t *testing.T) {
	for _, flag := range Flags() {
		text, want := "1", "1"
		if flag == "window" {
			text, want = "1s", "1000000000"
		}
		axis, err := Parse(" --" + flag + " = " + text + ", ")
		if err != nil {
			t.Fatal(err)
		}
		scenarios, err := axis.Scenarios(config.DefaultScenario())
		if err != nil || len(scenarios) != 1 || scenarios[0].Name != flag+"-"+text {
			t.Fatalf("%s: got %+v, %v", flag, scenarios, err)
		}
		if settings, _ := json.Marshal(scenarios[0].Scenario); !strings.Contains(strings.Replace(string(settings), "}", ",", 1), `"`+flag+`":`+want+",") {
			t.Errorf("%s: got %s", flag, settings)
		}
	}
}

func TestRefusals(t *testing.T) {
	for vary, want := range map[string]string{
		"budget": "FLAG=V1,V2", "budget=": "has no values", "budjet=1": `did you mean "budget"`, "range=300": "choose one of",
		"budget=-1": "0 or more", "budget=NaN": "not a number", "budget=Inf": "not a number", "budget=1,000": "write 1000",
		"budget=10,1e1": "given twice", "max-static=1.5": "whole number", "window=15": "has no unit", "target-coverage=50": "between 0 and 1",
		"max-static=unlimited": "a large number", "window=1h,60min": "given twice",
	} {
		if _, err := Parse(vary); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", vary, err, want)
		}
	}
	axis, _ := Parse("budget=1")
	if _, err := axis.Scenarios(config.Scenario{TargetCoverage: 0.5}); !fault.IsInput(err) {
		t.Errorf("a budget under a target: got %v", err)
	}
}

// row is five cells for one slot, which hold 1, 2, 3, 4 and 10 twentieths of the traffic.
func row() *model.Instance {
	return &model.Instance{
		Slots: 1, SlotSeconds: 60, Cells: [][2]int{{0, 0}, {1, 0}, {2, 0}, {3, 0}, {4, 0}},
		Weights: model.Weights{PeriodSlots: 1, Values: [][]float64{{1, 2, 3, 4, 10}}},
	}
}

func poles(params model.Params, cells ...int) Result {
	params.WindowSlots = max(params.WindowSlots, 1)
	plan := &model.Plan{Params: params, Cost: params.CostStatic * float64(len(cells)), NSTCBound: 1}
	for _, cell := range cells {
		plan.Static = append(plan.Static, model.StaticUnit{Cell: cell, Cost: params.CostStatic})
	}
	plan.NSTC = model.Score(row(), 1, plan.Units(row())...)
	return Result{Plan: plan}
}

func TestCarriedPlans(t *testing.T) {
	for vary, test := range map[string]struct {
		results []Result
		want    string
	}{
		"budget=20,10": {
			[]Result{poles(model.Params{Budget: 20, CostStatic: 10}, 0, 1), poles(model.Params{Budget: 10, CostStatic: 10}, 4)},
			"20,0.5,1,10,1,0,0\n10,0.5,1,10,1,0,0\n",
		},
		"cost-static=2,10": {
			[]Result{poles(model.Params{Budget: 10, CostStatic: 2}, 0, 1), poles(model.Params{Budget: 10, CostStatic: 10}, 4)},
			"2,0.5,1,2,1,0,0\n10,0.5,1,10,1,0,0\n",
		},
		"max-static=1,2": {
			[]Result{poles(model.Params{MaxStatic: new(1)}, 0), poles(model.Params{MaxStatic: new(2)}, 3, 4)},
			"1,0.05,1,0,1,0,0\n2,0.7,1,0,2,0,0\n",
		},
		"target-coverage=0.3,0.5": {
			[]Result{poles(model.Params{Budget: 2, CostStatic: 1, TargetCoverage: 0.3}, 2, 3), poles(model.Params{Budget: 1, CostStatic: 1, TargetCoverage: 0.5}, 4)},
			"0.3,0.5,1,1,1,0,0\n0.5,0.5,1,1,1,0,0\n",
		},
		"window=1m,2m": {
			[]Result{poles(model.Params{}, 0), poles(model.Params{WindowSlots: 2}, 4)},
			"1m,0.05,1,0,1,0,0\n2m,0.5,1,0,1,0,0\n",
		},
	} {
		axis, _ := Parse(vary)
		files, points, err := axis.Render("row", &city.City{Instance: row()}, test.results)
		if err != nil {
			t.Fatal(err)
		}
		byName := map[string][]byte{}
		for _, file := range files {
			byName[file.Name] = file.Data
		}
		if got := string(byName["sweep.csv"]); got != "value,nstc,nstc_bound,cost,static,transit,controllable\n"+test.want {
			t.Errorf("%s: sweep.csv is\n%s", vary, got)
		}
		for _, point := range points {
			plan, err := model.ReadPlan(bytes.NewReader(byName[point.Dir+"/plan.json"]))
			if err != nil {
				t.Fatal(err)
			}
			cost, err := model.Check(row(), plan)
			if err != nil || cost != point.Outcome.Cost || plan.NSTC != point.Outcome.NSTC || plan.Static[0].Cost != plan.Params.CostStatic {
				t.Errorf("%s: %+v does not agree with its row %+v: %v", vary, plan, point, err)
			}
			if says := bytes.Contains(byName[point.Dir+"/report.html"], []byte("were chosen for")); says != (point.CarriedFrom != "") {
				t.Errorf("%s: carried from %q, and the report's note is %v", vary, point.CarriedFrom, says)
			}
		}
	}
}

func TestALargerBudgetNeverScoresLower(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		var results []Result
		for _, budget := range random.Perm(6) {
			results = append(results, poles(model.Params{Budget: float64(budget), CostStatic: 1}, random.Perm(5)[:random.IntN(budget+1)]...))
		}
		scores := make([]float64, len(results))
		for i, own := range results {
			plan, _ := bestFor(&city.City{Instance: row()}, results, i)
			scores[int(own.Plan.Params.Budget)] = plan.NSTC
			if plan.NSTC < own.Plan.NSTC || plan.Cost > own.Plan.Params.Budget || plan.NSTC != model.Score(row(), 1, plan.Units(row())...) {
				t.Fatalf("%+v became %+v", own.Plan, plan)
			}
		}
		if !slices.IsSorted(scores) {
			t.Fatalf("scores by budget: %v", scores)
		}
	}
}

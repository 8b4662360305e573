package model_test

import (
	"bytes"
	"math"
	"os"
	"reflect"
	"strings"
	"testing"

	"rsuplan/internal/fault"
	"rsuplan/model"
)

func golden(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func goldenInstance(t testing.TB) *model.Instance {
	t.Helper()
	in, err := model.ReadInstance(strings.NewReader(golden(t, "instance-1.json")))
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// edit returns a golden file with each old text, which must be there, replaced by the new one after it.
func edit(t *testing.T, name string, changes ...string) *strings.Reader {
	t.Helper()
	text := golden(t, name)
	for i := 0; i < len(changes); i += 2 {
		if !strings.Contains(text, changes[i]) {
			t.Fatalf("%s has no %s", name, changes[i])
		}
		text = strings.Replace(text, changes[i], changes[i+1], 1)
	}
	return strings.NewReader(text)
}

func TestGoldenFilesOpenWhole(t *testing.T) {
	var instance, plan bytes.Buffer
	in := goldenInstance(t)
	if err := in.WriteJSON(&instance); err != nil || instance.String() != golden(t, "instance-1.json") {
		t.Errorf("%v: the instance came back as %s", err, &instance)
	}
	p, err := model.ReadPlan(edit(t, "plan-1.json"))
	if err != nil {
		t.Fatal(err)
	}
	if err := p.WriteJSON(&plan); err != nil || plan.String() != golden(t, "plan-1.json") {
		t.Errorf("%v: the plan came back as %s", err, &plan)
	}
	var stored model.Instance
	if err := stored.UnmarshalBinary([]byte(golden(t, "instance-1.bin"))); err != nil || !reflect.DeepEqual(&stored, in) {
		t.Errorf("%v: the binary instance is %+v", err, stored)
	}
	if data, _ := in.MarshalBinary(); string(data) != golden(t, "instance-1.bin") {
		t.Error("the binary form has changed, and needs a new version")
	}
	if id := in.GridID(); id != "34d138baab72477d" {
		t.Errorf("the grid's id is now %s, so stored plans would be refused", id)
	}
}

func TestNewerFormatsAreRefused(t *testing.T) {
	_, instanceErr := model.ReadInstance(edit(t, "instance-1.json", "instance/1", "instance/2", `"slots":5`, `"slots":{}`))
	_, planErr := model.ReadPlan(edit(t, "plan-1.json", "plan/1", "plan/2", `"cost": 37.5`, `"cost": {}`))
	binaryErr := new(model.Instance).UnmarshalBinary([]byte{4})
	for _, err := range []error{instanceErr, planErr, binaryErr} {
		if err == nil || !strings.Contains(err.Error(), "newer rsuplan") {
			t.Errorf("got %v", err)
		}
	}
}

func TestInstancesAsPeopleSaveThem(t *testing.T) {
	for name, changes := range map[string][]string{
		"byte-order mark": {`{"format"`, "\ufeff" + `{"format"`},
		"CRLF and spaces": {`,"cells":[[0,0],`, ",\r\n\t\"cells\" : [ [ 0 , 0 ] ,\r\n"},
		"quoted numbers":  {`"slots":5`, `"slots":"5"`, "[1,2,0.5]", `["1"," 2","0.5"]`, "[2,3,4]", `["2",3,4]`},
		"whole floats":    {`"slots":5`, `"slots":5.0`, "[4,0,1.75]", "[4e0,0.0,175E-2]"},
		"unknown keys":    {`"slots":5`, `"notes":{"a":["]",null]},"slots":5`, `"id":"bus-7"`, `"id":"bus-7","colour":"red"`},
		"unsorted visits": {"[[0,0,0],[2,3,4]]", "[[2,3,4],[0,0,0]]"},
	} {
		if got, err := model.ReadInstance(edit(t, "instance-1.json", changes...)); err != nil || !reflect.DeepEqual(got, goldenInstance(t)) {
			t.Errorf("%s: %v, %+v", name, err, got)
		}
	}
}

func TestNoEdgesDiffersFromEdgesLeftOut(t *testing.T) {
	for edges, want := range map[string]int{`"edges":[],`: 0, `"edges":null,`: 2, "": 2} {
		in, err := model.ReadInstance(edit(t, "instance-1.json", `"edges":[[0,1],[1,2]],`, edges))
		if err != nil {
			t.Fatal(err)
		}
		var text bytes.Buffer
		var stored model.Instance
		data, _ := in.MarshalBinary()
		if in.WriteJSON(&text) != nil || stored.UnmarshalBinary(data) != nil {
			t.Fatal("the instance does not round-trip")
		}
		again, err := model.ReadInstance(&text)
		if err != nil || len(again.Joined()) != want || len(stored.Joined()) != want {
			t.Errorf("%s: %v; joined %v and %v", edges, err, again.Joined(), stored.Joined())
		}
	}
}

func TestMalformedInstancesNameTheCause(t *testing.T) {
	for _, test := range [][3]string{
		{`"format":"rsuplan-instance/1",`, "", `"format" key is missing`},
		{"instance/1", "plan/1", "right file"},
		{`"edges"`, `"egdes"`, `did you mean "edges"`},
		{`"slots":5`, `"slots":5,"slots":6`, "appears twice"},
		{`"slots":5`, `"slots":0`, `"slots" is 0`},
		{`"slots":5`, `"slots":5.5`, "whole number"},
		{`"slots":5`, `"slots":9`, "need 3"},
		{"[1,0],[1,1]]", "[1,0],[1,0]]", "both at"},
		{"[1,2]]", "[0,2]]", "share no side"},
		{"[1,2]]", "[1,3]]", "numbered 0 to 2"},
		{"[10.5,50.25],", "", `2 "centers"`},
		{"[10.5,50.25]", "[500000,50]", "not on Earth"},
		{"[1,2,0.5]", "[1,-2,0.5]", "weight -2"},
		{"[1,2,0.5]", "[1,2]", "2 weights for 3 cells"},
		{"[1,2,0.5]", `[1,2,"0,5"]`, "decimal point"},
		{"[[1,2,0.5],[4,0,1.75]]", "[[0,0,0],[0,0,0]]", "no traffic"},
		{"[2,3,4]", "[2,3,5]", "within slots 0 to 4"},
		{"[2,3,4]", "[2,0,4]", "two visits in slot 0"},
		{"[2,3,4]", "[2,3]", "last slot"},
		{"]]}]}", "]]", "cut off"},
		{"]]}]}", "]]}]} {}", "the end of the file"},
	} {
		_, err := model.ReadInstance(edit(t, "instance-1.json", test[0], test[1]))
		if !fault.IsInput(err) || !strings.Contains(err.Error(), test[2]) {
			t.Errorf("%s as %s: got %v, want %s", test[0], test[1], err, test[2])
		}
	}
}

func TestScoreCountsEachWindowOnce(t *testing.T) {
	in := goldenInstance(t)
	bus := in.Transit[0].Visits
	for _, test := range []struct {
		window int
		units  []model.Visits
		weight float64
	}{
		{1, nil, 0},
		{1, []model.Visits{bus}, 1 + 3.5},
		{1, []model.Visits{bus, bus, {{Cell: 2, Last: 4}}}, 1 + 5},
		{2, []model.Visits{bus}, 2 + 0.5 + 3.5},
		{99, []model.Visits{bus}, 11 + 5},
	} {
		if got := model.Score(in, test.window, test.units...); math.Abs(got-test.weight/22) > 1e-15 {
			t.Errorf("window %d, %v: got %g of 22, want %g", test.window, test.units, got*22, test.weight)
		}
	}
}

func TestCheckRefusesEachBrokenRule(t *testing.T) {
	for _, test := range [][3]string{
		{"[[0,0,4]]", "[[0,0,1],[1,2,2],[0,3,4]]", ""},
		{`"budget":50`, `"budget":37`, "over its budget"},
		{`"budget":50`, `"budget":50,"shift":[0,60]`, "belong to the street model"},
		{`"max_static":1`, `"max_static":0`, "over its limit"},
		{`{"cell":2`, `{"cell":1`, "not among the plan's sites"},
		{`"bus-7"`, `"bus-8"`, "no transit vehicle"},
		{`"algorithm"`, `"grid":"00","algorithm"`, "another grid"},
		{"[[0,0,4]]", "[[0,0,3]]", "lasts 4 slots"},
		{"[[0,0,4]]", "[[0,0,1],[0,3,4]]", "gap"},
		{"[[0,0,4]]", "[[0,0,1],[2,2,2],[0,3,4]]", "jumps"},
		{"[[0,0,4]]", "[[0,0,1],[1,2,4]]", "end where it began"},
		{"[[0,0,4]]", "[[1,0,4]]", "begin at a depot"},
		{"[[0,0,4]]", "[[7,0,4]]", "names cell 7"},
	} {
		plan, err := model.ReadPlan(edit(t, "plan-1.json", test[0], test[1]))
		if err != nil {
			t.Fatal(err)
		}
		cost, err := model.Check(goldenInstance(t), plan)
		if test[2] == "" && (err != nil || cost != 37.5) || test[2] != "" && (!fault.IsInput(err) || !strings.Contains(err.Error(), test[2])) {
			t.Errorf("%s: cost %g, %v; want %q", test[1], cost, err, test[2])
		}
	}
}

func FuzzReadInstance(f *testing.F) {
	f.Add([]byte(golden(f, "instance-1.json")))
	f.Add([]byte(golden(f, "instance-1.bin")))
	f.Fuzz(func(t *testing.T, data []byte) {
		in, err := model.ReadInstance(bytes.NewReader(data))
		if err != nil {
			if in = new(model.Instance); !fault.IsInput(err) {
				t.Fatalf("not an input fault: %v", err)
			}
			if in.UnmarshalBinary(data) != nil {
				return
			}
		}
		var again model.Instance
		stored, _ := in.MarshalBinary()
		if err := again.UnmarshalBinary(stored); err != nil || again.GridID() != in.GridID() {
			t.Fatalf("a valid instance does not round-trip: %v", err)
		}
	})
}

func FuzzReadPlan(f *testing.F) {
	f.Add([]byte(golden(f, "plan-1.json")))
	in := goldenInstance(f)
	f.Fuzz(func(t *testing.T, data []byte) {
		plan, err := model.ReadPlan(bytes.NewReader(data))
		if err == nil {
			_, err = model.Check(in, plan)
		}
		if err != nil && !fault.IsInput(err) {
			t.Fatalf("not an input fault: %v", err)
		}
		if err == nil {
			if score := model.Score(in, plan.Params.WindowSlots, plan.Units(in)...); !(score >= 0 && score <= 1) {
				t.Fatalf("the score is %g", score)
			}
		}
	})
}

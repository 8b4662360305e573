package streets_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"strings"
	"testing"

	"rsuplan/internal/fault"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

const instanceFile, planFile, binaryFile = "streets-1.json", "street-plan-1.json", "streets-1.bin"

// golden returns a golden file with each old text, which must be there, replaced by the new one after it.
func golden(t testing.TB, name string, changes ...string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	text := string(data)
	for i := 0; i < len(changes); i += 2 {
		if !strings.Contains(text, changes[i]) {
			t.Fatalf("%s has no %s", name, changes[i])
		}
		text = strings.Replace(text, changes[i], changes[i+1], 1)
	}
	return text
}

func goldenInstance(t testing.TB, changes ...string) *streets.Instance {
	t.Helper()
	in, err := streets.Read(strings.NewReader(golden(t, instanceFile, changes...)))
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func goldenPlan(t testing.TB, changes ...string) *model.Plan {
	t.Helper()
	p, err := model.ReadPlan(strings.NewReader(golden(t, planFile, changes...)))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func wantFault(t *testing.T, what string, err error, words string) {
	t.Helper()
	if !fault.IsInput(err) || !strings.Contains(err.Error(), words) {
		t.Errorf("%s: got %v, want an input fault with %q", what, err, words)
	}
}

func TestGoldenFilesOpenWhole(t *testing.T) {
	var instance, plan bytes.Buffer
	in := goldenInstance(t)
	if err := in.WriteJSON(&instance); err != nil || instance.String() != golden(t, instanceFile) {
		t.Errorf("%v: the instance came back as %s", err, &instance)
	}
	if err := goldenPlan(t).WriteJSON(&plan); err != nil || plan.String() != golden(t, planFile) {
		t.Errorf("%v: the plan came back as %s", err, &plan)
	}
	in.Reach()
	var stored streets.Instance
	if err := stored.UnmarshalBinary([]byte(golden(t, binaryFile))); err != nil || !reflect.DeepEqual(&stored, in) {
		t.Errorf("%v: the binary instance is %+v", err, stored)
	}
	if data, _ := in.MarshalBinary(); string(data) != golden(t, binaryFile) {
		t.Error("the binary form has changed, and needs a new version")
	}
	if id := in.GridID(); id != "fb7c88b2e20cf170" {
		t.Errorf("the points' id is now %s, so stored plans would be refused", id)
	}
}

func TestRandomTownsRoundTripExactly(t *testing.T) {
	for seed := range uint64(6) {
		in := randomTown(rand.New(rand.NewPCG(seed, 1)), 1100, 150, seed%2 == 0)
		var text bytes.Buffer
		if err := in.WriteJSON(&text); err != nil {
			t.Fatal(err)
		}
		if read, err := streets.Read(&text); err != nil || !reflect.DeepEqual(read, in) {
			t.Errorf("seed %d: JSON changes the town: %v", seed, err)
		}
		for _, state := range []string{"without its reach", "with its reach"} {
			var stored streets.Instance
			data, _ := in.MarshalBinary()
			if err := stored.UnmarshalBinary(data); err != nil || !reflect.DeepEqual(&stored, in) {
				t.Errorf("seed %d: the binary form changes the town %s: %v", seed, state, err)
			}
			in.Reach()
		}
	}
}

func TestGridIDFollowsPointsSlotsAndRangeOnly(t *testing.T) {
	id := goldenInstance(t).GridID()
	for change, same := range map[[2]string]bool{
		{"[60,70.25]", "[60,70.5]"}: false, {`"range_meters":100`, `"range_meters":101`}: false, {`"slots":5`, `"slots":6`}: false,
		{"[-20,30]", "[-21,30]"}: true, {"[1,2,0.5", "[1,2,9"}: true, {"bus-7", "bus-8"}: true,
	} {
		if got := goldenInstance(t, change[:]...).GridID() == id; got != same {
			t.Errorf("with %s, the id is the same: %v", change[1], got)
		}
	}
}

func TestInstancesAsPeopleSaveThem(t *testing.T) {
	for name, changes := range map[string][]string{
		"byte-order mark": {`{"format"`, "\ufeff" + `{"format"`},
		"format last":     {`"format":"rsuplan-streets/1",`, "", "]]}]}", `]]}],"format":"rsuplan-streets/1"}`},
		"CRLF and spaces": {`,"points":[[0,0],`, ",\r\n\t\"points\" : [ [ 0 , 0 ] ,\r\n"},
		"quoted numbers":  {"[1,2,6.5]", `["1"," 2","6.5"]`},
		"whole floats":    {"[1,2,6.5]", "[1.0,2e0,65E-1]", "[2,0,10]", "[2.0,0.0,10.0]"},
		"unknown keys":    {`"slots":5`, `"notes":{"a":["]",null]},"slots":5`},
		"unsorted visits": {"[2,0,10],[1,16.5,16.5]", "[1,16.5,16.5],[2,0,10]"},
	} {
		if !reflect.DeepEqual(goldenInstance(t, changes...), goldenInstance(t)) || !streets.IsInstance([]byte(golden(t, instanceFile, changes...))) {
			t.Errorf("%s changes the instance", name)
		}
	}
	const least = `{"format": "rsuplan-streets/1", "slots": 1, "range_meters": 9, "points": [[0, 0]], "weights": {"period_slots": 1, "scale": [1], "profiles": [[1]]}}`
	if in, err := streets.Read(strings.NewReader(least)); err != nil || streets.Score(in, 1, in.Standing(0)) != 1 {
		t.Errorf("with every empty list left out: %v", err)
	}
}

func TestMalformedInstancesNameTheCause(t *testing.T) {
	for _, test := range [][3]string{
		{`"format":"rsuplan-streets/1",`, "", `"format" key is missing`},
		{"streets/1", "streets/2", "newer rsuplan"},
		{"streets/1", "instance/1", "--model cells"},
		{"streets/1", "street-plan/1", "right file"},
		{`"buildings"`, `"bildings"`, `did you mean "buildings"`},
		{`"slots":5`, `"slots":0`, `"slots" is 0`},
		{`"slots":5`, `"slots":9`, "need 3"},
		{`"slot_seconds":30`, `"slot_seconds":0`, `"slot_seconds" is 0`},
		{`"slot_seconds":30`, `"slot_seconds":2000000000`, "over 400 days"},
		{`"range_meters":100,`, "", `"range_meters" is 0`},
		{`"added":1`, `"added":6`, `"added" is 6`},
		{`"added":1`, `"added":2`, "names road point 4"},
		{"[120,0]", "[1e300,0]", "point 2 is at"},
		{"[120,0]", "[120,0,5]", "the end of a pair"},
		{"[10.5,50.25],", "", "5 places for 6 points"},
		{"[10.5,50.25]", "[500000,50]", "not on Earth"},
		{"[0,1,6]", "[0,5,6]", "link 0 names road point 5"},
		{"[0,1,6]", "[0,1,-6]", "takes -6 seconds"},
		{"[0,1,6]", "[0,1]", "[from, to, seconds]"},
		{"[0,1,6]", "[0,1.5,6]", "whole number"},
		{"[2,1,3]", "[2,1,-3]", "banned turn 0"},
		{`"sites":[1,3]`, `"sites":[6]`, "numbered 0 to 5"},
		{`"no_waiting":[1]`, `"no_waiting":[9]`, `"no_waiting" names`},
		{",[45,50.5],[15,50.5]", "", "has 2 corners"},
		{"[45,50.5]", "[45,1e20]", "has a corner at"},
		{`"period_slots":3,`, "", "period_slots"},
		{"[1,2,0.5,4,1,0]", "[1,2]", "2 values for 6 points"},
		{"[1,2,0.5,4,1,0]", "[1,-2,0,0,0,0]", "scale -2"},
		{"[1,2,0.5,4,1,0]", "[1,2,0,0,0,3]", "added one, and has traffic"},
		{"[1,2,0.5,4,1,0]", "[0,0,0,0,0,0]", "no traffic"},
		{"[1,2,0.5,4,1,0]", "[1e308,1e308,0,0,0,0]", "nearer to 1"},
		{"[[1,3],[2,0]]", "[]", `no "profiles"`},
		{"[[1,3],[2,0]]", "[[1,3],[2,-1]]", "value -1"},
		{"[0,0,0,1,0,0]", "[]", "0 values for 6 points"},
		{"[0,0,0,1,0,0]", "[0,0,0,2,0,0]", "names profile 2"},
		{`"id":"bus-7",`, "", "an id of its own"},
		{"[2,0,10]", "[7,0,10]", "names road point 7"},
		{"[2,0,10]", "[2,10,0]", "runs forward"},
		{"100.333,130", "100333,130000", "seconds 0 to 150"},
		{"[2,0,10]", "[2,0,20]", "two visits at second 16.5"},
		{"]]}]}", "]]", "cut off"},
	} {
		_, err := streets.Read(strings.NewReader(golden(t, instanceFile, test[0], test[1])))
		wantFault(t, test[0]+" as "+test[1], err, test[2])
	}
	_, err := model.ReadInstance(strings.NewReader(golden(t, instanceFile)))
	wantFault(t, "streets read as cells", err, "--model streets")
}

func TestMalformedPlansNameTheCause(t *testing.T) {
	for _, test := range [][3]string{
		{"plan/1", "plan/2", "newer rsuplan"},
		{`"point":3`, `"cell":3`, `no "point"`},
		{"depot_points", "depot_cells", `"depot_points"`},
		{`"static": [`, `"poles": [`, "needs the lists"},
		{`"controllable": [`, `"routes": [`, "needs the lists"},
		{"[1,16,16]", "[1,16]", "second of leaving"},
		{"[5,-20,30]", "[-20,30]", "[point, x, y]"},
		{"[10,140]", `"08:00-09:00"`, `"params.shift" cannot be a string`},
	} {
		_, err := model.ReadPlan(strings.NewReader(golden(t, planFile, test[0], test[1])))
		wantFault(t, test[1], err, test[2])
	}
}

func TestDamagedBinaryFormsAreRefused(t *testing.T) {
	data := []byte(golden(t, binaryFile))
	for size := range data {
		if err := new(streets.Instance).UnmarshalBinary(data[:size]); err == nil || fault.IsInput(err) {
			t.Errorf("the first %d bytes give %v", size, err)
		}
	}
	for at := range data {
		for _, flip := range []byte{1, 2, 0x40, 0x80} {
			damaged := bytes.Clone(data)
			damaged[at] ^= flip
			if in := new(streets.Instance); in.UnmarshalBinary(damaged) == nil {
				mustBeUsable(t, in)
			}
		}
	}
	data[0] += 2
	if err := new(streets.Instance).UnmarshalBinary(data); err == nil || !strings.Contains(err.Error(), "newer rsuplan") {
		t.Errorf("a newer version gives %v", err)
	}
}

// mustBeUsable scores a unit at every point of an instance that was accepted.
func mustBeUsable(t *testing.T, in *streets.Instance) {
	t.Helper()
	var units []model.Passes
	for point := range in.Points {
		units = append(units, in.Standing(point))
		for reached := range in.Reach().Points(in.Reach().Of(point)) {
			if reached >= len(in.Points)-in.Added {
				t.Fatalf("point %d reaches the added point %d", point, reached)
			}
		}
	}
	for _, v := range in.Transit {
		units = append(units, v.Passes)
	}
	if score := streets.Score(in, 1+in.Slots/3, units...); math.IsNaN(score) || score < 0 {
		t.Fatalf("the score is %g", score)
	}
}

func FuzzReadInstance(f *testing.F) {
	f.Add([]byte(golden(f, instanceFile)))
	f.Add([]byte(golden(f, binaryFile)))
	f.Fuzz(func(t *testing.T, data []byte) {
		in, err := streets.Read(bytes.NewReader(data))
		if err != nil && !fault.IsInput(err) {
			t.Fatalf("not an input fault: %v", err)
		}
		if err != nil {
			if in = new(streets.Instance); in.UnmarshalBinary(data) != nil {
				return
			}
		}
		mustBeUsable(t, in)
	})
}

func FuzzReadPlan(f *testing.F) {
	f.Add([]byte(golden(f, planFile)))
	city := goldenInstance(f)
	f.Fuzz(func(t *testing.T, data []byte) {
		plan, err := model.ReadPlan(bytes.NewReader(data))
		if err == nil {
			_, err = streets.Check(city, plan)
		}
		if err != nil {
			wantFault(t, "a bad plan", err, "")
			return
		}
		in, err := city.With(plan.Params.AddedPoints)
		if err != nil {
			t.Fatal(err)
		}
		if score := streets.Score(in, plan.Params.WindowSlots, in.Units(plan)...); !(score >= 0 && score <= 1) {
			t.Fatalf("the score is %g", score)
		}
	})
}

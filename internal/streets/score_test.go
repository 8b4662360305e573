package streets_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"rsuplan/internal/streets"
	"rsuplan/model"
)

// scoreByTable returns what the units cover in each window, from a table of every point and window.
func scoreByTable(in *streets.Instance, windowSlots int, units []model.Passes) (byWindow []float64, sum float64) {
	length := float64(windowSlots * in.SlotSeconds)
	served := map[[2]int]bool{}
	for _, pass := range slices.Concat(units...) {
		for _, point := range reached(in, pass.Point) {
			for window := int(pass.Arrive / length); window <= int(pass.Leave/length); window++ {
				served[[2]int{point, window}] = true
			}
		}
	}
	byWindow = make([]float64, (in.Slots+windowSlots-1)/windowSlots)
	total, w := 0.0, in.Weights
	for point, scale := range w.Scale {
		for slot := range in.Slots {
			weight := scale * w.Profiles[w.Profile[point]][slot/w.PeriodSlots]
			if total += weight; served[[2]int{point, slot / windowSlots}] {
				byWindow[slot/windowSlots] += weight
			}
		}
	}
	for window := range byWindow {
		byWindow[window] /= total
		sum += byWindow[window]
	}
	return byWindow, sum
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-12 }

func TestCoverageIsWhatATableGives(t *testing.T) {
	for seed, windowSlots := range []int{1, 2, 3, 5, 11, 40} {
		in := randomTown(rand.New(rand.NewPCG(uint64(seed), 6)), 400, seed%2*30, false)
		units := []model.Passes{in.Standing(1), in.Standing(2), in.Standing(1), nil}
		for _, bus := range in.Transit {
			units = append(units, bus.Passes)
		}
		c := streets.Cover(in, windowSlots, units...)
		_, all := scoreByTable(in, windowSlots, units)
		if score := streets.Score(in, windowSlots, units...); !near(score, all) || c.NSTC != score {
			t.Errorf("window %d: scores %g and %g, want %g", windowSlots, score, c.NSTC, all)
		}
		for unit := range units {
			before, _ := scoreByTable(in, windowSlots, units[:unit])
			earns, _ := scoreByTable(in, windowSlots, units[:unit+1])
			for window := range earns {
				earns[window] -= before[window]
			}
			_, others := scoreByTable(in, windowSlots, slices.Concat(units[:unit], units[unit+1:]))
			if !slices.EqualFunc(c.Earns[unit], earns, near) || !near(c.Adds[unit], all-others) {
				t.Errorf("window %d: unit %d earns %v and adds %g, want %v and %g", windowSlots, unit, c.Earns[unit], c.Adds[unit], earns, all-others)
			}
		}
		for point := range in.Points {
			units = append(units, in.Standing(point))
		}
		if traffic, _ := scoreByTable(in, windowSlots, units); !slices.EqualFunc(c.Traffic, traffic, near) {
			t.Errorf("window %d: the traffic is %v, want %v", windowSlots, c.Traffic, traffic)
		}
	}
}

func TestAPlanCanBeScoredFromManyGoroutines(t *testing.T) {
	city, plan := goldenInstance(t), goldenPlan(t, "[5,-20,30]", "[5,-21,30]")
	var scorers sync.WaitGroup
	for range 8 {
		scorers.Go(func() {
			in, err := city.With(plan.Params.AddedPoints)
			if err != nil {
				t.Error(err)
				return
			}
			// Of 64.5 in all, only the tunnel's first two slots are missed.
			if got := streets.Score(in, plan.Params.WindowSlots, in.Units(plan)...); !near(got, 62.5/64.5) || !near(got, plan.NSTC) {
				t.Errorf("the score is %g of 64.5", got*64.5)
			}
		})
	}
	scorers.Wait()
}

func TestCheckRefusesEachBrokenRule(t *testing.T) {
	const route = "[[0,10,10],[1,16,16],[2,22.5,52.5],[1,59,59],[0,65,140]]"
	for _, test := range [][3]string{
		{route, route, ""},
		{route, "[[0,10,140]]", ""},
		{"[1,16,16]", "[1,16.005,16.005]", ""},
		{"[[3,4.5],[5,6]]", "[[3,9],[3,4.5],[3,7]]", ""},
		{`"budget":50`, `"budget":37`, "over its budget"},
		{`"cost_transit":3`, `"cost_transit":-3`, "cost_transit is -3"},
		{`"max_static":1`, `"max_static":0`, "over its limit"},
		{`"point":3`, `"point":1`, "point 1 is not among the plan's sites"},
		{`"point":3`, `"point":6`, "names point 6"},
		{`"existing_points":[5]`, `"existing_points":[6]`, "names point 6"},
		{"[5,-20,30]", "[6,-20,30]", "5 comes next"},
		{`"bus-7"`, `"bus-8"`, "no transit vehicle"},
		{`"algorithm"`, `"grid":"00","algorithm"`, "other street points"},
		{"[10,140]", "[140,10]", "ends after it begins"},
		{"[10,140]", "[11,140]", "outside its shift"},
		{"[10,140]", "[10,139]", "outside its shift"},
		{route, "[]", "no visits"},
		{route, "[[0,10,10],[7,16,16]]", "names point 7"},
		{route, "[[4,10,20]]", "no link leads on"},
		{route, "[[0,20,10]]", "leaves before it arrives"},
		{route, "[[0,10,10],[1,16,50],[0,56,56]]", "waiting is not allowed"},
		{route, "[[0,10,10],[2,16,16]]", "which no link does"},
		{"[1,16,16]", "[1,15,15]", "in 5.00 s"},
		{"[0,65,140]", "[3,66.125,140]", "banned turn"},
		{"52.5],[1,59,59],[0,65", "52],[1,58.5,58.5],[0,64.5", "without waiting 30 s"},
		{",[0,65,140]", "", "end where it began"},
		{route, "[[2,10,140]]", "begin at a depot"},
	} {
		cost, err := streets.Check(goldenInstance(t), goldenPlan(t, test[0], test[1]))
		if test[2] != "" {
			wantFault(t, test[1], err, test[2])
		} else if err != nil || cost != 37.5 {
			t.Errorf("%s: cost %g, %v", test[1], cost, err)
		}
	}
}

func TestWithoutSitesOrAShiftTheCitysOwnHold(t *testing.T) {
	bare := []string{`"sites":[[3,4.5],[5,6]],"shift":[10,140],`, ""}
	if cost, err := streets.Check(goldenInstance(t), goldenPlan(t, append(bare, "65,140", "65,150")...)); err != nil || cost != 43 {
		t.Errorf("cost %g, %v", cost, err)
	}
	_, err := streets.Check(goldenInstance(t), goldenPlan(t, append(bare, `"point":3`, `"point":2`)...))
	wantFault(t, "a pole off the sites", err, "point 2 is not a site")
	_, err = streets.Check(goldenInstance(t), goldenPlan(t, append(bare, "65,140", "65,151")...))
	wantFault(t, "a route past the day's end", err, "outside its shift")
}

func TestAPlanOfTheOtherModelNamesTheFlag(t *testing.T) {
	text, err := os.ReadFile("../../model/testdata/instance-1.json")
	if err != nil {
		t.Fatal(err)
	}
	cells, err := model.ReadInstance(bytes.NewReader(text))
	if err != nil || streets.IsInstance(text) {
		t.Fatal("cells are taken for streets, or ", err)
	}
	_, err = model.Check(cells, goldenPlan(t))
	wantFault(t, "a street plan on cells", err, "--model streets")
	plan, err := model.ReadPlan(strings.NewReader(`{"format": "rsuplan-plan/1", "static": [], "transit": [], "controllable": []}`))
	if err == nil {
		_, err = streets.Check(goldenInstance(t), plan)
	}
	wantFault(t, "a cell plan on streets", err, "--model cells")
}

package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rsuplan/internal/testkit"
	"rsuplan/model"
)

// smallCity is a shared city in one model, with its instance in the user's folder.
type smallCity struct {
	*user
	model string
	flags []string
}

func inSmallCities(t *testing.T, test func(c smallCity)) {
	testkit.Full(t)
	in := func(path string) string { return filepath.Join(testkit.Path(t, "data"), path) }
	for name, files := range map[string][]string{
		"helsinki":       {"--range", "100", "--osm", in("helsinki/Helsinki.osm.pbf"), "--gtfs", in("helsinki/GTFS.zip"), "--date", "2022-02-22"},
		"addison-county": {"--roads", "major", "--osm", in("addison-county/addison.osm.gz"), "--gtfs", in("addison-county/addisoncounty-vt-us-gtfs.zip"), "--date", "2016-03-03"},
		"bad-hersfeld":   {"--sumo", in("sumo-bad-hersfeld/duarouter.sumocfg")},
	} {
		for _, kind := range []string{model.Cells, model.Streets} {
			t.Run(name+"/"+kind, func(t *testing.T) {
				t.Parallel()
				c := smallCity{newUser(t), kind, append([]string{"--model", kind}, files...)}
				c.run("grid --out instance.json", c.flags...)
				test(c)
			})
		}
	}
}

func (c smallCity) planned(flags string) *model.Plan {
	c.Helper()
	c.run("plan --out out --window 15m --effort fast --cost-transit 6 --max-controllable 2 "+flags, c.flags...)
	return c.plan("out/plan.json")
}

// confirm has the model's independent checker pass a plan, with the score that it states.
func (c smallCity) confirm(instance string, plan *model.Plan) {
	c.Helper()
	var text strings.Builder
	c.must(plan.WriteJSON(&text))
	if c.write("checked.json", text.String()); c.model == model.Streets {
		c.checkOnStreets(instance, "checked.json")
	} else {
		c.check(instance, "checked.json")
	}
}

func TestEachPhaseIsAGoodPlanOfItsOwn(t *testing.T) {
	t.Parallel()
	inSmallCities(t, func(c smallCity) {
		whole := c.planned("--budget 150 --phases 40,90")
		if len(whole.Phases) != 3 {
			c.Fatalf("the phases are %v", whole.Phases)
		}
		for i, phase := range whole.Phases {
			own := &model.Plan{
				Model: whole.Model, Params: whole.Params, Cost: phase.Cost, NSTC: phase.NSTC, NSTCBound: phase.NSTCBound,
				Static:       slices.DeleteFunc(slices.Clone(whole.Static), func(u model.StaticUnit) bool { return u.Phase > i+1 }),
				Transit:      slices.DeleteFunc(slices.Clone(whole.Transit), func(u model.TransitUnit) bool { return u.Phase > i+1 }),
				Controllable: slices.DeleteFunc(slices.Clone(whole.Controllable), func(u model.ControllableUnit) bool { return u.Phase > i+1 }),
			}
			own.Params.Budget, own.Params.Phases = phase.Budget, nil
			c.confirm("instance.json", own)
			alone := c.planned(fmt.Sprint("--budget ", phase.Budget))
			c.Logf("phase %d scores %.4f, which is %.3f of a plan for %g alone", i+1, phase.NSTC, phase.NSTC/alone.NSTC, phase.Budget)
			if phase.NSTC < 0.9*alone.NSTC || alone.NSTC > phase.NSTCBound+1e-9 {
				c.Errorf("phase %d scores %g with a bound of %g, and a plan for its sum alone %g", i+1, phase.NSTC, phase.NSTCBound, alone.NSTC)
			}
		}
	})
}

// rawInstance is an instance of either model, as far as a recount must understand it.
type rawInstance struct {
	Centers, LonLat [][2]float64
	Weights         struct {
		Values [][]float64
		Scale  []float64
	}
}

// quarters writes four districts that meet near the median place, and returns each place's.
func (c smallCity) quarters() (quarterOf []int) {
	in := decode[rawInstance](c.T, c.read("instance.json"))
	places := slices.Concat(in.Centers, in.LonLat)
	var middle [2]float64
	for axis := range middle {
		sorted := slices.SortedFunc(slices.Values(places), func(a, b [2]float64) int { return int(1e7 * (a[axis] - b[axis])) })
		middle[axis] = sorted[len(sorted)/2][axis] + 3e-8 // no place lies on a border
	}
	text := "name,wkt\n"
	for quarter := range 4 {
		x, y := middle[0]+float64(quarter%2*2-1), middle[1]+float64(quarter/2*2-1)
		text += fmt.Sprintf("Q%d,\"POLYGON ((%[2]v %[3]v, %[4]v %[3]v, %[4]v %[5]v, %[2]v %[5]v, %[2]v %[3]v))\"\n", quarter, middle[0], middle[1], x, y)
	}
	c.write("quarters.csv", text)
	quarterOf = make([]int, len(places))
	for i, at := range places {
		for axis := range middle {
			if at[axis] > middle[axis] {
				quarterOf[i] += 1 << axis
			}
		}
	}
	return quarterOf
}

// writeOnly writes the instance with no weight outside one quarter, where a plan's score is its coverage of that quarter.
func (c smallCity) writeOnly(name string, quarter int, quarterOf []int) {
	text := c.read("instance.json")
	weights, members := decode[rawInstance](c.T, text).Weights, decode[map[string]json.RawMessage](c.T, text)
	for _, row := range append(weights.Values, weights.Scale) {
		for place := range row {
			if quarterOf[place] != quarter {
				row[place] = 0
			}
		}
	}
	masked := decode[map[string]json.RawMessage](c.T, string(members["weights"]))
	var err error
	if c.model == model.Streets {
		masked["scale"], err = json.Marshal(weights.Scale)
	} else {
		masked["values"], err = json.Marshal(weights.Values)
	}
	c.must(err)
	members["weights"], err = json.Marshal(masked)
	c.must(err)
	data, err := json.Marshal(members)
	c.must(err)
	c.write(name, string(data))
}

func TestFloorsHoldByAnIndependentRecount(t *testing.T) {
	t.Parallel()
	inSmallCities(t, func(c smallCity) {
		quarterOf := c.quarters()
		const terms = "--budget 150 --districts quarters.csv "
		free, least := c.planned(terms), 1.0
		for _, district := range free.Districts {
			least = min(least, district.NSTC)
		}
		// This floor binds, and lies below what an even spread of the same coverage would give.
		floor := math.Ceil(1e4*(least+(free.NSTC-least)/4)) / 1e4
		plan := c.planned(fmt.Sprint(terms, "--min-district-coverage ", floor))
		c.confirm("instance.json", plan)
		c.Logf("a floor of %.4f, above the least district's %.4f, takes the whole from %.4f to %.4f", floor, least, free.NSTC, plan.NSTC)
		for quarter := range 4 {
			if plan.Districts[quarter].NSTC < floor-1e-9 {
				c.Errorf("%v misses the floor of %g", plan.Districts[quarter], floor)
			}
			c.writeOnly("quarter.json", quarter, quarterOf)
			stated := *plan
			stated.NSTC, stated.NSTCBound = plan.Districts[quarter].NSTC, 1
			c.confirm("quarter.json", &stated)
		}
	})
}

func TestPrioritiesPassTheCheckers(t *testing.T) {
	t.Parallel()
	inSmallCities(t, func(c smallCity) {
		c.quarters()
		rows := strings.Split(c.read("quarters.csv"), "\n")
		c.write("priority.csv", rows[0]+",weight\n"+rows[1]+",5\n"+rows[2]+",0\n")
		c.flags = append(c.flags, "--priority", "priority.csv")
		c.run("grid --out weighted.json", c.flags...)
		plan := c.planned("--budget 60")
		c.confirm("weighted.json", plan)
		plan.NSTC, plan.NSTCBound = *plan.PlainNSTC, 1
		c.confirm("instance.json", plan)
	})
}

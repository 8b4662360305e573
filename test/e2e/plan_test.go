package e2e

import (
	"cmp"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rsuplan/internal/testkit"
	"rsuplan/model"
)

func (u *user) plan(name string) *model.Plan {
	u.Helper()
	plan, err := model.ReadPlan(strings.NewReader(u.read(name)))
	u.must(err)
	return plan
}

// check has the independent checker judge a plan.
func (u *user) check(instance, plan string) {
	u.Helper()
	u.finish(0, u.other(testkit.Program(u, "python3"), testkit.Path(u, "tools", "check_plan.py"), instance, plan)).says("ok: nstc")
}

func TestDemoNeedsNoFlags(t *testing.T) {
	t.Parallel()
	u := inTown(t)
	r, _ := demo()
	contains(t, r.stdout, "no plan can pass", "km/h", "estimated", "typical weekday", filepath.Join("rsuplan-demo", "report.html"))
	if strings.Contains(r.stderr, "warning") || strings.Contains(r.stderr, "\x1b") || strings.Count(r.stderr, "\n") > 12 {
		t.Errorf("off a terminal, want a few plain lines and no warning:\n%s", r.stderr)
	}
	if plan := u.plan("town/plan.json"); min(len(plan.Static), len(plan.Transit), len(plan.Controllable)) == 0 {
		t.Errorf("not every kind of unit earns a place:\n%s", r.stdout)
	}
}

func TestDemoIsTheSameAnywhereAndItsAdviceWorks(t *testing.T) {
	testkit.Full(t)
	t.Parallel()
	u := inTown(t)
	u.env = append(u.env, "GOMAXPROCS=5")
	const folder = "Zoë's town"
	r := u.run("demo --out", u.path(folder))
	u.same("a second demo", u.tree(folder), u.tree("town"))
	u.typeInShell(r.stdout[strings.LastIndex(r.stdout, "rsuplan plan "):])
	if half, whole := u.plan(folder+"/half/plan.json").Params, u.plan("town/plan.json").Params; half.Budget*2 != whole.Budget || half.CostControllable != whole.CostControllable {
		t.Errorf("the advice plans with %+v", half)
	}
}

func TestEveryScenarioFlagPassesTheChecker(t *testing.T) {
	testkit.Full(t)
	t.Parallel()
	const routes = "--budget 60 --window 15m --max-static 0 --max-transit 0 "
	for flags, holds := range map[string]func(*model.Plan) bool{
		"--budget 50":                               func(p *model.Plan) bool { return p.Cost == 50 && p.Params.WindowSlots == 1 },
		"--budget 50 --window 24h":                  func(p *model.Plan) bool { return p.Params.WindowSlots == 288 },
		"--budget 60 --algorithm paper --window 1h": func(p *model.Plan) bool { return p.Algorithm == "paper" },
		"--budget 30 --effort fast":                 func(p *model.Plan) bool { return p.Effort == "fast" },
		"--budget 30 --effort thorough":             func(p *model.Plan) bool { return p.Effort == "thorough" },
		"--budget 0 --cost-transit 0":               func(p *model.Plan) bool { return p.Cost == 0 && len(p.Transit) > 0 },
		"--target-coverage 40% --window 15m":        func(p *model.Plan) bool { return p.NSTC >= 0.4 },
		"--budget 20 --existing town/depots.csv":    func(p *model.Plan) bool { return len(p.Params.ExistingCells) > 0 },
		"--budget 40 --sites town/sites.csv":        func(p *model.Plan) bool { return len(p.Params.Sites) > 0 },
		routes + "--path-shards 3":                  func(p *model.Plan) bool { return len(p.Controllable) == 2 },
		routes + "--closed-tours":                   func(p *model.Plan) bool { return p.Params.ClosedTours && len(p.Controllable) == 2 },
		routes + "--depots town/depots.csv":         func(p *model.Plan) bool { return len(p.Params.DepotCells) > 0 && len(p.Controllable) == 2 },
		"--budget 200 --max-static 1 --max-transit 2 --max-controllable 0": func(p *model.Plan) bool {
			return len(p.Static) == 1 && len(p.Transit) == 2 && len(p.Controllable) == 0
		},
		"--budget 100,000.00 --cost-static 17600 --cost-transit 4999.50 --cost-controllable 52000 --window 15m": func(p *model.Plan) bool {
			return p.Params.Budget == 1e5 && p.Params.CostStatic == 17600 && p.Params.CostTransit == 4999.5 && p.Params.CostControllable == 52000
		},
	} {
		t.Run(flags, func(t *testing.T) {
			t.Parallel()
			u := inTown(t)
			u.run("grid --out instance.json " + smallTown)
			r := u.run("plan --out out " + smallTown + flags)
			u.check("instance.json", "out/plan.json")
			if !holds(u.plan("out/plan.json")) {
				t.Errorf("the flags had no effect:\n%s", r.stdout)
			}
		})
	}
}

func TestSurprisingPlansExplainThemselves(t *testing.T) {
	t.Parallel()
	u := inTown(t)
	const plan = "plan --out out " + smallTown
	u.run(plan+"--budget 30 --cost-transit 20").says("All the units are static", "--window")
	u.run(plan+"--target-coverage 1 --max-static 1 --max-transit 1 --max-controllable 0").says("was not reached", "--target-coverage")
	u.run(plan+"--budget 5").says("the plan is empty", "below every price")
	contains(t, u.read("out/plan.json"), `"static": []`, `"transit": []`, `"controllable": []`)
}

func TestInstanceGivesThePlanOfItsCity(t *testing.T) {
	t.Parallel()
	u := inTown(t)
	type figures struct {
		NSTC, Cost float64
		Bound      float64 `json:"nstc_bound"`
	}
	const scenario = "--budget 60 --window 15m --json --effort fast"
	u.run("grid --out instance.json "+smallTown).says("Read", "Assumed", "km/h")
	contains(t, u.read("instance.json"), `"notes":{`, `"assumed":[`)
	fromFiles := decode[figures](t, u.run("plan --out a "+smallTown+scenario).stdout)
	fromInstance := decode[figures](t, u.run("plan --out b --instance instance.json "+scenario).stdout)
	if plan := u.plan("a/plan.json"); fromFiles != fromInstance || fromFiles != (figures{plan.NSTC, plan.Cost, plan.NSTCBound}) {
		t.Errorf("from files %v, from the instance %v, in plan.json %v", fromFiles, fromInstance, plan.NSTC)
	}
}

func TestFlagsVariablesAndConfigFileGiveOnePlan(t *testing.T) {
	t.Parallel()
	u := inTown(t)
	u.run("plan --out a --budget 40 --cost-transit 3 --window 15m --effort fast " + smallTown)
	u.write("town/settings.yaml", "osm: town.osm\ngtfs: gtfs.zip\nrange: 600\nslot: 5m\nbudget: 1\ncost-transit: 9\neffort: fast\nout: ../b\n")
	u.env = append(cleanEnv(t.TempDir()), "RSUPLAN_COST_TRANSIT=3", "RSUPLAN_WINDOW=15m", "RSUPLAN_BUDGET=2", "GOMAXPROCS=1")
	if r := u.run("plan --config town/settings.yaml --budget 40 --quiet"); r.stderr != "" {
		t.Errorf("--quiet still told: %s", r.stderr)
	}
	u.same("from the config file", u.tree("b"), u.tree("a"))
}

func TestWarmCacheParsesNothingAndWarnsAgain(t *testing.T) {
	t.Parallel()
	u := inTown(t)
	u.write("counts.csv", u.read("town/counts.csv")+"not,a,count,at,all\n")
	const plan = "plan --store cache --out out --counts counts.csv --effort fast --json " + smallTown
	stored := func() (files []os.FileInfo) {
		for _, stage := range []string{"sources", "cities"} {
			paths, err := filepath.Glob(u.path("cache/cache/" + stage + "/*"))
			u.must(err)
			for _, path := range paths {
				info, err := os.Stat(path)
				u.must(err)
				files = append(files, info)
			}
		}
		return files
	}
	type answer struct{ Warnings []string }
	cold, before := decode[answer](t, u.run(plan+"--budget 20").stdout), stored()
	second := u.run(plan + "--budget 30").tells("warning: counts.csv")
	if warm := decode[answer](t, second.stdout); len(cold.Warnings) == 0 || !slices.Equal(cold.Warnings, warm.Warnings) {
		t.Errorf("warned %q, then %q", cold.Warnings, warm.Warnings)
	}
	same := func(a, b os.FileInfo) bool { return os.SameFile(a, b) && a.ModTime().Equal(b.ModTime()) }
	if len(before) != 4 || !slices.EqualFunc(before, stored(), same) || strings.Contains(second.stderr, "reading") {
		t.Errorf("of %d stored results, some were made again:\n%s", len(before), second.stderr)
	}
}

func TestRealCitiesPassTheChecker(t *testing.T) {
	testkit.Full(t)
	data := testkit.Path(t, "data")
	list, err := os.ReadFile(filepath.Join(data, "cities.json"))
	if err != nil {
		t.Fatal(err)
	}
	type facts struct {
		Name, OSM, SUMO, Date       string
		GTFS                        []string
		Departures, Vehicles, Buses int
		Blocks                      int
		Peak                        int `json:"peak_in_service"`
	}
	// The list counts every bus in the files; these scenarios simulate only a part of the day.
	inTimeSpan := map[string]int{"sumo-hamburg-tavf": 71, "sumo-bad-hersfeld": 117}
	for _, city := range decode[[]facts](t, string(list)) {
		t.Run(city.Name, func(t *testing.T) {
			t.Parallel()
			u := newUser(t)
			flags := []string{"--sumo", filepath.Join(data, city.SUMO)}
			if city.SUMO == "" {
				flags = []string{"--osm", filepath.Join(data, city.OSM), "--date", city.Date}
			}
			for _, feed := range city.GTFS {
				flags = append(flags, "--gtfs", filepath.Join(data, feed))
			}
			u.run("grid --out instance.json", flags...)
			u.run("plan --budget 330 --cost-transit 3 --window 15m --out out", flags...)
			u.check("instance.json", "out/plan.json")
			u.conforms("instance", "instance.json")
			u.conforms("plan", "out/plan.json")
			if nstc := u.plan("out/plan.json").NSTC; nstc <= 0 || math.IsNaN(nstc) {
				t.Errorf("the plan covers %v", nstc)
			}

			got := decode[facts](t, u.run("grid --modes all --json --out all.json", flags...).stdout)
			if want := cmp.Or(inTimeSpan[city.Name], city.Buses, city.Departures); got.Departures != want {
				t.Errorf("%d departures, want %d", got.Departures, want)
			}
			if chained := city.SUMO == "" && city.Blocks < city.Peak; got.Vehicles < city.Peak || chained && got.Vehicles >= 3*city.Peak {
				t.Errorf("%d vehicles, with %d in service at once", got.Vehicles, city.Peak)
			}
		})
	}
}

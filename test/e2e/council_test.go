package e2e

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"rsuplan/model"
)

const quickly = " --window 15m --effort fast "

func TestUpkeepGivesThePlanOfTheWholePrices(t *testing.T) {
	t.Parallel()
	u := inTown(t)
	// Summed as they stand, these prices come out a hair too high for a third unit.
	const terms = "plan " + smallTown + quickly + "--budget 2.1 --max-controllable 0 "
	u.run(terms+"--cost-static 0.1 --cost-transit 0.1 --years 3 --upkeep-static 0.2 --upkeep-transit 0.2 --out kept").says("Purchase", "1.80 is upkeep for 3 years")
	u.run(terms + "--cost-static 0.7 --cost-transit 0.7 --out whole")
	kept := u.plan("kept/plan.json")
	kept.Params.Years, kept.Params.UpkeepStatic, kept.Params.UpkeepTransit = 0, 0, 0
	if whole := u.plan("whole/plan.json"); !reflect.DeepEqual(kept, whole) || len(kept.Static)+len(kept.Transit) != 3 {
		t.Errorf("with upkeep the plan is %+v, and at the whole prices %+v", kept, whole)
	}
	contains(t, u.read("kept/report.html"), "Purchase and upkeep")
}

func TestACouncilsPlanReachesEveryOutput(t *testing.T) {
	t.Parallel()
	u := inTown(t)
	const city = smallTown + "--priority town/priority.csv "
	const scenario = quickly + "--budget 120 --max-controllable 1 --phases 30,70 --years 2 --upkeep-static 1 --districts town/districts.geojson --min-district-coverage 10% "
	u.run("plan --out out "+city+scenario).says("weighted by priority", "plain", "Phase", "Larkhill", "reaches the floor of 10.0%")
	u.conforms("plan", "out/plan.json")
	plan := u.plan("out/plan.json")
	contains(t, u.read("out/plan.geojson"), `"phase":1`, `"phase":3`, `"plain_nstc"`)
	u.run("export --plan out --format csv --out sheets " + city)
	contains(t, u.read("sheets/units.csv"), ",phase")

	recount := decode[model.Plan](t, u.run("evaluate --plan out --json "+city).stdout)
	figures := func(p *model.Plan) string {
		text := fmt.Sprintf("%.9f %.9f", p.NSTC, *p.PlainNSTC)
		for _, phase := range p.Phases {
			text += fmt.Sprintf(" %g %g %.9f", phase.Budget, phase.Cost, phase.NSTC)
		}
		for _, district := range p.Districts {
			text += fmt.Sprintf(" %s %.9f", district.Name, district.NSTC)
		}
		return text
	}
	if figures(&recount) != figures(plan) || len(plan.Phases) != 3 || len(plan.Districts) != 8 {
		t.Errorf("the plan states %s\nand is recounted as %s", figures(plan), figures(&recount))
	}
	plain := decode[evaluation](t, u.run("evaluate --plan out --json "+smallTown).tells("give --priority").stdout)
	if math.Abs(plain.NSTC-*plan.PlainNSTC) > 1e-9 || plain.NSTC == plan.NSTC {
		t.Errorf("without priorities the plan scores %g; it states %g, and %g with them", plain.NSTC, *plan.PlainNSTC, plan.NSTC)
	}
	u.run("grid --out weighted.json " + city)
	if got := decode[evaluation](t, u.run("evaluate --plan out --json --instance weighted.json").stdout); math.Abs(got.NSTC-plan.NSTC) > 1e-9 {
		t.Errorf("on its instance the plan scores %g, not %g", got.NSTC, plan.NSTC)
	}
}

func TestEditedZonesAreNotTakenFromTheCache(t *testing.T) {
	t.Parallel()
	u := inTown(t)
	u.write("region.yaml", `cities: [{name: town, osm: town/town.osm, range: 600, slot: 1h, priority: town/priority.csv}]
scenarios: [{name: fair, budget: 20, max-controllable: 0, phases: [10], districts: town/districts.geojson}]
`)
	planned := func() *model.Plan {
		u.run("plan region.yaml --out out").says("Plain")
		return u.plan("out/town/fair/plan.json")
	}
	first := planned()
	contains(t, u.read("out/summary.csv"), "plain_nstc,least_district_nstc")
	contains(t, u.read("out/index.html"), "of the plain traffic")
	u.write("town/districts.geojson", strings.Replace(u.read("town/districts.geojson"), "Old Town", "Centre", 1))
	if again := planned(); again.Districts[0].Name != "Centre" || again.NSTC != first.NSTC {
		t.Errorf("after renaming a district the plan has %v", again.Districts)
	}
	u.write("town/priority.csv", strings.ReplaceAll(u.read("town/priority.csv"), ",10,", ",50,"))
	if again := planned(); again.NSTC <= first.NSTC {
		t.Errorf("after raising the weights the plan scores %g, and before %g", again.NSTC, first.NSTC)
	}
}

func TestBadPhasesZonesAndFloorsExitWithTheCure(t *testing.T) {
	t.Parallel()
	u := inTown(t)
	u.write("negative.csv", "lat,lon,weight\n47,-14,-2\n")
	u.write("far.csv", "name,weight,wkt\nElsewhere,2,\"POLYGON ((9 50, 10 50, 10 51, 9 50))\"\n")
	for flags, want := range map[string][]string{
		"--phases 15,10":          {"--phases", "rising sums"},
		"--priority negative.csv": {"negative.csv", "line 2", "0 or more"},
		"--priority far.csv":      {"far.csv", "off the map", "check that"},
		"--districts far.csv":     {"far.csv", "Elsewhere", "off the map", "check that"},
		"--upkeep-static 1":       {"--upkeep-static", "--years"},
		"--districts town/districts.geojson --min-district-coverage 90%": {"--min-district-coverage", "district"},
	} {
		u.exits(2, "plan --osm town/town.osm --range 600 --slot 1h --budget 20 --effort fast --out out "+flags).tells(want...)
	}
	u.same("a refused plan", u.tree("out"), nil)
}

func TestHelpBeginsWithTheMainFlags(t *testing.T) {
	t.Parallel()
	_, flags, _ := strings.Cut(newUser(t).run("plan --help").stdout, " flags:\n")
	first, _, _ := strings.Cut(flags, "\n\n")
	if contains(t, first, "--osm", "--gtfs", "--budget", "--window", "--out"); strings.Count(first, "\n") > 20 {
		t.Errorf("the first flags are not few:\n%s", first)
	}
}

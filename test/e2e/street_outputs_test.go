package e2e

import "testing"

func TestAStreetPlanIsEvaluatedSweptAndExported(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.write("village.osm", page(t, "testdata/village.osm"))
	const city = " --osm village.osm --range 100"
	const terms = " --model streets --max-static 0 --cost-controllable 1 --window 2m --shift 07:00-08:00 --effort fast"
	u.run("sweep --vary budget=1,2 --out sweep" + terms + city).says("in the street model, no plan")
	const planned = " --plan sweep/budget-1"
	plan := u.plan("sweep/budget-1/plan.json")
	got := decode[evaluation](t, u.run("evaluate --json --delay 0,1 --trials 3"+planned+city).stdout)
	if got.NSTC != plan.NSTC || got.Delay[0].NSTC != plan.NSTC || got.Delay[1].NSTC == plan.NSTC {
		t.Errorf("the plan scores %v, but: %+v", plan.NSTC, got)
	}
	u.run("export --format gpx --out gpx" + planned + city).says("controllable-1.gpx")
	contains(t, u.read("gpx/controllable-1.gpx"), "T07:")

	u.write("tiny.json", tinyInstance)
	u.exits(2, "export --format csv --out no --instance tiny.json"+planned).tells("a plan in the street model", "given in the cell model")
}

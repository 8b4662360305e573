package e2e

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// road is a kilometre in a straight line, with a junction half way.
const road = `<net><location netOffset="0,0" convBoundary="0,0,1000,0" origBoundary="0,0,1000,0" projParameter="!"/>
<edge id="ab" from="a" to="b"><lane id="ab_0" index="0" speed="10" length="500" shape="0,0 500,0"/></edge>
<edge id="bc" from="b" to="c"><lane id="bc_0" index="0" speed="10" length="500" shape="500,0 1000,0"/></edge>
<junction id="a" x="0" y="0"/><junction id="b" x="500" y="0"/><junction id="c" x="1000" y="0"/>
<connection from="ab" to="bc" fromLane="0" toLane="0"/></net>`

func TestTripsAreReplayedByEvaluateAndInTheReport(t *testing.T) {
	t.Parallel()
	// For 100 s one car drives the road, of which a pole in the middle reaches 41 s and 410 m. Another stands out of range.
	var fcd strings.Builder
	for second := range 101 {
		fmt.Fprintf(&fcd, `<timestep time="%d"><vehicle id="drives" type="car" x="%d" y="0" speed="10"/>`+
			`<vehicle id="stands" type="car" x="20" y="0" speed="0"/></timestep>`, second, 10*second)
	}
	u := newUser(t)
	u.write("net.xml", road)
	u.write("fcd.xml", "<fcd-export>"+fcd.String()+"</fcd-export>")
	u.write("cut.xml", "<fcd-export>"+fcd.String())
	u.write("sites.csv", "x,y\n500,0\n")
	const city, pole = " --sumo net.xml --sumo fcd.xml --range 205", " --budget 10 --max-controllable 0"
	u.run("plan --model streets --spacing 10 --sites sites.csv --places-crs net --out streets" + city + pole)
	contains(t, u.read("streets/report.html"), `id="met-share" value="0.5"`, `id="distance-in-range" value="0.41"`)

	const evaluate = "evaluate --spacing 10 --plan streets/plan.json" + city
	u.run(evaluate+" --trips fcd.xml").says("Meet a unit", "50.0%", "20.5%", "41.0%")
	got := decode[struct {
		NSTC  float64
		Trips struct {
			Vehicles float64
			Met      float64                       `json:"met_share"`
			Time     float64                       `json:"time_in_range_share"`
			Distance float64                       `json:"distance_in_range_share"`
			Gap      struct{ Median, P90 float64 } `json:"longest_gap_seconds"`
		}
	}](t, u.run(evaluate+" --trips fcd.xml --json").stdout)
	for name, pair := range map[string][2]float64{
		"vehicles": {got.Trips.Vehicles, 2}, "met": {got.Trips.Met, 0.5}, "time": {got.Trips.Time, 41.0 / 200}, "distance": {got.Trips.Distance, 0.41},
		"median gap": {got.Trips.Gap.Median, (29.5 + 100) / 2}, "p90 gap": {got.Trips.Gap.P90, 29.5 + 0.9*70.5},
	} {
		if math.Abs(pair[0]-pair[1]) > 1e-9 {
			t.Errorf("%s is %g, want %g", name, pair[0], pair[1])
		}
	}
	// At the weight that it has in cells, the standing car would take nearly four points off.
	if math.Abs(got.NSTC-0.41) > 0.015 {
		t.Errorf("the plan states %g", got.NSTC)
	}

	u.exits(2, evaluate+" --trips cut.xml").tells("cut.xml", "cut off", "run SUMO to its end")
	u.run("plan --out cells" + city + pole)
	u.exits(2, "evaluate --plan cells/plan.json --trips fcd.xml"+city).tells("--trips", "--model streets")
}

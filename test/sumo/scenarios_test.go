package sumo_test

import (
	"bytes"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"rsuplan/aggregator"
	"rsuplan/internal/city"
	"rsuplan/internal/fault"
	"rsuplan/internal/testkit"
	"rsuplan/model"
)

// blend plans with units of all three kinds in reach.
func blend(t *testing.T, c *city.City) *model.Plan {
	t.Helper()
	params := model.Params{Budget: 60, CostStatic: 10, CostTransit: 1, CostControllable: 15, WindowSlots: min(10, c.Instance.Slots)}
	plan, err := aggregator.Plan(t.Context(), c.Instance, params, aggregator.Options{Effort: "fast"})
	must(t, err)
	return plan
}

func TestRealScenariosGiveCheckedPlans(t *testing.T) {
	testkit.Full(t)
	for _, s := range scenarios {
		t.Run(s.folder, func(t *testing.T) {
			c := grid(t, cityOf(testkit.Path(t, "data", s.folder, s.config)))
			if c.Departures != s.departures || c.Vehicles != s.departures || len(c.Notes.Warnings) > 0 {
				t.Errorf("%d departures and %d vehicles, want %d; warnings %v", c.Departures, c.Vehicles, s.departures, c.Notes.Warnings)
			}
			var instance, plan bytes.Buffer
			must(t, c.Instance.WriteJSON(&instance))
			must(t, blend(t, c).WriteJSON(&plan))
			dir := t.TempDir()
			out, err := exec.CommandContext(t.Context(), testkit.Program(t, "python3"), testkit.Path(t, "tools", "check_plan.py"),
				write(t, dir, "instance.json", instance.String()), write(t, dir, "plan.json", plan.String())).CombinedOutput()
			if t.Logf("%s", out); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestEachSUMOSampleIsReadOrRefusedWithItsCause(t *testing.T) {
	const manila, circles, berlin = "formats/sumo-fcd-geo/", "formats/sumo-no-projection-fcd-xy/", "sumo-berlin-doerpfeldstr/"
	for _, c := range []struct {
		why, files string
		// refusal is part of the message; when it is empty the files are read, and say says.
		refusal, says string
		slots, buses  int
		onEarth       bool
	}{
		{why: "degrees beside their net; the type BUS is defined nowhere", files: manila + "dlsu-map.net.xml " + manila + "fcd.xml",
			says: "transit by name", slots: 1, buses: 1, onEarth: true},
		{why: "a net alone is a whole day of estimated traffic", files: manila + "dlsu-map.net.xml", says: "not measured", slots: 1440, onEarth: true},
		{why: "FCD alone has no roads", files: manila + "fcd.xml", refusal: "road"},
		{why: "no projection; flows that all depart at once; an unknown root", files: circles + "circles.sumocfg", says: `projParameter="!"`, slots: 1},
		{why: "metres beside their scenario", files: circles + "circles.sumocfg " + circles + "fcd.xml", says: "943 positions in the net's metres", slots: 1},
		{why: "metres beside their net", files: circles + "fcd.xml " + circles + "circles.net.xml", says: "100% of the traffic", slots: 1},
		{why: "metres mean nothing without their net", files: circles + "fcd.xml", refusal: "no net is given"},
		{why: "routes mean nothing without their net", files: circles + "circles.rou.xml", refusal: "no SUMO net"},
		{why: "nor does an additional file", files: circles + "circles.add.xml", refusal: "no SUMO net"},
		{why: "degrees cannot be put on a net with no projection", files: circles + "circles.net.xml " + manila + "fcd.xml", refusal: "no known place on Earth"},
		{why: "another net's output", files: manila + "dlsu-map.net.xml " + circles + "fcd.xml", refusal: "outside dlsu-map.net.xml"},
		{why: "another net's routes", files: manila + "dlsu-map.net.xml " + circles + "circles.rou.xml", refusal: "not in the net"},
		{why: "real counts on four edges", files: berlin + "all_modes.sumocfg " + berlin + "edge_data_cars.xml",
			says: "the rest is estimated", slots: 64, buses: 18, onEarth: true},
	} {
		t.Run(c.why, func(t *testing.T) {
			var paths []string
			for name := range strings.FieldsSeq(c.files) {
				paths = append(paths, testkit.Path(t, "data", filepath.FromSlash(name)))
			}
			built, err := tryGrid(t, cityOf(paths...))
			if c.refusal != "" {
				if t.Log(err); !fault.IsInput(err) || !strings.Contains(err.Error(), c.refusal) {
					t.Errorf("want a refusal with %q", c.refusal)
				}
				return
			}
			must(t, err)
			in, notes := built.Instance, built.Notes
			said := strings.Join(append(append(notes.WarningLines(), notes.Read...), notes.Assumed...), "\n")
			if in.Slots != c.slots || len(in.Transit) != c.buses || (in.Centers != nil) != c.onEarth || !strings.Contains(said, c.says) {
				t.Errorf("%d slots, %d buses, %d centres, and it says:\n%s", in.Slots, len(in.Transit), len(in.Centers), said)
			}
		})
	}
}

func TestGeographicFCDLiesOnAnOSMMap(t *testing.T) {
	dir := t.TempDir()
	settings := cityOf(write(t, dir, "fcd.xml", `<fcd-export>
		<timestep time="600"><vehicle id="b" type="bus" x="9.001" y="48"/><vehicle id="c" x="9.001" y="48" speed="9"/></timestep>
		<timestep time="660"><vehicle id="b" type="bus" x="9.019" y="48"/></timestep></fcd-export>`))
	settings.OSM = write(t, dir, "map.osm", `<osm version="0.6"><node id="1" lon="9" lat="48"/><node id="2" lon="9.02" lat="48"/>
		<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/></way></osm>`)
	c := grid(t, settings)
	in, l := c.Instance, c.Locator()
	west, _ := l.Cell(l.FromLonLat([2]float64{9.001, 48}))
	east, _ := l.Cell(l.FromLonLat([2]float64{9.019, 48}))
	if c.StartSeconds != 600 || in.Slots != 2 || len(in.Transit) != 1 {
		t.Fatalf("%d slots from %d s, transit %v", in.Slots, c.StartSeconds, in.Transit)
	}
	if visits, weights := in.Transit[0].Visits, in.Weights.Values[0]; visits[0].Cell != west || visits[1].Cell != east || weights[west] == 0 || weights[east] != 0 {
		t.Errorf("visits %v and weights %v, with cell %d in the west and %d in the east", visits, weights, west, east)
	}
}

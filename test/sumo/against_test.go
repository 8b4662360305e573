package sumo_test

import (
	"io"
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
	"rsuplan/internal/testkit"
)

const southernUTM = "+proj=utm +zone=56 +south +ellps=WGS84 +datum=WGS84 +units=m +no_defs"

// scenarios lists the real scenarios, with the files that make each one's transit without its cars.
var scenarios = []struct {
	folder, config, net string
	additional, routes  string
	departures          int
}{
	{"sumo-bologna-acosta", "run.sumocfg", "acosta_buslanes.net.xml",
		"acosta_vtypes.add.xml,acosta_bus_stops.add.xml,acosta_tls.add.xml", "acosta_busses.rou.xml", 157},
	{"sumo-hamburg-tavf", "run_simulation.sumocfg", "network.net.xml.gz", "busStops.add.xml", "bus_route.rou.xml", 71},
	{"sumo-berlin-doerpfeldstr", "all_modes.sumocfg", "net.net.xml.gz", "vtypes.add.xml,stops.add.xml,tram_tls.add.xml", "pt_lines.rou.xml", 18},
	{"sumo-bad-hersfeld", "duarouter.sumocfg", "osm_edited.net.xml.gz", "pt_vtypes.xml,gtfs_publictransport.add.xml,gtfs_publictransport.rou.xml", "", 117},
}

// runnable copies a net without its marks on two-way track, at which SUMO 1.15 aborts.
func runnable(t *testing.T, dir, name string) string {
	t.Helper()
	file, err := textio.Open(source.File{Name: name, Path: filepath.Join(dir, name)}, config.DefaultLimits())
	must(t, err)
	defer file.Close()
	text, err := io.ReadAll(file)
	must(t, err)
	return write(t, t.TempDir(), "net.xml", regexp.MustCompile(` bidi="[^"]*"`).ReplaceAllString(string(text), ""))
}

// simulate has SUMO write each vehicle's place at the start of each slot of a city.
func simulate(t *testing.T, c *city.City, dir string, args ...string) fcdExport {
	t.Helper()
	in, out := c.Instance, filepath.Join(t.TempDir(), "fcd.xml")
	runSUMO(t, "sumo", dir, append(args, "--no-warnings", "--fcd-output", out, "--precision.geo", "8",
		"--begin", strconv.Itoa(c.StartSeconds), "--end", strconv.Itoa(c.StartSeconds+in.Slots*in.SlotSeconds),
		"--device.fcd.begin", strconv.Itoa(c.StartSeconds), "--device.fcd.period", strconv.Itoa(in.SlotSeconds))...)
	return readXML[fcdExport](t, out)
}

// agreement counts the slots in which SUMO has a vehicle on the road, and those of them in which ours is
// in the same cell, or at most one away. ghosts counts the slots in which only ours is on the road.
func agreement(c *city.City, simulated fcdExport, toGrid func(orb.Point) orb.Point) (slots, same, near, ghosts int) {
	type key struct {
		id   string
		slot int
	}
	ours := map[key][2]int{}
	for _, v := range c.Instance.Transit {
		for _, visit := range v.Visits {
			for slot := visit.First; slot <= visit.Last; slot++ {
				ours[key{v.ID, slot}] = c.Instance.Cells[visit.Cell]
			}
		}
	}
	for _, step := range simulated.Timesteps {
		for _, v := range step.Vehicles {
			slots++
			k := key{v.ID, (int(step.Time) - c.StartSeconds) / c.Instance.SlotSeconds}
			cell, present := ours[k]
			delete(ours, k)
			at := toGrid(v.at())
			apart := max(math.Abs(math.Floor(at[0])-float64(cell[0])), math.Abs(math.Floor(at[1])-float64(cell[1])))
			if present && apart == 0 {
				same++
			}
			if present && apart <= 1 {
				near++
			}
		}
	}
	// A vehicle has the slot in which it departs, though it is not yet there when that begins.
	for _, v := range c.Instance.Transit {
		delete(ours, key{v.ID, v.Visits[0].First})
	}
	return slots, same, near, len(ours)
}

func TestBusesAreWhereSUMOHasThem(t *testing.T) {
	testkit.Full(t)
	for _, s := range scenarios {
		t.Run(s.folder, func(t *testing.T) {
			dir := testkit.Path(t, "data", s.folder)
			c := grid(t, cityOf(filepath.Join(dir, s.config)))
			args := []string{"-n", runnable(t, dir, s.net), "-a", s.additional, "--ignore-route-errors"}
			if s.routes != "" {
				args = append(args, "-r", s.routes)
			}
			slots, same, near, ghosts := agreement(c, simulate(t, c, dir, args...), c.Locator().FromNet)
			share := float64(near) / float64(slots+ghosts)
			t.Logf("SUMO has %d bus slots, and we %d more: within one cell in %.1f%% of them all, the same cell in %.1f%%",
				slots, ghosts, 100*share, 100*float64(same)/float64(slots+ghosts))
			if !(share >= 0.9) {
				t.Errorf("within one cell in %.1f%% of slots, want 90%%", 100*share)
			}
		})
	}
}

// farthestApart simulates twice, in metres and in degrees, and returns how far our degrees for SUMO's
// metres get from SUMO's own.
func farthestApart(t *testing.T, c *city.City, dir string, args ...string) (worst float64) {
	t.Helper()
	inMetres, inDegrees := simulate(t, c, dir, args...), simulate(t, c, dir, append(args, "--fcd-output.geo")...)
	l, compared := c.Locator(), 0
	for i, step := range inMetres.Timesteps {
		for j, v := range step.Vehicles {
			worst = max(worst, geo.Distance(l.LonLat(l.FromNet(v.at())), inDegrees.Timesteps[i].Vehicles[j].at()))
			compared++
		}
	}
	if compared == 0 {
		t.Fatal("SUMO wrote no position")
	}
	return worst
}

func TestLongitudeAndLatitudeAreSUMOs(t *testing.T) {
	testkit.Full(t)
	check := func(t *testing.T, worst float64) {
		t.Logf("at most %.3f m apart", worst)
		if !(worst <= 1) {
			t.Error("want a metre at most")
		}
	}
	for _, s := range scenarios {
		t.Run(s.folder, func(t *testing.T) {
			dir := testkit.Path(t, "data", s.folder)
			c := grid(t, cityOf(filepath.Join(dir, s.config)))
			c.Instance.Slots = min(c.Instance.Slots, 20)
			args := []string{"-n", runnable(t, dir, s.net), "-a", strings.TrimSuffix(s.additional+","+s.routes, ","), "--ignore-route-errors"}
			check(t, farthestApart(t, c, dir, args...))
		})
	}
	for name, projection := range map[string]string{
		"southern UTM":        southernUTM,
		"transverse Mercator": "+proj=tmerc +lat_0=-33 +lon_0=151 +k=0.9999 +x_0=300000 +y_0=100000 +ellps=GRS80 +units=m +no_defs",
		"web Mercator":        "+proj=merc +a=6378137 +b=6378137 +lat_ts=0.0 +lon_0=0.0 +x_0=0.0 +y_0=0 +k=1.0 +units=m +nadgrids=@null +wktext +no_defs",
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			net := buildTown(t, dir, projection)
			routes := write(t, dir, "bus.rou.xml", `<routes><vType id="b" vClass="bus"/><trip id="1" type="b" depart="0" from="ab" to="cd"/></routes>`)
			c := grid(t, cityOf(net, routes))
			check(t, farthestApart(t, c, dir, "-n", net, "-r", routes))
			if side := planar.Distance(c.Locator().Net(orb.Point{0, 0}), c.Locator().Net(orb.Point{1, 0})); name == "web Mercator" && side < 500 {
				t.Errorf("a cell is %.0f of the net's stretched metres wide, so it is not true to size", side)
			}
		})
	}
}

// buildTown has netconvert build a ring of four streets with a traffic light, near 151.2 east and 33.9 south.
func buildTown(t *testing.T, dir, projection string) string {
	t.Helper()
	write(t, dir, "town.nod.xml", `<nodes><node id="a" x="151.20" y="-33.90"/><node id="b" x="151.22" y="-33.90" type="traffic_light"/>
		<node id="c" x="151.22" y="-33.88"/><node id="d" x="151.20" y="-33.88"/></nodes>`)
	write(t, dir, "town.edg.xml", `<edges><edge id="ab" from="a" to="b" name="=1+1"/><edge id="bc" from="b" to="c" length="900" name="&lt;/poi&gt;&quot;"/>
		<edge id="cd" from="c" to="d" speed="8"/><edge id="da" from="d" to="a" numLanes="2"/></edges>`)
	runSUMO(t, "netconvert", dir, "-n", "town.nod.xml", "-e", "town.edg.xml", "--proj", projection, "--output.street-names", "-o", "town.net.xml")
	return filepath.Join(dir, "town.net.xml")
}

func TestEveryKindOfDemandIsTimedAsInSUMO(t *testing.T) {
	testkit.Full(t)
	dir := t.TempDir()
	net := buildTown(t, dir, southernUTM)
	write(t, dir, "all.add.xml", `<additional>
		<vType id="b" vClass="bus"/>
		<busStop id="s1" lane="ab_0" startPos="500" endPos="530"/><busStop id="s2" lane="bc_0" startPos="-130" endPos="-100"/>
		<route id="loop" edges="ab bc cd da" repeat="2" cycleTime="900"><stop busStop="s1" until="150"/><stop busStop="s2" until="400"/></route>
		<route id="line" edges="ab bc cd"><stop busStop="s1" duration="40"/><stop busStop="s2" until="0:05:00"/></route>
		<flow id="early" type="b" route="line" begin="0" end="2000" period="700"/>
		<flow id="own" type="b" begin="1000" end="2500" number="2" from="ab" to="cd"><stop busStop="s2" until="1400"/></flow>
		<flow id="hourly" type="b" begin="3000" vehsPerHour="7" from="cd" to="ab"/>
		<vehicle id="circling" type="b" route="loop" depart="2300" departSpeed="max"/>
		<trip id="stops" type="b" depart="300" departPos="stop"><stop busStop="s2" duration="60"/><stop busStop="s1" until="1150"/></trip>
		<trip id="back" type="b" depart="4000" from="ab" to="ab" via="cd" departPos="1000" arrivalPos="700"/>
	</additional>`)
	scenario := write(t, dir, "run.sumocfg", `<configuration><net-file value="town.net.xml"/><additional-files value="all.add.xml"/>
		<begin value="120"/><end value="5400"/></configuration>`)
	settings := cityOf(scenario)
	settings.Range = 70
	c := grid(t, settings)
	slots, _, near, ghosts := agreement(c, simulate(t, c, dir, "-n", net, "-a", "all.add.xml"), c.Locator().FromNet)
	t.Logf("%d of %d slots within one cell of 99 m; %d more of ours", near, slots, ghosts)
	if c.Departures != 12 || near*100 < 95*(slots+ghosts) {
		t.Errorf("%d departures, want 12, within one cell in 95%% of slots", c.Departures)
	}
}

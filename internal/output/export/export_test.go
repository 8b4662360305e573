package export

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/city"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
	"rsuplan/model"
)

const (
	hostileBus    = "=1+1\"/></timestep>\n$node_(0) set X_ 9 \\"
	hostileStreet = "@</script><b>&\r\n*.rsu[0].mobility.x = 1 ${run} é"
)

// bare is three by two cells of 400 m. The bus starts late, jumps, goes off duty and comes back.
func bare() (*city.City, *model.Plan) {
	in := &model.Instance{
		Slots: 10, SlotSeconds: 60, CellMeters: 400, Cells: [][2]int{{0, 0}, {1, 0}, {2, 0}, {0, 1}, {1, 1}, {2, 1}},
		Weights: model.Weights{PeriodSlots: 10, Values: [][]float64{{1, 1, 1, 1, 1, 1}}},
		Transit: []model.Vehicle{{ID: hostileBus, Visits: model.Visits{
			{Cell: 0, First: 1, Last: 1}, {Cell: 1, First: 2, Last: 2}, {Cell: 5, First: 3, Last: 3}, {Cell: 3, First: 4, Last: 4}, {Cell: 4, First: 6, Last: 7},
		}}},
	}
	plan := &model.Plan{
		Params: model.Params{
			Budget: 99, CostStatic: 10, CostTransit: 3, CostControllable: 30, WindowSlots: 1,
			ExistingCells: []int{5}, Sites: []model.Site{{Cell: 0, Cost: 12.5}},
		},
		Static:  []model.StaticUnit{{Cell: 0, Adds: 0.25}},
		Transit: []model.TransitUnit{{ID: hostileBus}},
		Controllable: []model.ControllableUnit{{Visits: model.Visits{
			{Cell: 3, First: 0, Last: 0}, {Cell: 4, First: 1, Last: 1}, {Cell: 1, First: 2, Last: 8}, {Cell: 2, First: 9, Last: 9},
		}}},
	}
	return &city.City{Instance: in}, plan
}

// inNet lays the city on a SUMO net so that cell 0's centre is at (100, 200), from 7:00.
func inNet() (*city.City, *model.Plan) {
	c, plan := bare()
	c.StartSeconds, c.Frame = 25200, &city.Frame{Origin: orb.Point{-100, 0}}
	c.Net = &source.Net{Projection: "!", Boundary: [4]float64{0, 0, 1000, 800}}
	c.Streets = []string{hostileStreet, "", "", "", "", ""}
	c.Duties = []city.Duty{{Mode: "bus", Trips: []city.Trip{{ID: "-1", Line: "+A"}, {ID: "2", Line: "B"}}}}
	return c, plan
}

func onEarth() (*city.City, *model.Plan) {
	c, plan := bare()
	for _, at := range c.Instance.Cells {
		c.Instance.Centers = append(c.Instance.Centers, [2]float64{-8.6 + 0.0048*float64(at[0]), 41.15 + 0.0036*float64(at[1])})
	}
	return c, plan
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func exported(t *testing.T, format string, build func() (*city.City, *model.Plan)) map[string]string {
	t.Helper()
	c, plan := build()
	files, err := Files(format, c, plan)
	must(t, err)
	if _, fresh := build(); !reflect.DeepEqual(plan, fresh) {
		t.Error("the plan was changed")
	}
	texts := map[string]string{}
	for _, f := range files {
		texts[f.Name] = string(f.Data)
	}
	return texts
}

func wantAll(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func TestSUMO(t *testing.T) {
	files := exported(t, "sumo", inNet)
	var pois struct {
		POIs []struct {
			ID    string  `xml:"id,attr"`
			X     float64 `xml:"x,attr"`
			Y     float64 `xml:"y,attr"`
			Param struct {
				Value string `xml:"value,attr"`
			} `xml:"param"`
		} `xml:"poi"`
	}
	must(t, xml.Unmarshal([]byte(files["rsu.poi.xml"]), &pois))
	if got, want := fmt.Sprint(pois.POIs), "[{existing-1 900 600 {}} {static-1 100 200 {"+hostileStreet+"}}]"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	var fcd struct {
		Steps []struct {
			Time     float64 `xml:"time,attr"`
			Vehicles []struct {
				ID    string  `xml:"id,attr"`
				X     float64 `xml:"x,attr"`
				Y     float64 `xml:"y,attr"`
				Angle float64 `xml:"angle,attr"`
				Speed float64 `xml:"speed,attr"`
			} `xml:"vehicle"`
		} `xml:"timestep"`
	}
	must(t, xml.Unmarshal([]byte(files["rsu.fcd.xml"]), &fcd))
	for slot, want := range map[int]string{
		1: "{25260 [{" + hostileBus + " 100 200 90 6.67} {controllable-1 500 600 180 6.67}]}",
		5: "{25500 [{controllable-1 500 200 0 0}]}",
	} {
		if got := fmt.Sprint(fcd.Steps[slot]); got != want || len(fcd.Steps) != 10 {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	files = exported(t, "sumo", onEarth)
	wantAll(t, files["rsu.poi.xml"], `lon="-8.600000" lat="41.150000"`)
	wantAll(t, files["rsu.fcd.xml"], `x="-8.600000" y="41.150000"`)
}

func TestVeins(t *testing.T) {
	files := exported(t, "veins", inNet)
	wantAll(t, files["rsuplan.ini"], "*.rsu[1].mobility.x = 125.00\n*.rsu[1].mobility.y = 625.00\n*.rsu[1].mobility.z = 3\n",
		"*.playgroundSizeX = 1050m\n*.playgroundSizeY = 850m\n", "network = RSUPlanScenario\n")
	wantAll(t, files["RSUPlanScenario.ned"], "network RSUPlanScenario", "rsu[2]: RSU")
	wantAll(t, files[timetableFile], "controllable-1")
	// A backslash at the end of a comment would swallow the next line.
	line := regexp.MustCompile(`^(|#[^\r]*[^\\]|\[Config \w+\]|[\w*.\[\]]+ = [\w.]+)$`)
	for text := range strings.SplitSeq(files["rsuplan.ini"], "\n") {
		if !line.MatchString(text) {
			t.Errorf("a name has broken out: %q", text)
		}
	}
	if strings.Count(files["rsuplan.ini"], "\n*.rsu[") != 6 || strings.Contains(files["RSUPlanScenario.ned"], "script") {
		t.Error("a name has become a setting")
	}
}

func TestVeinsKeepsEveryUnitOnThePlayground(t *testing.T) {
	files := exported(t, "veins", func() (*city.City, *model.Plan) {
		c, plan := inNet()
		c.Net.Boundary = [4]float64{250, 300, 750, 500}
		return c, plan
	})
	wantAll(t, files["rsuplan.ini"], "rsu[0].mobility.x = 675.00", "rsu[0].mobility.y = 0.00", "rsu[1].mobility.x = 0.00", "SizeX = 676m", "SizeY = 326m")
}

func TestMOSAIC(t *testing.T) {
	var got bytes.Buffer
	must(t, json.Compact(&got, []byte(exported(t, "mosaic", onEarth)["mapping_config.json"])))
	const want = `{"rsus":[{"name":"RSU","group":"existing","position":{"latitude":41.153600,"longitude":-8.590400}},` +
		`{"name":"RSU","group":"static","position":{"latitude":41.150000,"longitude":-8.600000}}]}`
	if got.String() != want {
		t.Errorf("got %s", &got)
	}
}

func TestCSVKeepsNamesAsText(t *testing.T) {
	files := exported(t, "csv", inNet)
	table := func(name string) [][]string {
		rows, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(files[name], "\ufeff"))).ReadAll()
		must(t, err)
		return rows
	}
	units, timetable := table("units.csv"), table(timetableFile)
	for got, want := range map[string]string{
		strings.Join(units[2], ","):     "1,static,static-1,12.5,0.25,,,,0,0,0,,,100.00,200.00,'" + strings.ReplaceAll(hostileStreet, "\r", ""),
		strings.Join(units[3], ","):     "2,transit,'" + hostileBus + ",3,0,bus,'+A | B,'-1 | 2,,,,,,,,",
		strings.Join(timetable[8], ","): "3,controllable,controllable-1,2,8,07:02:00,07:09:00,1,1,0,,,500.00,200.00,",
	} {
		if got != want {
			t.Errorf("got  %q\nwant %q", got, want)
		}
	}
	wantAll(t, exported(t, "csv", bare)["units.csv"], "0,existing,existing-1,0,0,,,,5,2,1,,,,,\n")
}

// replay returns where each node of an ns-2 trace is at a time.
func replay(t *testing.T, trace string, time float64) map[int]orb.Point {
	type motion struct {
		from, to     orb.Point
		since, speed float64
	}
	at := func(m motion, time float64) orb.Point {
		share := math.Min(1, (time-m.since)*m.speed/math.Max(math.Hypot(m.to[0]-m.from[0], m.to[1]-m.from[1]), 1e-9))
		return orb.Point{m.from[0] + share*(m.to[0]-m.from[0]), m.from[1] + share*(m.to[1]-m.from[1])}
	}
	nodes := map[int]motion{}
	for line := range strings.Lines(trace) {
		var node int
		var axis rune
		var next motion
		if _, err := fmt.Sscanf(line, "$node_(%d) set %c_ %f\n", &node, &axis, &next.speed); err == nil {
			if m := nodes[node]; axis != 'Z' {
				m.from[axis-'X'] = next.speed
				nodes[node] = m
			}
		} else if _, err := fmt.Sscanf(line, "$ns_ at %f \"$node_(%d) setdest %f %f %f\"\n", &next.since, &node, &next.to[0], &next.to[1], &next.speed); err == nil {
			if next.since < nodes[node].since || min(next.to[0], next.to[1]) <= 0 {
				t.Fatalf("out of order, or off the plane: %s", line)
			}
			if next.from = at(nodes[node], next.since); next.since <= time {
				nodes[node] = next
			}
		} else if line != "\n" && (line[0] != '#' || strings.Contains(line, "$")) {
			t.Fatalf("neither a command nor a plain comment: %q", line)
		}
	}
	places := map[int]orb.Point{}
	for node, m := range nodes {
		places[node] = at(m, time)
	}
	return places
}

func TestNS2NodesAreInThePlannedCellInEverySlot(t *testing.T) {
	for name, c := range map[string]struct {
		build  func() (*city.City, *model.Plan)
		origin orb.Point
	}{
		"bare": {bare, orb.Point{}},
		"net":  {inNet, orb.Point{-100, 0}},
		"one-second slots and cells west of the origin": {func() (*city.City, *model.Plan) {
			c, plan := bare()
			c.Instance.SlotSeconds = 1
			for i := range c.Instance.Cells {
				c.Instance.Cells[i][0] -= 2
			}
			return c, plan
		}, orb.Point{800, 0}},
	} {
		trace := exported(t, "ns2", c.build)["mobility.tcl"]
		built, plan := c.build()
		in := built.Instance
		for moment := range 4 * in.Slots {
			slot := moment / 4
			places := replay(t, trace, (float64(slot)+0.31*float64(moment%4))*float64(in.SlotSeconds))
			for node, visits := range plan.Units(in) {
				got := [2]int{int(math.Floor((places[node][0] - c.origin[0]) / 400)), int(math.Floor((places[node][1] - c.origin[1]) / 400))}
				right := places[node][1] >= 600+outOfRange
				for _, v := range visits {
					if v.First <= slot && slot <= v.Last {
						right = got == in.Cells[v.Cell]
					}
				}
				if !right {
					t.Errorf("%s: in slot %d node %d is at %v", name, slot, node, places[node])
				}
			}
		}
	}
}

func TestAnEmptyPlanExports(t *testing.T) {
	for _, format := range Formats() {
		if format == "gpx" {
			continue // it holds only street routes
		}
		files := exported(t, format, func() (*city.City, *model.Plan) {
			c, _ := onEarth()
			if format == "veins" {
				c, _ = inNet()
			}
			return c, &model.Plan{Params: model.Params{WindowSlots: 1}}
		})
		if len(files) == 0 || format == "mosaic" && !strings.Contains(files["mapping_config.json"], `"rsus": []`) {
			t.Errorf("%s gives %v", format, files)
		}
	}
}

func TestRefusals(t *testing.T) {
	changed := func(change func(*model.Plan)) func() (*city.City, *model.Plan) {
		return func() (*city.City, *model.Plan) {
			c, plan := bare()
			change(plan)
			return c, plan
		}
	}
	for _, c := range []struct {
		format string
		build  func() (*city.City, *model.Plan)
		want   string
	}{
		{"sumo", bare, "needs your SUMO net"},
		{"veins", onEarth, "your SUMO net"},
		{"mosaic", inNet, "no place on Earth"},
		{"kml", bare, "sumo, veins, ns2, mosaic, csv"},
		{"csv", changed(func(p *model.Plan) { p.Grid = "other" }), "another grid"},
		{"csv", changed(func(p *model.Plan) { p.Static[0].Cell = 77 }), "77"},
		{"ns2", changed(func(p *model.Plan) { p.Params.ExistingCells[0] = -1 }), "-1"},
	} {
		built, plan := c.build()
		if _, err := Files(c.format, built, plan); !fault.IsInput(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.format, err, c.want)
		}
	}
}

package export

import (
	"encoding/xml"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/internal/city"
	"rsuplan/internal/fault"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
	"rsuplan/internal/testkit"
	"rsuplan/internal/testkit/block"
	"rsuplan/model"
)

func onStreets() (*city.City, *model.Plan) { return block.City(), block.Plan() }

// onEdges makes the block a SUMO net, whose edges are its ways, and drives the points given.
func onEdges(points ...int) func() (*city.City, *model.Plan) {
	return func() (*city.City, *model.Plan) {
		c, plan := onStreets()
		c.Network.LonLat, c.Frame, c.Net = nil, &city.Frame{Origin: orb.Point{50, 20}}, &source.Net{Projection: "!", Boundary: [4]float64{0, 0, 1100, 200}}
		slices.Reverse(c.Network.Links) // a point's first link then runs along its edge
		plan.Controllable[0].Passes = block.Drive(5, points...)
		return c, plan
	}
}

func TestCSVOnStreets(t *testing.T) {
	files := exported(t, "csv", onStreets)
	wantAll(t, files["units.csv"], "trips,point,x,y,longitude", "0,static,static-1,10,0,,,,0,0.00,0.00,10.000000,0.000000,")
	wantAll(t, files["units.csv"], ",High Street / Back Lane\n")
	wantAll(t, files[timetableFile], "id,arrive_second,leave_second,from", "1,transit,bus-7,70,80,07:01:10,07:01:20,2,200.00,0.00,10.001797,")
	const want = `unit,id,part,laps,action,from,until,kilometers,point,x,y,longitude,latitude,net_x,net_y,street,lap_departures
2,controllable-1,0,1,start,07:00:00,07:00:00,0.000,0,0.00,0.00,10.000000,0.000000,,,High Street / Back Lane,
2,controllable-1,1,3,drive,07:00:00,07:00:20,0.200,2,200.00,0.00,10.001797,0.000000,,,High Street,07:00:00 | 07:01:00 | 07:02:30
2,controllable-1,1,3,drive,07:00:20,07:01:00,0.400,0,0.00,0.00,10.000000,0.000000,,,Back Lane,
2,controllable-1,2,1,drive,07:03:30,07:04:00,0.300,6,300.00,0.00,10.002695,0.000000,,,High Street,07:03:30
2,controllable-1,2,1,wait,07:04:00,07:04:30,0.000,6,300.00,0.00,10.002695,0.000000,,,High Street,
2,controllable-1,2,1,turn back,07:04:30,07:04:40,0.100,2,200.00,0.00,10.001797,0.000000,,,High Street,
2,controllable-1,3,1,end,07:04:40,07:04:40,0.000,2,200.00,0.00,10.001797,0.000000,,,High Street / Back Lane,
`
	if files["routes.csv"] != want {
		t.Errorf("got\n%s", files["routes.csv"])
	}
}

func TestGPX(t *testing.T) {
	files := exported(t, "gpx", func() (*city.City, *model.Plan) {
		c, plan := onStreets()
		c.Ways[2].Name = hostileStreet
		return c, plan
	})
	type point struct {
		Lon  float64 `xml:"lon,attr"`
		Name string  `xml:"name"`
		Time string  `xml:"time"`
	}
	var gpx struct {
		Routes []struct {
			Desc   string  `xml:"desc"`
			Points []point `xml:"rtept"`
		} `xml:"rte"`
		Track []point `xml:"trk>trkseg>trkpt"`
	}
	must(t, xml.Unmarshal([]byte(files["controllable-1.gpx"]), &gpx))
	if got, want := fmt.Sprint(gpx.Routes[0]), "{Sets off at 07:00:00, 07:01:00, 07:02:30. [{10 High Street } {10.001797 "+hostileStreet+" } {10 End of part 1 }]}"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	// Each of the two waits has a second point.
	if n := len(gpx.Track); len(files) != 1 || n != 23+2 || gpx.Track[n-1] != (point{Lon: 10.001797, Time: "2024-03-05T07:04:40"}) {
		t.Errorf("%d files, and the track is %v", len(files), gpx.Track)
	}
}

func TestFCDOnStreetsHasEverySecondsPosition(t *testing.T) {
	fcd := exported(t, "sumo", onEdges(0, 1, 1, 2))["rsu.fcd.xml"]
	const route, bus = `<vehicle id="controllable-1" x="%s" y="20.00" angle="%s" type="rsu.controllable" speed="%s"/>`, `<vehicle id="bus-7" x="%s"`
	for second, want := range map[int]string{
		4: "</timestep>", 8: fmt.Sprintf(route, "80.00", "90.00", "10.00"), 20: fmt.Sprintf(route, "150.00", "0.00", "0.00"),
		56: "</timestep>", 90: fmt.Sprintf(bus, "300.00"), 101: "</timestep>", 405: fmt.Sprintf(bus, "1050.00"),
	} {
		if _, after, _ := strings.Cut(fcd, fmt.Sprintf("time=\"%d.00\">", 7*3600+second)); !strings.HasPrefix(strings.TrimSpace(after), want) {
			t.Errorf("second %d has %.150s, want %s", second, after, want)
		}
	}
}

func TestFCDOfALongTimeHasLongerSteps(t *testing.T) {
	month := func() (*city.City, *model.Plan) {
		c, plan := onEdges(0, 1, 2)()
		c.Network.SlotSeconds = 3 * 24 * 60 * 60
		return c, plan
	}
	if steps := strings.Count(exported(t, "sumo", month)["rsu.fcd.xml"], "<timestep"); steps == 0 || steps > mostPositions {
		t.Errorf("%d timesteps", steps)
	}
}

func TestRoutesAsSUMOVehicles(t *testing.T) {
	for name, test := range map[string]struct {
		points []int
		want   string
	}{
		"from and to the middle of edges": {[]int{1, 2, 3}, `departPos="100.00" arrivalPos="100.00"> <route edges="high back"/> </vehicle>`},
		"parked":                          {[]int{1, 1}, `<route edges="high"/> <stop edge="high" friendlyPos="true" endPos="100.00" until="25235.00" parking="true"/> </vehicle>`},
		"a wait on the second lap": {[]int{0, 1, 2, 3, 4, 5, 0, 1, 1, 2}, `arrivalPos="max"> <route edges="high back high"/> ` +
			`<stop edge="back" friendlyPos="true" endPos="133.33" speed="100"/> <stop edge="high" friendlyPos="true" endPos="100.00" until="25305.00" parking="true"/> </vehicle>`},
	} {
		t.Run(name, func(t *testing.T) {
			for _, format := range []string{"sumo", "veins"} {
				routes := exported(t, format, onEdges(test.points...))[routesFile]
				wantAll(t, strings.Join(strings.Fields(routes), " "), `depart="25205.00"`, test.want)
			}
		})
	}
}

func TestNS2NodesDriveTheStreetsOnTime(t *testing.T) {
	trace := exported(t, "ns2", onStreets)["mobility.tcl"]
	c, plan := onStreets()
	for node, passes := range c.Network.Units(plan) {
		for _, pass := range passes {
			for _, second := range []float64{pass.Arrive, pass.Leave} {
				if at := replay(t, trace, second)[node]; planar.Distance(at, c.Network.Points[pass.Point]) > 0.1 {
					t.Errorf("at %v s node %d is at %v, and not at point %d", second, node, at, pass.Point)
				}
			}
		}
	}
	if at := replay(t, trace, 90); planar.Distance(at[1], orb.Point{250, 0}) > 0.1 {
		t.Errorf("half way along a link the bus is at %v", at[1])
	}
	if at := replay(t, trace, 300); at[1][1] < outOfRange || at[2][1] < outOfRange || planar.Distance(at[1], at[2]) < outOfRange-1 {
		t.Errorf("off duty, the nodes are at %v", at)
	}
}

const ns2Script = `set ns_ [new Simulator]
$ns_ trace-all [open out.tr w]
set topo [new Topography]
$topo load_flatgrid %[2]s %[3]s 1000
create-god %[1]s
$ns_ node-config -adhocRouting DumbAgent -llType LL -macType Mac/802_11 -ifqType Queue/DropTail/PriQueue -ifqLen 5 \
	-antType Antenna/OmniAntenna -propType Propagation/TwoRayGround -phyType Phy/WirelessPhy -channel [new Channel/WirelessChannel] \
	-topoInstance $topo -agentTrace OFF -routerTrace OFF -macTrace OFF -movementTrace OFF
for {set i 0} {$i < %[1]s} {incr i} { set node_($i) [$ns_ node]; $node_($i) random-motion 0 }
source mobility.tcl
$ns_ at 601 {puts "ran to the end"; exit 0}
$ns_ run
`

func TestNS2ItselfRunsTheTrace(t *testing.T) {
	ns := testkit.Program(t, "ns")
	westOfZero := func(build func() (*city.City, *model.Plan)) func() (*city.City, *model.Plan) {
		return func() (*city.City, *model.Plan) {
			c, plan := build()
			c.Frame.Origin = orb.Point{-700, -300}
			return c, plan
		}
	}
	for name, build := range map[string]func() (*city.City, *model.Plan){
		"cells": bare, "cells in a net": inNet, "cells beyond the net's origin": westOfZero(inNet),
		"streets along the axes": onStreets, "streets beyond the net's origin": westOfZero(onEdges(0, 1, 2)),
	} {
		trace, dir := exported(t, "ns2", build)["mobility.tcl"], t.TempDir()
		size := regexp.MustCompile(`(?s)Nodes: (\d+).* at least (\d+) by (\d+) metres`).FindStringSubmatch(trace)
		must(t, os.WriteFile(filepath.Join(dir, "mobility.tcl"), []byte(trace), 0o600))
		must(t, os.WriteFile(filepath.Join(dir, "run.tcl"), fmt.Appendf(nil, ns2Script, size[1], size[2], size[3]), 0o600))
		run := exec.CommandContext(t.Context(), ns, "run.tcl")
		run.Dir = dir
		if out, err := run.CombinedOutput(); err != nil || !strings.Contains(string(out), "ran to the end") || strings.Contains(string(out), "ns: ") {
			t.Errorf("%s: %v\n%s", name, err, out)
		}
	}
}

func TestRefusalsOnStreets(t *testing.T) {
	for _, c := range []struct {
		format string
		build  func() (*city.City, *model.Plan)
		want   string
	}{
		{"gpx", onEarth, "--model streets"},
		{"gpx", onEdges(0, 1), "no place on Earth"},
		{"gpx", func() (*city.City, *model.Plan) { c, plan := onStreets(); plan.Controllable = nil; return c, plan }, "this plan has none"},
		{"sumo", onEdges(2, 1), "controllable-1 leaves point 2 by no edge"},
		{"csv", func() (*city.City, *model.Plan) { c, _ := bare(); return c, block.Plan() }, "a plan in the street model"},
	} {
		built, plan := c.build()
		if _, err := Files(c.format, built, plan); !fault.IsInput(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.format, err, c.want)
		}
	}
}

func TestFCDCrossesTheAntimeridianTheShortWay(t *testing.T) {
	files := exported(t, "sumo", func() (*city.City, *model.Plan) {
		c, plan := onStreets()
		for i, at := range c.Network.LonLat {
			c.Network.LonLat[i][0] = geo.Near(at[0]+169.9995, 0)
		}
		return c, plan
	})
	fcd := files["rsu.fcd.xml"]
	east, west := strings.Count(fcd, ` x="179.99`), strings.Count(fcd, ` x="-179.99`)
	if all := strings.Count(fcd, ` x="`); east == 0 || west == 0 || east+west != all {
		t.Errorf("of %d positions, %d lie just east and %d just west", all, east, west)
	}
}

package gridder

import (
	"reflect"
	"slices"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/internal/config"
	"rsuplan/internal/source"
)

func TestPointsAreAtJunctionsAndEvenlyBetween(t *testing.T) {
	c := build(t, onStreets(), mainStreet(street("Bend", source.Residential, 1000, 0, 1000, 70, 1050, 70)))
	if got := len(c.Network.Points); got != 21+4+3 {
		t.Errorf("got %d points", got)
	}
	if pointAt(t, c, 1000, 40); linkSeconds(t, c, 1000, 40, 1010, 70) != 7.2 {
		t.Error("40 m round a bend at 20 km/h do not take 7.2 s")
	}
	if got := whereAre(c, c.Network.Sites); !reflect.DeepEqual(got, [][2]int{{500, 0}}) {
		t.Errorf("the sites are %v", got)
	}
	settings := onStreets()
	settings.Spacing = 250
	if c := build(t, settings, mainStreet()); len(c.Network.Points) != 6 {
		t.Errorf("got %v", c.Network.Points)
	}
}

func TestPointsOweNothingToTimetablesCountsOrPoles(t *testing.T) {
	roads := mainStreet()
	roads.Streets.Signals = []int64{nodeAt(500, 0)}
	other := onStreets()
	other.Poles, other.Buildings = "signals", "none"
	bus := busAlong(source.KindGTFS, ground(0, 9, 930, 9), []source.Mark{{}, {Seconds: 99}}, source.Trip{})
	count := trafficOf(source.KindCounts, source.Traffic{Line: ground(310, 5), Daily: 99})
	if a, b := build(t, onStreets(), roads), build(t, other, roads, bus, count); a.Network.GridID() != b.Network.GridID() {
		t.Error("the points differ")
	}
}

func TestOnlySharedNodesJoinRoads(t *testing.T) {
	bridge := street("Bridge", source.Primary, 500, -100, 500, 0, 500, 100)
	bridge.Nodes[1] = 7
	c := build(t, onStreets(), streetMap(street("Below", source.Primary, 0, 0, 500, 0, 1000, 0), bridge))
	if got := len(c.Network.Points); got != 21+5 || len(c.Ways) != 2 {
		t.Errorf("got %d points on %d ways", got, len(c.Ways))
	}
	wantLine(t, c.Notes.Assumed, "a pole may stand at any point")
}

func TestLoopsAndParallelRoadsHavePointsOfTheirOwn(t *testing.T) {
	c := build(t, onStreets(), streetMap(
		street("", source.Service, 0, 0, 20, 0), street("", source.Service, 0, 0, 10, 5, 20, 0), street("", source.Service, 20, 0, 30, 0, 30, 10, 20, 0)))
	if in := c.Network; len(in.Points) != 2+1+1+2 || len(in.Links) != 2*(2+2+3) {
		t.Errorf("got %v", in.Links)
	}
}

func TestSpeedIsThatOfTheClassUnderTheLimit(t *testing.T) {
	for limit, want := range map[float64]float64{0: 5.2, 50: 5.2, 30: 6, 1e9: 5.2} {
		roads := mainStreet(street("Kerb", source.Motorway, 1000, 0, 1000, 1))
		roads.Streets.Ways[0].SpeedLimit = limit / 3.6
		c := build(t, onStreets(), roads)
		if got := linkSeconds(t, c, 0, 0, 50, 0); got != want || linkSeconds(t, c, 1000, 0, 1000, 1) != 0.1 {
			t.Errorf("under a limit of %g km/h, 50 m take %g s, want %g", limit, got, want)
		}
	}
}

func TestWhatACarMayNotDriveHasPointsAndNoLinks(t *testing.T) {
	track := street("", source.Service, 0, 50, 100, 50)
	track.Cars, track.Buses, track.Trams, track.Public = 0, 0, bothWays, false
	roads := mainStreet(track, oneWay(street("", source.Residential, 1000, 0, 1000, 50)), street("", source.Service, 0, 0, -100, 0, -200, 0))
	roads.Streets.Barriers = []int64{nodeAt(-100, 0)}
	c := build(t, onStreets(), roads)
	for drive, want := range map[[4]float64]bool{
		{0, 50, 50, 50}: false, {1000, 0, 1000, 50}: true, {1000, 50, 1000, 0}: false,
		{0, 0, -50, 0}: true, {-50, 0, -100, 0}: false, {-100, 0, -150, 0}: false, {-150, 0, -200, 0}: true,
	} {
		if got := linkSeconds(t, c, drive[0], drive[1], drive[2], drive[3]) > 0; got != want {
			t.Errorf("%v has a link: %v", drive, got)
		}
	}
	if scale := c.Network.Weights.Scale[pointAt(t, c, 50, 50)]; scale != 0 {
		t.Errorf("the track weighs %g", scale)
	}
}

func TestTunnelsAndPoles(t *testing.T) {
	roads := mainStreet(tunnel(street("", source.Primary, 500, 0, 500, -100, 500, -150)), tunnel(street("", source.Primary, 500, -100, 550, -100)))
	settings := onStreets()
	c := build(t, settings, roads)
	below := [][2]int{{500, -150}, {500, -100}, {500, -50}, {550, -100}}
	if got := whereAre(c, c.Network.Underground); !reflect.DeepEqual(got, below) || len(c.Network.NoWaiting) != len(below)+1 || len(c.Network.Sites) != 1 {
		t.Errorf("%v are underground, %v have no waiting, and %v are sites", got, c.Network.NoWaiting, c.Network.Sites)
	}
	settings.Poles = "anywhere"
	if c := build(t, settings, roads); len(c.Network.Sites) != len(c.Network.Points)-len(below) {
		t.Errorf("%d of %d points are sites", len(c.Network.Sites), len(c.Network.Points))
	}
	settings.Poles, roads.Streets.Signals = "signals", []int64{nodeAt(500, -100)}
	wantRefusal(t, settings, []*source.Data{roads}, "--poles", "no traffic signals")
	busway := street("Busway", source.Service, 0, 0, 500, 0)
	busway.Public, busway.Cars = false, 0
	wantRefusal(t, onStreets(), []*source.Data{streetMap(busway)}, "only busways and tracks")
	roads = streetMap(street("", source.Primary, 0, 0, 13, 0, 200, 0))
	roads.Streets.Signals = []int64{nodeAt(13, 0)}
	if c := build(t, settings, roads); !reflect.DeepEqual(whereAre(c, c.Network.Sites), [][2]int{{13, 0}}) {
		t.Errorf("the sites are %v", whereAre(c, c.Network.Sites))
	}
}

func TestABanByWayOfARoadCopiesItsPoints(t *testing.T) {
	roads := streetMap(
		street("From", source.Primary, -100, 0, 0, 0), street("Via", source.Primary, 0, 0, 100, 0, 200, 0), street("To", source.Primary, 200, 0, 200, 100),
		street("Side", source.Primary, 100, 0, 100, 100), street("On", source.Primary, 200, 0, 300, 0))
	plain := build(t, onStreets(), roads)
	roads.Streets.Bans = []source.Ban{{Ways: []int{0, 1, 2}, Nodes: []int64{nodeAt(0, 0), nodeAt(200, 0)}}}
	c := build(t, onStreets(), roads)
	weighed := 0
	for _, scale := range c.Network.Weights.Scale {
		if scale > 0 {
			weighed++
		}
	}
	if own := len(plain.Network.Points); len(c.Network.Points) != own+4 || weighed != own || len(c.Network.Sites) != len(plain.Network.Sites) {
		t.Errorf("%d points became %d, of which %d have traffic and %d are sites", own, len(c.Network.Points), weighed, len(c.Network.Sites))
	}
	wantEachLinkOnOneWay(t, c)
}

func TestTheAreaAndTheClassesChooseTheStreets(t *testing.T) {
	settings := onStreets()
	settings.Roads = "major"
	if c := build(t, settings, mainStreet()); len(c.Network.Points) != 21 || len(c.Network.Sites) != 1 {
		t.Errorf("the main street has %d points and %d sites", len(c.Network.Points), len(c.Network.Sites))
	}
	corners := ground(400, -50, 700, 100)
	settings.Roads, settings.BBox = "all", &[4]float64{corners[0][0], corners[0][1], corners[1][0], corners[1][1]}
	notch := &source.Data{Kind: source.KindBoundary, Boundary: orb.MultiPolygon{{
		orb.Ring(ground(0, -99, 990, -99, 990, 300, 0, 300, 0, -99)), orb.Ring(ground(550, -9, 600, -9, 600, 9, 550, 9, 550, -9)),
	}}}
	c := build(t, settings, mainStreet(), notch)
	wantNear(t, "the traffic", c.Network.TotalWeight(), 0.25*12000+0.1*500)
	if len(c.Ways) != 4 || len(c.Network.Sites) != 1 || linkSeconds(t, c, 550, 0, 600, 0) != 0 {
		t.Errorf("got %+v", c.Ways)
	}
	settings.BBox = &[4]float64{11, 51, 12, 52}
	wantRefusal(t, settings, []*source.Data{mainStreet()}, "no road lies in the area")
}

func TestBuildings(t *testing.T) {
	roads, settings := mainStreet(), onStreets()
	wantLine(t, build(t, settings, roads).Notes.WarningLines(), "no buildings along 1 km of road")
	for _, x := range []float64{410, 520, 700, 9000} {
		roads.Buildings = append(roads.Buildings, orb.Ring(ground(x, 10, x+80, 10, x+80, 190, x, 190)))
	}
	c := build(t, settings, roads)
	wantLine(t, c.Notes.Read, "3 buildings near the streets")
	reach := c.Network.Reach()
	served := slices.Collect(reach.Points(reach.Of(int(pointAt(t, c, 350, 0)))))
	if !slices.Contains(served, int(pointAt(t, c, 600, 0))) || slices.Contains(served, int(pointAt(t, c, 500, 150))) || len(c.Notes.Warnings) != 1 {
		t.Errorf("the reach is %v, with %v", served, c.Notes.Warnings)
	}
	if d := planar.Distance(c.Network.Buildings[0][2], orb.Point{490, 190}); d > 0.01 {
		t.Errorf("a corner is %g m off", d)
	}
	settings.Buildings = "own.geojson"
	if c := build(t, settings, roads, &source.Data{Kind: source.KindBuildings, Buildings: roads.Buildings[:1]}); len(c.Network.Buildings) != 1 {
		t.Errorf("a file of one building gives %d", len(c.Network.Buildings))
	}
	wantRefusal(t, settings, []*source.Data{roads, {Kind: source.KindBuildings, Buildings: roads.Buildings[3:]}}, "--buildings", "near a street")
	settings.Buildings = "none"
	if c := build(t, settings, roads); len(c.Network.Buildings) != 0 || len(c.Notes.Warnings) != 1 {
		t.Errorf("got %d buildings, with %v", len(c.Network.Buildings), c.Notes.Warnings)
	}
}

func TestLimitsNameTheirFlags(t *testing.T) {
	roads := mainStreet()
	roads.Buildings = []orb.Ring{orb.Ring(ground(0, 9, 9, 9, 9, 20)), orb.Ring(ground(20, 9, 29, 9, 29, 20))}
	ready := &source.Data{Kind: source.KindInstance, Network: build(t, onStreets(), roads).Network}
	for flag, limits := range map[string]config.Limits{"--limit-points": {Points: 24}, "--limit-reach": {Reach: 99}, "--limit-buildings": {Buildings: 1}} {
		settings := onStreets()
		settings.Limits = limits
		wantRefusal(t, settings, []*source.Data{roads}, flag, "--bbox")
		wantRefusal(t, settings, []*source.Data{ready}, flag)
	}
	settings := onStreets()
	settings.Limits = config.Limits{Points: 25}
	wantRefusal(t, settings, []*source.Data{roads, busAlong(source.KindGTFS, ground(0, 0, 1000, 0), []source.Mark{{}, {Seconds: 9}}, make([]source.Trip, 30)...)},
		"--limit-points", "--modes")
	settings.Limits = config.Limits{}
	build(t, settings, roads)
}

func TestAnInstanceTellsItsOwnModel(t *testing.T) {
	ofStreets := &source.Data{Kind: source.KindInstance, Network: build(t, onStreets(), mainStreet()).Network}
	ofCells := &source.Data{Kind: source.KindInstance, Instance: build(t, config.DefaultCity(), mapOf(highStreet())).Instance}
	if c := build(t, config.City{}, ofStreets); c.Model() != "streets" {
		t.Errorf("got %s", c.Model())
	}
	wantRefusal(t, config.City{Model: "cells"}, []*source.Data{ofStreets}, "made with --model streets")
	wantRefusal(t, config.City{Model: "streets"}, []*source.Data{ofCells}, "made with --model cells")
}

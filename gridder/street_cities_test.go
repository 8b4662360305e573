package gridder

import (
	"bytes"
	"runtime"
	"testing"

	"github.com/paulmach/orb/planar"

	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/demo"
	"rsuplan/internal/testkit"
)

// wantEachLinkOnOneWay checks what the exports rely on: two points tell the road between them.
func wantEachLinkOnOneWay(t *testing.T, c *city.City) {
	t.Helper()
	ids := map[[2]int32]map[string]bool{}
	for _, way := range c.Ways {
		for i := 1; i < len(way.Points); i++ {
			ends := [2]int32{min(way.Points[i-1], way.Points[i]), max(way.Points[i-1], way.Points[i])}
			if ids[ends] == nil {
				ids[ends] = map[string]bool{}
			}
			ids[ends][way.ID] = true
		}
	}
	for _, l := range c.Network.Links {
		if on := ids[[2]int32{min(l.From, l.To), max(l.From, l.To)}]; len(on) != 1 || l.Seconds <= 0 {
			t.Fatalf("link %+v lies on the ways %v", l, on)
		}
	}
}

func TestStreetsAreTheSameOnAnyCores(t *testing.T) {
	settings, _, err := demo.WriteStreets(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	first, read := fromFiles(t, settings)
	runtime.GOMAXPROCS(4)
	one, err := city.Encode(first)
	if four, _ := city.Encode(build(t, settings, read...)); err != nil || !bytes.Equal(one, four) {
		t.Errorf("the cities differ (%v)", err)
	}
}

// Buses that were put at the nearest points would jump from street to street.
func TestRealBusesFollowTheStreets(t *testing.T) {
	testkit.Full(t)
	for name, files := range map[string][3]string{
		"porto":    {"porto_portugal.osm.pbf", "gtfs_stcp.zip", "2023-09-12"},
		"helsinki": {"Helsinki.osm.pbf", "GTFS.zip", "2022-02-22"},
	} {
		settings := onStreets()
		settings.OSM, settings.GTFS, settings.Date = testkit.Path(t, "data", name, files[0]), []string{testkit.Path(t, "data", name, files[1])}, files[2]
		c, _ := fromFiles(t, settings)
		wantEachLinkOnOneWay(t, c)
		spans := map[[2]int]bool{}
		for _, way := range c.Ways {
			for i := 1; i < len(way.Points); i++ {
				a, b := int(way.Points[i-1]), int(way.Points[i])
				if spans[[2]int{a, b}], spans[[2]int{b, a}] = true, true; planar.Distance(c.Network.Points[a], c.Network.Points[b]) > 50.02 {
					t.Fatalf("%s: points %d and %d are too far apart", name, a, b)
				}
			}
		}
		var moves, along float64
		for _, vehicle := range c.Network.Transit {
			for i, to := range vehicle.Passes[1:] {
				if moves++; spans[[2]int{vehicle.Passes[i].Point, to.Point}] {
					along++
				}
			}
		}
		if t.Logf("%s: %.1f%% of moves are along a street", name, 100*along/moves); !(along/moves > 0.9) {
			t.Fail()
		}
	}
}

func TestStreetsKeepASimulationsTraffic(t *testing.T) {
	testkit.Full(t)
	for _, path := range []string{"sumo-bologna-acosta/run.sumocfg", "sumo-berlin-doerpfeldstr/all_modes.sumocfg", "sumo-erlangen/erlangen.sumo.cfg"} {
		settings := config.DefaultCity()
		settings.SUMO = []string{testkit.Path(t, "data", path)}
		cells, _ := fromFiles(t, settings)
		settings.Model = "streets"
		c, _ := fromFiles(t, settings)
		wantEachLinkOnOneWay(t, c)
		total := 0.0
		for cell := range cells.Instance.Cells {
			total += drivenAllDay(cells, cell)
		}
		wantNear(t, path, c.Network.TotalWeight(), total)
	}
}

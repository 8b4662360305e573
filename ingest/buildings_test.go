package ingest

import (
	"math"
	"os"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/config"
)

// Each file has one building, whose first corner is as many ten-thousandths of a degree east of 10° as its name says.
var buildingFiles = map[string]string{
	"1.osm": `<osm><node id="1" lon="10.0001" lat="50"/><node id="2" lon="10.001" lat="50"/><node id="3" lon="10.001" lat="50.001"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="road"/></way>
<way id="2"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="1"/><tag k="building" v="yes"/></way></osm>`,
	"2.osm": `<osm><way id="2"><nd lon="10.0002" lat="50"/><nd lon="10.001" lat="50"/><nd lon="10.001" lat="50.001"/><nd lon="10.0002" lat="50"/>
<tag k="building" v="yes"/></way></osm>`,
	"3.geojson":  `{"type": "Polygon", "coordinates": [[[10.0003, 50], [10.001, 50], [10.001, 50.001], [10.0003, 50]]]}`,
	"4.poly.xml": `<additional><poly type="building" geo="1" fill="1" shape="10.0004,50 10.001,50 10.001,50.001"/></additional>`,
	"5.poly.xml": `<additional><poly type="building" fill="1" shape="35.85,0 70,0 70,70"/></additional>`,
	"net.xml": `<net><location netOffset="0,0" projParameter="+proj=tmerc +lat_0=50 +lon_0=10 +datum=WGS84"/>
<edge id="a" from="x" to="y"><lane id="a_0" shape="0,0 90,0"/></edge></net>`,
	"empty.osm": `<osm><node id="1" lon="10" lat="50"/></osm>`,
}

func TestWhereBuildingsComeFrom(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range buildingFiles {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	read := func(c config.City) (rings []orb.Ring, withStreets int, err error) {
		c.Limits = config.DefaultLimits()
		for _, req := range requests(t, c) {
			data, err := Read(t.Context(), req)
			if err != nil {
				return nil, 0, err
			}
			if rings = append(rings, data.Buildings...); data.Streets != nil {
				withStreets++
			}
		}
		return rings, withStreets, nil
	}
	scenario := []string{"net.xml", "4.poly.xml"}
	for _, c := range []struct {
		city config.City
		want float64
	}{
		{config.City{OSM: "1.osm"}, 1},
		{config.City{OSM: "1.osm", Buildings: "map", SUMO: scenario}, 1},
		{config.City{OSM: "1.osm", Buildings: "none"}, 0},
		{config.City{OSM: "1.osm", Buildings: "2.osm"}, 2},
		{config.City{OSM: "1.osm", Buildings: "3.geojson", Boundary: "3.geojson"}, 3},
		{config.City{OSM: "1.osm", Buildings: "4.poly.xml"}, 4},
		{config.City{SUMO: scenario}, 4},
		{config.City{SUMO: scenario, Buildings: "5.poly.xml"}, 5},
		{config.City{SUMO: scenario, Buildings: "1.osm"}, 1},
	} {
		c.city.Model = "streets"
		rings, withStreets, err := read(c.city)
		if err != nil || withStreets != 1 || len(rings) != int(min(c.want, 1)) || len(rings) == 1 && math.Abs(rings[0][0][0]-10-c.want/1e4) > 1e-6 {
			t.Errorf("%+v: got %v and %d networks, %v", c.city, rings, withStreets, err)
		}
		c.city.Model = "cells"
		if rings, withStreets, err = read(c.city); err != nil || len(rings)+withStreets > 0 {
			t.Errorf("%+v: got %v and %d networks, %v", c.city, rings, withStreets, err)
		}
	}
	for file, phrase := range map[string]string{"empty.osm": "holds no building", "net.xml": "holds no <poly>", "5.poly.xml": "give that net with --sumo"} {
		_, _, err := read(config.City{Model: "streets", OSM: "1.osm", Buildings: file})
		wantFault(t, err, phrase)
	}
}

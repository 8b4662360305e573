package sumo

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
)

func TestRoadsAreTheEdgesThatVehiclesMayUse(t *testing.T) {
	net := strings.Replace(town(nowhere), "<connection", `<junction id="a" x="-5" y="2"/><junction id="b" x="1005" y="2"/>
		<edge id=":b" function="internal"><lane id=":b_0" shape="0,0 1,1"/></edge>
		<edge id="fast" from="x" to="y"><lane id="f0" allow="pedestrian" shape="0,0 9,0"/>
			<lane id="f1" speed="33" shape="0,3 9,3"/><lane id="f2" speed="33" shape="0,6,20 9,6,20"/></edge>
		<edge id="rail" from="x" to="y"><lane id="r0" allow="rail" shape="0,0 9,9"/></edge><connection`, 1)
	roads := folder{"net": net}.read(t).Roads
	first := source.Road{Name: "Süd & Ost", Class: source.Primary, Lanes: 1, OneWay: true, Line: orb.LineString{{-5, 2}, {1005, 2}}}
	last := source.Road{Class: source.Motorway, Lanes: 2, OneWay: true, Line: orb.LineString{{0, 6}, {9, 6}}}
	if len(roads) != 7 || !reflect.DeepEqual(roads[0], first) || !reflect.DeepEqual(roads[6], last) {
		t.Errorf("got %+v", roads)
	}
}

func TestProjectionsGiveTrueDegreesAndMetres(t *testing.T) {
	const radius = 6378137
	mercator := fmt.Sprintf(`netOffset="%f,%f" projParameter="+proj=merc +a=6378137 +b=6378137 +lat_ts=0.0 +lon_0=0.0 +x_0=0.0 +y_0=0 +k=1.0 +units=m +nadgrids=@null +wktext +no_defs"`,
		-radius*math.Pi/18, -radius*math.Log(math.Tan(75*math.Pi/180)))
	for _, c := range []struct {
		location         string
		lon, lat, metres float64
	}{
		{inUTM, 9, 48, 1000 / 0.9996},
		{`netOffset="-200,-300" projParameter="+proj=tmerc +lat_0=-33 +lon_0=151 +k=1 +x_0=200 +y_0=300 +ellps=GRS80"`, 151, -33, 1000},
		// At 60° north a Mercator net's metre is half a metre; the ellipsoid adds a quarter of a percent.
		{mercator, 10, 60, 501.26},
	} {
		data := folder{"net": town(c.location), "routes": routes(`<trip id="bus" type="ideal" line="1" depart="0" departPos="0" from="ab" to="ab"/>
			<trip id="car" depart="0" from="ab" to="ab"/>`)}.read(t)
		wantNear(t, "longitude", data.Roads[0].Line[0][0], c.lon, 1e-6)
		wantNear(t, "latitude", data.Roads[0].Line[0][1], c.lat, 1e-6)
		wantNear(t, "the bus's metres", data.Fleet.Timings[0][1].Meters, c.metres, 0.2)
		wantNear(t, "the bus's seconds", data.Fleet.Timings[0][1].Seconds, 100, 0.01)
		wantNear(t, "the car's kilometres", trafficFrom(data, everywhere, 0, day), c.metres/1000, 0.001)
		if data.Planar || len(data.Notes.Warnings) > 0 {
			t.Errorf("planar %v, warnings %v", data.Planar, data.Notes.Warnings)
		}
	}
}

func TestANetWithNoPlaceOnEarthKeepsItsMetresAndSaysWhy(t *testing.T) {
	for location, why := range map[string]string{
		nowhere: `no projection (projParameter="!")`,
		`netOffset="5,5" projParameter="+proj=krovak +lat_0=49.5"`:   "is not supported",
		`netOffset="-9e10,0" projParameter="+proj=utm +zone=32"`:     "do not put it on Earth",
		`netOffset="0,0" projParameter="+proj=longlat +datum=WGS84"`: "do not put it on Earth",
	} {
		data := folder{"net": town(location)}.read(t)
		if !data.Planar || data.Roads[0].Line[1] != (orb.Point{1000, 0}) || data.Net.Boundary != [4]float64{0, 0, 3000, 1000} {
			t.Errorf("%s: planar %v, road %v, net %v", location, data.Planar, data.Roads[0].Line, data.Net)
		}
		wantWarning(t, data, why)
	}
}

package layers

import (
	"math"
	"testing"

	"rsuplan/internal/fault"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
)

func FuzzTables(f *testing.F) {
	f.Add("Title\nid;Lat;Lon;year;dir;hour;count\n1;50,1;9;2020;N;7-8;1.200\n1;50,1;9;2020;S;22-6;5\n", "")
	f.Add("wkt,h7,h8,cost\n\"SRID=32632;MULTIPOLYGON(((500000 0,501000 0,501000 900)))\",1,2,3\n", "h7+h8")
	f.Add("cell,x,y,time,veh/h\n1,9°6'E,50,2023-01-02T07:00Z,5\n1,9°6'E,50,7:15 pm,6\n", "")
	f.Add("lat,lon,dir,lane,mode,date,duration,vol_12h,bikes\n50,9,N,1,car,2.1.2023,8R,0,1\n50,9.0001,S,2,ped,2023-01-02,48,7,2\n", "")
	f.Fuzz(readOrRefuse)
}

func FuzzGeoJSON(f *testing.F) {
	f.Add(features("Point [9,50]", `"hourly":[1,2],"cost":"1,5"`, "Polygon [[[9,50],[10,50],[10,51]]]", `"aadt":2.125`), "")
	f.Add(inSystem("EPSG:3857", `{"type":"GeometryCollection","geometries":[{"type":"LineString","coordinates":[[1e5,2e5],[3e5,4e5]]}]}`), "n")
	f.Fuzz(readOrRefuse)
}

// FuzzSheets tries the search for a header, the choice among sheets, and the join of two.
func FuzzSheets(f *testing.F) {
	f.Add("Title\nSite|Lat|Lon|Dir|Dir\n|||a|b\na|=50|=9|N", "Site|Hour|Volume\na|=7|=5\na|=8|=6")
	f.Fuzz(func(t *testing.T, first, second string) {
		readOrRefuse(t, workbook(t, "A A1:C1\n"+first, "B\n"+second).text, "")
	})
}

// readOrRefuse fails unless each reader gives sound data or blames the file.
func readOrRefuse(t *testing.T, content, column string) {
	for _, read := range []reader{Read, ReadPlaces, ReadBoundary} {
		data, err := input{text: content, column: column}.read(t, read)
		if fault.IsInput(err) {
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		if len(data.Traffic)+len(data.Places)+len(data.Boundary) == 0 {
			t.Fatal("nothing was read, and nothing refused")
		}
		for _, traffic := range data.Traffic {
			checkTraffic(t, traffic)
		}
		for _, p := range data.Places {
			if !geo.OnEarth(p.At) || p.Cost != nil && *p.Cost < 0 {
				t.Fatalf("got %+v", p)
			}
		}
	}
}

func checkTraffic(t *testing.T, traffic source.Traffic) {
	sound := func(value float64) bool { return value >= 0 && !math.IsInf(value, 0) }
	ok, end := sound(traffic.Daily) && (len(traffic.Line) == 0) != (len(traffic.Area) == 0), 0.0
	for _, in := range traffic.Intervals {
		ok, end = ok && end <= in.Begin && in.Begin < in.End && in.End <= day && sound(in.Value), in.End
	}
	for _, p := range traffic.Line {
		ok = ok && geo.OnEarth(p)
	}
	if !ok {
		t.Fatalf("got %+v", traffic)
	}
}

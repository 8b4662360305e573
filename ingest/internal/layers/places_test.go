package layers

import "testing"

func TestPlaces(t *testing.T) {
	checkExamples(t, ReadPlaces, map[string]example{
		"depots":           {text("name,lat,lon\nYard,50,9\n"), "9 50", ""},
		"optional costs":   {text("lat,lon,cost\n50.5,9,\"$17,600\"\n51,9,\n52,9,4999.50\n"), "9 50.5 = 17600; 9 51; 9 52 = 4999.5", ""},
		"European costs":   {text("Lat;Lon;Cost (EUR)\n50,5;9;17.600 €\n"), "9 50.5 = 17600", `the cost is the column "Cost (EUR)"`},
		"GeoJSON":          {text(features("Point [9,50]", `"cost":2.125`, "Polygon [[[9,50],[11,50],[11,52],[9,50]]]", "")), "9 50 = 2.125; 10 51", ""},
		"cells":            {text("cell,cost\n0,5\n12,\nlast,1\n"), "cell 0 = 5; cell 12", "skipped (line 4)"},
		"street points":    {text("point,cost\n0,5\n12,\n"), "cell 0 = 5; cell 12", ""},
		"point as a shape": {text("point,cost\nPOINT (9 50),5\n"), "9 50 = 5", ""},
		"only cells":       {text("Sites\ncell\n3\n"), "cell 3", ""},
		"cells or points":  {text("cell,lon,lat\n3,9,50\n4,,\n"), "9 50; cell 4", ""},
		"projected":        {text("x,y\n500000,5538630.7\n"), "refused", "--places-crs"},
		"with a system":    {input{text: "x,y\n500000,5538630.7\n", crs: "EPSG:32632"}, "9 50", ""},
		"a bad cost":       {text("lat,lon,cost\n50,9,1\n51,9,-5\n"), "refused", `line 3: the cost "-5"`},
		"two costs":        {text("lat,lon,cost_low,cost_high\n50,9,1,2\n"), "refused", "cost_low, cost_high"},
		"a misspelt cost":  {text("lat,lon,cots\n50,9,1\n"), "9 50", "not read: cots"},
		"no place":         {text("name,cost\nYard,1\n"), "refused", "a column named cell"},
	})
}

func TestNetCoordinatesAreMarkedPlanar(t *testing.T) {
	for _, read := range []reader{Read, ReadPlaces} {
		if data, err := (input{text: "x,y,count\n10,20,1\n", crs: "net"}).read(t, read); err != nil || !data.Planar {
			t.Errorf("got %+v, %v", data, err)
		}
	}
}

func TestBoundaries(t *testing.T) {
	const ring, one = "[[9,50],[10,50],[10,51],[9,50]]", "area from 9 50 [[4]]"
	checkExamples(t, ReadBoundary, map[string]example{
		"a geometry":     {text("\ufeff" + `{"coordinates":[` + ring + `],"type":"Polygon"}`), one, ""},
		"a collection":   {text(`{"type":"GeometryCollection","geometries":[{"type":"Polygon","coordinates":[` + ring + `]}]}`), one, ""},
		"districts":      {text(features("Polygon ["+ring+","+ring+"]", "", "Point [9,50]", "", "MultiPolygon [["+ring+"]]", "")), "area from 9 50 [[4 4] [4]]", "skipped (line 3)"},
		"a closed line":  {text(features("LineString "+ring, "")), one, ""},
		"an open ring":   {text(features("Polygon [[[9,50],[10,50],[10,51]]]", "")), one, ""},
		"from the 0,0":   {text(features("Polygon [[[0,0],[1,0],[1,1]]]", "")), "area from 0 0 [[4]]", ""},
		"declared":       {text(inSystem("EPSG:32632", features("Polygon [[[500000,5538630.7],[501000,5538630],[501000,5539630]]]", ""))), one, ""},
		"projected":      {text(features("Polygon [[[500000,5538630],[501000,5538630],[501000,5539630]]]", "")), "refused", "projected, not longitude and latitude; save the file in WGS 84"},
		"only points":    {text(features("Point [9,50]", "")), "refused", "no polygon"},
		"without extent": {text(features("Polygon [[[9,50],[10,50],[11,50]]]", "")), "refused", "no polygon"},
	})
}

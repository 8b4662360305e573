package layers

import (
	"strings"
	"testing"
)

func text(content string) input { return input{text: content} }

func TestSpreadsheetsReadAsTheCleanFile(t *testing.T) {
	const want = "-8.61 41.15 = 12500; -8.6 41.2 = 830"
	checkExamples(t, Read, map[string]example{
		"clean":               {text("lat,lon,count\n41.15,-8.61,12500\n41.2,-8.6,830\n"), want, "daily totals at 2 places"},
		"decimal commas":      {text("Latitude;Longitude;Count\r\n41,15;-8,61;12.500\r\n41,2;-8,6;830\r\n"), want, ""},
		"tabs":                {text("y\tx\tcount\n41.15\t-8.61\t12 500\n41.2\t-8.6\t830\n"), want, ""},
		"title, empty rows":   {text("Counts by location, 2023\n,,\nLat,Lng,AADT\n\n41.15,-8.61,\"12,500\"\n,,\n41.2,-8.6,830\n"), want, ""},
		"Windows-1252":        {text("Breite;L\xe4nge;Z\xe4hlung\n41,15;-8,61;12500\n41,2;-8,6;830\n"), want, ""},
		"longer names":        {text("siteId,POINT_X,POINT_Y,vehiclesPerDay\n1,-8.61,41.15,12500\n2,-8.6,41.2,830\n"), want, ""},
		"units in names":      {text("Lat (°N),Lon (°E),Volume (veh/day)\n41.15,-8.61,12500\n41.2,-8.6,830\n"), want, ""},
		"degrees and minutes": {text("lat,lon,count\n41°9'0\"N,8°36'36\"W,12500\n41.2 N,8.6 W,830\n"), want, ""},
		"one column for both": {text("name,location,count\na,\"(41.15, -8.61)\",12500\nb,\"41.2,-8.6\",830\n"), want, "latitude, then longitude"},
		"a total at the foot": {text("lat,lon,count\n41.15,-8.61,12500\n41.2,-8.6,830\nTotal,,13330\n"), want, "no usable position or geometry; skipped (line 4)"},
		"nulls":               {text("lat,lon,count\n41.15,-8.61,12500\n41,-8,\n42,-8,NA\n41.2,-8.6,830\n0,0,5\n"), want, "no count is given; skipped (2 times, lines 3, 4)"},
		"bad counts":          {text("lat,lon,count\n41.15,-8.61,12500\n41,-8,-999\n42,-8,closed\n41.2,-8.6,830\n"), want, "negative or not a number"},
		"a shifted row":       {text("lat,lon,count\n41.15,-8.61,12500\n41,-8,1,234\n41.2,-8.6,830\n"), want, "more values than the header"},
		"unclear thousands":   {text("lat;lon;count\n41.15;-8.61;12.500\n41.2;-8.6;830\n"), want, `"12.500" could hold a decimal mark or a thousands separator, and is read as 12500`},
		"unclear decimals":    {text("lat,lon,weight\n41.15,-8.61,1.250\n"), "-8.61 41.15 = 1.25", "is read as 1.25"},
		"proven decimals":     {text("lat,lon,weight\n41.15,-8.61,1.250\n41.2,-8.6,0.5\n"), "-8.61 41.15 = 1.25; -8.6 41.2 = 0.5", ""},
	})
}

func TestTimesOfDay(t *testing.T) {
	const here, head = "9 50 =", "lat,lon,hour,count\n"
	peaks := here + " 7-8:10 8-9:20 17-18:30"
	wholeDay := here + eachHour(" %d-%d:%[2]d", 0)
	rows := func(a, b, c string) input {
		return text(head + "50,9," + a + ",10\n50,9," + b + ",20\n50,9," + c + ",30\n")
	}
	columns := func(names string) input { return text("lat,lon," + names + "\n50,9,10,20,30\n") }
	checkExamples(t, Read, map[string]example{
		"a row an hour":      {rows("7", "8", "17"), peaks, `a row is one place and time of day ("hour")`},
		"clock times":        {rows("07:00", "8:00:00", "5:00 PM"), peaks, ""},
		"ranges":             {rows("7-8", "08:00–08:59", "17h-18h"), peaks, ""},
		"timestamps":         {rows("2023-09-12T07:00:00+01:00", "12/09/2023 08:00", "12.09.2023 17:00"), peaks, ""},
		"HHMM":               {rows("15", "30", "2300"), here + " 0.25-0.5:10 0.5-0.75:20 23-23.25:30", ""},
		"mixed steps":        {rows("830", "900", "1000"), here + " 8.5-9:10 9-10:20 10-11:30", ""},
		"thirds of the day":  {rows("0", "8", "16"), here + " 0-8:10 8-16:20 16-24:30", ""},
		"over midnight":      {rows("6-14", "14-22", "22-6"), here + " 0-6:22.5 6-14:10 14-22:20 22-24:7.5", ""},
		"a bad time":         {rows("7", "8", "dusk"), here + " 7-8:10 8-9:20", "is not a time of day"},
		"hours 1 to 24":      {text(head + eachHour("50,9,%[2]d,%[2]d\n", 0)), wholeDay, ""},
		"an unknown name":    {text("lat,lon,óra,count\n" + eachHour("50,9,%d,%d\n", 0)), wholeDay, `"óra"`},
		"from and to":        {text("lat,lon,from,to,count\n50,9,6:00,10:00,10\n50,9,15:00,19:00,20\n"), here + " 6-10:10 15-19:20", ""},
		"hour and minute":    {text("lat,lon,HH,MM,vol\n50,9,7,0,10\n50,9,7,30,20\n"), here + " 7-7.5:10 7.5-8:20", ""},
		"rates":              {text("lat,lon,time,veh/h\n50,9,7:00,100\n50,9,7:30,200\n"), here + " 7-7.5:50 7.5-8:100", ""},
		"several days":       {text("lat,lon,date,hour,count\n50,9,2023-01-02,7,10\n50,9,2023-01-03,7,30\n50,9,2023-01-02,8,5\n"), here + " 7-8:20 8-9:5", "days counted at each place are averaged"},
		"the survey's start": {text("lat,lon,start_time,count\n50,9,7:00,900\n51,9,8:00,800\n"), here + " 900; 9 51 = 800", ""},
		"a column an hour":   {columns("h07,h08,h17"), peaks, "the 3 columns"},
		"clock columns":      {columns("07:00-08:00,08:00-09:00,17:00-18:00"), peaks, ""},
		"American columns":   {columns("7:00-8:00AM,8am,5:00-6:00PM"), peaks, ""},
		"prefixed columns":   {columns("count_7h,count_8h,count_17h"), peaks, ""},
		"numbered columns":   {text("lat,lon,total" + eachHour(",%[1]d", 0) + "\n50,9,300" + eachHour(",%[2]d", 0)), wholeDay, ""},
		"underscored ranges": {text("lat,lon" + eachHour(",kfz_%02d_%02d", 0) + "\n50,9" + eachHour(",%[2]d", 0)), wholeDay, ""},
		"a list of hours":    {text(features("Point [9,50]", `"hourly":[1`+eachHour(",%[2]d", 1)+"]")), wholeDay, ""},
		"an hour not known":  {text("lat,lon,h7,h8,h9\n50,9,10,,30\n"), here + " 7-8:10 9-10:30", ""},
		"the total by flag":  {input{text: "lat,lon,h7,h8,total\n50,9,10,20,400\n", column: "total"}, here + " 400", ""},
		"hours by flag":      {input{text: "lat,lon,car_7h,car_8h,van_7h,van_8h\n50,9,10,20,1,2\n", column: "van"}, here + " 7-8:1 8-9:2", ""},
		"two sets of hours":  {text("lat,lon,car_7h,car_8h,van_7h,van_8h\n50,9,10,20,1,2\n"), "refused", "--counts-column to one of: car, van"},
	})
}

func TestTheObviousColumnIsChosenOrAllAreListed(t *testing.T) {
	one := func(names, values string) input { return text("lat,lon," + names + "\n50,9," + values + "\n") }
	asked := func(column string) input {
		return input{text: "lat,lon,road,cars,vans\n50,9,A1,700,50\n", column: column}
	}
	checkExamples(t, Read, map[string]example{
		"by its name":       {one("id,year,speed_limit,lanes,AADT,truck_aadt,peak_hour_volume", "1,2020,50,2,700,30,90"), "9 50 = 700", `the traffic is the column "AADT" (--counts-column chooses another)`},
		"the total":         {one("cars,vans,all_hgvs,all_motor_vehicles", "600,90,10,700"), "9 50 = 700", `"all_motor_vehicles"`},
		"the whole day's":   {one("count_12h,count_24h", "500,700"), "9 50 = 700", `"count_24h"`},
		"a number of":       {one("Site no.,No. of vehicles", "1,700"), "9 50 = 700", ""},
		"the only one":      {one("fid,jármű", "1,700"), "9 50 = 700", `"jármű"`},
		"an unknown name":   {one("id,px", "1,700"), "refused", "another --counts, or else set --counts-column to one of: px"},
		"a sum of others":   {one("szgk,tgk,busz,mind", "600,90,10,700"), "9 50 = 700", `"mind"`},
		"the whole":         {one("aadt_cars,aadt", "600,700"), "9 50 = 700", ""},
		"directions":        {one("volume_NB,volume_SB", "300,400"), "9 50 = 700", "the sum of the columns volume_NB, volume_SB"},
		"numbered ways":     {one("count_dir1,count_dir2", "300,400"), "9 50 = 700", ""},
		"junction sides":    {one("BACK_AADT,AHEAD_AADT", "600,800\n51,9,,500"), "9 50 = 700; 9 51 = 500", "the mean"},
		"years":             {one("2019,2021,2020", "1,700,2\n51,9,3,,500"), "9 50 = 700; 9 51 = 500", "the latest of the columns 2021, 2020, 2019"},
		"not obvious":       {asked(""), "refused", "not clear which column holds the traffic; set --counts-column to one of: cars, vans"},
		"only a speed":      {one("speed", "50"), "refused", "one of: speed"},
		"no number":         {one("name", "Main"), "refused", "add a column named count"},
		"by flag":           {asked("VANS"), "9 50 = 50", ""},
		"a sum by flag":     {asked("cars+vans"), "9 50 = 750", ""},
		"misspelt":          {asked("crs"), "refused", `is "cars" meant?`},
		"text by flag":      {asked("road"), "refused", "does not hold numbers"},
		"for one file only": {input{text: asked("").text, second: "lat,lon,count\n51,9,5\n", column: "vans"}, "9 50 = 50; 9 51 = 5", ""},
	})
}

func TestRowsOfOnePlaceBecomeOneCount(t *testing.T) {
	checkExamples(t, Read, map[string]example{
		"directions":          {text("lat,lon,direction,count\n50,9,N,300\n50,9,S,400\n"), "9 50 = 700", `rows that differ in "direction" are added`},
		"with their total":    {text("lat,lon,dir,count\n50,9,1,300\n50,9,Both,700\n50,9,2,400\n"), "9 50 = 700", ""},
		"a direction missing": {text("lat,lon,dir,hour,count\n50,9,N,7,30\n50,9,S,7,40\n50,9,N,8,50\n"), "9 50 = 7-8:70 8-9:100", ""},
		"two carriageways":    {text("station,lat,lon,direction,count\na,50,9,N,300\na,50,9.0003,S,400\nb,51,9,N,5\n"), "9 50 = 700; 9 51 = 5", "only one direction is counted at 1 place"},
		"a line each way":     {text("wkt;direction;count\nLINESTRING(9 50,9 51);N;300\nLINESTRING(9 51,9 50);S;400\n"), "9 50,9 51 = 700", ""},
		"vehicle classes":     {text("lat,lon,vehicle_type,count\n50,9,car,600\n50,9,van,100\n"), "9 50 = 700", "added together"},
		"years":               {text("lat,lon,year,count\n50,9,2019,1\n50,9,2021,700\n50,9,2020,2\n51,9,2018,500\n"), "9 50 = 700; 9 51 = 500", "each place's latest is used: 2018 to 2021"},
		"a null latest year":  {text("lat,lon,year,count\n50,9,2019,1\n50,9,2021,\n50,9,2020,700\n"), "9 50 = 700", "the latest is used: 2020"},
		"a counter moved":     {text("region_id,site_id,lat,lon,year,count\n1,7,50.01,9,2019,1\n1,7,50,9,2020,700\n1,8,51,9,2020,5\n"), "9 50 = 700; 9 51 = 5", ""},
		"rows numbered":       {text("id,lat,lon,date,count\n1,50,9,2023-01-02,600\n2,50,9,2023-01-03,800\n3,51,9,2023-01-02,5\n"), "9 50 = 700; 9 51 = 5", "averaged"},
		"nothing tells":       {text("lat,lon,count\n50,9,600\n50,9,800\n"), "9 50 = 700", "no column tells them apart; they are averaged (line 3)"},
	})
}

func TestGeometries(t *testing.T) {
	const square = "[[9,50],[10,50],[10,51],[9,51],[9,50]]"
	checkExamples(t, Read, map[string]example{
		"WKT": {
			text("WKT,count\nPOINT (9 50),1\n\"LineString Z (9 50 7, 9.1 50 8)\",2\n\"MULTILINESTRING((1 2,3 4),(5 6,7 8))\",3\nPOINT EMPTY,4\n" +
				"\"MULTIPOLYGON(((9 50,10 50,10 51,9 50),(9.5 50.1,9.9 50.1,9.9 50.4)),((1 1,2 1,2 2,1 2,1 1)))\",0.5\n"),
			"9 50 = 1; 9 50,9.1 50 = 2; 1 2,3 4 = 3; 5 6,7 8 = 3; area from 9 50 [[4 4] [5]] = 0.5", "skipped (line 5)",
		},
		"GeoJSON": {
			text(features("Point [9,50,12]", `"count":1.234`, "LineString [[9,50],[9.1,50]]", `"count":"2"`, "Polygon ["+square+"]", `"count":3`,
				"MultiPolygon [["+square+","+square+"],["+square+"]]", `"count":4`, "MultiPoint [[1,2],[1,2.0001],[3,4]]", `"count":5`,
				"none", `"count":6`, "Point [8,50]", `"count":null`, "Point [7,50]", `"count": NaN`)),
			"9 50 = 1.234; 9 50,9.1 50 = 2; area from 9 50 [[5]] = 3; area from 9 50 [[5 5] [5]] = 4; 1 2 = 5; 3 4 = 5", "no count is given; skipped (2 times, lines 8, 9)",
		},
		"a feature a line":  {text(strings.Repeat(`{"type":"Feature","geometry":{"type":"Point","coordinates":[9,50]},"properties":{"n":4}}`+"\n", 2)), "9 50 = 4", "(line 2)"},
		"GeoJSON in a cell": {text("count;shape\n4;\"{\"\"type\"\":\"\"Point\"\",\"\"coordinates\"\":[9,50]}\"\n"), "9 50 = 4", ""},
		"start and end":     {text("start_lat,start_lon,end_lat,end_lon,count\n50,9,50.1,9.1,4\n"), "9 50,9.1 50.1 = 4", ""},
		"cut off":           {text(features("Point [9,50]", `"count":1`)[:90]), "refused", "cut off"},
		"cut off at a row":  {text(strings.TrimSuffix(features("Point [9,50]", `"count":1`), "]}")), "refused", "cut off"},
		"a slip":            {text(features("Point [9,50]", `"count":1`, "Point [9,51]", `"count":1,`)), "refused", "line 3: this is not valid JSON"},
		"Esri JSON":         {text(`{"features":[{"attributes":{"count":1},"geometry":{"x":9,"y":50}}]}`), "refused", "not GeoJSON"},
		"a comment above":   {text("// counts\n" + features()), "refused", "other text stands before"},
		"a fence above":     {text("```json\n" + `{"type": "Feature", "geometry": null}` + "\n```"), "refused", "other text stands before"},
		"a comma too many":  {text(`{"type":"FeatureCollection","features":[],}`), "refused", "not valid JSON"},
		"no features":       {text(features()), "refused", "no rows or features"},
		"no coordinates":    {text("street,count\nMain,4\n"), "refused", "no column holds coordinates (the header has: street, count)"},
		"unquoted commas":   {text("lat,lon,count\n50,1,9,2,400\n"), "refused", "put quotes around"},
	})
}

// In UTM zone 32N, 500000 east and 5538630.7 north is 9°E, 50°N.
func TestCoordinateSystems(t *testing.T) {
	const table, want = "x,y,count\n500000,5538630.7,4\n", "9 50 = 4"
	layer := features("Point [500000,5538630.7]", `"count":4`)
	checkExamples(t, Read, map[string]example{
		"projected":           {text(table), "refused", "(500000, 5538630.7) are projected, not longitude and latitude; name their system with --counts-crs"},
		"EPSG":                {input{text: table, crs: "EPSG:25832"}, want, ""},
		"UTM":                 {input{text: "Easting;Northing;count\n500.000;5.538.630,7;4\n", crs: "utm:32N"}, want, ""},
		"transverse Mercator": {input{text: table, crs: "+proj=tmerc +lon_0=9 +k=0.9996 +x_0=500000 +ellps=WGS84"}, want, ""},
		"declared":            {input{text: inSystem("urn:ogc:def:crs:EPSG::32632", layer), crs: "utm:29N"}, want, ""},
		"declared in WKT":     {text("geom,count\nSRID=32632;POINT(500000 5538630.7),4\n"), want, ""},
		"declared, unknown":   {text(inSystem("EPSG:1", layer)), "refused", "a system that cannot be used (EPSG:1)"},
		"an unknown flag":     {input{text: table, crs: "mars"}, "refused", "--counts-crs: "},
		"the wrong system":    {input{text: "x,y,count\n95000000,5538630,4\n", crs: "utm:32N"}, "refused", "no place on Earth"},
		"degrees all along":   {input{text: "lon,lat,count\n9,50,4\n", crs: "utm:32N"}, want, "--counts-crs is not applied"},
		"both kinds":          {text("easting,northing,longitude,latitude,count\n1000,2000,9,50,4\n"), want, ""},
		"swapped":             {text("lat,lon,count\n-122.4,37.8,4\n"), "refused", "latitude and longitude are swapped"},
		"swapped in GeoJSON":  {text(features("Point [37.8,-122.4]", `"count":4`)), "refused", "swapped"},
		"east of 180":         {text("lat,lon,count\n-16,181,4\n"), "-179 -16 = 4", ""},
		"a SUMO net's metres": {input{text: "x,y,count\n0,1200.5,4\n", crs: "net"}, "0 1200.5 = 4", ""},
	})
}

package layers

import (
	"fmt"
	"strings"
	"testing"
)

func TestWhatARowIs(t *testing.T) {
	var quarters, summed strings.Builder
	var rates string
	for i := range 16 {
		fmt.Fprintf(&quarters, "50,9,%d:%02d,%d\n", 7+i/4, i%4*15, 4*(i+1))
		rates += fmt.Sprintf(" %v-%v:%d", 7+float64(i)/4, 7+float64(i+1)/4, i+1)
	}
	for h := range 3 {
		fmt.Fprintf(&summed, "50,9,%[1]d,0,10\n50,9,%[1]d,1,7\n50,9,%[1]d,2,3\n", h)
	}
	checkExamples(t, Read, map[string]example{
		"a survey's timestamp":    {text("lat,lon,start,volume\n50,9,2023-01-02 07:00,600\n50,9,2023-02-03 09:00,800\n"), "9 50 = 700", "a row is one place and date"},
		"a day's total each hour": {text("lat,lon,hour,aadt\n" + eachHour("50,9,%[1]d,700\n", 0)), "9 50 = 700", "the vehicles of a day"},
		"an old survey":           {text("lat,lon,count_date,volume\n50,9,02/01/2015,100\n50,9,03/02/2023,700\n"), "9 50 = 700", "more than a year older"},
		"a date in words":         {text("lat,lon,date,volume\n50,9,12 Sep 2009,100\n50,9,14 Nov 2022,700\n"), "9 50 = 700", "more than a year older"},
		"a date in eight digits":  {text("lat,lon,date,volume\n50,9,20211012,100\n50,9,20221114,700\n"), "9 50 = 700", "more than a year older"},
		"a date in milliseconds":  {text("lat,lon,COUNT_DATE,VOLUME\n50,9,1378944000000,100\n50,9,1694476800000,700\n"), "9 50 = 700", "more than a year older"},
		"a total of weekdays":     {text("lat,lon,Mon,Tue,Wed,Total\n50,9,600,700,800,2100\n"), "9 50 = 700", "the mean of the columns Mon, Tue, Wed"},
		"one hour at each place":  {text("lat,lon,hour,count\n50,9,8,60\n51,9,17,80\n"), "9 50 = 8-9:60; 9 51 = 17-18:80", ""},
		"a count's own hours":     {text("lat,lon,start_time,end_time,total\n50,9,07:00,19:00,600\n"), "9 50 = 7-19:600", ""},
		"hours in the name":       {text("lat,lon,vol_12hr,vol_16hr\n50,9,500,600\n"), "9 50 = 6-22:600", `"vol_16hr" is taken to count 06:00 to 22:00`},
		"a range in the name":     {text("lat,lon,Kfz_07_19\n50,9,600\n"), "9 50 = 7-19:600", ""},
		"a peak hour by flag":     {input{text: "lat,lon,am_peak\n50,9,60\n", column: "am_peak"}, "9 50 = 8-9:60", "08:00 to 09:00"},
		"durations":               {text("lat,lon,hours,volume\n50,9,12,600\n51,9,48,1400\n52,9,24,700\n53,9,,5\n"), "9 50 = 7-19:600; 9 51 = 700; 9 52 = 700", "does not say how long the count ran"},
		"a day's, however long":   {text("lat,lon,duration,adt\n50,9,48,700\n"), "9 50 = 700", ""},
		"rates by their values":   {text("lat,lon,time,flow\n" + quarters.String()), "9 50 =" + rates, "a rate in vehicles an hour"},
		"not rates":               {text("lat,lon,time,flow\n50,9,7:00,8\n50,9,7:15,12\n"), "9 50 = 7-7.25:8 7.25-7.5:12", "not an hourly rate"},
		"lanes and classes":       {text("lat,lon,Fahrstreifen,Fahrzeugart,Anzahl\n50,9,1,Pkw,400\n50,9,1,Lkw,50\n50,9,2,Pkw,250\n"), "9 50 = 700", `one place, class ("Fahrzeugart") and lane ("Fahrstreifen")`},
		"a class that is the sum": {text("lat,lon,hour,class,count\n" + summed.String()), "9 50 = 0-1:10 1-2:10 2-3:10", `sums up "class"`},
		"directions by value":     {text("lat,lon,irány,count\n50,9,EB,300\n50,9,WB,400\n"), "9 50 = 700", `direction ("irány")`},
		"an unknown division":     {text("lat,lon,date,sáv,count\n50,9,2023-01-02,a,300\n50,9,2023-01-02,b,400\n"), "refused", `differ in "sáv" ("a", "b"), and it is not clear whether they add up; rename`},
		"a third direction":       {text("lat,lon,dir,aadt\n50,9,N,300\n50,9,S,400\n50,9,C,700\n"), "9 50 = 700", `sums up "dir"`},
		"directions in names":     {text("name,lat,lon,aadt\nMill Rd NB,50,9,300\nMill Rd (SB),50,9.0001,400\nOak Rd,51,9,5\n"), "9 50 = 700; 9 51 = 5", `direction ("name")`},
		"periods and a whole":     {text("lat,lon,period,count\n50,9,AM peak,90\n50,9,All days,700\n50,9,Weekdays,800\n"), "9 50 = 700", `sums up "period"`},
		"years by value":          {text("lat,lon,survey,aadt\n50,9,2015,100\n50,9,2022,700\n"), "9 50 = 700", "the latest is used: 2022"},
		"a week's total":          {text("lat,lon,weekly_volume\n50,9,4900\n"), "9 50 = 700", "the vehicles of a week"},
		"a column a lane":         {text("lat,lon,lane_count,lane1_volume,lane2_volume\n50,9,2,300,400\n"), "9 50 = 700", "the sum of the columns lane1_volume, lane2_volume"},
		"a stamped shift":         {text("lat,lon,start,end,count\n50,9,2023-03-14 07:00,2023-03-14 19:00,600\n"), "9 50 = 7-19:600", ""},
		"a counter replaced":      {text("station,lat,lon,date,count\na,50,9,2023-01-02,600\na,50,9,2023-01-03,700\nb,50,9,2023-01-04,800\nc,51,9,2023-01-04,5\n"), "9 50 = 700; 9 51 = 5", ""},
		"counters side by side":   {text("station,lat,lon,date,count\na,50,9,2023-01-02,300\na,50,9,2023-01-03,300\nb,50,9,2023-01-03,400\nc,51,9,2023-01-04,5\n"), "9 50 = 700; 9 51 = 5", `counter ("station")`},
	})
}

func TestWhatIsNotTraffic(t *testing.T) {
	checkExamples(t, Read, map[string]example{
		"a year of zero":      {text("lat,lon,year,aadt\n50,9,2019,700\n50,9,2020,0\n51,9,2020,0\n"), "9 50 = 700", "count of 0 is taken to mean that nothing was counted"},
		"a dead detector":     {text("lat,lon,date,hour,count\n50,9,2023-01-02,3,0\n50,9,2023-01-02,7,10\n" + eachHour("50,9,2023-01-03,%[1]d,0\n", 0)), "9 50 = 3-4:0 7-8:10", "(24 times"},
		"one empty hour":      {text("lat,lon,hour,count\n50,9,3,0\n51,9,3,8\n"), "9 51 = 3-4:8", "count of 0"},
		"an empty area":       {text("wkt;count\nPOLYGON((9 50,10 50,10 51));0\n"), "area from 9 50 [[4]] = 0", ""},
		"nines":               {text("lat,lon,aadt\n50,9,700\n51,9,999999\n"), "9 50 = 700", "no count is given"},
		"a forecast column":   {text("lat,lon,AADT_2022,AADT_2045,FUT_AADT\n50,9,700,900,950\n"), "9 50 = 700", ""},
		"a forecast row":      {text("lat,lon,year,aadt\n50,9,2022,700\n50,9,2040,900\n"), "9 50 = 700", "forecasts are left out"},
		"years of two digits": {text("lat,lon" + eachHour(",AADT%[1]d", 10) + "\n50,9" + eachHour(",%[2]d", 10)), "9 50 = 24", "the latest of the columns AADT23, AADT22"},
		"months":              {text("lat,lon,total,m1,m2,m3,m4,m5,m6,m7,m8,m9,m10,m11,m12\n50,9,700" + strings.Repeat(",5", 12)), "9 50 = 700", ""},
		"rows on foot":        {text("lat,lon,mode,count\n50,9,Car,650\n50,9,Pedestrian,90\n50,9,Motor cycle,50\n51,9,Bicycle,30\n"), "9 50 = 700", "on foot and bicycles are left out"},
		"a total with them":   {text("lat,lon,cars,trucks,bikes,peds,total\n50,9,650,50,30,90,820\n"), "9 50 = 700", "the sum of the columns cars, trucks"},
		"only them":           {text("lat,lon,pedestrian_count\n50,9,90\n"), "refused", "people on foot or bicycles, and no motor vehicles"},
		"only their rows":     {text("lat,lon,counter_type,count\n50,9,Bike,90\n"), "refused", "every row counts people on foot"},
		"only peak hours":     {text("lat,lon,am_peak_volume,pm_peak_volume\n50,9,70,80\n"), "refused", "no column holds all of a road's traffic"},
		"an id of counts":     {text("lat,lon,count_station\n50,9,4711\n"), "refused", "if it lists stations"},
	})
}

func TestCountersOfOneRoadAreJoined(t *testing.T) {
	const head = "lat,lon,direction,road,count\n"
	checkExamples(t, Read, map[string]example{
		"carriageways": {text(head + "50,9,1,A1 north,300\n50,9.0006,2,A1 south,400\n"), "9 50 = 700", "within 60 m"},
		"a junction":   {text(head + "50,9,N,,300\n50,9.0001,E,,20\n50,9.0002,W,,30\n50,9.0003,S,,400\n"), "9 50 = 700; 9.0001 50 = 50", ""},
		"lines":        {text("wkt;dir;count\nLINESTRING(9 50,9 50.01);N;300\nLINESTRING(9.0002 50.01,9.0002 50);S;400\n"), "9 50,9 50.01 = 700", ""},
		"two streets":  {text(head + "50,9,N,Oak,300\n50,9.0006,S,Elm,400\n"), "9 50 = 300; 9.0006 50 = 400", "only one direction is counted at 2 places"},
		"in turn":      {text(head + "50,9,N,,300\n50.0001,9,N,,400\n"), "9 50 = 300; 9 50.0001 = 400", "only one direction"},
		"both ways":    {text(head + "50,9,both,,700\n50,9.0001,2,,400\n"), "9 50 = 700; 9.0001 50 = 400", ""},
	})
}

func TestReadingsFindTheirStations(t *testing.T) {
	const stations = "_id,Site code,lat,lon,dir\n1,007,50,9,N\n2,008,50,9.0001,S\n3,009,51,9,N\n"
	checkExamples(t, Read, map[string]example{
		"by a code":     {input{text: stations, second: "_id,station,count\n1,8,400\n2,7,300\n3,12,5\n"}, "9.0001 50 = 700", "its station is not in file1; skipped (line 4)"},
		"not by number": {input{text: "id,site,lat,lon\n1,2,50,9\n2,1,51,9\n", second: "id,site,count\n1,1,5\n2,2,700\n"}, "9 51 = 5; 9 50 = 700", `whose "site" is its "site"`},
		"other ids":     {input{text: stations, second: "station,count\nx,400\n"}, "refused", "the ids that they have in file1"},
		"alone":         {text("station,count\nx,400\n"), "refused", "a list of its stations as another --counts"},
	})
}

func TestTheRoadIsNamed(t *testing.T) {
	data, err := text("lat,lon,road_type,start_junction_road_name,Road Name,aadt\n50,9,Major,B2,A1,700\n").read(t, Read)
	if err != nil || data.Traffic[0].Road != "A1" {
		t.Errorf("got %+v, %v", data, err)
	}
}

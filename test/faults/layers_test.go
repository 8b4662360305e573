package faults

import (
	"strings"
	"testing"
)

// Each map is 100 m of road, so its traffic in vehicle-kilometres is a tenth of its count.
const gridCounts = "grid --osm map.osm --counts "

func trafficIs(total float64, said ...string) func(*outcome) {
	return func(o *outcome) {
		o.near("traffic", o.total(), total)
		o.says(said...)
	}
}

func TestWhatARowOfCountsIs(t *testing.T) {
	// The assumed day has 85.9% of its traffic from 06:00 to 20:00, and 76.3% from 07:00 to 19:00.
	const fourteenHours, twelveHours = 0.859, 0.763
	try(t, []trial{
		{"daily-total-read-as-time-slice", gridCounts + "counts.csv", 0, trafficIs(200, "the vehicles of a day")},
		{"daily-total-read-as-time-slice", gridCounts + "dated.csv", 0, trafficIs(200, "more than a year older")},
		{"directions-at-own-points-averaged", gridCounts + "counts.csv", 0, trafficIs(1000, "one place and direction")},
		{"directions-at-own-points-averaged", gridCounts + "lanes.csv", 0, trafficIs(1000, `"direction" or "lane" are added`)},
		{"zero-means-no-count", gridCounts + "counts.csv", 0, trafficIs(400)},
		{"zero-means-no-count", gridCounts + "years.geojson", 0, trafficIs(1000)},
		{"part-day-total-read-as-day", gridCounts + "counts.csv", 0, trafficIs(850/fourteenHours, `as many hours as "count_duration"`)},
		{"part-day-total-read-as-day", gridCounts + "twelve.csv", 0, trafficIs(760/twelveHours, "07:00 to 19:00")},
		{"classes-averaged", gridCounts + "counts.csv", 0, trafficIs(480, `class ("classification_seq")`)},
		{"classes-averaged", gridCounts + "lanes.csv", 0, trafficIs(480, `sums up "voertuigcategorie"`)},
		{"rate-every-15-minutes", gridCounts + "counts.csv", 0, trafficIs(960, "a rate in vehicles an hour")},
		{"stations-and-readings", gridCounts + "stations.csv --counts readings.csv", 0, trafficIs(240, "the station of stations.csv")},
		{"name-typo-adds-days", gridCounts + "counts.csv", 0, func(o *outcome) { o.is("traffic", int(o.total()+0.5), 480) }},
	})
}

func TestWhichColumnsAreRead(t *testing.T) {
	refused := func(o *outcome) {
		o.says("add the file of their readings")
		if strings.Contains(o.said, "_id") {
			o.Errorf("an id is offered as the traffic:\n%s", o.said)
		}
	}
	try(t, []trial{
		{"id-column-taken-for-traffic", gridCounts + "counts.csv", 2, refused},
		{"id-column-taken-for-traffic", gridCounts + "district.csv", 2, refused},
		{"obvious-column-refused", gridCounts + "counts.csv", 0, trafficIs(200, `"avg_daily_vol"`)},
		{"obvious-column-refused", gridCounts + "de.geojson", 0, trafficIs(1000, "dtv_2022")},
		{"coordinates-not-recognised", gridCounts + "counts.csv", 0, trafficIs(1000)},
		{"coordinates-not-recognised", gridCounts + "wkb.csv", 0, trafficIs(1000)},
		{"coordinates-not-recognised", gridCounts + "swiss.csv --counts-crs EPSG:2056", 0, trafficIs(1000)},
	})
}

func TestCountsThatNoRoadCouldCarry(t *testing.T) {
	try(t, []trial{{"year-taken-for-day", gridCounts + "counts.csv", 2, func(o *outcome) { o.says("more than their roads could carry", "--counts-column") }}})
}

// survey.zip holds the years 2022 and 2023 as two Shapefiles in the Swiss grid, and loose.shp is the first.
func TestOneLayerOfSeveral(t *testing.T) {
	try(t, []trial{
		{"layers-in-one-file", gridCounts + "survey.zip", 2, func(o *outcome) { o.says("2022, 2023", "survey.zip#2022") }},
		{"layers-in-one-file", gridCounts + "survey.zip#2023", 0, trafficIs(1000)},
		{"layers-in-one-file", gridCounts + "loose.shp", 0, trafficIs(800)},
	})
}

func TestBoundariesInGISFormats(t *testing.T) {
	oneCell := func(o *outcome) { o.is("cells", o.out.Cells, 1) }
	try(t, []trial{
		{"gis-formats-wrong-cure", "grid --osm map.osm --boundary area.poly", 0, oneCell},
		{"gis-formats-wrong-cure", "grid --osm map.osm --boundary area.kml", 0, oneCell},
	})
}

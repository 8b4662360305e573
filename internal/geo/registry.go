package geo

import (
	"fmt"
	"strings"
)

func namedEllipsoid(name string) (ellipsoid, bool) {
	switch strings.ToLower(name) {
	case "", "wgs84":
		return wgs84, true
	case "grs80":
		return ellipsoid{6378137, 1 / 298.257222101}, true
	case "wgs72":
		return ellipsoid{6378135, 1 / 298.26}, true
	case "grs67":
		return ellipsoid{6378160, 1 / 298.247167427}, true
	case "aust_sa":
		return ellipsoid{6378160, 1 / 298.25}, true
	case "bessel":
		return ellipsoid{6377397.155, 1 / 299.1528128}, true
	case "intl":
		return ellipsoid{6378388, 1 / 297.0}, true
	case "krass":
		return ellipsoid{6378245, 1 / 298.3}, true
	case "airy":
		return ellipsoid{6377563.396, 1 / 299.3249646}, true
	case "mod_airy":
		return ellipsoid{6377340.189, 1 - 6356034.446/6377340.189}, true
	case "clrk66":
		return ellipsoid{6378206.4, 1 - 6356583.8/6378206.4}, true
	case "clrk80":
		return ellipsoid{6378249.145, 1 / 293.4663}, true
	case "sphere":
		return ellipsoid{6370997, 0}, true
	}
	return wgs84, false
}

// datum names an ellipsoid and its +towgs84 parameters, if any.
type datum struct{ ellipsoid, toWGS84 string }

func namedDatum(name string) (datum, bool) {
	switch strings.ToLower(name) {
	case "wgs84":
		return datum{"WGS84", ""}, true
	case "nad83":
		return datum{"GRS80", ""}, true
	case "nad27":
		return datum{"clrk66", "-8,160,176"}, true
	case "ggrs87":
		return datum{"GRS80", "-199.87,74.79,246.62"}, true
	case "potsdam":
		return datum{"bessel", "598.1,73.7,418.2,0.202,0.045,-2.455,6.7"}, true
	case "hermannskogel":
		return datum{"bessel", "577.326,90.129,463.919,5.137,1.474,5.297,2.4232"}, true
	case "osgb36":
		return datum{"airy", "446.448,-125.157,542.06,0.15,0.247,0.842,-20.489"}, true
	case "ire65":
		return datum{"mod_airy", "482.53,-130.596,564.557,-1.042,-0.214,-0.631,8.15"}, true
	}
	return datum{}, false
}

// The modern national datums on GRS 80 lie within a metre or two of WGS 84, and are taken to be it.
const modern = " +ellps=GRS80"

// utmCodes are runs of EPSG codes that count up through UTM zones.
var utmCodes = []struct {
	first, last, firstZone int
	rest                   string
}{
	{32601, 32660, 1, " +ellps=WGS84"},
	{32701, 32760, 1, " +south +ellps=WGS84"},
	{25828, 25837, 28, modern},                               // ETRS89
	{3040, 3049, 28, modern},                                 // ETRS89
	{3067, 3067, 35, modern},                                 // Finland
	{3006, 3006, 33, modern},                                 // Sweden
	{7791, 7793, 32, modern},                                 // Italy
	{26901, 26923, 1, modern},                                // NAD83
	{6330, 6348, 1, modern},                                  // NAD83(2011)
	{6366, 6371, 11, modern},                                 // Mexico
	{31965, 31976, 11, modern},                               // SIRGAS 2000
	{31977, 31985, 17, " +south" + modern},                   // SIRGAS 2000
	{28348, 28358, 48, " +south" + modern},                   // GDA94
	{7846, 7859, 46, " +south" + modern},                     // GDA2020
	{6688, 6692, 51, modern},                                 // JGD2011
	{23028, 23038, 28, " +ellps=intl +towgs84=-87,-98,-121"}, // ED50
}

// nationalGrids are single EPSG codes.
var nationalGrids = []struct {
	code int
	proj string
}{
	{2039, "tmerc +lat_0=31.7343936111111 +lon_0=35.2045169444444 +k=1.0000067 +x_0=219529.584 +y_0=626907.39 +towgs84=23.772,17.49,17.859,-0.3132,-1.85274,1.67299,-5.4262" + modern},
	{2100, "tmerc +lon_0=24 +k=0.9996 +x_0=500000 +datum=GGRS87"},
	{2154, "lcc +lat_0=46.5 +lon_0=3 +lat_1=49 +lat_2=44 +x_0=700000 +y_0=6600000" + modern},
	{2157, "tmerc +lat_0=53.5 +lon_0=-8 +k=0.99982 +x_0=600000 +y_0=750000" + modern},
	{2180, "tmerc +lon_0=19 +k=0.9993 +x_0=500000 +y_0=-5300000" + modern},
	{2193, "tmerc +lon_0=173 +k=0.9996 +x_0=1600000 +y_0=10000000" + modern},
	{2227, "lcc +lat_0=36.5 +lon_0=-120.5 +lat_1=38.4333333333333 +lat_2=37.0666666666667 +x_0=2000000.0001016 +y_0=500000.0001016 +units=us-ft" + modern},
	{2229, "lcc +lat_0=33.5 +lon_0=-118 +lat_1=35.4666666666667 +lat_2=34.0333333333333 +x_0=2000000.0001016 +y_0=500000.0001016 +units=us-ft" + modern},
	{2263, "lcc +lat_0=40.1666666666667 +lon_0=-74 +lat_1=41.0333333333333 +lat_2=40.6666666666667 +x_0=300000 +units=us-ft" + modern},
	{3059, "tmerc +lon_0=24 +k=0.9996 +x_0=500000 +y_0=-6000000" + modern},
	{3301, "lcc +lat_0=57.5175539305556 +lon_0=24 +lat_1=59.3333333333333 +lat_2=58 +x_0=500000 +y_0=6375000" + modern},
	{3346, "tmerc +lon_0=24 +k=0.9998 +x_0=500000" + modern},
	{3395, "merc +ellps=WGS84"},
	{3414, "tmerc +lat_0=1.36666666666667 +lon_0=103.833333333333 +x_0=28001.642 +y_0=38744.572 +ellps=WGS84"},
	{3435, "tmerc +lat_0=36.6666666666667 +lon_0=-88.3333333333333 +k=0.999975 +x_0=300000 +units=us-ft" + modern},
	{3763, "tmerc +lat_0=39.6682583333333 +lon_0=-8.13310833333333" + modern},
	{3765, "tmerc +lon_0=16.5 +k=0.9999 +x_0=500000" + modern},
	{3794, "tmerc +lon_0=15 +k=0.9999 +x_0=500000 +y_0=-5000000" + modern},
	{3812, "lcc +lat_0=50.797815 +lon_0=4.35921583333333 +lat_1=49.8333333333333 +lat_2=51.1666666666667 +x_0=649328 +y_0=665262" + modern},
	{3826, "tmerc +lon_0=121 +k=0.9999 +x_0=250000" + modern},
	{4647, "tmerc +lon_0=9 +k=0.9996 +x_0=32500000" + modern},
	{5179, "tmerc +lat_0=38 +lon_0=127.5 +k=0.9996 +x_0=1000000 +y_0=2000000" + modern},
	{5186, "tmerc +lat_0=38 +lon_0=127 +x_0=200000 +y_0=600000" + modern},
	{5650, "tmerc +lon_0=15 +k=0.9996 +x_0=33500000" + modern},
	{6677, "tmerc +lat_0=36 +lon_0=139.833333333333 +k=0.9999" + modern},
	{27700, "tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000 +datum=OSGB36"},
	{29903, "tmerc +lat_0=53.5 +lon_0=-8 +k=1.000035 +x_0=200000 +y_0=250000 +datum=ire65"},
	{31256, "tmerc +lon_0=16.3333333333333 +y_0=-5000000 +datum=hermannskogel"},
}

// epsgString returns the PROJ string of an EPSG code. Coordinates are always east, then north,
// whatever order the registry gives the axes.
func epsgString(code int) (string, error) {
	for _, run := range utmCodes {
		if run.first <= code && code <= run.last {
			return fmt.Sprintf("+proj=utm +zone=%d%s", run.firstZone+code-run.first, run.rest), nil
		}
	}
	for _, grid := range nationalGrids {
		if grid.code == code {
			return "+proj=" + grid.proj, nil
		}
	}
	switch {
	case code == 4326 || code == 4258 || code == 4269 || code == 4283 || code == 4674:
		return "+proj=longlat +ellps=WGS84", nil
	case code == 3857 || code == 3785 || code == 900913 || code == 102100:
		return "+proj=webmerc +ellps=WGS84", nil
	case 3873 <= code && code <= 3885: // Finland, a zone a degree
		lon := code - 3873 + 19
		return fmt.Sprintf("+proj=tmerc +lon_0=%d +x_0=%d500000%s", lon, lon, modern), nil
	case 2176 <= code && code <= 2179: // Poland
		zone := code - 2176 + 5
		return fmt.Sprintf("+proj=tmerc +lon_0=%d +k=0.999923 +x_0=%d500000%s", 3*zone, zone, modern), nil
	case 3007 <= code && code <= 3018: // Sweden's local zones
		lons := [...]float64{12, 13.5, 15, 16.5, 18, 14.25, 15.75, 17.25, 18.75, 20.25, 21.75, 23.25}
		return fmt.Sprintf("+proj=tmerc +lon_0=%g +x_0=150000%s", lons[code-3007], modern), nil
	case 31466 <= code && code <= 31469: // Germany's Gauss-Krüger zones
		zone := code - 31466 + 2
		return fmt.Sprintf("+proj=tmerc +lon_0=%d +x_0=%d500000 +datum=potsdam", 3*zone, zone), nil
	}
	return "", fmt.Errorf("EPSG:%d is not built in, but its PROJ string (+proj=...) can be given in its place", code)
}

package geo

import (
	"fmt"
	"math"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/internal/testkit"
)

func mustParse(t *testing.T, name string) Projection {
	t.Helper()
	p, err := Parse(name)
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return p
}

const esriFeet = `PROJCS["Long_Island_Feet",GEOGCS["GCS_North_American_1983",DATUM["D_North_American_1983",SPHEROID["GRS_1980",6378137.0,298.257222101]],` +
	`PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Lambert_Conformal_Conic"],PARAMETER["False_Easting",984250.0],` +
	`PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",-74.0],PARAMETER["Standard_Parallel_1",41.0333333333333],` +
	`PARAMETER["Standard_Parallel_2",40.6666666666667],PARAMETER["Latitude_Of_Origin",40.1666666666667],UNIT["Foot_US",0.304800609601219]]`

// The wanted coordinates are PROJ's.
func TestKnownPoints(t *testing.T) {
	for _, c := range []struct {
		name         string
		lonLat, want orb.Point
	}{
		{"utm:29N", orb.Point{-8.61, 41.15}, orb.Point{532725.159, 4555481.992}},
		{"+proj=utm +zone=29 +datum=WGS84 +geoidgrids=egm96_15.gtx +vunits=ft", orb.Point{-8.61, 41.15}, orb.Point{532725.159, 4555481.992}},
		{"UTM 22S", orb.Point{-51.2, -30.03}, orb.Point{480716.248, 6677873.553}},
		{"urn:ogc:def:crs:EPSG::3879", orb.Point{24.94, 60.17}, orb.Point{25496669.192, 6673014.666}},
		{"epsg:3067", orb.Point{20.5, 69.9}, orb.Point{251107.071, 7767997.203}},
		{"EPSG:32760", orb.Point{-179.9, -16.8}, orb.Point{830457.238, 8139984.068}},
		{"EPSG:3857", orb.Point{13.5, 52.4}, orb.Point{1502813.126, 6872776.254}},
		{"EPSG:3395", orb.Point{13.5, 52.4}, orb.Point{1502813.126, 6838899.824}},
		{"2154", orb.Point{2.35, 48.85}, orb.Point{652301.565, 6861302.726}},
		{esriFeet, orb.Point{-73.98, 40.75}, orb.Point{989791.457, 212522.519}},
		{"urn:ogc:def:crs:ESRI::102718", orb.Point{-73.98, 40.75}, orb.Point{989791.457, 212522.519}},
		{"EPSG:3035", orb.Point{-8.6, 41.1}, orb.Point{2769546.069, 2192226.037}},
		{"EPSG:5070", orb.Point{-77, 38.9}, orb.Point{1621622.672, 1926349.557}},
		{"EPSG:2056", orb.Point{6.1, 46.2}, orb.Point{2496673.755, 1117388.065}},
		{"EPSG:28992", orb.Point{4.9, 52.4}, orb.Point{121841.807, 490351.663}},
		{"EPSG:2263", orb.Point{-73.98, 40.75}, orb.Point{989791.457, 212522.519}},
		{"+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000 +ellps=airy +towgs84=446.448,-125.157,542.06,0.15,0.247,0.842,-20.489", orb.Point{-1.5, 52.5}, orb.Point{434039.457, 289239.281}},
		{"+proj=merc +a=6378137 +b=6378137 +lat_ts=0.0 +lon_0=0.0 +x_0=0.0 +y_0=0 +k=1.0 +units=m +nadgrids=@null +wktext +no_defs", orb.Point{-1.5, 52.5}, orb.Point{-166979.236, 6891041.724}},
		{"+proj=merc +lat_ts=50 +ellps=WGS84", orb.Point{-1.5, 52.5}, orb.Point{-107543.630, 4416354.764}},
		{"+proj=lcc +lat_1=-20 +lat_2=-40 +lat_0=-30 +ellps=GRS80", orb.Point{-1.5, 52.5}, orb.Point{-321943.457, 13632419.732}},
	} {
		p := mustParse(t, c.name)
		if got := p.Forward(c.lonLat); !(planar.Distance(got, c.want) < 0.05) {
			t.Errorf("%s: forward gives %.3f, want %.3f", c.name, got, c.want)
		}
		if got := mustParse(t, p.String()).Inverse(c.want); !(Distance(got, c.lonLat) < 0.05) {
			t.Errorf("%s: inverse gives %v, want %v", c.name, got, c.lonLat)
		}
	}
}

// Each system is read by its code, and as each dialect of well-known text. Where GDAL shifts a datum by a
// grid or by a regional formula, it agrees only to what the caveat says.
func TestSystemsAgreeWithGDAL(t *testing.T) {
	testkit.Full(t)
	transform, describe := testkit.Program(t, "gdaltransform"), testkit.Program(t, "gdalsrsinfo")
	for code, at := range map[int]orb.Point{
		3857: {13.5, 52.4}, 3395: {13.5, 52.4}, 25832: {9.2, 50}, 3879: {24.9, 60.2}, 2193: {174.8, -41.3}, 2154: {2.35, 48.85},
		2232: {-105, 39}, 2236: {-80.2, 25.8}, 2913: {-122.7, 45.5}, 3035: {-8.6, 41.1}, 5070: {-77, 38.9}, 3577: {151.2, -33.9},
		2056: {6.1, 46.2}, 21781: {9.8, 46.5}, 28992: {4.9, 52.4}, 31370: {4.35, 50.85}, 27572: {2.35, 48.85}, 23700: {19, 47.5},
		27700: {-1.5, 52.5}, 31467: {9.2, 50}, 31256: {16.4, 48.2}, 2100: {23.7, 38}, 2039: {34.8, 32.1}, 29903: {-6.3, 53.3}, 4277: {-1.5, 52.5},
	} {
		name := fmt.Sprint("EPSG:", code)
		cmd := exec.CommandContext(t.Context(), transform, "-s_srs", "EPSG:4326", "-t_srs", name, "-output_xy")
		cmd.Stdin = strings.NewReader(fmt.Sprintln(at[0], at[1]))
		out, err := cmd.Output()
		var there orb.Point
		if _, scanErr := fmt.Sscan(string(out), &there[0], &there[1]); err != nil || scanErr != nil {
			t.Fatalf("%s: %v: %s", name, err, out)
		}
		out, err = exec.CommandContext(t.Context(), describe, "-o", "wkt_all", "--single-line", name).Output()
		texts := regexp.MustCompile(`[A-Z]+\[.*`).FindAllString(string(out), -1)
		if err != nil || len(texts) < 3 {
			t.Fatalf("%s: %v: %s", name, err, out)
		}
		for _, text := range append(texts, name) {
			p := mustParse(t, text)
			if off := Distance(p.Inverse(there), at); !(off < 2 || off < 5 && p.Caveat() != "") {
				t.Errorf("%.1f m off by %s", off, text)
			}
		}
	}
}

func TestEveryListedSystemIsReadOrRefusedByName(t *testing.T) {
	for line := range strings.Lines(systemTable) {
		if line[0] == '#' {
			continue
		}
		_, datum, _ := strings.Cut(strings.Fields(line)[0], ":")
		_, projection, _ := strings.Cut(line, "+")
		d := split(projection + " +datum=" + datum)
		s := d.system()
		if d.err != nil {
			if !strings.Contains(d.err.Error(), "not supported") {
				t.Errorf("%s: %v", d.text, d.err)
			}
			continue
		}
		// A datum's shift undoes itself only near its own country.
		s.shift = nil
		at := orb.Point{wrap(s.lon0 + 0.5), 5}
		if back := s.Inverse(s.Forward(at)); !(Distance(back, at) < 0.01) {
			t.Errorf("%s: %v comes back as %v", d.text, at, back)
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	for name, want := range map[string]string{
		"!":         "no EPSG code",
		"EPSG:1234": "EPSG:1234 is not built in",
		"EPSG:5514": `"krovak" is not supported`,
		strings.Replace(esriFeet, "Lambert_Conformal_Conic", "Cassini", 1):    `"Cassini" is not supported`,
		strings.Replace(esriFeet, "False_Northing\",0", "Height\",9", 1):      `"Height" is not supported`,
		`GEOGCS["Old",DATUM["D_Lost",SPHEROID["Bessel",6377397.155,299.15]]]`: `"D_Lost" is not known`,
		`LOCAL_CS["Site grid",UNIT["metre",1]]`:                               `"Site grid" has no place on Earth`,
		esriFeet[:200]:                                                        "cut off",
		"utm:61N":                                                             "+zone=61",
		"+proj=utm":                                                           "needs a +zone",
		"+proj=tmerc +axis=wsu":                                               "+axis=wsu",
		"+proj=tmerc +pm=paris":                                               "+pm=paris",
		"+proj=tmerc +k=NaN":                                                  "+k=NaN",
		"+proj=tmerc +ellps=moon":                                             `"moon" is not known`,
		"+proj=tmerc +towgs84=1,2":                                            "three or seven",
		"+proj=lcc +lat_1=30 +lat_2=-30":                                      "no plane",
		"+proj=tmerc +units=furlong":                                          "furlong",
	} {
		if _, err := Parse(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}

func TestCaveatsOwnUpToDatums(t *testing.T) {
	for name, want := range map[string]string{
		"EPSG:25832":                         "",
		"EPSG:3857":                          "",
		"EPSG:27700":                         "several metres",
		"+proj=tmerc +lon_0=9 +ellps=bessel": "hundreds of metres",
	} {
		if got := mustParse(t, name).Caveat(); !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("%s: caveat %q, want %q", name, got, want)
		}
	}
	if !Geographic(mustParse(t, "urn:ogc:def:crs:OGC:1.3:CRS84")) || Geographic(mustParse(t, "3857")) {
		t.Error("degrees and metres are not told apart")
	}
}

func TestLocalIsTrueToSize(t *testing.T) {
	for name, box := range map[string][4]float64{
		"antimeridian": {179.2, -17.2, -179.4, -16.2},
		"south":        {-51.4, -30.3, -51, -29.9},
		"70 north":     {14, 69, 28, 71},
		"a country":    {6, 47, 15, 55},
	} {
		bound := Box(box)
		plane := mustParse(t, Local(bound).String())
		for _, at := range bound.ToRing() {
			from := plane.Forward(at)
			for _, step := range []orb.Point{{400, 0}, {0, 400}} {
				to := plane.Inverse(orb.Point{from[0] + step[0], from[1] + step[1]})
				if ground := Distance(at, to); !(396 < ground && ground < 400.001) || !OnEarth(to) {
					t.Errorf("%s: 400 m from %v is %v, %.3f m away", name, at, to, ground)
				}
			}
		}
	}
}

func TestDistance(t *testing.T) {
	for _, c := range []struct {
		a, b            orb.Point
		want, tolerance float64
	}{
		{orb.Point{179.95, 0}, orb.Point{-179.95, 0}, 11131.95, 1e-6},
		{orb.Point{10, 44.95}, orb.Point{10, 45.05}, 11113.18, 1e-5},
		{orb.Point{0, 0}, orb.Point{0, 90}, 10001965.7, 6e-3},
	} {
		if got := Distance(c.a, c.b); math.Abs(got/c.want-1) > c.tolerance {
			t.Errorf("%v to %v is %.2f m, want %.2f", c.a, c.b, got, c.want)
		}
	}
}

func TestExtentCrossesTheAntimeridian(t *testing.T) {
	var e Extent
	e.Add(orb.Point{-179.5, -16})
	e.Add(orb.Point{179.5, -17})
	if got := BoxText(e.Bound()); got != "179.5000,-17.0000,-179.5000,-16.0000" {
		t.Errorf("the box is %s", got)
	}
	if !Overlap(e.Bound(), Box([4]float64{-179.9, -18, -170, 0})) || Overlap(e.Bound(), Box([4]float64{0, -18, 10, 0})) {
		t.Error("overlap is wrong across the antimeridian")
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{esriFeet, "utm:29N", "EPSG:27700", "+proj=lcc +lat_1=40 +lat_2=45 +units=us-ft", "+proj=merc +a=6378137 +b=6378137 +nadgrids=@null"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, name string) {
		p, err := Parse(name)
		if err != nil {
			return
		}
		p.Inverse(p.Forward(orb.Point{10, 50}))
		if _, err := Parse(p.String()); err != nil {
			t.Errorf("%q does not read back: %v", p, err)
		}
	})
}

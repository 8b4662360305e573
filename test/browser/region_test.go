package browser

import (
	"encoding/csv"
	"net/url"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
)

const (
	markupName  = "</script><b>"
	formulaName = "=1+1"
)

// oddTown has two streets and two lines, one of each with each odd name.
var oddTown = map[string]string{
	"town.osm": `<osm version="0.6">
<node id="1" lat="50" lon="10"/><node id="2" lat="50" lon="10.02"/><node id="3" lat="50.02" lon="10"/><node id="4" lat="50.02" lon="10.02"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/><tag k="name" v="&lt;/script&gt;&lt;b&gt;"/></way>
<way id="2"><nd ref="3"/><nd ref="4"/><tag k="highway" v="primary"/><tag k="name" v="=1+1"/></way>
</osm>`,
	"broken.osm":              "not a map",
	"feed/agency.txt":         "agency_name,agency_url,agency_timezone\nOdd,https://example.org,Europe/Berlin\n",
	"feed/calendar_dates.txt": "service_id,date,exception_type\nday,20260105,1\n",
	"feed/routes.txt":         "route_id,route_short_name,route_type\nsouth,</script><b>,3\nnorth,=1+1,3\n",
	"feed/trips.txt":          "route_id,service_id,trip_id\nsouth,day,</script><b>\nnorth,day,=1+1\n",
	"feed/stops.txt":          "stop_id,stop_name,stop_lat,stop_lon\n1,a,50,10\n2,b,50,10.02\n3,c,50.02,10\n4,d,50.02,10.02\n",
	"feed/stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n" +
		"</script><b>,08:00:00,08:00:00,1,1\n</script><b>,08:10:00,08:10:00,2,2\n=1+1,08:00:00,08:00:00,3,1\n=1+1,08:10:00,08:10:00,4,2\n",
	"region.yaml": `defaults: {budget: 200, max-controllable: 0}
cities:
  - {name: "</script><b>", osm: town.osm, gtfs: feed}
  - {name: "=1+1", osm: town.osm, gtfs: feed}
  - {name: "São #1", osm: broken.osm}
scenarios:
  - {name: poles, max-transit: 0}
  - {name: "50% buses", max-static: 0}
`,
}

// cells returns every cell of a CSV file, and wants none to be a formula.
func cells(t *testing.T, path ...string) []string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(read(t, path...), "\ufeff"))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	all := slices.Concat(rows...)
	if i := slices.IndexFunc(all, func(cell string) bool { return strings.HasPrefix(cell, "=") }); i >= 0 {
		t.Errorf("%s holds the formula %s", filepath.Join(path...), all[i])
	}
	return all
}

func wantOddNames(t *testing.T, where string, cells []string) {
	t.Helper()
	if !slices.Contains(cells, markupName) || !slices.Contains(cells, "'"+formulaName) {
		t.Errorf("%s lacks one of the names: %q", where, cells)
	}
}

// follow opens each report that the open page links to, checks it and the score beside its link
// against its plan.json, and then calls more.
func (b *tab) follow(reports int, more func(dir string)) {
	b.Helper()
	links, scores := b.all(`a[href$="report.html"]`, "href"), b.all("td data", "value")
	if len(links) != reports || len(scores) != reports {
		b.Fatalf("%d links and %d scores, want %d", len(links), len(scores), reports)
	}
	for i, link := range links {
		address, err := url.Parse(link)
		if err != nil {
			b.Fatal(err)
		}
		dir := filepath.Dir(address.Path)
		plan := readPlan(b.T, dir)
		if score, _ := strconv.ParseFloat(scores[i], 64); score != plan.NSTC {
			b.Errorf("%s is listed with %v, and its plan.json has %v", link, score, plan.NSTC)
		}
		b.do(chromedp.Navigate(link))
		b.wantFigures(plan)
		more(dir)
	}
}

func TestRegionWithOddNamesAndAFailure(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, oddTown)
	rsuplan(t, dir, 3, "plan", "region.yaml", "--out", "out")
	wantOddNames(t, "summary.csv", cells(t, dir, "out", "summary.csv"))

	b := newTab(t)
	b.open(dir, "out", "index.html")
	if names := b.all("#cities h3", "textContent"); !slices.Equal(names, []string{markupName, formulaName, "São #1"}) {
		t.Errorf("the cities are %q", names)
	}
	b.wantText("#failures", "São #1", "broken.osm")
	b.wantToFitAPhone()
	b.follow(4, func(planDir string) {
		if title := b.text("h1"); title != markupName && title != formulaName {
			t.Errorf("the report is titled %q", title)
		}
		b.wantText("#shopping", markupName, formulaName)
		plan := readPlan(t, planDir)
		if len(plan.Transit) > 0 {
			evaluate[bool](b, `document.querySelectorAll("details").forEach((d) => d.open = true), true`)
			b.do(chromedp.Poll[chromedp.Void](`document.querySelectorAll(".schedule").length === 2`))
			b.wantText(".schedule", markupName, formulaName)
		}
		if out := wantLayers(t, planDir, len(plan.Static)+len(plan.Transit)); !strings.Contains(out, "= "+markupName) {
			t.Errorf("the layers lack the name:\n%s", out)
		}

		export := t.TempDir()
		rsuplan(t, dir, 0, "export", "--osm", "town.osm", "--gtfs", "feed", "--plan", filepath.Join(planDir, "plan.json"), "--format", "csv", "--out", export)
		tables, _ := filepath.Glob(filepath.Join(export, "*.csv"))
		var exported []string
		for _, table := range tables {
			exported = append(exported, cells(t, table)...)
		}
		wantOddNames(t, "the export", exported)
	})
}

func TestSweepReport(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, oddTown)
	rsuplan(t, dir, 0, "sweep", "--osm", "town.osm", "--vary", "budget=20,200,400", "--out", "out")
	b := newTab(t)
	b.open(dir, "out", "report.html")
	b.wantText("main", "More money stops paying at a budget of 200")
	b.wantToFitAPhone()
	b.follow(3, func(string) {})
}

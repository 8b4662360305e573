package browser

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"rsuplan/internal/output/report"
	"rsuplan/internal/testkit"
	"rsuplan/internal/testkit/block"
)

// The test city's pole is shown at 280 pixels to its range of 150 m.
const pixelsAMeter = 280.0 / 150

// colourAt returns a canvas's red, green, blue and alpha, some metres east and north of the map's middle.
func (b *tab) colourAt(canvas string, east, north float64) string {
	b.Helper()
	return evaluate[string](b, fmt.Sprintf(`{ const from = document.querySelector(%q), scale = from.width / from.clientWidth;
		const pen = new OffscreenCanvas(1, 1).getContext("2d");
		pen.drawImage(from, -Math.round(from.width / 2 + %f * scale), -Math.round(from.height / 2 - %f * scale));
		pen.getImageData(0, 0, 1, 1).data.join() }`, canvas, east*pixelsAMeter, north*pixelsAMeter))
}

func TestStreetMapAndRouteSheet(t *testing.T) {
	testkit.Full(t)
	c, plan, dir := block.City(), block.Plan(), t.TempDir()
	// A smaller map would be shown whole, and larger than pixelsAMeter says.
	c.Network.Points[7][1] = 900
	c.Describe(plan)
	files, err := report.Render(report.Input{City: c, Plan: plan})
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range files {
		write(t, dir, map[string]string{file.Name: string(file.Data)})
	}
	wantLayers(t, dir, 3)
	b := newTab(t)
	b.open(dir, "report.html")
	b.wantFigures(plan)

	b.do(chromedp.Click(chromedp.CSS(".list.static tbody button")))
	b.wantText("#selection", "S1", "High Street / Back Lane")
	const served, building, blank = "12,155,116,255", "220,217,210,255", "0,0,0,0"
	for what, test := range map[string]struct {
		canvas      string
		east, north float64
		want        string
	}{
		"the street in sight":            {"#cover", 120, 0, served},
		"the street out of range":        {"#cover", 180, 0, blank},
		"the street behind the building": {"#cover", 100, 100, blank},
		"the building":                   {"#ground", 100, 50, building},
		"the building's shadow":          {"#markers", 90, 90, blank},
		"open ground beyond the range":   {"#markers", -160, 0, blank},
	} {
		if got := b.colourAt(test.canvas, test.east, test.north); got != test.want {
			t.Errorf("%s is %s on %s, want %s", what, got, test.canvas, test.want)
		}
	}
	// The signal gets a few metres past the near wall.
	for _, lit := range [][2]float64{{-90, -90}, {140, 5}, {25, 25}} {
		if b.colourAt("#markers", lit[0], lit[1]) == blank {
			t.Errorf("%v is not shown in reach", lit)
		}
	}
	b.wantRepaint("#ground", "hiding the buildings", chromedp.Click(chromedp.CSS(`input[name="buildings"]`)))

	b.do(chromedp.Focus(chromedp.CSS("#time")), chromedp.KeyEvent(kb.Home))
	x, y := b.mapCenter()
	b.do(chromedp.MouseEvent("mouseMoved", x+100*pixelsAMeter, y-100*pixelsAMeter))
	b.wantText("#tip", "Back Lane", "0.00090, 10.00090", "Covered from 07:00 to 07:01 by", "C1")
	b.do(chromedp.KeyEvent(kb.End))
	b.wantText("#tip", "Not covered from 07:09 to 07:10")
	b.wantRepaint("#lines", "showing all routes", chromedp.Click(chromedp.CSS(`input[name="routes"]`)))

	b.do(chromedp.Click(chromedp.CSS(".list.controllable summary")), chromedp.WaitReady(chromedp.CSS(".list.controllable .schedule")))
	rows := b.all(".list.controllable .schedule tbody tr", "innerText")
	for i, row := range rows {
		rows[i] = strings.Join(strings.Fields(row), " ")
	}
	want := []string{
		"Start at High Street 0.00000, 10.00000",
		"A loop of 0.6 km in 1 min, driven 3 times Laps set off at 07:00:00, 07:01:00, 07:02:30",
		"+00:00 +00:20 High Street 0.20 0.00000, 10.00180",
		"+00:20 +01:00 Back Lane 0.40 0.00000, 10.00000",
		"Once: 0.4 km in 1 min Sets off at 07:03:30",
		"07:03:30 07:04:00 High Street 0.30 0.00000, 10.00269",
		"07:04:00 07:04:30 Wait",
		"07:04:30 07:04:40 Turn back: High Street 0.10 0.00000, 10.00180",
		"End at High Street 0.00000, 10.00180; at 07:04:40",
	}
	if !slices.Equal(rows, want) {
		t.Errorf("the sheet reads:\n%s", strings.Join(rows, "\n"))
	}
	b.wantToFitAPhone()
}

func TestPortoReportOnStreets(t *testing.T) {
	dir := t.TempDir()
	rsuplan(t, dir, 0, "plan", "--model", "streets", "--osm", testkit.Path(t, "data", "porto", "porto_portugal.osm.pbf"),
		"--gtfs", testkit.Path(t, "data", "porto", "gtfs_stcp.zip"), "--date", "2023-09-12",
		"--budget", "330", "--cost-transit", "3", "--max-controllable", "0", "--window", "15m", "--effort", "fast", "--out", ".")
	if size := len(read(t, dir, "report.html")); size >= 10e6 {
		t.Errorf("the report takes %d bytes", size)
	}
	b := newTab(t)
	b.open(dir, "report.html")
	b.wantFigures(readPlan(t, dir))

	// A move slides the picture that is there, and the city is painted again only when the camera rests.
	slid := evaluate[string](b, `new Promise((done) => {
		document.querySelector("#map").dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowLeft"}));
		requestAnimationFrame(() => done(document.querySelector("#ground").style.transform)) })`)
	if !strings.HasPrefix(slid, "translate(60px") {
		t.Errorf("after a step of 60 pixels the picture is at %q", slid)
	}
	b.do(chromedp.Poll[chromedp.Void](`document.querySelector("#ground").style.transform === ""`))
}

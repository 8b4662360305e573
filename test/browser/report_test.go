package browser

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"rsuplan/internal/testkit"
	"rsuplan/model"
)

// wantFigures wants the open report to show what plan.json says.
func (b *tab) wantFigures(plan *model.Plan) {
	b.Helper()
	for selector, want := range map[string]float64{
		"#nstc": plan.NSTC, "#nstc-bound": plan.NSTCBound, "#cost": plan.Cost, "#static-count": float64(len(plan.Static)),
		"#transit-count": float64(len(plan.Transit)), "#controllable-count": float64(len(plan.Controllable)),
	} {
		if exact, err := strconv.ParseFloat(b.all(selector, "value")[0], 64); err != nil || exact != want {
			b.Errorf("%s holds %v, and plan.json %v", selector, exact, want)
		}
		b.wantShown(b.text(selector), want)
	}
	var adds []float64
	for _, unit := range plan.Static {
		adds = append(adds, unit.Adds)
		b.wantText(".list.static", unit.Street)
	}
	for _, unit := range plan.Transit {
		adds = append(adds, unit.Adds)
	}
	for _, unit := range plan.Controllable {
		adds = append(adds, unit.Adds)
	}
	shown := b.all(".adds", "textContent")
	if len(shown) != len(adds) {
		b.Fatalf("the shopping list has %d units, and plan.json %d", len(shown), len(adds))
	}
	for i := range adds {
		b.wantShown(shown[i], adds[i])
	}
	for i, other := range plan.Alternatives {
		// A plan of one kind stands in for that kind's alternative.
		if figures := b.all("#strategies .figure", "textContent"); figures[i+1] != figures[0] {
			b.wantShown(figures[i+1], other.NSTC)
		}
	}
}

// wantShown wants a figure to be right to its last digit.
func (b *tab) wantShown(text string, want float64) {
	b.Helper()
	digits, isShare := strings.CutSuffix(strings.ReplaceAll(text, ",", ""), "%")
	if isShare {
		want *= 100
	}
	_, decimals, _ := strings.Cut(digits, ".")
	if got, err := strconv.ParseFloat(digits, 64); err != nil || math.Abs(got-want) >= math.Pow10(-len(decimals)) {
		b.Errorf("the page shows %q for %v", text, want)
	}
}

// wantLayers wants GDAL to read a number of features from plan.geojson, and returns what it printed.
func wantLayers(t *testing.T, dir string, features int) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), testkit.Program(t, "ogrinfo"), "-ro", "-al", "-geom=SUMMARY", filepath.Join(dir, "plan.geojson")).CombinedOutput()
	if err != nil || !bytes.Contains(out, fmt.Appendf(nil, "Feature Count: %d\n", features)) || bytes.Contains(out, []byte("Warning")) {
		t.Errorf("ogrinfo should find %d features: %v\n%s", features, err, out)
	}
	return string(out)
}

func TestPortoReport(t *testing.T) {
	dir := t.TempDir()
	rsuplan(t, dir, 0, "plan", "--osm", testkit.Path(t, "data", "porto", "porto_portugal.osm.pbf"),
		"--gtfs", testkit.Path(t, "data", "porto", "gtfs_stcp.zip"), "--date", "2023-09-12",
		"--budget", "330", "--cost-transit", "3", "--window", "15m", "--effort", "fast", "--out", ".")
	plan := readPlan(t, dir)
	if size := len(read(t, dir, "report.html")); size >= 5e6 {
		t.Errorf("the report takes %d bytes", size)
	}
	if out := wantLayers(t, dir, len(plan.Static)+len(plan.Transit)+len(plan.Controllable)); !strings.Contains(out, "Extent: (-8.") {
		t.Errorf("the layers are not in Porto:\n%s", out)
	}

	b := newTab(t)
	b.open(dir, "report.html")
	b.wantFigures(plan)
	b.wantText("#map", "© OpenStreetMap contributors")

	b.wantRepaint("#ground", "the slider", chromedp.Focus(chromedp.CSS("#time")), chromedp.KeyEvent(kb.Home))
	b.wantRepaint("#markers", "one step of the slider", chromedp.KeyEvent(kb.ArrowRight))
	b.wantText(".player", "00:01", "covered from 00:00 to 00:15")
	b.do(chromedp.KeyEvent(kb.End))
	b.wantText(".player", "23:59", "covered from 23:45 to 24:00")
	b.wantToFitAPhone()
}

func TestMapAndShoppingList(t *testing.T) {
	dir := t.TempDir()
	rsuplan(t, dir, 0, "demo", "--out", ".")
	rsuplan(t, dir, 0, "plan", "--osm", "town.osm", "--gtfs", "gtfs.zip", "--budget", "200", "--window", "15m",
		"--cost-transit", "3", "--max-transit", "6", "--max-controllable", "2", "--effort", "fast", "--out", ".")
	plan := readPlan(t, dir)
	b := newTab(t)
	b.open(dir, "report.html")
	b.wantFigures(plan)

	x, y := b.mapCenter()
	b.wantRepaint("#lines", "zooming", chromedp.Click(chromedp.CSS("#zoom-in")))
	b.wantRepaint("#lines", "dragging", chromedp.DragAndDropXY(x, y, x+80, y+40))
	b.wantRepaint("#lines", "an arrow key", chromedp.Focus(chromedp.CSS("#map")), chromedp.KeyEvent(kb.ArrowLeft))
	b.wantRepaint("#lines", "hiding the roads", chromedp.Click(chromedp.CSS(`input[name="roads"]`)))

	// The script decodes places by itself, so its tip checks the packed data against plan.json.
	site := plan.Static[0]
	b.do(chromedp.Click(chromedp.CSS(".list.static tbody button")))
	b.wantText("#selection", "S1", site.Street)
	x, y = b.mapCenter()
	b.do(chromedp.MouseEvent("mouseMoved", x, y))
	b.wantText("#tip", site.Street, "Covered from", "S1")
	var lat, lon float64
	if _, err := fmt.Sscanf(b.all("#tip small", "textContent")[0], "%f, %f", &lat, &lon); err != nil || math.Hypot(lon-site.Center[0], lat-site.Center[1]) > 1e-5 {
		t.Errorf("the tip puts S1 at %v, %v, and plan.json at %v", lon, lat, *site.Center)
	}

	b.do(chromedp.Click(chromedp.CSS(".list.transit summary")), chromedp.WaitReady(chromedp.CSS(".list.transit .schedule")))
	if trips := b.all(".list.transit .schedule td:last-child", "textContent"); !slices.Equal(trips, plan.Transit[0].Trips) {
		t.Errorf("T1 runs %v on the page, and %v in plan.json", trips, plan.Transit[0].Trips)
	}
	b.do(chromedp.Click(chromedp.CSS(".list.controllable summary")), chromedp.WaitReady(chromedp.CSS(".list.controllable .schedule")))
	var arrivals []string
	for _, visit := range plan.Controllable[0].Visits {
		arrivals = append(arrivals, fmt.Sprintf("%02d:%02d", visit.First/60, visit.First%60))
	}
	if got := b.all(".list.controllable .schedule td:first-child", "textContent"); !slices.Equal(got, arrivals) {
		t.Errorf("C1 arrives at %v on the page, and at %v in plan.json", got, arrivals)
	}
	b.wantToFitAPhone()

	b.do(chromedp.EmulateViewport(360, 740, chromedp.EmulateMobile, chromedp.EmulateTouch), chromedp.Click(chromedp.CSS("#zoom-fit")))
	x, y = b.mapCenter()
	b.wantRepaint("#lines", "a pinch", pinch(x, y))
	b.do(chromedp.TapXY(x, y))
	b.wantText("#tip", "Traffic:")

	before := b.text("#clock")
	b.do(chromedp.Click(chromedp.CSS("#play")), chromedp.Poll[chromedp.Void](fmt.Sprintf(`document.querySelector("#clock").textContent !== %q`, before)), chromedp.Click(chromedp.CSS("#play")))

	if _, err := chromedp.Run(b.ctx, chromedp.PrintToPDF(chromedp.PDFPageRanges("1"))); err != nil {
		t.Fatal(err)
	}
	if colors := evaluate[int](b, `new Set(new Uint32Array(document.querySelector("#paper").getContext("2d").getImageData(0, 0, 1800, 1280).data.buffer)).size`); colors < 100 {
		t.Errorf("the printed map has %d colours", colors)
	}
}

// pinch spreads two fingers from a point.
func pinch(x, y float64) chromedp.Action[chromedp.Void] {
	return chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		for i, kind := range []input.DispatchTouchEventType{"touchStart", "touchMove", "touchMove", "touchEnd"} {
			fingers := []*input.TouchPoint{}
			if reach := float64(20 * (i + 1)); kind != "touchEnd" {
				fingers = append(fingers, &input.TouchPoint{X: x - reach, Y: y}, &input.TouchPoint{X: x + reach, Y: y})
			}
			if _, err := chromedp.Call(ctx, input.DispatchTouchEvent, input.DispatchTouchEventParams{Type: kind, TouchPoints: fingers}); err != nil {
				return err
			}
		}
		return nil
	})
}

func TestReportsWithLittleToShow(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, map[string]string{"bare.json": `{"format": "rsuplan-instance/1", "slots": 1, "slot_seconds": 30,
		"cells": [[-5, 70000]], "weights": {"period_slots": 1, "values": [[2]]}}`})
	rsuplan(t, dir, 0, "plan", "--instance", "bare.json", "--budget", "10", "--out", "one")
	rsuplan(t, dir, 0, "plan", "--instance", "bare.json", "--budget", "1", "--out", "none")
	wantLayers(t, filepath.Join(dir, "one"), 0)
	b := newTab(t)
	for _, out := range []string{"one", "none"} {
		b.open(dir, out, "report.html")
		b.wantFigures(readPlan(t, filepath.Join(dir, out)))
		b.do(chromedp.MouseClickXY(b.mapCenter()))
		b.wantText("#tip", "Cell 0", "-5, 70000", "at 00:00:00")
	}
}

// The other tests pass by hearing nothing, so this one shows that there is something to hear.
func TestThePolicyStopsWhatIsNotThePagesOwn(t *testing.T) {
	dir := t.TempDir()
	rsuplan(t, dir, 0, "demo", "--out", ".")
	write(t, dir, map[string]string{"altered.html": strings.Replace(read(t, dir, "report.html"), "<main>",
		`<main><script>document.title = "ran"</script><img src="plan.json">`, 1)})
	b := newTab(t)
	b.open(dir, "altered.html")
	if evaluate[string](b, "document.title") == "ran" {
		t.Error("a foreign script ran")
	}
	if faults := fmt.Sprint(b.takeFaults()); !strings.Contains(faults, "script-src") || !strings.Contains(faults, "img-src") {
		t.Errorf("the browser reported: %s", faults)
	}
}

func write(t *testing.T, dir string, files map[string]string) {
	t.Helper()
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

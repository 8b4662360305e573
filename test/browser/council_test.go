package browser

import (
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"rsuplan/internal/output/report"
)

func TestPhasesZonesAndUpkeepOnThePage(t *testing.T) {
	dir := t.TempDir()
	rsuplan(t, dir, 0, "demo", "--out", ".")
	const hostile = `<img src=x onerror=alert(1)></script>`
	write(t, dir, map[string]string{"districts.geojson": strings.Replace(read(t, dir, "districts.geojson"), "Larkhill", hostile, 1)})
	for _, model := range []string{"cells", "streets"} {
		rsuplan(t, dir, 0, strings.Fields("plan --osm town.osm --gtfs gtfs.zip --window 15m --effort fast --budget 150 --max-controllable 0 --phases 40,90 --years 5 "+
			"--upkeep-transit 0.4 --priority priority.csv --districts districts.geojson --min-district-coverage 5% --model "+model+" --out "+model)...)
		plan, b := readPlan(t, dir+"/"+model), newTab(t)
		b.open(dir, model, "report.html")
		b.wantText("#plain-nstc", report.Percent(*plan.PlainNSTC))
		b.wantText("#phases", report.Percent(plan.Phases[0].NSTC), report.Percent(plan.Phases[1].NSTC))
		b.wantText("#districts", hostile, "floor of 5.00%", report.Percent(plan.Districts[0].NSTC))
		b.wantText("#lifetime", "5 years", report.Money(2*float64(len(plan.Transit))))
		for _, layer := range []string{"priority", "districts"} {
			b.wantRepaint("#lines", "hiding the "+layer, chromedp.Click(chromedp.CSS("input[name="+layer+"]")))
		}
		whole := b.text("#covered")
		b.wantRepaint("#markers", "picking the first phase", chromedp.Click(chromedp.CSS("#phases button")))
		if b.text("#covered") == whole || !slices.Equal(b.all("#phase", "value"), []string{"After phase 1"}) {
			t.Errorf("%s: after the first phase the map shows %s, with %s", model, b.all("#phase", "value"), b.text("#covered"))
		}
		b.wantToFitAPhone()
	}
}

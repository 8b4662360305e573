package e2e

import (
	"fmt"
	"strings"
	"testing"
)

type trafficLayer struct {
	Features []struct {
		Geometry   struct{ Coordinates [][2]float64 }
		Properties struct {
			Way      string
			Daily    float64
			Measured bool
		}
	}
}

func TestTrafficKeepsCountsAndTheReportGivesItsError(t *testing.T) {
	t.Parallel()
	u := inTown(t)
	const roads = " --osm town/town.osm"
	if r := u.run("traffic --out plain.geojson" + roads); strings.Contains(r.stderr, "warning") {
		t.Errorf("a map alone gives warnings:\n%s", r.stderr)
	}
	plain := decode[trafficLayer](t, u.read("plain.geojson")).Features

	// Every so many of the longer lines is counted at three times its estimate.
	counts, want := "lon,lat,aadt\n", map[int]float64{}
	for i := 0; i < len(plain); i += len(plain) / 60 {
		if line := plain[i].Geometry.Coordinates; len(line) > 2 {
			want[i] = 3 * plain[i].Properties.Daily
			counts += fmt.Sprintf("%.7f,%.7f,%g\n", line[1][0], line[1][1], want[i])
		}
	}
	u.write("counts.csv", counts)
	type summary struct {
		Error   float64 `json:"median_error"`
		LeftOut int     `json:"counts_left_out"`
	}
	got := decode[summary](t, u.run("traffic --json --counts counts.csv --out counted.geojson"+roads).stdout)
	if got.LeftOut < 10 || got.Error > 0.25 {
		t.Errorf("of %d counts: %+v", len(want), got)
	}
	kept, raised := 0, 0
	for i, f := range decode[trafficLayer](t, u.read("counted.geojson")).Features {
		if p := f.Properties; p.Measured && p.Daily == want[i] && p.Way == plain[i].Properties.Way {
			kept++
		} else if p.Daily > 1.5*plain[i].Properties.Daily {
			raised++
		}
	}
	if kept < len(want)*3/4 || raised < len(plain)*3/4 {
		t.Errorf("%d of %d counts are kept, and %d of %d lines raised", kept, len(want), raised, len(plain))
	}

	const poles = "plan --budget 30 --max-controllable 0 --effort fast --slot 1h --buildings none" + roads
	u.run(poles + " --model streets --counts counts.csv --out streets")
	contains(t, u.read("streets/report.html"), "Estimate against count", "Which units stay", "Where to count next", fmt.Sprintf(">%.0f%%</b>", 100*got.Error))
	cells := strings.Replace(poles, " --buildings none", "", 1)
	u.run(cells + " --traffic network --out network")
	contains(t, u.read("network/report.html"), "No road is counted", "Which units stay")
	u.run(cells + " --out classes")
	if strings.Contains(u.read("classes/report.html"), `id="traffic"`) {
		t.Error("a plan by classes shows the network's error")
	}
}

package layers

import (
	"math"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/config"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
	"rsuplan/internal/testkit"
)

// The totals were added up from the files' rows with awk and Python, and the projected point is GDAL's.
func TestPublishedCountsAreReadOrRefused(t *testing.T) {
	const helsinki = "helsinki/counts/hki_liikennemaarat.csv"
	for _, c := range []struct {
		why, file, crs string
		// notes are parts of the notes, or of the refusal if places is 0.
		notes  []string
		places int
		at     orb.Point
		total  float64
	}{
		{"its coordinates are ETRS-GK25, and the file does not say so", helsinki, "", []string{"projected", "--counts-crs"}, 0, orb.Point{}, 0},
		{
			"autot is the sum of the classes; hours and quarters of two directions, in the last of four years; one place has only zeros", helsinki, "EPSG:3879",
			[]string{`"autot"`, `"aika"`, `"suunta"`, "the latest is used: 2014", "count of 0"}, 53, orb.Point{24.899615, 60.162385}, 16269,
		},
		{
			"a junction has a count on each side, either of which may be null", "san-francisco-partial/counts/Traffic_Volumes_AADT.geojson", "",
			[]string{"the mean of the columns AHEAD_AADT, BACK_AADT", "no count is given; skipped (10 times"}, 6793, orb.Point{-122.40127, 37.72353}, 209000,
		},
		{
			"all_motor_vehicles among 13 counts, degrees beside the national grid, and 180 counters that shift over 21 years", "formats/uk-dft-aadf/dft_aadf_local_authority_id_129.csv", "",
			[]string{`"all_motor_vehicles"`, "each place's latest"}, 180, orb.Point{-0.24577, 52.56592}, 8766,
		},
	} {
		t.Run(c.why, func(t *testing.T) {
			files := []source.File{{Name: "counts", Path: testkit.Path(t, "data", c.file)}}
			data, err := Read(t.Context(), source.Request{Files: files, CRS: c.crs, Limits: config.DefaultLimits()})
			result, notes := outcome(t, data, err)
			for _, part := range c.notes {
				if !strings.Contains(notes, part) {
					t.Errorf("no note has %q:\n%s", part, notes)
				}
			}
			if refused := result == "refused"; refused != (c.places == 0) {
				t.Fatalf("refused: %t\n%s", refused, notes)
			} else if refused {
				return
			}
			total := 0.0
			for _, traffic := range data.Traffic {
				if geo.Distance(traffic.Line[0], c.at) < 2 {
					total += traffic.Daily
					for _, in := range traffic.Intervals {
						total += in.Value
					}
				}
			}
			if math.Abs(total-c.total) > 1e-6 || !strings.Contains(notes, " at "+textio.Count(c.places, "place")) {
				t.Errorf("%v vehicles a day at %v, want %v, among %d places\n%s", total, c.at, c.total, c.places, notes)
			}
		})
	}
}

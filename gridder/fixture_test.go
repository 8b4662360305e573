package gridder

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
)

// cellSide is a cell's side at the default range.
const cellSide = 424.26

// home is the plane that a small map around 10° E, 50° N is gridded in.
var home = geo.Local(orb.Point{10, 50}.Bound())

// at returns the longitude and latitude of a point in cell sides. Whole numbers are cells' centres.
func at(x, y float64) orb.Point { return home.Inverse(orb.Point{x * cellSide, y * cellSide}) }

// through returns the line through pairs of x and y in cell sides.
func through(xy ...float64) (line orb.LineString) {
	for pair := range slices.Chunk(xy, 2) {
		line = append(line, at(pair[0], pair[1]))
	}
	return line
}

func box(west, south, east, north float64) orb.Polygon {
	return orb.Polygon{orb.Ring(through(west, south, east, south, east, north, west, north, west, south))}
}

func mapOf(roads ...source.Road) *source.Data {
	return &source.Data{Kind: source.KindOSM, Roads: roads}
}

// highStreet runs east through the centres of cells 0 to 4, and is estimated at 12,000 vehicles a day.
func highStreet() source.Road {
	return source.Road{Name: "High Street", Class: source.Primary, Line: through(0, 0, 4, 0)}
}

func build(t *testing.T, settings config.City, read ...*source.Data) *city.City {
	t.Helper()
	c, err := Build(t.Context(), settings, read)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func wantFault(t *testing.T, err error, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !fault.IsInput(err) || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v, want bad input that says %q", err, phrase)
		}
	}
}

func wantRefusal(t *testing.T, settings config.City, read []*source.Data, phrases ...string) {
	t.Helper()
	_, err := Build(t.Context(), settings, read)
	wantFault(t, err, phrases...)
}

func wantLine(t *testing.T, lines []string, phrase string) {
	t.Helper()
	if !strings.Contains(strings.Join(lines, "\n"), phrase) {
		t.Errorf("nothing says %q in %q", phrase, lines)
	}
}

func wantNear(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 2e-4*want) {
		t.Errorf("%s is %g, want %g", what, got, want)
	}
}

// driven returns a cell's weight over the slots from first up to end.
func driven(c *city.City, cell, first, end int) (sum float64) {
	w := c.Instance.Weights
	for slot := first; slot < end; slot++ {
		sum += w.Values[slot/w.PeriodSlots][cell]
	}
	return sum
}

func drivenAllDay(c *city.City, cell int) float64 { return driven(c, cell, 0, c.Instance.Slots) }

// shuttle is one bus whose trips all run along line. Its marks give seconds and cell sides.
func shuttle(kind source.Kind, line orb.LineString, marks []source.Mark, trips ...source.Trip) *source.Data {
	path := source.Path{Line: line, Meters: []float64{0}}
	for i := 1; i < len(line); i++ {
		path.Meters = append(path.Meters, path.Meters[i-1]+planar.Distance(home.Forward(line[i-1]), home.Forward(line[i])))
	}
	marks = slices.Clone(marks)
	for i := range marks {
		marks[i].Meters *= cellSide
	}
	return &source.Data{Kind: kind, Fleet: &source.Fleet{
		Departures: len(trips), ModesPresent: []string{"bus"}, Feeds: []source.Extent{{Name: "feed.zip", Bound: line.Bound()}},
		Paths: []source.Path{path}, Timings: [][]source.Mark{marks}, Vehicles: []source.Vehicle{{ID: "bus-1", Mode: "bus", Trips: trips}},
	}}
}

// steady passes a centre of High Street each minute.
var steady = []source.Mark{{}, {Seconds: 240, Meters: 4}}

func trafficOf(kind source.Kind, traffic ...source.Traffic) *source.Data {
	for i := range traffic {
		traffic[i].File = "traffic.csv"
	}
	return &source.Data{Kind: kind, Traffic: traffic}
}

func during(begin, end, value float64) source.Interval {
	return source.Interval{Span: source.Span{Begin: begin, End: end}, Value: value}
}

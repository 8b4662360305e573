package gridder

import (
	"bytes"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/paulmach/orb"

	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/geo"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
	"rsuplan/model"
)

func TestCellsLieOnlyWhereRoadsAre(t *testing.T) {
	c := build(t, config.DefaultCity(), mapOf(source.Road{Name: "Bend", Line: through(0, 0, 2, 0, 2, 1)}))
	in := c.Instance
	if !reflect.DeepEqual(in.Cells, [][2]int{{0, 0}, {1, 0}, {2, 0}, {2, 1}}) || !reflect.DeepEqual(in.Edges, [][2]int{{0, 1}, {1, 2}, {2, 3}}) {
		t.Errorf("cells %v, edges %v", in.Cells, in.Edges)
	}
	if in.CellMeters != cellSide || in.Slots != 1440 || geo.Distance(in.Centers[3], at(2, 1)) > 0.02 || c.Streets[3] != "Bend" || !c.FromOSM {
		t.Errorf("got %+v", c)
	}
	if want := (orb.LineString{{0.5, 0.5}, {2.5, 0.5}, {2.5, 1.5}}); !reflect.DeepEqual(c.Roads[0].Line, want) {
		t.Errorf("the road is drawn as %v", c.Roads[0].Line)
	}
}

// wantRoadsInRange checks points all along the roads against the cells' centres as published.
func wantRoadsInRange(t *testing.T, c *city.City, roads []source.Road, radioRange float64, steps int) {
	t.Helper()
	locator := c.Locator()
	for _, road := range roads {
		for i := 1; i < len(road.Line); i++ {
			a, b := road.Line[i-1], road.Line[i]
			b[0] = geo.Near(b[0], a[0])
			for step := range steps + 1 {
				p := flat.Between(a, b, float64(step)/float64(steps))
				cell, ok := locator.Serving(locator.FromLonLat(p))
				if !ok || geo.Distance(p, c.Instance.Centers[cell]) > radioRange {
					t.Fatalf("%v is in range of no cell's centre", p)
				}
			}
		}
	}
}

func TestEveryPointOfARoadIsInRangeAndCellsAreTrueToSize(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, middle := range map[string]orb.Point{
		"the equator": {0, 0}, "the antimeridian": {179.995, -16.8}, "the south": {-68.3, -54.8}, "70 north": {23.3, 70},
	} {
		t.Run(name, func(t *testing.T) {
			var roads []source.Road
			for range 30 {
				var road source.Road
				p := orb.Point{middle[0] + random.NormFloat64()/20, middle[1] + random.NormFloat64()/20}
				for range 8 {
					p = orb.Point{geo.Near(p[0]+random.NormFloat64()/200, 0), p[1] + random.NormFloat64()/200}
					road.Line = append(road.Line, p)
				}
				roads = append(roads, road)
			}
			settings := config.DefaultCity()
			settings.Range = 100 + 400*random.Float64()
			c := build(t, settings, mapOf(roads...))
			wantRoadsInRange(t, c, roads, settings.Range, 20)
			for _, edge := range c.Instance.Edges {
				if d := geo.Distance(c.Instance.Centers[edge[0]], c.Instance.Centers[edge[1]]); math.Abs(d/(settings.Range*math.Sqrt2)-1) > 0.001 {
					t.Fatalf("neighbours are %.2f m apart at a range of %.2f m", d, settings.Range)
				}
			}
		})
	}
}

func TestARoadThroughCornersStaysConnected(t *testing.T) {
	for _, end := range []orb.Point{{3, 3}, {-3, 3}, {3, -3}, {-3, -3}} {
		line := orb.LineString{{0, 0}, {end[0] * cellSide, end[1] * cellSide}}
		c := build(t, config.DefaultCity(), &source.Data{Kind: source.KindSUMO, Planar: true, Roads: []source.Road{{Line: line}}})
		// A staircase of seven cells has room for no cycle, so six edges join them all.
		if in := c.Instance; len(in.Cells) != 7 || len(in.Edges) != 6 || in.Centers != nil {
			t.Errorf("to %v: cells %v, edges %v", end, in.Cells, in.Edges)
		}
	}
}

func TestAdjacencyAndRoads(t *testing.T) {
	town := mapOf(highStreet(), source.Road{Class: source.Tertiary, Line: through(0, 1, 4, 1)}, source.Road{Class: source.Service, Line: through(0, 2, 4, 2)})
	for _, c := range []struct {
		roads, adjacency string
		cells, edges     int
	}{{"all", "roads", 15, 12}, {"all", "sides", 15, 22}, {"major", "roads", 10, 8}, {"primary", "sides", 5, 4}} {
		settings := config.DefaultCity()
		settings.Roads, settings.Adjacency = c.roads, c.adjacency
		if in := build(t, settings, town).Instance; len(in.Cells) != c.cells || len(in.Edges) != c.edges {
			t.Errorf("%+v: got %d cells and %d edges", c, len(in.Cells), len(in.Edges))
		}
	}
	apart := build(t, config.DefaultCity(), mapOf(source.Road{Line: through(0, 0, 0.1, 0)}, source.Road{Line: through(1, 0, 1.1, 0)}))
	if joined := apart.Instance.Joined(); len(joined) != 0 {
		t.Errorf("cells that no road joins have the edges %v", joined)
	}
}

func TestTheAreaCutsRoadsAtItsEdge(t *testing.T) {
	const perCell = 12000 * cellSide / 1000
	settings := config.DefaultCity()
	settings.BBox = &[4]float64{at(0.75, 0)[0], 49, at(3, 0)[0], 51}
	c := build(t, settings, mapOf(highStreet()))
	for cell, share := range []float64{0.75, 1, 0.5} {
		wantNear(t, "a cell in the box", drivenAllDay(c, cell), share*perCell)
	}

	holed := append(box(-1, -1, 3.25, 1), box(1.4, -0.5, 2.6, 0.5)[0])
	c = build(t, config.DefaultCity(), mapOf(highStreet()), &source.Data{Kind: source.KindBoundary, Boundary: orb.MultiPolygon{holed, box(-2, -2, 1, 2)}})
	if in := c.Instance; !reflect.DeepEqual(in.Cells, [][2]int{{0, 0}, {1, 0}, {3, 0}}) || len(in.Edges) != 1 {
		t.Fatalf("a boundary with a hole and an overlap gives cells %v and edges %v", in.Cells, in.Edges)
	}
	wantNear(t, "a cell in both polygons", drivenAllDay(c, 1), 0.9*perCell)

	settings.BBox = &[4]float64{179.99, -17, -179.99, -16}
	c = build(t, settings, mapOf(source.Road{Line: orb.LineString{{179.9, -16.5}, {-179.9, -16.5}}}))
	if n := len(c.Instance.Cells); n < 5 || n > 7 {
		t.Errorf("2.1 km across the antimeridian make %d cells", n)
	}
}

func TestStrayRoadsDoNotStretchTheGrid(t *testing.T) {
	spike := source.Road{Line: append(through(0, 0, 1, 0), orb.Point{0, 0})}
	hamlet := source.Road{Line: through(1000, 1000, 1000.1, 1000)}
	overseas := source.Road{Line: orb.LineString{{-170, 50}, {-170.001, 50}}}
	c := build(t, config.DefaultCity(), mapOf(highStreet(), highStreet(), spike, hamlet, overseas))
	if in := c.Instance; len(in.Cells) != 6 || in.Cells[5] != [2]int{1000, 1000} {
		t.Errorf("the cells are %v", in.Cells)
	}
	wantLine(t, c.Notes.WarningLines(), "far from the rest of it or of the map, and that part is left out (2 times)")
}

func TestTheGridOwesNothingToTrafficOrTransit(t *testing.T) {
	bare := build(t, config.DefaultCity(), mapOf(highStreet()))
	full := build(t, config.DefaultCity(), shuttle(source.KindGTFS, through(0, 0, 9, 9), steady, source.Trip{Start: 100}),
		trafficOf(source.KindCounts, source.Traffic{Line: through(2, 0), Intervals: []source.Interval{during(0, 900, 77)}}), mapOf(highStreet()))
	if bare.Instance.GridID() != full.Instance.GridID() {
		t.Error("the grid moved")
	}
	var text bytes.Buffer
	if err := full.Instance.WriteJSON(&text); err != nil {
		t.Fatal(err)
	}
	if again, err := model.ReadInstance(&text); err != nil || !reflect.DeepEqual(again, full.Instance) {
		t.Errorf("the instance changes on its way through JSON (%v)", err)
	}
}

func TestTheImpliedSpeedIsSaid(t *testing.T) {
	settings := config.DefaultCity()
	wantLine(t, build(t, settings, mapOf(highStreet())).Notes.Assumed, "up to 25 km/h")
	settings.Slot = 30 * time.Second
	wantLine(t, build(t, settings, mapOf(highStreet())).Notes.WarningLines(), "51 km/h, which is above 50 km/h; lengthen --slot to 31s")
}

func TestSettingsThatGiveNoGridAreRefused(t *testing.T) {
	lane := mapOf(source.Road{Class: source.Service, Line: through(0, 0, 4, 0)})
	for phrase, change := range map[string]func(*config.City){
		"--limit-cell-slots":                func(s *config.City) { s.Limits.CellSlots = 5*1440 - 1 },
		"has no primary roads":              func(s *config.City) { s.Roads = "primary" },
		"the map spans 10.0000,50.0000,10.": func(s *config.City) { s.BBox = &[4]float64{50, 10, 51, 11} },
		"whole number of seconds":           func(s *config.City) { s.Slot = 1500 * time.Millisecond },
		"no radio range":                    func(s *config.City) { s.Range = math.NaN() },
	} {
		settings := config.DefaultCity()
		change(&settings)
		wantRefusal(t, settings, []*source.Data{lane}, phrase)
	}
	planar := &source.Data{Kind: source.KindSUMO, Planar: true, Roads: []source.Road{{Line: orb.LineString{{0, 0}, {900, 0}}}}}
	wantRefusal(t, config.DefaultCity(), []*source.Data{planar, shuttle(source.KindGTFS, through(0, 0, 4, 0), steady)}, "--gtfs", "no known place on Earth")
	wantRefusal(t, config.DefaultCity(), []*source.Data{{Kind: source.KindSUMO}}, "no file gives the roads")
}

func FuzzSquaresAlong(f *testing.F) {
	f.Add(0.5, 0.5, 3.5, 3.5)
	f.Add(2.0, -1.0, -3.0, -1.0)
	f.Fuzz(func(t *testing.T, ax, ay, bx, by float64) {
		if !(math.Abs(ax)+math.Abs(ay)+math.Abs(bx)+math.Abs(by) < 1000) {
			return
		}
		a, b := orb.Point{ax, ay}, orb.Point{bx, by}
		var squares []square
		for s, part := range squaresAlong(a, b) {
			middle := flat.Minus(flat.Between(part[0], part[1], 0.5), orb.Point{float64(s[0]) + 0.5, float64(s[1]) + 0.5})
			if max(math.Abs(middle[0]), math.Abs(middle[1])) > 0.5+1e-9 {
				t.Fatalf("%v is not in %v", part, s)
			}
			squares = append(squares, s)
		}
		first, last := squareAt(a), squareAt(b)
		steps := max(last[0]-first[0], first[0]-last[0]) + max(last[1]-first[1], first[1]-last[1])
		if squares[0] != first || slices.Index(squares, last) != int(steps) {
			t.Fatalf("%v do not lead from %v to %v by their sides", squares, first, last)
		}
	})
}

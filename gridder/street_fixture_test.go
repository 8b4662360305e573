package gridder

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/source"
	"rsuplan/internal/streets"
)

const bothWays = source.Forward | source.Backward

func onStreets() config.City {
	settings := config.DefaultCity()
	settings.Model, settings.Traffic = "streets", "classes"
	return settings
}

// ground returns the line through pairs of x and y in metres.
func ground(xy ...float64) (line orb.LineString) {
	for pair := range slices.Chunk(xy, 2) {
		line = append(line, home.Inverse(orb.Point{pair[0], pair[1]}))
	}
	return line
}

// nodeAt numbers the nodes by their place, so that ways join wherever they share a corner.
func nodeAt(x, y float64) int64 { return int64(x+1e5)<<20 | int64(y+1e5) }

// street is an ordinary two-way road through pairs of x and y in metres.
func street(name string, class source.Class, xy ...float64) source.Way {
	way := source.Way{Road: source.Road{Name: name, Class: class, Line: ground(xy...)}, Cars: bothWays, Buses: bothWays, Public: true}
	for pair := range slices.Chunk(xy, 2) {
		way.Nodes = append(way.Nodes, nodeAt(pair[0], pair[1]))
	}
	return way
}

func oneWay(way source.Way) source.Way {
	way.OneWay, way.Cars, way.Buses = true, source.Forward, source.Forward
	return way
}

func tunnel(way source.Way) source.Way {
	way.Underground, way.NoWaiting = true, true
	return way
}

func streetMap(ways ...source.Way) *source.Data {
	for i := range ways {
		ways[i].ID = strconv.Itoa(i)
	}
	return &source.Data{Kind: source.KindOSM, Streets: &source.Streets{Ways: ways}}
}

// mainStreet runs a kilometre east, is estimated at 12,000 vehicles a day, and has a side street half-way.
func mainStreet(more ...source.Way) *source.Data {
	return streetMap(append([]source.Way{
		street("Main Street", source.Primary, 0, 0, 500, 0, 1000, 0), street("Side Street", source.Residential, 500, 0, 500, 200),
	}, more...)...)
}

func pointAt(t *testing.T, c *city.City, x, y float64) int32 {
	t.Helper()
	point := slices.IndexFunc(c.Network.Points, func(p [2]float64) bool { return planar.Distance(p, orb.Point{x, y}) < 0.02 })
	if point < 0 {
		t.Fatalf("there is no point at %g, %g", x, y)
	}
	return int32(point)
}

// linkSeconds returns the time of the link between two places, or 0 if there is none.
func linkSeconds(t *testing.T, c *city.City, x1, y1, x2, y2 float64) float64 {
	t.Helper()
	from, to := pointAt(t, c, x1, y1), pointAt(t, c, x2, y2)
	if i := slices.IndexFunc(c.Network.Links, func(l streets.Link) bool { return l.From == from && l.To == to }); i >= 0 {
		return c.Network.Links[i].Seconds
	}
	return 0
}

// whereAre returns where some points are, in whole metres and in order.
func whereAre(c *city.City, points []int32) (places [][2]int) {
	for _, point := range points {
		places = append(places, [2]int{int(math.Round(c.Network.Points[point][0])), int(math.Round(c.Network.Points[point][1]))})
	}
	slices.SortFunc(places, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	return places
}

// busAlong is one vehicle whose trips all run along a line. Its marks give seconds and metres, and the
// last is at the line's end.
func busAlong(kind source.Kind, line orb.LineString, marks []source.Mark, trips ...source.Trip) *source.Data {
	data := shuttle(kind, line, nil, trips...)
	meters := data.Fleet.Paths[0].Meters
	for i := range meters {
		meters[i] = math.Round(meters[i])
	}
	marks = slices.Clone(marks)
	marks[len(marks)-1].Meters = meters[len(meters)-1]
	data.Fleet.Timings[0] = marks
	return data
}

// journey returns the first vehicle's passes as x, y, arrival and departure.
func journey(t *testing.T, c *city.City) (passes [][4]int) {
	t.Helper()
	if len(c.Network.Transit) == 0 {
		t.Fatal("no vehicle runs on the map")
	}
	for _, p := range c.Network.Transit[0].Passes {
		at := whereAre(c, []int32{int32(p.Point)})[0]
		passes = append(passes, [4]int{at[0], at[1], int(p.Arrive), int(p.Leave)})
	}
	return passes
}

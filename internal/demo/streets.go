package demo

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/paulmach/orb"
)

var (
	avenueNames = [avenues]string{"Harbour Road", "Abbey Road", "College Avenue", "Upland Road", "Station Road", "Foundry Road", "Ferry Road"}
	districts   = [avenues]string{"Saltings", "Abbeyfield", "Larkhill", "Westcombe", "Kilnside", "Southmead", "Eastmarsh"}
	villages    = []string{"Haven", "Norcott", "Wendlebury", "Sandgate"}
	firstWords  = []string{
		"Alder", "Anchor", "Barley", "Beacon", "Birch", "Bramble", "Candle", "Chapel", "Clover", "Cooper", "Curlew", "Dyer",
		"Elm", "Fern", "Garden", "Granary", "Hazel", "Heron", "Juniper", "Lantern", "Linden", "Malt", "Meadow", "Orchard",
		"Plover", "Quince", "Rope", "Rowan", "Sail", "Tanner", "Thistle", "Weaver", "Well", "Willow", "Wren", "Yarrow",
	}
	lastWords = []string{"Street", "Lane", "Row", "Way", "Terrace", "Walk", "Rise", "Gardens", "Place", "Hill", "Green"}
)

// way is a line on the map, in metres, with its one tag of substance.
type way struct {
	key, value, name string
	lanes            int
	line             orb.LineString
	// more are further tags, as keys and values.
	more [][2]string
}

type town struct {
	ways   []way
	random *rand.Rand
	named  int
}

func newTown() *town {
	t := &town{random: rand.New(rand.NewPCG(7, 11))}
	t.layMainRoads()
	t.layRiver()
	t.layRings()
	t.laySpokes()
	t.digTunnel()
	t.build()
	return t
}

func (t *town) road(class, name string, lanes int, points orb.LineString) {
	if len(points) > 1 {
		t.ways = append(t.ways, way{key: "highway", value: class, name: name, lanes: lanes, line: points})
	}
}

func (t *town) last() *way { return &t.ways[len(t.ways)-1] }

func (t *town) layMainRoads() {
	for i, name := range avenueNames {
		class, lanes := "secondary", 2
		if i%2 == 0 {
			class, lanes = "primary", 4
		}
		t.road(class, name, lanes, line(spoke(i*sector, 0, ringRoad)))
		out := line(spoke(i*sector, ringRoad, lastRing))
		if i%2 == 0 {
			out = append(out, t.layVillage(villages[i/2], knot{lastRing + 3, i * sector}.ground()))
		}
		t.road(class, name, 2, out)
		middle := i*sector + sector/2
		t.ashore("tertiary", districts[i]+" Road", spoke(middle, wallRing, edge(middle)), 0)
	}
	t.road("secondary", "Town Wall", 2, line(arc(wallRing, 0, steps)))
	t.road("secondary", "Grand Boulevard", 2, line(arc(boulevardRing, 0, steps)))
	t.road("trunk", "Ring Road", 2, line(arc(ringRoad, 0, steps)))
}

// layVillage lays a village around a great roundabout, and returns its middle. Busy, and far from any
// bus, it is the kind of place where a static unit pays.
func (t *town) layVillage(name string, near orb.Point) orb.Point {
	// The roundabout fits in one cell of the default grid.
	const cellMeters, corners = 424.26, 24
	middle := orb.Point{math.Round(near[0]/cellMeters) * cellMeters, math.Round(near[1]/cellMeters) * cellMeters}
	around := func(radius float64, corner int) orb.Point {
		sin, cos := math.Sincos(2 * math.Pi * float64(corner%corners) / corners)
		return orb.Point{middle[0] + radius*cos, middle[1] + radius*sin}
	}
	curve := func(radius float64, from, to int) (points orb.LineString) {
		for _, corner := range count(from, to) {
			points = append(points, around(radius, corner))
		}
		return points
	}
	t.road("trunk", name+" Circus", 5, curve(170, 0, corners))
	t.last().more = [][2]string{{"junction", "roundabout"}}
	t.road("residential", name+" Crescent", 0, curve(340, 0, corners))
	first := 3 * t.random.IntN(corners/3)
	t.road("residential", t.nextName(), 0, curve(510, first, first+15))
	for corner := first; corner < first+corners; corner += 3 {
		street := orb.LineString{around(170, corner), around(340, corner)}
		if corner <= first+15 {
			street = append(street, around(510, corner))
		}
		t.road("residential", t.nextName(), 0, street)
	}
	return middle
}

func (t *town) layRiver() {
	along := func(from, to int, north float64) (points orb.LineString) {
		for x := float64(from); x <= float64(to); x += 100 {
			points = append(points, orb.Point{x, river(x) + north})
		}
		return points
	}
	t.ways = append(t.ways, way{key: "waterway", value: "river", name: "River Wendle", line: along(-6500, 6500, 0)})
	t.road("tertiary", "North Quay", 0, along(-4400, 3800, quayMeters))
	t.road("tertiary", "South Quay", 0, along(-4400, 3600, -quayMeters))
}

// spacing returns the steps between side streets at a ring, which keeps the blocks of a size.
func spacing(ring int) int {
	switch {
	case ring < wallRing:
		return 12
	case ring < boulevardRing:
		return 6
	case ring < ringRoad:
		return 3
	}
	return 2
}

func (t *town) layRings() {
	for ring := 1; ring < lastRing; ring++ {
		if ring == wallRing || ring == boulevardRing || ring == ringRoad {
			continue
		}
		for step := 0; step < steps; step += sector / 2 {
			// Each street starts from its avenue, and runs as far as the town does.
			from, direction := step, 1
			if step%sector != 0 {
				from, direction = step+sector/2, -1
			}
			blocks := 0
			for blocks < sector/2 && ring <= edge(from+direction*(blocks+spacing(ring))) {
				blocks += spacing(ring)
			}
			t.ashore("residential", t.nextName(), arc(ring, from, from+direction*blocks), 0.1)
		}
	}
}

func (t *town) laySpokes() {
	for step := range steps {
		if step%(sector/2) == 0 {
			continue
		}
		for _, band := range [][2]int{{wallRing, boulevardRing}, {boulevardRing, ringRoad}, {ringRoad, edge(step)}} {
			if step%spacing(band[0]) == 0 && band[0] < band[1] {
				t.ashore("residential", t.nextName(), spoke(step, band[0], band[1]), 0.25)
				// The old town's through streets run in and out by turns.
				if w := t.last(); band[0] == wallRing && slices.Equal(w.line, line(spoke(step, band[0], band[1]))) {
					w.lanes, w.more = 2, [][2]string{{"oneway", []string{"yes", "-1"}[step/(sector/2)%2]}}
				}
			}
		}
	}
}

// ashore lays a street that stops at the quays. With the given chance it stops short anyway.
func (t *town) ashore(class, name string, knots []knot, shortChance float64) {
	if t.random.Float64() < shortChance {
		knots = knots[:(len(knots)+1)/2]
	}
	var points orb.LineString
	all := line(knots)
	for i, p := range all {
		if i > 0 && onBank(p) != onBank(all[i-1]) {
			points = append(points, atQuay(all[i-1], p))
		}
		if onBank(p) {
			points = append(points, p)
		} else {
			t.road(class, name, 0, points)
			points = nil
		}
	}
	t.road(class, name, 0, points)
}

// atQuay returns where the way between a point on the bank and one in the river meets the quay.
func atQuay(a, b orb.Point) orb.Point {
	for range 10 {
		if middle := (orb.Point{(a[0] + b[0]) / 2, (a[1] + b[1]) / 2}); onBank(middle) == onBank(a) {
			a = middle
		} else {
			b = middle
		}
	}
	return a
}

func (t *town) nextName() string {
	t.named++
	return firstWords[t.named*7%len(firstWords)] + " " + lastWords[t.named%len(lastWords)]
}

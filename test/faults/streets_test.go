package faults

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/internal/geo"
	"rsuplan/internal/streets"
)

// Most of these maps have a short street from west to east, and a way round of 6 km by the north.
var west, east = orb.Point{9.999163, 50}, orb.Point{10.002511, 50}

func (o *outcome) network() *streets.Instance {
	o.Helper()
	in, err := streets.Read(strings.NewReader(o.file("")))
	o.must(err)
	return in
}

// quickest returns the seconds of the quickest legal drive between two places that never turns back.
func (o *outcome) quickest(from, to orb.Point) float64 {
	in := o.network()
	at := func(place orb.Point) func(int32) bool {
		nearest := math.Inf(1)
		for _, lonLat := range in.LonLat {
			nearest = min(nearest, geo.Distance(lonLat, place))
		}
		return func(point int32) bool { return geo.Distance(in.LonLat[point], place) < nearest+0.5 }
	}
	atStart, atEnd, best := at(from), at(to), math.Inf(1)
	times := make([]float64, len(in.Links))
	var changed []int
	for i, l := range in.Links {
		if times[i] = math.Inf(1); atStart(l.From) {
			times[i], changed = l.Seconds, append(changed, i)
		}
	}
	for ; len(changed) > 0; changed = changed[1:] {
		last, now := in.Links[changed[0]], times[changed[0]]
		if atEnd(last.To) {
			best = min(best, now)
		}
		for i, l := range in.Links {
			if l.From == last.To && l.To != last.From && now+l.Seconds < times[i] && !slices.Contains(in.BannedTurns, [3]int32{last.From, l.From, l.To}) {
				times[i], changed = now+l.Seconds, append(changed, i)
			}
		}
	}
	return best
}

// A drive is direct, or goes round.
const (
	direct = false
	round  = true
)

func (o *outcome) drives(from, to orb.Point, goesRound bool) {
	o.Helper()
	if seconds := o.quickest(from, to); seconds > 170 != goesRound || seconds > 9999 {
		o.Errorf("from %v to %v takes %g s; it should go round: %v", from, to, seconds, goesRound)
	}
}

func eastAndWest(eastward, westward bool) func(*outcome) {
	return func(o *outcome) {
		o.drives(west, east, eastward)
		o.drives(east, west, westward)
	}
}

func TestWhatACarMayDrive(t *testing.T) {
	const osm, sumo = "grid --model streets --osm ", "grid --model streets --sumo "
	noUTurn := func(o *outcome) {
		in, out := orb.Point{10, 50}, orb.Point{10, 50.000539}
		o.drives(in, out, round)
		o.drives(orb.Point{10.001116, 49.999461}, out, direct)
		o.drives(in, orb.Point{10.001116, 50.001079}, direct)
	}
	try(t, []trial{
		{"oneway-reversed", osm + "map.osm", 0, eastAndWest(round, direct)},
		{"oneway-reversed", osm + "true.osm", 0, eastAndWest(direct, round)},
		{"oneway-reversible", osm + "map.osm", 0, eastAndWest(round, round)},
		{"oneway-reversible", osm + "alternating.osm", 0, eastAndWest(direct, direct)},
		{"closed-by-day", osm + "map.osm", 0, eastAndWest(round, round)},
		{"closed-by-day", osm + "lorries.osm", 0, eastAndWest(direct, direct)},
		{"barrier", osm + "map.osm", 0, eastAndWest(round, round)},
		{"barrier", osm + "private.osm", 0, eastAndWest(round, round)},
		{"barrier", osm + "open.osm", 0, eastAndWest(direct, direct)},
		{"barrier", osm + "cars.osm", 0, eastAndWest(direct, direct)},
		{"turn-whose-ban", osm + "map.osm", 0, eastAndWest(round, direct)},
		{"turn-whose-ban", osm + "cars.osm", 0, eastAndWest(round, direct)},
		{"turn-whose-ban", osm + "cars-excepted.osm", 0, eastAndWest(direct, direct)},
		{"turn-whose-ban", osm + "lorries.osm", 0, eastAndWest(direct, direct)},
		{"turn-via-way", osm + "map.osm", 0, noUTurn},
		{"turn-via-way", osm + "two-ways.osm", 0, noUTurn},
		{"sumo-connection", sumo + "y.net.xml", 0, eastAndWest(round, direct)},
		{"sumo-connection", sumo + "absent.net.xml", 0, eastAndWest(round, direct)},
		{"bridge-same-position", osm + "map.osm", 0, func(o *outcome) {
			below, above := orb.Point{9.998605, 50}, orb.Point{10, 50.000899}
			o.drives(below, above, round)
			o.drives(below, orb.Point{10.001395, 50}, direct)
			o.drives(orb.Point{10, 49.999101}, above, direct)
		}},
		{"maxspeed-spellings", osm + "map.osm", 0, func(o *outcome) {
			// Each kilometre of one road has its limit in another spelling.
			for i, want := range [][2]float64{{220, 230}, {220, 230}, {230, 2000}, {35, 600}, {35, 600}, {70, 600}, {70, 600}} {
				const step = 0.013948
				if got := o.quickest(orb.Point{10 + step*float64(i), 50}, orb.Point{10 + step*float64(i+1), 50}); got < want[0] || got > want[1] {
					o.Errorf("kilometre %d takes %g s, want %v", i+1, got, want)
				}
			}
		}},
	})
}

func TestWhatBlocksTheRadio(t *testing.T) {
	built := func(count int, squareMeters float64) func(*outcome) {
		return func(o *outcome) {
			buildings, area := o.network().Buildings, 0.0
			for _, corners := range buildings {
				ring := orb.Ring{corners[len(corners)-1]}
				for _, corner := range corners {
					ring = append(ring, corner)
				}
				area += math.Abs(planar.Area(ring))
			}
			o.is("buildings", len(buildings), count)
			o.near("their area", area, squareMeters)
		}
	}
	try(t, []trial{
		{"building-multipolygon", "grid --model streets --osm map.osm", 0, built(1, 2400)},
		{"sumo-polygons", "grid --model streets --sumo y.net.xml --sumo p.poly.xml", 0, built(2, 1300)},
		{"passage-not-underground", "grid --model streets --osm map.osm", 0, func(o *outcome) {
			in := o.network()
			if len(in.Underground) < 5 || slices.ContainsFunc(in.Underground, func(point int32) bool { return in.LonLat[point][0] <= 10.007671 }) {
				o.Errorf("underground are the points %v", in.Underground)
			}
		}},
	})
}

func TestWhereABusDrives(t *testing.T) {
	const command = "grid --model streets --osm map.osm --gtfs feed --date 2027-03-02"
	try(t, []trial{
		{"bus-contraflow", command, 0, func(o *outcome) {
			eastAndWest(direct, round)(o)
			in := o.network()
			o.is("points passed", len(in.Transit[0].Passes), 8)
			for _, pass := range in.Transit[0].Passes {
				if at := in.LonLat[pass.Point]; at[1] > 50.00001 {
					o.Errorf("the bus leaves its lane, for %v", at)
				}
			}
		}},
		{"bus-over-tunnel", command, 0, func(o *outcome) {
			in, above := o.network(), 0
			for _, pass := range in.Transit[0].Passes {
				if !slices.Contains(in.Underground, int32(pass.Point)) {
					above++
				}
			}
			if above < 20 || above < len(in.Transit[0].Passes) || len(in.Underground) == 0 {
				o.Errorf("%d of the bus's %d points are above ground", above, len(in.Transit[0].Passes))
			}
		}},
	})
}

package scene

import (
	"slices"
	"sync"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/internal/city"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

// longestCrawl is the most seconds that a vehicle in service takes from one point to the next.
const longestCrawl = 600

// streetGround is a city on its streets, in metres.
type streetGround struct {
	in *streets.Instance
	// names gives each point the name of its most important named street.
	names func() []string
	// stride is the most metres between two points that a vehicle passes in a row.
	stride func() float64
}

func newStreetGround(in *streets.Instance, ways []city.Way) streetGround {
	g := streetGround{in: in}
	g.names = sync.OnceValue(func() []string {
		names, classes := make([]string, len(in.Points)), make([]uint8, len(in.Points))
		for _, way := range ways {
			for _, point := range way.Points {
				if way.Name != "" && (names[point] == "" || uint8(way.Class) < classes[point]) {
					names[point], classes[point] = way.Name, uint8(way.Class)
				}
			}
		}
		return names
	})
	g.stride = sync.OnceValue(func() float64 {
		if len(in.Links) == 0 {
			return in.Range
		}
		longest := 0.0
		for _, link := range in.Links {
			longest = max(longest, planar.Distance(in.Points[link.From], in.Points[link.To]))
		}
		// A bus that is placed by its shape may miss a point or two.
		return 3 * longest
	})
	return g
}

func (g streetGround) Places() int { return len(g.in.Points) }

func (g streetGround) At(point int) orb.Point { return g.in.Points[point] }

func (g streetGround) Street(point int) string { return g.names()[point] }

func (g streetGround) Traffic(point, period int) float64 {
	return g.in.Weights.Scale[point] * g.in.Weights.Profiles[g.in.Weights.ProfileOf(point)][period]
}

func (g streetGround) Heaviest() float64 {
	peaks := make([]float64, len(g.in.Weights.Profiles))
	for i, profile := range g.in.Weights.Profiles {
		peaks[i] = slices.Max(profile)
	}
	heaviest := 0.0
	for point, scale := range g.in.Weights.Scale {
		heaviest = max(heaviest, scale*peaks[g.in.Weights.ProfileOf(point)])
	}
	return heaviest
}

// Joined goes by distance and time, since a vehicle's passes do not say where it leaves the map.
func (g streetGround) Joined(from, to model.Pass) bool {
	return to.Arrive-from.Leave <= longestCrawl && planar.Distance(g.At(from.Point), g.At(to.Point)) <= g.stride()
}

func (g streetGround) lonLats() [][2]float64 { return g.in.LonLat }

func (g streetGround) days(plan *model.Plan) []model.Passes { return g.in.Units(plan) }

func (g streetGround) Score(windowSlots int, days ...model.Passes) float64 {
	return streets.Score(g.in, windowSlots, days...)
}

func (g streetGround) windows(slots int, units []Unit) []Window {
	coverage := streets.Cover(g.in, slots, daysOf(units)...)
	windows := make([]Window, len(coverage.Traffic))
	for w := range windows {
		windows[w].Traffic = coverage.Traffic[w]
		for i := range units {
			windows[w].Covered[units[i].Kind] += coverage.Earns[i][w]
		}
	}
	return windows
}

func (g streetGround) byPlace(slots int, days []model.Passes) (covered, all []float64) {
	return streets.ByPoint(g.in, slots, days...)
}

package sumo_test

import (
	"cmp"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb/planar"

	"rsuplan"
	"rsuplan/internal/city"
	"rsuplan/internal/testkit"
	"rsuplan/model"
)

// The log of this test is the table in docs/trips.md.
func TestAPlanOfPolesStatesTheDistanceInRange(t *testing.T) {
	testkit.Full(t)

	for _, s := range []struct{ folder, config, net, args string }{
		{"sumo-bologna-acosta", "run.sumocfg", "acosta_buslanes.net.xml", "--end 1800 --gui-settings-file run.sumocfg"},
		{"sumo-berlin-doerpfeldstr", "all_modes.sumocfg", "net.net.xml.gz", ""},
		{"sumo-hamburg-tavf", "run_simulation.sumocfg", "network.net.xml.gz", "--end 600"},
	} {
		t.Run(s.folder, func(t *testing.T) {
			// The scenarios write logs and detectors' output beside themselves.
			dir := t.TempDir()
			must(t, os.CopyFS(dir, os.DirFS(testkit.Path(t, "data", s.folder))))
			net, fcd := runnable(t, dir, s.net), filepath.Join(dir, "fcd.xml")
			runSUMO(t, "sumo", dir, append(strings.Fields(s.args), "-c", s.config, "-n", net, "--no-warnings", "--fcd-output", fcd)...)

			settings := cityOf(filepath.Join(dir, s.config), fcd)
			planned := func(in string) (*rsuplan.City, *model.Plan) {
				c, err := rsuplan.Load(t.Context(), rsuplan.Flags{"sumo": settings.SUMO, "model": {in}, "range": {"150"}}, nil)
				must(t, err)
				result, err := c.Plan(t.Context(), rsuplan.Flags{"budget": {"50"}, "max-transit": {"0"}, "max-controllable": {"0"}}, nil)
				must(t, err)
				return c, result.Plan
			}
			onStreets, plan := planned(model.Streets)
			replay := func(name string, poles []model.StaticUnit, stated float64) float64 {
				other := *plan
				other.Static = poles
				got, err := onStreets.Evaluate(t.Context(), &other, rsuplan.Flags{"trips": {fcd}})
				must(t, err)
				trips := got.Trips
				t.Logf("| %s | %.1f%% | %.1f%% | %.1f%% | %.1f%% | %.0f s | %.0f s | of %d cars", name, 100*stated,
					100*trips.DistanceInRangeShare, 100*trips.TimeInRangeShare, 100*trips.MetShare, trips.MedianGap, trips.P90Gap, trips.Vehicles)
				return trips.DistanceInRangeShare
			}
			distance := replay("street plan", plan.Static, plan.NSTC)
			if math.Abs(distance-plan.NSTC) > 0.03 {
				t.Errorf("the plan states %.3f, and the cars drive %.3f of their distance in range", plan.NSTC, distance)
			}

			settings.Model, settings.Range = model.Streets, 150
			junctions := grid(t, settings)
			_, inCells := planned(model.Cells)
			cells := replay("cell plan", atNearestJunctions(junctions, inCells.Static), inCells.NSTC)
			busiest := replay("busiest junctions", busiestJunctions(junctions, len(plan.Static)), math.NaN())
			if distance < max(cells, busiest) {
				t.Errorf("the street plan has %.3f in range, the cell plan %.3f and the busiest junctions %.3f", distance, cells, busiest)
			}
		})
	}
}

func atNearestJunctions(c *city.City, inCells []model.StaticUnit) (poles []model.StaticUnit) {
	l := c.Locator()
	free := func(point int) bool {
		return slices.Contains(c.Network.Sites, int32(point)) && !slices.Contains(poles, model.StaticUnit{Cell: point})
	}
	for _, unit := range inCells {
		if point, ok := l.Nearest(l.FromLonLat(*unit.Center), 1000, free); ok {
			poles = append(poles, model.StaticUnit{Cell: point})
		}
	}
	return poles
}

// busiestJunctions takes junctions by the vehicles on the roads that meet there, but none in range of another.
func busiestJunctions(c *city.City, count int) (poles []model.StaticUnit) {
	in, daily := c.Network, map[int32]float64{}
	for _, way := range c.Ways {
		daily[way.Points[0]] += way.Daily
		daily[way.Points[len(way.Points)-1]] += way.Daily
	}
	for _, site := range slices.SortedStableFunc(slices.Values(in.Sites), func(a, b int32) int { return cmp.Compare(daily[b], daily[a]) }) {
		near := func(pole model.StaticUnit) bool {
			return planar.Distance(in.Points[pole.Cell], in.Points[site]) <= in.Range
		}
		if len(poles) < count && !slices.ContainsFunc(poles, near) {
			poles = append(poles, model.StaticUnit{Cell: int(site)})
		}
	}
	return poles
}

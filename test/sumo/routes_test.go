package sumo_test

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/aggregator"
	"rsuplan/internal/city"
	"rsuplan/internal/output/export"
	"rsuplan/internal/solver"
	"rsuplan/internal/streets"
	"rsuplan/internal/testkit"
	"rsuplan/model"
)

var drivenNets = [][2]string{
	{"sumo-erlangen", "erlangen.net.xml"}, {"sumo-bologna-acosta", "acosta_buslanes.net.xml"},
	{"sumo-hamburg-tavf", "network.net.xml.gz"}, {"sumo-berlin-doerpfeldstr", "net.net.xml.gz"},
}

func onStreets(t *testing.T, net string) *city.City {
	t.Helper()
	settings := cityOf(net)
	settings.Model = model.Streets
	return grid(t, settings)
}

// onward lists the links that may follow each, less those that end in a dead end sooner or later.
func onward(in *streets.Instance) [][]int {
	leaving, banned := map[int32][]int{}, map[[3]int32]bool{}
	for i, link := range in.Links {
		leaving[link.From] = append(leaving[link.From], i)
	}
	for _, turn := range in.BannedTurns {
		banned[turn] = true
	}
	next := make([][]int, len(in.Links))
	for i, link := range in.Links {
		next[i] = slices.DeleteFunc(slices.Clone(leaving[link.To]), func(j int) bool {
			return in.Links[j].To == link.From || banned[[3]int32{link.From, link.To, in.Links[j].To}]
		})
	}
	for pruned := true; pruned; {
		pruned = false
		for i, all := range next {
			next[i] = slices.DeleteFunc(all, func(j int) bool { return len(next[j]) == 0 })
			pruned = pruned || len(next[i]) < len(all)
		}
	}
	return next
}

// wander makes legal routes that begin, wait and end anywhere, in the middle of edges too. The first never moves.
func wander(in *streets.Instance, random *rand.Rand, routes int, seconds float64) *model.Plan {
	next, plan := onward(in), &model.Plan{Model: model.Streets, Params: model.Params{WindowSlots: 1}}
	for len(plan.Controllable) < routes {
		link, now, parked := random.IntN(len(in.Links)), float64(random.IntN(60)), len(plan.Controllable) == 0
		if len(next[link]) == 0 {
			continue
		}
		var route model.Passes
		for now < seconds && (!parked || len(route) == 0) {
			from := in.Links[link].From
			pass := model.Pass{Point: int(from), Arrive: now, Leave: now}
			if (parked || random.IntN(100) == 0) && !slices.Contains(in.NoWaiting, from) {
				pass.Leave += 240
			}
			route, now, link = append(route, pass), pass.Leave+in.Links[link].Seconds, next[link][random.IntN(len(next[link]))]
		}
		plan.Controllable = append(plan.Controllable, model.ControllableUnit{Passes: route})
	}
	return plan
}

// drive has SUMO run a plan's routes. It wants each to reach its end with no error and no teleport, not
// before its time, and to make each of its waits where the plan does.
func drive(t *testing.T, c *city.City, plan *model.Plan, net string) {
	t.Helper()
	files, err := export.Files("veins", c, plan)
	must(t, err)
	dir := t.TempDir()
	for _, f := range files {
		write(t, dir, f.Name, string(f.Data))
	}
	said := runSUMO(t, "sumo", dir, "-n", net, "-r", "rsu.rou.xml", "--tripinfo-output", "trips.xml", "--fcd-output", "fcd.xml", "--device.fcd.period", "20")
	if strings.Contains(strings.ToLower(said), "teleport") || strings.Contains(said, "Error") || strings.Contains(said, "skips stop") {
		t.Errorf("SUMO says:\n%s", said)
	}
	type tripInfos struct {
		Trips []struct {
			ID      string  `xml:"id,attr"`
			Arrival float64 `xml:"arrival,attr"`
		} `xml:"tripinfo"`
	}
	arrivals := map[string]float64{}
	for _, trip := range readXML[tripInfos](t, filepath.Join(dir, "trips.xml")).Trips {
		arrivals[trip.ID] = trip.Arrival - float64(c.StartSeconds)
	}
	steps, locator := readXML[fcdExport](t, filepath.Join(dir, "fcd.xml")).Timesteps, c.Locator()
	latest, farthest := math.Inf(-1), 0.0
	for i, unit := range plan.Controllable {
		id, end := "controllable-"+strconv.Itoa(i+1), unit.Passes[len(unit.Passes)-1].Leave
		arrival, arrived := arrivals[id]
		if latest = max(latest, arrival-end); !arrived || arrival < end-300 {
			t.Errorf("%s should end at %v s; arrived: %v, at %v s", id, end, arrived, arrival)
		}
		for _, pass := range unit.Passes {
			if pass.Leave-pass.Arrive < 200 {
				continue
			}
			off := nearestDuring(steps, id, locator.Net(c.Network.Points[pass.Point]), float64(c.StartSeconds)+pass.Leave-25)
			if farthest = max(farthest, off); off > 80 {
				t.Errorf("%s ends its wait of %v to %v s %.0f m from its point", id, pass.Arrive, pass.Leave, off)
			}
		}
	}
	t.Logf("%d routes; the latest ends %.0f s after its time; the farthest wait is %.0f m from its point", len(plan.Controllable), latest, farthest)
}

// nearestDuring is how near a vehicle comes to a place in the two minutes from a time.
func nearestDuring(steps []fcdTimestep, id string, place orb.Point, from float64) float64 {
	nearest := math.Inf(1)
	for _, step := range steps {
		for _, v := range step.Vehicles {
			if v.ID == id && from <= step.Time && step.Time <= from+120 {
				nearest = min(nearest, planar.Distance(v.at(), place))
			}
		}
	}
	return nearest
}

func TestSUMODrivesAnyLegalRoute(t *testing.T) {
	testkit.Full(t)
	for _, names := range drivenNets {
		t.Run(names[0], func(t *testing.T) {
			net := runnable(t, testkit.Path(t, "data", names[0]), names[1])
			c := onStreets(t, net)
			drive(t, c, wander(c.Network, rand.New(rand.NewPCG(1, 2)), 6, 2*3600), net)
		})
	}
}

func TestSUMODrivesPlannedRoutes(t *testing.T) {
	testkit.Full(t)
	for _, names := range drivenNets[:2] {
		t.Run(names[0], func(t *testing.T) {
			net := testkit.Path(t, "data", names[0], names[1])
			c := onStreets(t, net)
			params := model.Params{Budget: 2, CostControllable: 1, MaxStatic: new(0), WindowSlots: 5, Shift: &[2]float64{7 * 3600, 10 * 3600}}
			plan, err := aggregator.Solve(t.Context(), solver.New(c), params, aggregator.Options{Effort: "fast"}, nil, nil)
			must(t, err)
			if len(plan.Controllable) != 2 || plan.Controllable[0].Kilometers < 20 {
				t.Fatalf("the plan has too little to drive: %d routes", len(plan.Controllable))
			}
			drive(t, c, plan, net)
		})
	}
}

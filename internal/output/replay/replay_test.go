package replay

import (
	"math"
	"strconv"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/city"
	"rsuplan/internal/output/scene"
	"rsuplan/internal/source"
	"rsuplan/internal/testkit/block"
	"rsuplan/model"
)

// begin replays on the block, in its own metres. The plan has a pole at point 0 unless it has other units.
func begin(t *testing.T, c *city.City, plan model.Plan) *Replay {
	t.Helper()
	c.Network.LonLat, plan.Model = nil, model.Streets
	if plan.Transit == nil && plan.Controllable == nil {
		plan.Static = []model.StaticUnit{{Cell: 0}}
	}
	s, err := scene.New(c, &plan)
	if err != nil {
		t.Fatal(err)
	}
	return New(s)
}

func at(id string, second, x, y float64) source.Position {
	return source.Position{Vehicle: []byte(id), Time: 7*3600 + second, At: orb.Point{x, y}}
}

func want(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-9) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestFiguresByHand(t *testing.T) {
	r := begin(t, block.City(), model.Plan{})
	for second := 0.0; second <= 30; second++ {
		r.Add(at("leaves the range half way", second, 5+10*second, 0))
		r.Add(at("waits by the pole", second, 10, 0))
		r.Add(at("waits behind the building", second, 100, 100))
		r.Add(at("is off the map", second, 0, -100))
	}
	got := r.Result()
	want(t, "vehicles", float64(got.Vehicles), 3)
	want(t, "met", got.MetShare, 2.0/3)
	want(t, "time", got.TimeShare, (14.5+30)/90)
	want(t, "distance", got.DistanceShare, 145.0/300)
	want(t, "median gap", got.LongestGap.Median, 15.5)
	want(t, "p90 gap", got.LongestGap.P90, 15.5+0.8*14.5)
	want(t, "off the streets", got.OutsideArea, 0.25)
	want(t, "kilometres", got.Kilometers, 0.3)
}

func TestMovingUnitsServeWhereThePlanHasThem(t *testing.T) {
	for name, test := range map[string]struct {
		plan        model.Plan
		served, gap float64
		carrier     string
		waitX       float64
	}{
		// The bus is on High Street from second 70 to 100, and far off or nowhere otherwise.
		"a bus": {plan: model.Plan{Transit: []model.TransitUnit{{ID: "bus-7"}}}, carrier: "bus-7", waitX: 300, served: 31, gap: 399.5},
		// The car passes x = 155 at second 65.5, and its route ends at 80.
		"a route": {plan: model.Plan{Controllable: []model.ControllableUnit{{Passes: block.Drive(50, 0, 1, 2, 6)}}}, carrier: "controllable-1", waitX: 305, served: 15, gap: 419.5},
	} {
		r := begin(t, block.City(), test.plan)
		for second := 0.0; second <= 500; second++ {
			r.Add(at("car", second, test.waitX, 0))
			r.Add(at(test.carrier, second, 200, 0))
		}
		got := r.Result()
		want(t, name+": vehicles", float64(got.Vehicles), 1)
		want(t, name+": seconds in range", 500*got.TimeShare, test.served)
		want(t, name+": gap", got.LongestGap.Median, test.gap)
	}
}

func TestATunnelIsOutOfRange(t *testing.T) {
	for name, test := range map[string]struct {
		lane   source.Level
		osm    bool
		served float64
	}{
		"by the nearest road":               {served: 0},
		"by a lane in the tunnel":           {lane: source.Tunnel, served: 0},
		"by a lane above it":                {lane: source.Surface, served: 1},
		"by the map, whatever a net's lane": {lane: source.Surface, osm: true, served: 0},
	} {
		c := block.City()
		c.Network.Underground, c.FromOSM = []int32{1}, test.osm
		r := begin(t, c, model.Plan{})
		p := at("car", 0, 100, 0)
		p.Level = test.lane
		r.Add(p)
		want(t, name, r.Result().MetShare, test.served)
	}
}

func TestACarThatCrossesOverATunnelStaysAbove(t *testing.T) {
	c := block.City()
	c.Network.Points = append(c.Network.Points, [2]float64{60, -50}, [2]float64{60, 10})
	c.Network.Underground, c.Ways = []int32{8, 9}, append(c.Ways, city.Way{Points: []int32{8, 9}})
	r := begin(t, c, model.Plan{})
	for second := range 10 {
		r.Add(at("car", float64(second), 10*float64(second), 3))
	}
	want(t, "time", r.Result().TimeShare, 1)
}

func TestWhatIsOutsideThePlanIsLeftOut(t *testing.T) {
	r := begin(t, block.City(), model.Plan{})
	for second := -100.0; second < 700; second++ {
		// The car is off the streets for 100 s, which ends a gap and not its journey.
		y := 0.0
		if 300 <= second && second < 400 {
			y = -500
		}
		r.Add(at("car", second, 300, y))
	}
	got := r.Result()
	want(t, "vehicles", float64(got.Vehicles), 1)
	want(t, "gap", got.LongestGap.P90, 299)
	want(t, "outside the time", got.OutsideTime, 0.25)
	want(t, "outside the area", got.OutsideArea, 0.125)
}

func TestATeleportIsNoDistance(t *testing.T) {
	r := begin(t, block.City(), model.Plan{})
	for second, x := range []float64{0, 10, 300} {
		r.Add(at("car", float64(second), x, 0))
	}
	want(t, "distance", r.Result().DistanceShare, 1)
}

func TestOnlyVehiclesOnTheRoadAreHeld(t *testing.T) {
	c := block.City()
	c.Network.Slots = 1000
	r, most := begin(t, c, model.Plan{}), 0
	for second := range 20_000 {
		r.Add(at(strconv.Itoa(second/2), float64(second), 0, 0))
		most = max(most, len(r.driving))
	}
	if got := r.Result(); got.Vehicles != 10_000 || most > 130 {
		t.Errorf("%d vehicles, of which %d were held at once", got.Vehicles, most)
	}
}

// Package block is a street city small enough to work out by hand, for tests of what is made from a plan.
package block

import (
	"rsuplan/internal/city"
	"rsuplan/internal/source"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

// City is ten minutes from 07:00 around one building, with a range of 150 m. Each link is 100 m and 10 s,
// each point weighs the same, and point 7 lies far off with no link.
//
//	5 ─── 4 ─── 3      Back Lane is 2, 3, 4, 5, 0
//	│  building │
//	0 ─── 1 ─── 2 ─── 6      High Street is 0, 1, 2, 6
func City() *city.City {
	in := &streets.Instance{
		Slots: 10, SlotSeconds: 60, Range: 150, Sites: []int32{0, 1, 2},
		Points:    [][2]float64{{0, 0}, {100, 0}, {200, 0}, {200, 100}, {100, 100}, {0, 100}, {300, 0}, {1000, 0}},
		Buildings: [][][2]float64{{{20, 20}, {180, 20}, {180, 80}, {20, 80}}},
		Weights:   streets.Weights{PeriodSlots: 10, Scale: []float64{1, 1, 1, 1, 1, 1, 1, 1}, Profiles: [][]float64{{1}}},
		// The bus leaves the map at 6, and comes back at 7.
		Transit: []streets.Vehicle{{ID: "bus-7", Passes: model.Passes{Pass(2, 70, 80), Pass(6, 100, 100), Pass(7, 400, 410)}}},
	}
	for _, at := range in.Points {
		in.LonLat = append(in.LonLat, [2]float64{10 + at[0]/111_320, at[1] / 110_574})
	}
	ways := []city.Way{
		{ID: "high", Name: "High Street", Class: source.Primary, Points: []int32{0, 1, 2}},
		{ID: "spur", Name: "High Street", Class: source.Primary, Points: []int32{2, 6}},
		{ID: "back", Name: "Back Lane", Class: source.Residential, Points: []int32{2, 3, 4, 5, 0}},
	}
	for _, way := range ways {
		for i, to := range way.Points[1:] {
			in.Links = append(in.Links, streets.Link{From: way.Points[i], To: to, Seconds: 10}, streets.Link{From: to, To: way.Points[i], Seconds: 10})
		}
	}
	return &city.City{Network: in, Ways: ways, StartSeconds: 7 * 3600, Date: "2024-03-05"}
}

// Pass is a stay at a point.
func Pass(point int, arrive, leave float64) model.Pass {
	return model.Pass{Point: point, Arrive: arrive, Leave: leave}
}

// Drive goes through points in turn from a second. It waits 30 s more wherever a point is given again.
func Drive(from float64, points ...int) model.Passes {
	route := model.Passes{Pass(points[0], from, from)}
	for _, point := range points[1:] {
		if last := &route[len(route)-1]; last.Point == point {
			last.Leave += 30
		} else {
			route = append(route, Pass(point, last.Leave+10, last.Leave+10))
		}
	}
	return route
}

// Plan has a pole at point 0, the bus, and a route: three times round the block, with a wait before
// the last lap, and then out to point 6 and back to 2.
func Plan() *model.Plan {
	route := Drive(0, 0, 1, 2, 3, 4, 5, 0, 1, 2, 3, 4, 5, 0, 0, 1, 2, 3, 4, 5, 0, 1, 2, 6, 6, 2)
	return &model.Plan{
		Model:  model.Streets,
		Params: model.Params{Budget: 50, CostStatic: 10, CostTransit: 10, CostControllable: 30, WindowSlots: 1},
		Static: []model.StaticUnit{{Cell: 0, Cost: 10}}, Transit: []model.TransitUnit{{ID: "bus-7"}},
		Controllable: []model.ControllableUnit{{Passes: route}},
		// The pole earns 3 points in 10 slots, the bus 3 and 1, and the route 15 more.
		Cost: 50, NSTC: 49.0 / 80, NSTCBound: 0.9,
	}
}

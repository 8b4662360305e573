package report

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"rsuplan/internal/city"
	"rsuplan/model"
)

// street is a city of three cells in a row and four slots of ten minutes, with 40 units of weight.
func street() *city.City {
	return &city.City{
		Instance: &model.Instance{
			Slots: 4, SlotSeconds: 600, CellMeters: 400,
			Cells:   [][2]int{{0, 0}, {1, 0}, {2, 0}},
			Centers: [][2]float64{{10, 50}, {10.0056, 50}, {10.0112, 50}},
			Weights: model.Weights{PeriodSlots: 2, Values: [][]float64{{5, 3, 2}, {1, 3, 6}}},
			Transit: []model.Vehicle{{ID: "bus-7", Visits: model.Visits{visit(0, 0, 0), visit(1, 1, 1)}}},
		},
		Streets: []string{"Mill Lane", "", "Quay Road"},
		Duties:  []city.Duty{{Mode: "bus", Trips: []city.Trip{{ID: "7-early", Line: "7", Start: 0, End: 1200}}}},
	}
}

func visit(cell, first, last int) model.Visit {
	return model.Visit{Cell: cell, First: first, Last: last}
}

// blend buys one unit of each kind on the street.
func blend(c *city.City) *model.Plan {
	plan := &model.Plan{
		Params:  model.Params{Budget: 60, CostStatic: 10, CostTransit: 10, CostControllable: 30, WindowSlots: 1},
		Static:  []model.StaticUnit{{Cell: 0, Cost: 10, Adds: 0.175}},
		Transit: []model.TransitUnit{{ID: "bus-7", Adds: 0.075}},
		Controllable: []model.ControllableUnit{
			{Adds: 0.375, Kilometers: 0.4, Visits: model.Visits{visit(1, 0, 0), visit(2, 1, 3)}},
		},
		Cost: 50, NSTC: 0.8, NSTCBound: 0.9,
		Alternatives: []model.Alternative{{Name: "static", NSTC: 0.64, Static: 2}, {Name: "paper", NSTC: 0.7, Static: 3}},
	}
	c.Describe(plan)
	return plan
}

// generated is a square city with a plan of units that wander at random, a fifth of them routes.
func generated(random *rand.Rand, side, slots, periodSlots, units int) (*city.City, *model.Plan) {
	in := &model.Instance{Slots: slots, SlotSeconds: 60, CellMeters: 424, Weights: model.Weights{PeriodSlots: periodSlots}}
	for cell := range side * side {
		in.Cells = append(in.Cells, [2]int{cell % side, cell / side})
		in.Centers = append(in.Centers, [2]float64{0.0038 * float64(cell%side), 0.0038 * float64(cell/side)})
	}
	for first := 0; first < slots; first += periodSlots {
		weights := make([]float64, len(in.Cells))
		for cell := range weights {
			weights[cell] = random.ExpFloat64()
		}
		in.Weights.Values = append(in.Weights.Values, weights)
	}
	wander := func(offDuty float64) model.Visits {
		var visits model.Visits
		at := [2]int{random.IntN(side), random.IntN(side)}
		for first := 0; first < slots; {
			last := min(slots-1, first+random.IntN(2))
			if random.Float64() >= offDuty {
				visits = append(visits, visit(at[1]*side+at[0], first, last))
			}
			axis := random.IntN(2)
			at[axis], first = min(side-1, max(0, at[axis]+2*random.IntN(2)-1)), last+1
		}
		return visits
	}
	plan := &model.Plan{Params: model.Params{WindowSlots: min(15, slots), ExistingCells: []int{0}}, NSTCBound: 1}
	for i := range units {
		switch i % 5 {
		case 0:
			plan.Controllable = append(plan.Controllable, model.ControllableUnit{Visits: wander(0)})
		case 1:
			plan.Static = append(plan.Static, model.StaticUnit{Cell: random.IntN(len(in.Cells))})
		default:
			in.Transit = append(in.Transit, model.Vehicle{ID: strconv.Itoa(i), Visits: wander(0.3)})
			plan.Transit = append(plan.Transit, model.TransitUnit{ID: strconv.Itoa(i)})
		}
	}
	plan.NSTC = model.Score(in, plan.Params.WindowSlots, plan.Units(in)...)
	return &city.City{Instance: in}, plan
}

// rendered returns a function that names the files of a render, or fails the test.
func rendered(t testing.TB) func([]File, error) map[string]string {
	return func(files []File, err error) map[string]string {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		byName := map[string]string{}
		for _, file := range files {
			byName[file.Name] = string(file.Data)
		}
		return byName
	}
}

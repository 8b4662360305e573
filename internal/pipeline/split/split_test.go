package split

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"rsuplan/aggregator"
	"rsuplan/internal/city"
	"rsuplan/model"
)

// town is a city whose plans a test can ask for.
type town struct {
	survey City
	plan   func(budget float64) *model.Plan
}

// smallTown has a few busy cells that move about, so that routes and buses pay as well as poles.
func smallTown(t *testing.T, random *rand.Rand, params model.Params) town {
	const side, slots = 4, 8
	in := &model.Instance{Slots: slots, SlotSeconds: 60, Weights: model.Weights{PeriodSlots: 4}}
	for cell := range side * side {
		in.Cells = append(in.Cells, [2]int{cell % side, cell / side})
	}
	size := 1 + 2*random.Float64()
	for range 2 {
		weights := make([]float64, len(in.Cells))
		for cell := range weights {
			weights[cell] = math.Round(size * (2 + 10*random.ExpFloat64()))
		}
		in.Weights.Values = append(in.Weights.Values, weights)
	}
	for bus := range 3 {
		vehicle := model.Vehicle{ID: fmt.Sprint("bus-", bus)}
		for slot := random.IntN(3); slot < slots; slot += 2 {
			vehicle.Visits = append(vehicle.Visits, model.Visit{Cell: random.IntN(len(in.Cells)), First: slot, Last: slot})
		}
		in.Transit = append(in.Transit, vehicle)
	}
	plans := map[float64]*model.Plan{}
	return town{Survey(&city.City{Instance: in}, params), func(budget float64) *model.Plan {
		if plans[budget] == nil {
			var err error
			params.Budget = budget
			if plans[budget], err = aggregator.Plan(t.Context(), in, params, aggregator.Options{Effort: "fast"}); err != nil {
				t.Fatal(err)
			}
		}
		return plans[budget]
	}}
}

// divide goes through the rounds as a run does, and returns the parts with the traffic that they cover.
func divide(t *testing.T, sum float64, towns []town) (parts []Part, covered float64) {
	t.Helper()
	cities, further := make([]*City, len(towns)), make([][]float64, len(towns))
	for i, town := range towns {
		cities[i], further[i] = new(town.survey), town.survey.Opening(sum, len(towns))
	}
	for round := 0; parts == nil; round++ {
		if round > searchRounds+2 {
			t.Fatal("the rounds do not end")
		}
		for i, budgets := range further {
			for _, budget := range budgets {
				cities[i].Add(towns[i].plan(budget))
			}
		}
		further, parts = Next(sum, cities, round)
	}
	spent := 0.0
	for i, part := range parts {
		spent, covered = spent+part.Budget, covered+towns[i].plan(part.Budget).NSTC*part.Traffic
	}
	if spent > sum*(1+1e-12) {
		t.Errorf("the parts %v are more than %v", parts, sum)
	}
	return parts, covered
}

// enumerate returns the most that any split into whole amounts covers.
func enumerate(sum int, towns []town) (most float64) {
	if len(towns) == 0 {
		return 0
	}
	for part := range sum + 1 {
		most = max(most, towns[0].plan(float64(part)).NSTC*towns[0].survey.Traffic+enumerate(sum-part, towns[1:]))
	}
	return most
}

func TestASplitIsNearlyTheBestOfAll(t *testing.T) {
	for name, params := range map[string]model.Params{
		"cheap buses":        {CostStatic: 10, CostTransit: 3, CostControllable: 30, WindowSlots: 4},
		"routes that pay":    {CostStatic: 7, CostTransit: 12, CostControllable: 17, WindowSlots: 4},
		"units that are had": {CostStatic: 6, CostTransit: 0, CostControllable: 13, WindowSlots: 2, ExistingCells: []int{5}, MaxControllable: new(2)},
		"sites of many prices": {CostTransit: 9, CostControllable: 25, WindowSlots: 2, Sites: []model.Site{
			{Cell: 0, Cost: 2}, {Cell: 3, Cost: 5}, {Cell: 5, Cost: 11}, {Cell: 6, Cost: 4}, {Cell: 10, Cost: 19}, {Cell: 15, Cost: 8},
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(17, 1))
			towns := []town{smallTown(t, random, params), smallTown(t, random, params), smallTown(t, random, params)}
			beatsEven := false
			for sum := 0; sum <= 60; sum += 6 {
				parts, covered := divide(t, float64(sum), towns)
				if best := enumerate(sum, towns); covered < 0.995*best {
					t.Errorf("%d is split as %+v, which covers %.4f of the best", sum, parts, covered/best)
				}
				even := 0.0
				for i, part := range parts {
					even += towns[i].plan(float64(sum/3)).NSTC * part.Traffic
					if part.More > 0 && towns[i].plan(part.Budget+part.More).NSTC <= towns[i].plan(part.Budget).NSTC {
						t.Errorf("the next money of %+v adds nothing", part)
					}
				}
				beatsEven = beatsEven || even < 0.98*covered
			}
			if !beatsEven {
				t.Error("even parts would pass this test")
			}
		})
	}
}

// polesOnly is a city in which each pole covers a fixed part of what the earlier ones leave.
func polesOnly(traffic, reach, price float64) town {
	return town{City{Traffic: traffic, Prices: []float64{price}}, func(budget float64) *model.Plan {
		plan := &model.Plan{Params: model.Params{Budget: budget}}
		for range int(budget/price + 1e-9) {
			adds := reach * (1 - plan.NSTC)
			if adds == 0 {
				break
			}
			plan.Static = append(plan.Static, model.StaticUnit{Cost: price, Adds: adds})
			plan.NSTC, plan.Cost = plan.NSTC+adds, plan.Cost+price
		}
		return plan
	}}
}

func TestManyCitiesOfVeryDifferentSizes(t *testing.T) {
	const cities, price = 100, 0.1
	random := rand.New(rand.NewPCG(17, 2))
	var (
		towns []town
		gains []float64
	)
	for range cities {
		traffic := math.Pow(1000, random.Float64())
		town := polesOnly(traffic, 0.5/math.Sqrt(traffic), price)
		for _, pole := range town.plan(500 * price).Static {
			gains = append(gains, pole.Adds*traffic)
		}
		towns = append(towns, town)
	}
	slices.Sort(gains)
	for _, poles := range []int{cities / 2, 20 * cities} {
		best := 0.0
		for _, gain := range gains[len(gains)-poles:] {
			best += gain
		}
		if _, covered := divide(t, float64(poles)*price, towns); covered < 0.995*best {
			t.Errorf("%d poles cover %.4f of the best", poles, covered/best)
		}
	}
}

func TestMoreMoneyThanCanBeSpent(t *testing.T) {
	nothingOnOffer := town{City{Traffic: 5}, func(float64) *model.Plan { return &model.Plan{} }}
	parts, _ := divide(t, 1e15, []town{polesOnly(10, 1, 1e14), nothingOnOffer})
	if parts[0].Budget != 1e14 || parts[0].More != 0 || parts[1] != (Part{Traffic: 5, Trials: 1}) {
		t.Errorf("got %+v", parts)
	}
}

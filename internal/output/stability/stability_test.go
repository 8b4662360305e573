package stability

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"rsuplan/internal/city"
	"rsuplan/internal/output/scene"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

// farApart is a city whose points reach only themselves, and are all sites.
func farApart(weights ...float64) *city.City {
	in := &streets.Instance{Slots: 4, SlotSeconds: 60, Range: 100, Weights: streets.Weights{PeriodSlots: 4, Scale: weights, Profiles: [][]float64{{1}}}}
	for i := range weights {
		in.Points, in.Sites = append(in.Points, [2]float64{20000 * float64(i), 0}), append(in.Sites, int32(i))
	}
	return &city.City{Network: in}
}

func poles(points ...int) *model.Plan {
	plan := &model.Plan{Model: model.Streets, Params: model.Params{CostStatic: 10, CostTransit: 5, WindowSlots: 1}}
	for _, point := range points {
		plan.Static = append(plan.Static, model.StaticUnit{Cell: point})
	}
	return plan
}

func sceneOf(t *testing.T, c *city.City, plan *model.Plan) *scene.Scene {
	t.Helper()
	s, err := scene.New(c, plan)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func stays(t *testing.T, c *city.City, plan *model.Plan, spread uint8) []int {
	t.Helper()
	doubts := make([]city.Doubt, c.Places())
	for i := range doubts {
		doubts[i] = city.Doubt{Road: int32(i), Spread: spread}
	}
	return Stays(sceneOf(t, c, plan), doubts)
}

func TestAClearWinnerStaysAndANarrowOneMayNot(t *testing.T) {
	c := farApart(1000, 10.1, 10)
	if got := stays(t, c, poles(0, 1), 50); got[0] != Draws || got[1] < Draws/4 || got[1] > Draws*3/4 {
		t.Errorf("with doubt the units stay in %v draws of %d", got, Draws)
	}
	if got := stays(t, c, poles(0, 1), 0); !slices.Equal(got, []int{Draws, Draws}) {
		t.Errorf("with certain traffic the units stay in %v draws of %d", got, Draws)
	}
}

func TestOneRivalReplacesOneUnit(t *testing.T) {
	c := farApart(2, 1, 50, 0)
	c.Network.Points[3] = [2]float64{40050, 0} // a second site for the same traffic
	if got := stays(t, c, poles(0, 1), 0); !slices.Equal(got, []int{Draws, 0}) {
		t.Errorf("the units stay in %v draws", got)
	}
}

func TestOnlyWhatTheTermsAllowIsARival(t *testing.T) {
	c := farApart(10, 8)
	c.Network.Transit = []streets.Vehicle{{ID: "bus", Passes: model.Passes{{Point: 1, Arrive: 0, Leave: 239}}}}
	for name, test := range map[string]struct {
		change func(*model.Params)
		want   int
	}{
		"a cheaper bus": {func(*model.Params) {}, 0},
		"a dear bus":    {func(p *model.Params) { p.CostTransit = 9 }, Draws},
		"no buses":      {func(p *model.Params) { p.MaxTransit = new(0) }, Draws},
		"a cheaper site": {func(p *model.Params) {
			p.MaxTransit, p.Sites = new(0), []model.Site{{Cell: 0, Cost: 10}, {Cell: 1, Cost: 2}}
		}, 0},
	} {
		plan := poles(0)
		test.change(&plan.Params)
		if got := stays(t, c, plan, 0)[0]; got != test.want {
			t.Errorf("%s: the pole stays in %d draws, want %d", name, got, test.want)
		}
	}
}

// What a unit earns must be what the score loses without it, or gains with it, in both models.
func TestEarningsAgreeWithTheScore(t *testing.T) {
	const places, slots, vehicles = 70, 11, 4
	random := rand.New(rand.NewPCG(1, 2))
	cells := &model.Instance{Slots: slots, SlotSeconds: 60, Weights: model.Weights{PeriodSlots: 7, Values: make([][]float64, 2)}}
	points := &streets.Instance{Slots: slots, SlotSeconds: 60, Range: 100, Weights: streets.Weights{PeriodSlots: 7, Profiles: [][]float64{{1, 3}, {2, 1}}}}
	total := map[bool]float64{}
	for i := range places {
		early, late := random.Float64(), random.Float64()
		cells.Cells, total[false] = append(cells.Cells, [2]int{i, 0}), total[false]+7*early+4*late
		cells.Weights.Values = [][]float64{append(cells.Weights.Values[0], early), append(cells.Weights.Values[1], late)}
		points.Points = append(points.Points, [2]float64{40 * float64(i), 0})
		points.Weights.Scale, points.Weights.Profile = append(points.Weights.Scale, early), append(points.Weights.Profile, int32(i%2))
	}
	total[true] = points.TotalWeight()
	for v := range vehicles {
		id := string(rune('a' + v))
		cells.Transit, points.Transit = append(cells.Transit, model.Vehicle{ID: id}), append(points.Transit, streets.Vehicle{ID: id})
		for slot := range slots {
			at := 60 + random.IntN(8)
			cells.Transit[v].Visits = append(cells.Transit[v].Visits, model.Visit{Cell: at, First: slot, Last: slot})
			points.Transit[v].Passes = append(points.Transit[v].Passes, model.Pass{Point: at, Arrive: float64(60*slot + 30), Leave: float64(60*slot + 70)})
		}
	}
	for _, c := range []*city.City{{Instance: cells}, {Network: points}} {
		for _, window := range []int{1, 2, 3, slots} {
			plan := poles(59, 60)
			if plan.Params.WindowSlots, plan.Transit = window, []model.TransitUnit{{ID: "a"}, {ID: "b"}}; c.Network == nil {
				plan.Model = ""
			}
			s := sceneOf(t, c, plan)
			cover, whole := newCover(s), s.Score(window, s.Days()...)
			agree := func(what string, earnings []earning, other []model.Passes) {
				o := offer{price: total[s.OnStreets()], earnings: earnings}
				if want := math.Abs(s.Score(window, other...) - whole); math.Abs(o.estimate()-want) > 1e-6 {
					t.Errorf("on streets %v, window %d: %s earns %g, and the score says %g", s.OnStreets(), window, what, o.estimate(), want)
				}
			}
			for i, u := range s.Units {
				agree(u.Label, cover.earnings(u.Stays, true), slices.Delete(s.Days(), i, i+1))
			}
			for _, day := range transitDays(s) {
				agree("a rival bus", cover.earnings(day, false), append(s.Days(), day))
			}
			agree("a rival pole", cover.pole(64, nil), append(s.Days(), model.Passes{{Point: 64, Leave: s.Horizon()}}))
		}
	}
}

package scene

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"rsuplan/internal/city"
	"rsuplan/internal/fault"
	"rsuplan/internal/testkit/block"
	"rsuplan/model"
)

func lay(t *testing.T, c *city.City, plan *model.Plan) *Scene {
	t.Helper()
	s, err := New(c, plan)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func oneCell() *city.City {
	return &city.City{Instance: &model.Instance{
		Slots: 1, SlotSeconds: 60, Cells: [][2]int{{0, 0}}, Weights: model.Weights{PeriodSlots: 1, Values: [][]float64{{1}}},
	}}
}

func TestUnitsOnStreets(t *testing.T) {
	plan := block.Plan()
	plan.Params.AddedPoints, plan.Params.ExistingCells = []model.AddedPoint{{Point: 8, X: 290, Y: 5}}, []int{8}
	s := lay(t, block.City(), plan)
	var got []string
	for _, u := range s.Units {
		got = append(got, fmt.Sprintf("%s %s %v %q %v km, %d spells", u.Label, u.ID, u.Cost, u.Street, u.Kilometers, len(s.Spells(&u))))
	}
	want := []string{
		`E1 existing-1 0 "near High Street" 0 km, 1 spells`, `S1 static-1 10 "High Street / Back Lane" 0 km, 1 spells`,
		`T1 bus-7 10 "" 0 km, 2 spells`, `C1 controllable-1 30 "High Street / Back Lane" 2.2 km, 1 spells`,
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
}

func TestCoverageOnStreetsGoesToTheFirstKind(t *testing.T) {
	s := lay(t, block.City(), block.Plan())
	for k, points := range (ByKind{Static: 30, Transit: 4, Controllable: 15}) {
		if got := Merged(s.Windows(1)).Shares()[k]; math.Abs(got-points/80) > 1e-12 {
			t.Errorf("%v units cover %v of 80, want %v", Kind(k), 80*got, points)
		}
	}
	if got := s.Score(1, s.Days()...); math.Abs(got-s.Plan.NSTC) > 1e-12 {
		t.Errorf("the score is %v, want %v", got, s.Plan.NSTC)
	}
}

func TestASiteListedTwiceCostsItsLowestPrice(t *testing.T) {
	plan := &model.Plan{
		Params: model.Params{Budget: 9, WindowSlots: 1, Sites: []model.Site{{Cost: 9}, {Cost: 4}, {Cost: 7}}},
		Static: []model.StaticUnit{{}},
	}
	cost, err := Check(oneCell(), plan)
	if unit := lay(t, oneCell(), plan).Units[0]; err != nil || cost != 4 || unit.Cost != 4 {
		t.Errorf("the plan costs %v (%v), and its unit %v", cost, err, unit.Cost)
	}
}

func TestAPlanOfTheOtherModelIsRefused(t *testing.T) {
	_, onCells := Check(oneCell(), block.Plan())
	_, onStreets := New(block.City(), &model.Plan{})
	for cure, err := range map[string]error{"--model streets": onCells, "--model cells": onStreets} {
		if !fault.IsInput(err) || !strings.Contains(err.Error(), cure) {
			t.Errorf("got %v, want %s", err, cure)
		}
	}
}

func TestItineraryShowsALoopOnce(t *testing.T) {
	s := lay(t, block.City(), block.Plan())
	want := "[{[0 60 150] [{High Street 0 2 0 20 200 false} {Back Lane 2 0 20 60 400 false}]} " +
		"{[210] [{High Street 0 6 0 30 300 false} {High Street 6 2 60 70 100 true}]}]"
	if got := fmt.Sprint(s.Itinerary(s.Routes()[0].Stays)); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

// Whatever loops are found, a driver who follows the sheet is at each leg's ends when the route is.
func TestAnItineraryReplaysItsRoute(t *testing.T) {
	random, repeated := rand.New(rand.NewPCG(1, 2)), 0
	pieces := [][]int{{3, 4, 5, 0, 1, 2}, {3, 4, 4, 5, 0, 1, 2}, {6, 6, 2}, {2}}
	for range 300 {
		points := []int{2}
		for range random.IntN(12) {
			points = append(points, slices.Repeat(pieces[random.IntN(len(pieces))], 1+random.IntN(3))...)
		}
		plan := block.Plan()
		route := block.Drive(0, points...)
		plan.Controllable[0].Passes = route
		at := 0
		for _, part := range lay(t, block.City(), plan).Itinerary(route) {
			repeated += len(part.Departures) - 1
			for _, start := range part.Departures {
				for _, leg := range part.Legs {
					from, to := route[at], route[at+int(leg.Meters/100)]
					if from.Point != leg.From || from.Leave != start+leg.Leave || to.Point != leg.To || to.Arrive != start+leg.Arrive {
						t.Fatalf("%v: the lap at %v has %+v for %v to %v", points, start, leg, from, to)
					}
					at += int(leg.Meters / 100)
				}
			}
		}
		if at != len(route)-1 {
			t.Fatalf("%v: the sheet ends after %d steps", points, at)
		}
	}
	if repeated < 300 {
		t.Errorf("only %d laps were folded", repeated)
	}
}

package scene

import (
	"math"
	"testing"

	"rsuplan/internal/city"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

// buses each stand alone at a place of weight 1 for some of the day's ten slots, so each adds a
// fiftieth for every slot.
var buses = []struct {
	id, mode, line string
	slots          int
	inferred       bool
}{
	{"lucky", "bus", "7", 10, true}, {"peak", "bus", "7", 2, true}, {"block", "bus", "7", 6, false},
	{"tram", "tram", "7", 1, true}, {"other", "bus", "8", 9, true},
}

func busCities() map[string]*city.City {
	cells := &model.Instance{Slots: 10, SlotSeconds: 60, Weights: model.Weights{PeriodSlots: 10, Values: [][]float64{{1, 1, 1, 1, 1}}}}
	points := &streets.Instance{
		Slots: 10, SlotSeconds: 60, Range: 100,
		Weights: streets.Weights{PeriodSlots: 10, Scale: []float64{1, 1, 1, 1, 1}, Profiles: [][]float64{{1}}},
	}
	var duties []city.Duty
	for i, bus := range buses {
		cells.Cells, points.Points = append(cells.Cells, [2]int{i, 0}), append(points.Points, [2]float64{1000 * float64(i), 0})
		cells.Transit = append(cells.Transit, model.Vehicle{ID: bus.id, Visits: model.Visits{{Cell: i, Last: bus.slots - 1}}})
		points.Transit = append(points.Transit, streets.Vehicle{ID: bus.id, Passes: model.Passes{{Point: i, Leave: float64(60*bus.slots - 1)}}})
		trips := []city.Trip{{Line: "depot run", End: 10}, {Line: bus.line, Start: 10, End: 60 * bus.slots}}
		duties = append(duties, city.Duty{Mode: bus.mode, Inferred: bus.inferred, Trips: trips})
	}
	return map[string]*city.City{"": {Instance: cells, Duties: duties}, model.Streets: {Network: points, Duties: duties}}
}

func TestInferredVehiclesAreRedrawnFromTheirLines(t *testing.T) {
	for name, c := range map[string]struct {
		bought []string
		// The figures are in slots covered.
		units               int
		covered, adds, mean float64
	}{
		"one of three":          {[]string{"lucky"}, 1, 10, 10, 6},
		"none is drawn twice":   {[]string{"lucky", "peak"}, 2, 12, 12, 12},
		"a bought block stays":  {[]string{"lucky", "block"}, 1, 16, 10, 12},
		"each alone on a line":  {[]string{"tram", "other"}, 2, 10, 10, 10},
		"blocks need no doubts": {bought: []string{"block"}},
	} {
		for kind, town := range busCities() {
			plan := &model.Plan{Model: kind, Params: model.Params{WindowSlots: 1}, NSTC: c.covered / 50}
			for _, id := range c.bought {
				plan.Transit = append(plan.Transit, model.TransitUnit{ID: id})
			}
			s, err := New(town, plan)
			if err != nil {
				t.Fatal(err)
			}
			got := s.Inferred()
			switch {
			case got == nil && c.units == 0:
			case got == nil || got.Units != c.units || math.Abs(50*got.Adds-c.adds) > 1e-9 || math.Abs(50*got.RandomNSTC-c.mean) > 0.2:
				t.Errorf("%s, model %q: got %+v", name, kind, got)
			case *got != *s.Inferred():
				t.Errorf("%s: the draws differ from one call to the next", name)
			}
		}
	}
}

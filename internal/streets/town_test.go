package streets_test

import (
	"fmt"
	"math"
	"math/rand/v2"

	"rsuplan/internal/streets"
	"rsuplan/model"
)

// randomTown scatters points and buildings of any shape, some of which overlap, cross themselves or
// hold points. On a lattice, many rays pass exactly through corners and along walls.
func randomTown(random *rand.Rand, points, buildings int, lattice bool) *streets.Instance {
	side := 14 * math.Sqrt(float64(points))
	place := func(x, y float64) [2]float64 {
		if lattice {
			return [2]float64{4 * math.Round(x/4), 4 * math.Round(y/4)}
		}
		return [2]float64{x, y}
	}
	anywhere := func() [2]float64 { return place(side*(random.Float64()-0.5), side*(random.Float64()-0.5)) }
	in := &streets.Instance{Slots: 11, SlotSeconds: 20, Range: 100, Weights: streets.Weights{PeriodSlots: 4}}
	for range buildings {
		centre, radius := anywhere(), 3+40*math.Pow(random.Float64(), 4)
		ring := make([][2]float64, 3+random.IntN(6))
		for i := range ring {
			sin, cos := math.Sincos((float64(i) + 1.5*random.Float64()) * 2 * math.Pi / float64(len(ring)))
			reach := radius * (0.3 + random.Float64())
			ring[i] = place(centre[0]+reach*cos, centre[1]+reach*sin)
		}
		in.Buildings = append(in.Buildings, ring)
	}
	for range 3 {
		in.Weights.Profiles = append(in.Weights.Profiles, []float64{random.Float64(), float64(random.IntN(3)), 5 * random.Float64()})
	}
	for point := range int32(points) {
		at := anywhere()
		if buildings > 0 && point%20 == 0 {
			// Roads through buildings share nodes with their outlines.
			at = in.Buildings[random.IntN(buildings)][1]
		}
		in.Points = append(in.Points, at)
		in.Weights.Scale = append(in.Weights.Scale, float64(random.IntN(4))*random.Float64())
		profile := int32(0)
		if at[0] > 0 {
			profile = random.Int32N(3)
		}
		in.Weights.Profile = append(in.Weights.Profile, profile)
		if random.IntN(12) == 0 && at[1] > 0 {
			in.Underground = append(in.Underground, point)
		}
	}
	for i := range 5 {
		bus := streets.Vehicle{ID: fmt.Sprint("bus-", i)}
		for clock := float64(10 * random.IntN(8)); clock < in.Horizon()+20; clock += float64(5 * random.IntN(9)) {
			wait := float64(random.IntN(2) * random.IntN(50))
			bus.Passes = append(bus.Passes, model.Pass{Point: random.IntN(points), Arrive: clock, Leave: clock + wait})
			clock += wait
		}
		in.Transit = append(in.Transit, bus)
	}
	return in
}

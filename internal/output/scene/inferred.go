package scene

import (
	"math/rand/v2"
	"slices"

	"rsuplan/internal/city"
	"rsuplan/model"
)

const (
	// The draws are as many as make vehiclesDrawn, within these limits: a large fleet evens itself out.
	fewestDraws, mostDraws = 3, 32
	vehiclesDrawn          = 128
	drawSeed               = 1
)

// Inferred is how far a plan rests on vehicles whose days were chained from trips. A solver picks the
// luckiest of those days, which the operator may never run.
type Inferred struct {
	// Units counts the transit units on such vehicles.
	Units int `json:"units"`
	// Adds is the NSTC that the plan would lose without all of them.
	Adds float64 `json:"adds"`
	// RandomNSTC is the plan's mean NSTC when each rides a vehicle drawn at random from its line.
	RandomNSTC float64 `json:"random_nstc"`
	Draws      int     `json:"draws"`
}

// line is what a vehicle spends most of its day on.
type line struct{ mode, name string }

func mainLine(duty city.Duty) line {
	seconds, main := map[string]int{}, ""
	for i, trip := range duty.Trips {
		if seconds[trip.Line] += trip.End - trip.Start; i == 0 || seconds[trip.Line] > seconds[main] {
			main = trip.Line
		}
	}
	return line{duty.Mode, main}
}

// pool is a line's vehicles, as indexes of the fleet, and how many of them the plan wants.
type pool struct {
	vehicles []int
	wanted   int
}

// Inferred returns nil if no unit of the plan rides an inferred vehicle. The same plan gives the same figures.
func (s *Scene) Inferred() *Inferred {
	pools, sure := s.pools()
	found := &Inferred{Units: len(s.Units) - len(sure)}
	if found.Units == 0 {
		return nil
	}
	window := max(1, s.Plan.Params.WindowSlots)
	found.Adds = max(0, s.Plan.NSTC-s.Score(window, sure...))
	found.Draws = min(max(vehiclesDrawn/found.Units, fewestDraws), mostDraws)
	for draw := range found.Draws {
		var drawn model.Plan
		// Going round a shuffled pool uses its vehicles evenly, and none twice in one draw.
		for _, p := range pools {
			for i := range p.wanted {
				drawn.Transit = append(drawn.Transit, model.TransitUnit{ID: s.Fleet[p.vehicles[(draw*p.wanted+i)%len(p.vehicles)]]})
			}
		}
		found.RandomNSTC += s.Score(window, slices.Concat(sure, s.days(&drawn))...)
	}
	found.RandomNSTC /= float64(found.Draws)
	return found
}

// pools returns the shuffled vehicles of each line on which the plan has an inferred one, and the days
// of all its other units.
func (s *Scene) pools() (pools []*pool, sure []model.Passes) {
	bought, inferred := map[string]bool{}, map[string]bool{}
	for _, u := range s.Plan.Transit {
		bought[u.ID] = true
	}
	byLine := map[line]*pool{}
	for i, duty := range s.City.Duties {
		id := s.Fleet[i]
		if bought[id] && !duty.Inferred {
			continue
		}
		main := mainLine(duty)
		if byLine[main] == nil {
			byLine[main] = &pool{}
		}
		p := byLine[main]
		if p.vehicles = append(p.vehicles, i); bought[id] {
			if inferred[id], p.wanted = true, p.wanted+1; p.wanted == 1 {
				pools = append(pools, p)
			}
		}
	}
	random := rand.New(rand.NewPCG(drawSeed, 0))
	for _, p := range pools {
		random.Shuffle(len(p.vehicles), func(i, j int) { p.vehicles[i], p.vehicles[j] = p.vehicles[j], p.vehicles[i] })
	}
	for _, u := range s.Units {
		if u.Kind != Transit || !inferred[u.ID] {
			sure = append(sure, u.Stays)
		}
	}
	return pools, sure
}

package solvetest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"rsuplan/internal/streets"
	"rsuplan/model"
)

// Town returns a valid street instance: points on a jittered grid with one-way and missing links, banned
// turns, places with no waiting, and weights in two profiles. Its links take multiples of ten seconds.
func Town(r *rand.Rand, points, slots, vehicles int) *streets.Instance {
	in := &streets.Instance{Slots: slots, SlotSeconds: 40, Range: float64(40 + 45*r.IntN(4))}
	width := 1 + int(math.Sqrt(float64(points)))
	for i := range int32(points) {
		in.Points = append(in.Points, [2]float64{float64(int(i)%width*80 + r.IntN(20)), float64(int(i)/width*80 + r.IntN(20))})
		in.Weights.Scale, in.Weights.Profile = append(in.Weights.Scale, float64(r.IntN(10)*r.IntN(3))), append(in.Weights.Profile, r.Int32N(2))
		for _, other := range []int32{i - 1, i - int32(width)} {
			for _, link := range [][2]int32{{i, other}, {other, i}} {
				if other >= 0 && (other != i-1 || int(i)%width > 0) && r.IntN(5) != 0 {
					in.Links = append(in.Links, streets.Link{From: link[0], To: link[1], Seconds: float64(10 + 10*r.IntN(3))})
				}
			}
		}
		if r.IntN(4) != 0 {
			in.Sites = append(in.Sites, i)
		}
		if r.IntN(4) == 0 {
			in.NoWaiting = append(in.NoWaiting, i)
		}
	}
	for _, a := range in.Links {
		for _, b := range in.Links {
			if a.To == b.From && r.IntN(6) == 0 {
				in.BannedTurns = append(in.BannedTurns, [3]int32{a.From, a.To, b.To})
			}
		}
	}
	if r.IntN(3) == 0 {
		in.Buildings = [][][2]float64{{{30, -20}, {60, -20}, {60, 60}, {30, 60}}}
	}
	in.Weights.Scale[0]++
	in.Weights.PeriodSlots, in.Weights.Profiles = 1+r.IntN(slots), make([][]float64, 2)
	for slot := 0; slot < slots; slot += in.Weights.PeriodSlots {
		for i := range in.Weights.Profiles {
			in.Weights.Profiles[i] = append(in.Weights.Profiles[i], float64(1+r.IntN(5)))
		}
	}
	for v := range vehicles {
		vehicle := streets.Vehicle{ID: fmt.Sprint("bus-", v)}
		for second := float64(r.IntN(40)); second < in.Horizon(); second += float64(1 + r.IntN(60)) {
			pass := model.Pass{Point: r.IntN(points), Arrive: second}
			second = min(in.Horizon(), second+float64(r.IntN(2)*r.IntN(50)))
			pass.Leave = second
			vehicle.Passes = append(vehicle.Passes, pass)
		}
		in.Transit = append(in.Transit, vehicle)
	}
	if err := in.Validate(); err != nil {
		panic(err)
	}
	return in
}

// TownParams is [Params] for streets, with a shift some of the time.
func TownParams(r *rand.Rand, in *streets.Instance) model.Params {
	p := paramsFor(r, len(in.Points), in.Slots)
	if r.IntN(3) == 0 {
		first := r.IntN(in.Slots * 4)
		p.Shift = &[2]float64{float64(10 * first), float64(10 * (first + 1 + r.IntN(in.Slots*4-first)))}
	}
	return p
}

// NewTownExhaustive tries every plan within the params on a [Town] of at most 64 points × windows. Only
// the reach is the instance's own. Windows are multiples of ten seconds, as links are, so routes that
// keep to such times do all that any can.
func NewTownExhaustive(in *streets.Instance, p model.Params) *Exhaustive {
	window, reach := p.WindowSlots*in.SlotSeconds, in.Reach()
	e := &Exhaustive{weights: make([]float64, 64), places: len(in.Points)}
	for slot := range in.Slots {
		for point, scale := range in.Weights.Scale {
			e.weights[slot/p.WindowSlots*len(in.Points)+point] += scale * in.Weights.Profiles[in.Weights.Profile[point]][slot/in.Weights.PeriodSlots]
		}
	}
	during := func(point int, arrive, leave float64) (set uint64) {
		for j := int(arrive) / window; j <= int(leave)/window && j*p.WindowSlots < in.Slots; j++ {
			for other := range reach.Points(reach.Of(point)) {
				set |= 1 << (j*len(in.Points) + other)
			}
		}
		return set
	}
	var sites []int
	for _, site := range in.Sites {
		sites = append(sites, int(site))
	}
	buses := map[uint64]float64{}
	for _, vehicle := range in.Transit {
		var set uint64
		for _, pass := range vehicle.Passes {
			set |= during(pass.Point, pass.Arrive, pass.Leave)
		}
		buses[set] = p.CostTransit
	}
	e.buyAll(p, sites, func(point int) uint64 { return during(point, 0, in.Horizon()) }, buses, legalRoutes(in, p, during))
	return e
}

// legalRoutes returns what each route that a driver can follow covers, with its price.
func legalRoutes(in *streets.Instance, p model.Params, during func(point int, arrive, leave float64) uint64) map[uint64]float64 {
	type state struct {
		start, before, point int32
		second, waited       float64
		covered              uint64
	}
	shift := [2]float64{0, in.Horizon()}
	if p.Shift != nil {
		shift = *p.Shift
	}
	routes, seen := map[uint64]float64{}, map[state]bool{}
	var drive func(s state)
	drive = func(s state) {
		s.covered |= during(int(s.point), s.second, s.second)
		leaves := func(l streets.Link) bool { return l.From == s.point }
		if s.second > shift[1] || seen[s] || !slices.ContainsFunc(in.Links, leaves) {
			return
		}
		if seen[s] = true; s.point == s.start || !p.ClosedTours && len(p.DepotCells) == 0 {
			routes[s.covered] = p.CostControllable
		}
		if !slices.Contains(in.NoWaiting, s.point) {
			drive(state{s.start, s.before, s.point, s.second + 10, min(s.waited+10, streets.TurnSeconds), s.covered})
		}
		for _, l := range in.Links {
			if leaves(l) && !slices.Contains(in.BannedTurns, [3]int32{s.before, s.point, l.To}) && (l.To != s.before || s.waited == streets.TurnSeconds) {
				drive(state{s.start, s.point, l.To, s.second + l.Seconds, 0, s.covered})
			}
		}
	}
	for point := range int32(len(in.Points)) {
		for second := shift[0]; second <= shift[1] && (len(p.DepotCells) == 0 || slices.Contains(p.DepotCells, int(point))); second += 10 {
			drive(state{point, -1, point, second, 0, 0})
		}
	}
	return routes
}

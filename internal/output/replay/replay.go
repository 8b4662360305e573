// Package replay drives simulated journeys past a street plan's units, and measures what the vehicles get:
// whether they meet a unit, their time and distance in range, and their longest gaps without one.
package replay

import (
	"maps"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/city"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/output/scene"
	"rsuplan/internal/source"
)

const (
	// A vehicle that is unseen for longer than this, and than two steps, has arrived.
	longestAbsence = 120
	// A move of more metres a second than this is a teleport.
	fastest = 100
)

// Result is what the vehicles got on the planned streets, in the planned time.
type Result struct {
	Vehicles      int     `json:"vehicles"`
	MetShare      float64 `json:"met_share"`
	TimeShare     float64 `json:"time_in_range_share"`
	DistanceShare float64 `json:"distance_in_range_share"`
	// LongestGap is over the vehicles, each with its longest time out of range.
	LongestGap Quantiles `json:"longest_gap_seconds"`
	Hours      float64   `json:"vehicle_hours"`
	Kilometers float64   `json:"vehicle_kilometers"`
	// OutsideTime and OutsideArea are the shares of all positions that were left out.
	OutsideTime float64 `json:"outside_time_share"`
	OutsideArea float64 `json:"outside_area_share"`
	// Step is the shortest time between two timesteps, and Span is from the first to the last.
	Step float64     `json:"step_seconds"`
	Span source.Span `json:"-"`
}

// Quantiles are a median and a 90th percentile.
type Quantiles struct {
	Median float64 `json:"median"`
	P90    float64 `json:"p90"`
}

// Replay takes positions in order of time. It holds only the vehicles that are on the road.
type Replay struct {
	scene   *scene.Scene
	locator *city.Locator
	roads   *roads
	units   *units
	// carriers are the ids of the vehicles that carry units, which would always be in range.
	carriers map[string]bool

	span            source.Span
	step, swept     float64
	driving         map[string]*journey
	seconds, meters inRange
	vehicles, met   int
	// gaps counts the vehicles by their longest gap, in hundredths of a second.
	gaps                                map[int]int
	positions, outsideTime, outsideArea int
}

// journey is a vehicle at its last position. Its level is unknown while it is off the planned streets.
type journey struct {
	time         float64
	at           orb.Point
	level        source.Level
	served       bool
	counted, met bool
	gap, longest float64
}

// inRange is an amount, and the part of it that is in range.
type inRange struct{ all, served float64 }

func (a *inRange) add(amount float64, served bool) {
	if a.all += amount; served {
		a.served += amount
	}
}

func share(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}

// New begins a replay against a street plan.
func New(s *scene.Scene) *Replay {
	r := &Replay{
		scene: s, locator: s.City.Locator(), roads: newRoads(s.City), units: newUnits(s),
		carriers: map[string]bool{}, driving: map[string]*journey{}, gaps: map[int]int{},
	}
	for _, unit := range s.Moving() {
		r.carriers[unit.ID] = true
	}
	return r
}

// Planar reports whether positions are wanted in metres, and not in longitude and latitude.
func (r *Replay) Planar() bool { return !r.locator.OnEarth() }

// Add takes the next position.
func (r *Replay) Add(p source.Position) {
	if r.carriers[string(p.Vehicle)] {
		return
	}
	now := p.Time - float64(r.scene.City.StartSeconds)
	if r.positions++; r.positions == 1 || p.Time > r.span.End {
		r.tick(p.Time)
		r.units.advance(now)
	}
	if now < 0 || now >= r.scene.Horizon() {
		r.outsideTime++
		return
	}
	j := r.driving[string(p.Vehicle)]
	if j == nil {
		j = new(journey)
		r.driving[string(p.Vehicle)] = j
	} else if r.hasArrived(j) {
		r.finish(j)
		*j = journey{}
	}
	r.move(j, p)
}

// tick begins a timestep, and now and then lets go of the vehicles that have arrived.
func (r *Replay) tick(time float64) {
	if step := time - r.span.End; r.positions == 1 {
		r.span.Begin = time
	} else if r.step == 0 || step < r.step {
		r.step = step
	}
	if r.span.End = time; time-r.swept < longestAbsence {
		return
	}
	r.swept = time
	for id, j := range r.driving {
		if r.hasArrived(j) {
			r.finish(j)
			delete(r.driving, id)
		}
	}
}

func (r *Replay) hasArrived(j *journey) bool {
	return r.span.End-j.time > max(longestAbsence, 2*r.step)
}

// move gives each of two positions in a row half of the time and the way between them.
func (r *Replay) move(j *journey, p source.Position) {
	was := *j
	if j.time, j.at = p.Time, p.At; !r.Planar() {
		j.at = r.locator.FromPlace(p.At)
	}
	if j.level = r.roads.level(j.at, p.Level, was.level); j.level == source.LevelUnknown {
		r.outsideArea++
		return
	}
	j.served = r.units.reach(j.at, j.level == source.Tunnel)
	j.counted, j.met = true, j.met || j.served
	if was.level == source.LevelUnknown {
		j.gap = 0
		return
	}
	seconds, meters := j.time-was.time, flat.Distance(was.at, j.at)
	if meters > fastest*seconds {
		meters = 0
	}
	for _, served := range [2]bool{was.served, j.served} {
		r.seconds.add(seconds/2, served)
		r.meters.add(meters/2, served)
		if j.gap += seconds / 2; served {
			j.gap = 0
		}
		j.longest = max(j.longest, j.gap)
	}
}

func (r *Replay) finish(j *journey) {
	if !j.counted {
		return
	}
	if r.vehicles++; j.met {
		r.met++
	}
	r.gaps[int(math.Round(100*j.longest))]++
}

// Result ends the journeys that are still under way, and returns the figures.
func (r *Replay) Result() *Result {
	for _, j := range r.driving {
		r.finish(j)
	}
	clear(r.driving)
	return &Result{
		Vehicles: r.vehicles, MetShare: share(float64(r.met), float64(r.vehicles)),
		TimeShare: share(r.seconds.served, r.seconds.all), DistanceShare: share(r.meters.served, r.meters.all),
		LongestGap: Quantiles{r.quantile(0.5), r.quantile(0.9)},
		Hours:      r.seconds.all / 3600, Kilometers: r.meters.all / 1000,
		OutsideTime: share(float64(r.outsideTime), float64(r.positions)), OutsideArea: share(float64(r.outsideArea), float64(r.positions)),
		Step: math.Round(r.step*1000) / 1000, Span: r.span,
	}
}

// quantile interpolates between the two nearest ranks, as R and NumPy do by default.
func (r *Replay) quantile(q float64) float64 {
	lengths := slices.Sorted(maps.Keys(r.gaps))
	at := func(rank float64) float64 {
		for _, length := range lengths {
			if rank -= float64(r.gaps[length]); rank < 0 {
				return float64(length)
			}
		}
		return 0
	}
	rank := float64(q * float64(r.vehicles-1))
	low, high := at(math.Floor(rank)), at(math.Ceil(rank))
	return math.Round(low+float64((high-low)*(rank-math.Floor(rank)))) / 100
}

// Kept replays the journeys that a city keeps. It returns nil if there are none on its streets.
func Kept(s *scene.Scene) *Result {
	if s.City.Journeys == nil || !s.OnStreets() {
		return nil
	}
	r := New(s)
	for position := range s.City.Journeys.Positions {
		r.Add(position)
	}
	if result := r.Result(); result.Vehicles > 0 {
		return result
	}
	return nil
}

package layout

import (
	"math"
	"slices"

	"rsuplan/internal/solver/problem"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

// Scenario is a view under the constraints of one purchase.
type Scenario struct {
	*View
	*problem.Constraints
	// Placed is the instance with the scenario's own points.
	Placed *streets.Instance
	// Begin and End are the first and last moment of the shift.
	Begin, End Millis

	reach *streets.Reach
}

// Scenario converts valid params.
func (l *Layout) Scenario(params model.Params) *Scenario {
	t := &Scenario{View: l.View(params.WindowSlots), End: Millis(l.Instance.Horizon() * 1000)}
	// Validating the params has tried this already.
	t.Placed, _ = l.Instance.With(params.AddedPoints)
	t.reach = t.Placed.Reach()
	if shift := params.Shift; shift != nil {
		t.End = min(t.End, Millis(math.Round(shift[1]*1000)))
		t.Begin = min(t.End, Millis(math.Round(shift[0]*1000)))
	}
	sites := make([]problem.Spot, len(t.Placed.Sites))
	for i, site := range t.Placed.Sites {
		sites[i] = problem.Spot(site)
	}
	slices.Sort(sites)
	t.Constraints = problem.Constrain(params, problem.Supply{
		Sites: slices.Compact(sites), Vehicles: len(l.Instance.Transit), Routes: len(l.Instance.Links) * t.Windows.Count,
		SpotOf: func(point int) problem.Spot { return problem.Spot(point) },
		Useful: func(spot problem.Spot) bool { return Sum(t.Day, t.ReachOf(spot)) > 0 },
	})
	return t
}

// ReachOf returns what a static unit covers, at one of the city's points or of the scenario's.
func (t *Scenario) ReachOf(spot problem.Spot) streets.Set { return t.reach.Of(int(spot)) }

// WindowLength is the length of a window.
func (v *View) WindowLength() Millis { return Millis(v.Window) * Millis(v.Instance.SlotSeconds) * 1000 }

// ShiftWindows returns the range of the windows that the shift touches.
func (t *Scenario) ShiftWindows() (first, end int) {
	return min(int(t.Begin/t.WindowLength()), t.Windows.Count), min(int(t.End/t.WindowLength())+1, t.Windows.Count)
}

// Steps is some driving: each is a link of [Roads], or if negative a wait of so many milliseconds.
type Steps []problem.Spot

// StepTakes returns the time of one of some [Steps].
func (r *Roads) StepTakes(step problem.Spot) Millis {
	if step < 0 {
		return -Millis(step)
	}
	return r.Links[step].Takes
}

// Wait appends a wait.
func (s Steps) Wait(wait Millis) Steps {
	if last := len(s) - 1; last >= 0 && s[last] < 0 {
		s, wait = s[:last], wait-Millis(s[last])
	}
	for ; wait > 0; wait -= math.MaxInt32 {
		s = append(s, -problem.Spot(min(wait, math.MaxInt32)))
	}
	return s
}

// Drive is a route from the beginning of the shift: a lead, some laps of a loop, and a tail.
type Drive struct {
	Start            int32
	Lead, Loop, Tail Steps
	Laps             int
}

// Route returns the drive as the coordinator carries it.
func (d Drive) Route() problem.Route {
	head := Steps{problem.Spot(d.Start), problem.Spot(len(d.Lead)), problem.Spot(len(d.Loop)), problem.Spot(d.Laps)}
	return problem.Route(slices.Concat(head, d.Lead, d.Loop, d.Tail))
}

// DriveOf reads what [Drive.Route] returned.
func DriveOf(route problem.Route) Drive {
	steps, lead, loop := Steps(route[4:]), route[1], route[2]
	return Drive{Start: int32(route[0]), Lead: steps[:lead], Loop: steps[lead:][:loop], Tail: steps[lead+loop:], Laps: int(route[3])}
}

// Passes returns a route as a plan states it. An empty route is nowhere.
func (t *Scenario) Passes(route problem.Route) model.Passes {
	if len(route) == 0 {
		return nil
	}
	d, links, now := DriveOf(route), t.Roads().Links, t.Begin
	passes := make(model.Passes, 1, len(route)+len(d.Loop)*d.Laps)
	passes[0] = model.Pass{Point: int(d.Start), Arrive: now.Seconds(), Leave: now.Seconds()}
	follow := func(steps Steps) {
		for _, step := range steps {
			if step < 0 {
				now -= Millis(step)
				passes[len(passes)-1].Leave = now.Seconds()
				continue
			}
			now += links[step].Takes
			passes = append(passes, model.Pass{Point: int(links[step].To), Arrive: now.Seconds(), Leave: now.Seconds()})
		}
	}
	follow(d.Lead)
	for range d.Laps {
		follow(d.Loop)
	}
	follow(d.Tail)
	return passes
}

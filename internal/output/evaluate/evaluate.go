// Package evaluate scores a given plan on a city: as it stands, at another window, under delay, or
// against simulated journeys.
package evaluate

import (
	"context"
	"fmt"
	"slices"
	"time"

	"rsuplan/gridder"
	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/output/delay"
	"rsuplan/internal/output/replay"
	"rsuplan/internal/output/report"
	"rsuplan/internal/output/scene"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

// Options say how to score. The zero value scores the plan as it stands.
type Options struct {
	// Window is the window to score by; nil is the plan's own.
	Window *time.Duration
	// Delay is tried when it has probabilities.
	Delay delay.Options
	// Trips are replayed when they have a path.
	Trips Trips
}

// Result is what a plan costs and covers on the city given.
type Result struct {
	NSTC        float64 `json:"nstc"`
	Cost        float64 `json:"cost"`
	WindowSlots int     `json:"window_slots"`
	// StatedNSTC is what the plan's file says.
	StatedNSTC float64        `json:"stated_nstc"`
	Delay      []delay.Result `json:"delay,omitempty"`
	Trips      *replay.Result `json:"trips,omitempty"`
	// PlainNSTC is set if the city has priorities. Phases and Districts are counted afresh, like NSTC.
	PlainNSTC *float64                 `json:"plain_nstc,omitempty"`
	Phases    []Phase                  `json:"phases,omitempty"`
	Districts []model.DistrictCoverage `json:"districts,omitempty"`
	// Notes are the evaluation's own, without the city's.
	Notes fault.Notes `json:"-"`
	// Scene holds the plan with this window, cost and score.
	Scene *scene.Scene `json:"-"`
}

// Phase is a [model.Phase] without its bound, which only a search proves.
type Phase struct {
	Budget float64 `json:"budget"`
	Cost   float64 `json:"cost"`
	NSTC   float64 `json:"nstc"`
}

// Run scores a plan, and changes neither it nor the city. A plan that does not fit is a [fault.Input]
// with no file.
func Run(ctx context.Context, c *city.City, plan *model.Plan, options Options) (*Result, error) {
	if err := options.Trips.Check(plan); err != nil {
		return nil, err
	}
	absent := absentVehicles(c, plan)
	cost, err := scene.Check(withIdle(c, absent), plan)
	if err != nil {
		return nil, err
	}
	s, err := scene.New(c, plan)
	if err != nil {
		return nil, err
	}
	result := &Result{Cost: cost, StatedNSTC: plan.NSTC, Scene: s}
	if options.Window != nil {
		var params model.Params
		if params, result.Notes, err = gridder.Params(c, config.Scenario{Window: *options.Window}, nil, nil, nil); err != nil {
			return nil, err
		}
		s.Plan.Params.WindowSlots = params.WindowSlots
	}
	if len(absent) > 0 {
		result.Notes.Warn("", 0, fmt.Sprintf("%d of the plan's %d transit vehicles do not run in this timetable, and cover nothing: %s",
			len(absent), len(plan.Transit), report.Few(absent)))
	}
	result.WindowSlots = s.Plan.Params.WindowSlots
	result.NSTC = s.Score(result.WindowSlots, s.Days()...)
	s.Plan.Cost, s.Plan.NSTC = cost, result.NSTC
	if err := result.recount(); err != nil {
		return nil, err
	}
	if options.Trips.Path != "" {
		if result.Trips, err = options.Trips.replay(ctx, s, &result.Notes); err != nil {
			return nil, err
		}
	}
	if len(options.Delay.Probabilities) > 0 {
		if result.Delay, err = delay.Run(ctx, s, options.Delay); err != nil {
			return nil, err
		}
	}
	return result, nil
}

// recount replaces what the scene's plan says of its plain share, its phases and its districts.
func (r *Result) recount() (err error) {
	s, plan := r.Scene, r.Scene.Plan
	if plan.Phases, err = s.Phases(); err != nil {
		return err
	}
	for _, phase := range plan.Phases {
		r.Phases = append(r.Phases, Phase{phase.Budget, phase.Cost, phase.NSTC})
	}
	var short []string
	for _, district := range s.Districts() {
		if r.Districts = append(r.Districts, district.DistrictCoverage); !scene.Meets(district.NSTC, plan.Params.MinDistrictCoverage) {
			short = append(short, district.Name)
		}
	}
	if len(short) > 0 {
		r.Notes.Warn("", 0, fmt.Sprintf("the plan's floor of %s is not reached in %s", report.Percent(plan.Params.MinDistrictCoverage), report.Few(short)))
	}
	if r.PlainNSTC = s.City.PlainNSTC(plan); r.PlainNSTC == nil && plan.PlainNSTC != nil && s.City.Frame != nil {
		r.Notes.Warn("", 0, "the plan was made with priorities, and is scored here on the plain traffic; give --priority to weigh it as planned")
	}
	plan.PlainNSTC, plan.Districts, plan.NSTCWithoutFloor = r.PlainNSTC, r.Districts, nil
	return nil
}

func absentVehicles(c *city.City, plan *model.Plan) (absent []string) {
	fleet := c.TransitIDs()
	for _, unit := range plan.Transit {
		if !slices.Contains(fleet, unit.ID) && !slices.Contains(absent, unit.ID) {
			absent = append(absent, unit.ID)
		}
	}
	return absent
}

// withIdle adds vehicles that have the day off, so that they are paid for and no fault.
func withIdle(c *city.City, ids []string) *city.City {
	if c.Network != nil {
		in := *c.Network
		in.Transit = slices.Clone(in.Transit)
		for _, id := range ids {
			in.Transit = append(in.Transit, streets.Vehicle{ID: id})
		}
		return &city.City{Network: &in}
	}
	in := *c.Instance
	in.Transit = slices.Clone(in.Transit)
	for _, id := range ids {
		in.Transit = append(in.Transit, model.Vehicle{ID: id})
	}
	return &city.City{Instance: &in}
}

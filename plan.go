package rsuplan

import (
	"cmp"
	"context"
	"maps"

	"rsuplan/aggregator"
	"rsuplan/internal/city/terms"
	"rsuplan/internal/config"
	"rsuplan/internal/config/settings"
	"rsuplan/internal/output/delay"
	"rsuplan/internal/output/evaluate"
	"rsuplan/internal/solver/job"
	"rsuplan/model"
)

// Result is a plan, with what was noted in making it. For a plan from [model.ReadPlan], set Plan alone.
type Result struct {
	Plan *model.Plan

	terms    terms.Terms
	scenario config.Scenario
}

// Warnings returns what was skipped or doubted in the scenario, one sentence each.
func (r *Result) Warnings() []string { return r.terms.Notes.WarningLines() }

// Plan finds what to buy, on all cores. It takes the scenario flags, such as budget, window and sites.
func (c *City) Plan(ctx context.Context, flags Flags, progress Progress) (*Result, error) {
	given, s, err := flags.resolve(settings.Names(settings.GroupScenario)...)
	if err != nil {
		return nil, err
	}
	maps.Copy(given, c.given)
	s.City = c.settings
	if err := cmp.Or(given.CheckCity(), given.CheckScenario(s)); err != nil {
		return nil, err
	}
	agreed, err := terms.Read(ctx, c.gridded, s.Scenario, c.settings.Limits)
	if err != nil {
		return nil, err
	}
	options := aggregator.Options{Algorithm: s.Scenario.Algorithm, Effort: s.Scenario.Effort, PathShards: s.Scenario.PathShards}
	plan, err := aggregator.Solve(ctx, c.problem(), agreed.Params, options, nil, job.Progress(progress))
	if err != nil {
		return nil, err
	}
	c.gridded.Describe(plan)
	return &Result{Plan: plan, terms: agreed, scenario: s.Scenario}, nil
}

// Evaluation is what a plan costs and covers on a city.
type Evaluation struct {
	NSTC, Cost float64
	// PlainNSTC, Phases and Districts are as in a plan, but counted afresh, and so without bounds.
	PlainNSTC *float64
	Phases    []model.Phase
	Districts []model.DistrictCoverage
	// Delay has an entry for each probability of the delay flag, in order.
	Delay []Delayed
	// Trips is nil without the trips flag.
	Trips    *Trips
	Warnings []string
}

// Delayed is the mean score under a probability P of traffic delay, with its 95% confidence interval.
type Delayed struct {
	P, NSTC, Low, High float64
}

// Trips is what the cars of a simulation get from a street plan.
type Trips struct {
	Vehicles int
	// MetShare is of the vehicles that meet a unit; the others are of all their time and distance.
	MetShare, TimeInRangeShare, DistanceInRangeShare float64
	// MedianGap and P90Gap are in seconds, over the vehicles, each with its longest time out of range.
	MedianGap, P90Gap float64
}

// Evaluate scores a plan, which may have been made with another day's timetable or other counts.
// It takes the flags window, delay, trials, seed and trips, or nil.
func (c *City) Evaluate(ctx context.Context, plan *model.Plan, flags Flags) (*Evaluation, error) {
	given, s, err := flags.resolve("window", "delay", "trials", "seed", "trips")
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	options := evaluate.Options{Delay: delay.Options{Probabilities: s.Command.Delay, Trials: s.Command.Trials, Seed: s.Command.Seed}}
	options.Trips = evaluate.Trips{Path: s.Command.Trips, City: c.settings}
	if given.Has("window") {
		options.Window = &s.Scenario.Window
	}
	scored, err := evaluate.Run(ctx, c.gridded, plan, options)
	if err != nil {
		return nil, err
	}
	result := &Evaluation{NSTC: scored.NSTC, Cost: scored.Cost, Warnings: scored.Notes.WarningLines()}
	result.PlainNSTC, result.Phases, result.Districts = scored.PlainNSTC, scored.Scene.Plan.Phases, scored.Districts
	for _, d := range scored.Delay {
		result.Delay = append(result.Delay, Delayed{d.P, d.NSTC, d.Low, d.High})
	}
	if t := scored.Trips; t != nil {
		result.Trips = &Trips{t.Vehicles, t.MetShare, t.TimeShare, t.DistanceShare, t.LongestGap.Median, t.LongestGap.P90}
	}
	return result, nil
}

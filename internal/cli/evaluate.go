package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"rsuplan/internal/city"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/output/delay"
	"rsuplan/internal/output/evaluate"
	"rsuplan/internal/output/replay"
	"rsuplan/internal/output/report"
	"rsuplan/internal/source"
	"rsuplan/model"
)

func evaluateCommand() command {
	return command{
		name: "evaluate", summary: "score a plan as given, on another day, under delay, or against simulated trips",
		about: "Scores a plan on a city. The date, the timetable and the counts may differ from those that it was planned with; " +
			"the map, the area, the range and the slot may not. With --trips, it replays a SUMO simulation's cars against a street plan.",
		usage: []string{"evaluate CITY-FLAGS --plan FILE [--window DURATION] [--delay P,... --trials N --seed N] [--trips FILE]"},
		examples: []string{
			"evaluate --osm town/town.osm --gtfs town/gtfs.zip --plan town/plan.json --window 1h",
			"evaluate --osm town/town.osm --gtfs town/gtfs.zip --plan town/plan.json --delay 0,0.5,1",
		},
		own: []flag{
			{name: "plan", required: true}, {name: "window", help: "the window to score by", fallback: "the plan's own"},
			{name: "delay"}, {name: "trials"}, {name: "seed"}, {name: "trips"},
			{name: "districts", fallback: "the plan's own"}, {name: "places-crs", help: "the districts' coordinate system, written as for --counts-crs"},
		},
		groups: cityGroups(),
		run:    runEvaluate,
	}
}

type evaluation struct {
	*evaluate.Result
	background
}

func runEvaluate(ctx context.Context, c *call) error {
	gridded, plan, err := c.cityAndPlan(ctx)
	if err != nil {
		return err
	}
	drawn, err := c.districts(ctx, gridded)
	if err != nil {
		return err
	}
	if c.warn(drawn.Notes.WarningLines()...); drawn.Params.Districts != nil {
		plan.Params.Districts = drawn.Params.Districts
	}
	options := evaluate.Options{Delay: delay.Options{Probabilities: c.Command.Delay, Trials: c.Command.Trials, Seed: c.Command.Seed}}
	options.Trips = evaluate.Trips{Path: c.Command.Trips, City: c.City}
	if c.given.Has("window") {
		options.Window = &c.Scenario.Window
	}
	scored, err := evaluate.Run(ctx, gridded, plan, options)
	if err != nil {
		return inFile(c.Command.Plan, err)
	}
	c.warn(scored.Notes.WarningLines()...)
	result := evaluation{scored, backgroundOf(gridded.Notes, drawn.Notes, scored.Notes)}
	return answer(c, result, func() { c.showEvaluation(result, report.OutcomeOf(gridded, scored.Scene.Plan)) })
}

func (c *call) showEvaluation(result evaluation, outcome report.Outcome) {
	c.say(c.cityName())
	c.showBackground(result.background)
	c.print("\n")
	score := fmt.Sprintf("The plan costs %s and covers %s", report.Money(result.Cost), outcome.Covered())
	if stated := report.Percent(result.StatedNSTC); result.StatedNSTC > 0 && stated != report.Percent(result.NSTC) {
		score += "; as planned, it covered " + stated
	}
	c.say(score+"."+outcome.Plain(), outcome.Headline().Meaning)
	plan := result.Scene.Plan
	if plan.Params.Years > 0 {
		c.showBills(plan)
	}
	c.showPhases(plan)
	c.showDistricts(plan)
	if result.Trips != nil {
		c.showTrips(result.Trips)
	}
	if len(result.Delay) == 0 {
		return
	}
	rows := [][]string{{"Delay", "Covers", "95% interval"}}
	for _, r := range result.Delay {
		rows = append(rows, []string{strconv.FormatFloat(r.P, 'g', -1, 64), report.Percent(r.NSTC), report.Percent(r.Low) + " to " + report.Percent(r.High)})
	}
	c.print("\n")
	c.table("rrr", rows)
	c.print("\n")
	when := ""
	if result.Scene.OnStreets() {
		when = ", after each slot of driving"
	}
	c.say(fmt.Sprintf("Delay is the chance that a moving unit is held up for a slot in the heaviest traffic%s. Trials for each: %d, with seed %d.",
		when, c.Command.Trials, c.Command.Seed))
}

func (c *call) showTrips(t *replay.Result) {
	c.print("\n")
	c.table("lr", [][]string{
		{"Vehicles replayed", report.Money(float64(t.Vehicles))},
		{"Meet a unit", report.Percent(t.MetShare)},
		{"Time in range", report.Percent(t.TimeShare)},
		{"Distance in range", report.Percent(t.DistanceShare)},
		{"Longest gap, median", report.Seconds(t.LongestGap.Median)},
		{"Longest gap, 90th percentile", report.Seconds(t.LongestGap.P90)},
	})
	c.print("\n")
	c.say("A vehicle is in range while a unit reaches it, whatever the window. Its longest gap is its longest time out of range.",
		"Transit, bicycles and persons are not counted.")
}

// cityAndPlan reads the plan first, so that a wrong file is refused before the city is gridded.
func (c *call) cityAndPlan(ctx context.Context) (*city.City, *model.Plan, error) {
	path := c.Command.Plan
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, report.PlanFile)
	}
	text, err := textio.OpenText(source.File{Name: path, Path: path}, c.City.Limits)
	if err != nil {
		return nil, nil, err
	}
	defer text.Close()
	plan, err := model.ReadPlan(text)
	if err != nil {
		return nil, nil, inFile(path, err)
	}
	if err := cmp.Or(c.followModel(path, plan), evaluate.Trips{Path: c.Command.Trips}.Check(plan)); err != nil {
		return nil, nil, err
	}
	gridded, err := c.grid(ctx)
	return gridded, plan, err
}

// inFile names the file of a fault that has none.
func inFile(path string, err error) error {
	if input, ok := errors.AsType[*fault.Input](err); ok && input.File == "" {
		return fault.At(path, input.Line, input.Cause, input.Cure)
	}
	return err
}

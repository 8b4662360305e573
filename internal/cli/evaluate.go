package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"rsuplan/gridder"
	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/output/delay"
	"rsuplan/internal/output/report"
	"rsuplan/internal/source"
	"rsuplan/model"
)

func evaluateCommand() command {
	return command{
		name: "evaluate", summary: "score a plan as given, on another day, or under traffic delay",
		about: "Scores a plan on a city. The date, the timetable and the counts may differ from those that it was planned with; " +
			"the map, the area, the range and the slot may not.",
		usage: []string{"evaluate CITY-FLAGS --plan FILE [--window DURATION] [--delay P,... --trials N --seed N]"},
		examples: []string{
			"evaluate --osm town/town.osm --gtfs town/gtfs.zip --plan town/plan.json --window 1h",
			"evaluate --osm town/town.osm --gtfs town/gtfs.zip --plan town/plan.json --delay 0,0.5,1",
		},
		own: []flag{
			{name: "plan", required: true}, {name: "window", help: "the window to score by", fallback: "the plan's own"},
			{name: "delay"}, {name: "trials"}, {name: "seed"},
		},
		groups: cityGroups(),
		run:    runEvaluate,
	}
}

type evaluation struct {
	NSTC        float64 `json:"nstc"`
	Cost        float64 `json:"cost"`
	WindowSlots int     `json:"window_slots"`
	// StatedNSTC is what the plan's file says.
	StatedNSTC float64        `json:"stated_nstc"`
	Delay      []delay.Result `json:"delay,omitempty"`
	background
}

func runEvaluate(ctx context.Context, c *call) error {
	gridded, plan, err := c.cityAndPlan(ctx)
	if err != nil {
		return err
	}
	in := gridded.Instance
	cost, absent, err := checkIgnoringAbsent(in, plan)
	if err != nil {
		return inFile(c.Command.Plan, err)
	}
	scored := *plan
	var notes fault.Notes
	if c.given.Has("window") {
		var params model.Params
		if params, notes, err = gridder.Params(gridded, config.Scenario{Window: c.Scenario.Window}, nil, nil, nil); err != nil {
			return err
		}
		scored.Params.WindowSlots = params.WindowSlots
	}
	if len(absent) > 0 {
		notes.Warn("", 0, fmt.Sprintf("%d of the plan's %d transit vehicles do not run in this timetable, and cover nothing: %s",
			len(absent), len(plan.Transit), few(absent)))
	}
	c.warn(notes.WarningLines()...)
	scored.Cost, scored.NSTC = cost, model.Score(in, scored.Params.WindowSlots, plan.Units(in)...)
	result := evaluation{
		NSTC: scored.NSTC, Cost: cost, WindowSlots: scored.Params.WindowSlots, StatedNSTC: plan.NSTC,
		background: backgroundOf(gridded.Notes, notes),
	}
	if len(c.Command.Delay) > 0 {
		options := delay.Options{Probabilities: c.Command.Delay, Trials: c.Command.Trials, Seed: c.Command.Seed}
		if result.Delay, err = delay.Run(ctx, in, &scored, options); err != nil {
			return err
		}
	}
	return answer(c, result, func() { c.showEvaluation(result, report.OutcomeOf(in, &scored)) })
}

// checkIgnoringAbsent is [model.Check], but a vehicle that has the day off is paid for and no fault.
func checkIgnoringAbsent(in *model.Instance, plan *model.Plan) (cost float64, absent []string, err error) {
	widened := *in
	widened.Transit = slices.Clone(in.Transit)
	for _, unit := range plan.Transit {
		if !slices.ContainsFunc(widened.Transit, func(v model.Vehicle) bool { return v.ID == unit.ID }) {
			absent = append(absent, unit.ID)
			widened.Transit = append(widened.Transit, model.Vehicle{ID: unit.ID})
		}
	}
	cost, err = model.Check(&widened, plan)
	return cost, absent, err
}

func (c *call) showEvaluation(result evaluation, outcome report.Outcome) {
	c.say(c.cityName())
	c.showBackground(result.background)
	c.print("\n")
	score := fmt.Sprintf("The plan costs %s and covers %s of all traffic", report.Money(result.Cost), report.Percent(result.NSTC))
	if stated := report.Percent(result.StatedNSTC); result.StatedNSTC > 0 && stated != report.Percent(result.NSTC) {
		score += "; as planned, it covered " + stated
	}
	c.say(score+".", outcome.Headline().Meaning)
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
	c.say(fmt.Sprintf("Delay is the chance that a moving unit is held up for a slot in the heaviest traffic. Trials for each: %d, with seed %d.",
		c.Command.Trials, c.Command.Seed))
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
	if err := c.followModel(path, plan); err != nil {
		return nil, nil, err
	}
	gridded, err := c.grid(ctx)
	if err != nil {
		return nil, nil, err
	}
	return gridded, plan, sameModel(path, plan, gridded)
}

// inFile names the file of a fault that has none.
func inFile(path string, err error) error {
	if input, ok := errors.AsType[*fault.Input](err); ok && input.File == "" {
		return fault.At(path, input.Line, input.Cause, input.Cure)
	}
	return err
}

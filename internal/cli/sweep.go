package cli

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strings"

	"rsuplan/internal/config"
	"rsuplan/internal/output/report"
	"rsuplan/internal/output/sweep"
	"rsuplan/internal/pipeline"
)

func sweepCommand() command {
	return command{
		name: "sweep", summary: "plan a city for each of several budgets, prices or windows",
		about: "Makes one plan for each value of one flag. It writes sweep.csv, a report.html that charts them, and a folder for each plan.\n\n" +
			"These flags can vary: " + strings.Join(sweep.Flags(), ", ") + ".",
		usage:    []string{"sweep CITY-FLAGS SCENARIO-FLAGS --vary FLAG=V1,V2,... --out DIR"},
		examples: []string{"sweep --osm town/town.osm --gtfs town/gtfs.zip --window 15m --vary budget=25,50,100 --out sweep"},
		own:      []flag{{name: "vary", required: true}, {name: "out", help: "the folder to write to", required: true}, {name: "name"}},
		groups:   planningGroups(),
		run:      runSweep,
	}
}

type sweepPoint struct {
	Value string `json:"value"`
	report.Outcome
	Dir string `json:"dir"`
}

type sweepResult struct {
	Flag   string       `json:"flag"`
	Points []sweepPoint `json:"points"`
	background
	Files []string `json:"files"`
}

func runSweep(ctx context.Context, c *call) error {
	axis, err := sweep.Parse(c.Command.Vary)
	if err != nil {
		return err
	}
	scenarios, err := axis.Scenarios(c.Scenario)
	if err != nil {
		return err
	}
	given, each := maps.Clone(c.given), c.Settings
	given[axis.Flag] = given["vary"]
	for _, named := range scenarios {
		each.Scenario = named.Scenario
		if err := errors.Join(given.CheckCity(), given.CheckScenario(each)); err != nil {
			return err
		}
	}
	region := config.Region{Cities: []config.RegionCity{{Name: c.cityName(), City: c.City, Scenarios: scenarios}}}
	return inFolder(c.Command.Out, func() error {
		return c.withClient(func(client *pipeline.Client) error { return c.sweep(ctx, client, axis, region) })
	})
}

func (c *call) sweep(ctx context.Context, client *pipeline.Client, axis sweep.Axis, region config.Region) error {
	name := region.Cities[0].Name
	status, err := c.submitAndWait(ctx, client, region, pipeline.SubmitOptions{Title: name + ", by " + axis.Flag})
	if err != nil {
		return err
	}
	if status.State == pipeline.Cancelled {
		return verdict(status)
	}
	plans := make([]sweep.Result, status.Plans)
	for i := range plans {
		if plans[i].Plan, plans[i].Notes, err = client.Plan(ctx, status.Run, 0, i); err != nil {
			return err
		}
	}
	gridded, err := client.City(ctx, status.Run, 0)
	if err != nil {
		return err
	}
	drawn, err := c.districts(ctx, gridded)
	if err != nil {
		return err
	}
	for i := range plans {
		plans[i].Districts = drawn.Outlines
	}
	files, points, err := axis.Render(name, gridded, plans)
	if err != nil {
		return err
	}
	if _, err := c.writeFiles(ctx, files); err != nil {
		return err
	}
	// An axis often begins at 0, where a setting has no effect to note, so the notes are the last plan's.
	result := sweepResult{
		Flag: axis.Flag, background: backgroundOf(gridded.Notes, plans[len(plans)-1].Notes),
		Files: []string{c.outPath(report.ReportFile), c.outPath(report.SweepFile)},
	}
	rows := [][]string{figureHeader("--" + axis.Flag)}
	var missed, inferred []string
	for _, point := range points {
		result.Points = append(result.Points, sweepPoint{point.Value, point.Outcome, point.Dir})
		rows = append(rows, figures(point.Value, &point.Outcome))
		if point.Outcome.NSTC < point.Outcome.TargetCoverage-1e-9 {
			missed = append(missed, point.Value)
		}
		if point.Outcome.Inferred != nil {
			inferred = append(inferred, point.Value)
		}
	}
	c.warn(result.Warnings...)
	return answer(c, result, func() {
		c.say(name)
		c.showBackground(result.background)
		c.print("\n")
		c.figureTable("rrrrrrr", rows)
		c.print("\n")
		c.say(boundLegend(&points[0].Outcome), report.Sweep{Flag: axis.Flag, Points: points}.Finding())
		if len(missed) > 0 {
			c.say(fmt.Sprintf("The target was not reached with --%s %s.", axis.Flag, report.Few(missed)))
		}
		if len(inferred) > 0 {
			c.say(fmt.Sprintf("With --%s %s, the coverage rests on inferred vehicles; each plan's own report says how much.", axis.Flag, report.Few(inferred)))
		}
		c.print("\n")
		c.path("Report", result.Files[0])
		c.path("Table", result.Files[1])
	})
}

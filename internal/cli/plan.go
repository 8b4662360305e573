package cli

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"rsuplan/internal/config"
	"rsuplan/internal/config/settings"
	"rsuplan/internal/pipeline"
	"rsuplan/model"
)

func planningGroups() []settings.Group {
	return []settings.Group{settings.GroupCity, settings.GroupScenario, settings.GroupLimits, settings.GroupCluster}
}

func cityGroups() []settings.Group {
	return []settings.Group{settings.GroupCity, settings.GroupLimits, settings.GroupCluster}
}

func planCommand() command {
	return command{
		name: "plan", summary: "plan one city, or every city and scenario of a region",
		about: "Chooses the units that cover the most traffic within the budget, and writes plan.json, plan.geojson and report.html.\n\n" +
			"Given a region file, it writes them under DIR/<city>/<scenario>/, with summary.csv and index.html. " +
			"A flag then replaces the file's value for every city. With --nats, a cluster does the work.",
		usage: []string{"plan CITY-FLAGS SCENARIO-FLAGS --out DIR", "plan REGION.yaml --out DIR"},
		examples: []string{
			"plan --osm town/town.osm --gtfs town/gtfs.zip --budget 100 --window 15m --out out",
			"plan town/region.yaml --effort fast --out region",
		},
		operand: "[REGION.yaml]",
		own:     []flag{{name: "out", help: "the folder to write to", required: true}, {name: "name"}},
		groups:  planningGroups(),
		main:    []string{"osm", "gtfs", "model", "budget", "cost-static", "cost-transit", "cost-controllable", "window", "out"},
		run: func(ctx context.Context, c *call) error {
			if c.operand != "" {
				return c.planRegion(ctx)
			}
			if err := errors.Join(c.given.CheckCity(), c.given.CheckScenario(c.Settings)); err != nil {
				return err
			}
			return inFolder(c.Command.Out, func() error { return c.planCity(ctx) })
		},
	}
}

func (c *call) planCity(ctx context.Context) error {
	if err := c.spareInputs(c.planPaths()...); err != nil {
		return err
	}
	name := c.cityName()
	return c.planAndFetch(ctx, config.Single(name, c.City, c.Scenario), pipeline.SubmitOptions{Title: name, Single: true})
}

func (c *call) planRegion(ctx context.Context) error {
	region, options, err := c.readRegion()
	if err != nil {
		return err
	}
	return inFolder(c.Command.Out, func() error { return c.planAndFetch(ctx, region, options) })
}

func (c *call) readRegion() (config.Region, pipeline.SubmitOptions, error) {
	region, warnings, err := settings.ReadRegion(c.operand, c.sources)
	c.warn(warnings...)
	title := c.Command.Name
	if title == "" {
		title = strings.TrimSuffix(filepath.Base(c.operand), filepath.Ext(c.operand))
	}
	return region, pipeline.SubmitOptions{Title: title}, err
}

func (c *call) planAndFetch(ctx context.Context, region config.Region, options pipeline.SubmitOptions) error {
	return c.withClient(func(client *pipeline.Client) error {
		status, err := c.submitAndWait(ctx, client, region, options)
		if err != nil {
			return err
		}
		return c.fetch(ctx, client, status.Run)
	})
}

func (c *call) submitAndWait(ctx context.Context, client *pipeline.Client, region config.Region, options pipeline.SubmitOptions) (*pipeline.Status, error) {
	id, err := client.Submit(ctx, region, options)
	if err != nil {
		return nil, err
	}
	if !client.Embedded() {
		c.note("submitted as run " + id)
	}
	return c.wait(ctx, client, id)
}

func (c *call) wait(ctx context.Context, client *pipeline.Client, id string) (*pipeline.Status, error) {
	shown := c.showProgress()
	status, err := client.Wait(ctx, id, shown.hear)
	shown.stop()
	if ctx.Err() != nil && !client.Embedded() {
		c.tell("", fmt.Sprintf("The run goes on. Follow it with `rsuplan status %s --wait`, or stop it with `rsuplan cancel %[1]s`.", id))
	}
	return status, err
}

// fetch writes a run's files, shows what they hold, and returns the run's verdict.
func (c *call) fetch(ctx context.Context, client *pipeline.Client, id string) error {
	status, err := client.Fetch(ctx, id, c.Command.Out)
	if err != nil {
		return err
	}
	first := status.Cities[0].Scenarios[0]
	switch {
	case first.Dir != ".":
		err = c.showRegion(status)
	case first.Outcome != nil:
		var plan *model.Plan
		if plan, _, err = client.Plan(ctx, id, 0, 0); err == nil {
			err = c.showPlan(status, plan)
		}
	}
	return errors.Join(err, verdict(status))
}

// verdict is nil for a run whose plans are all done.
func verdict(status *pipeline.Status) error {
	switch first := status.Cities[0].Scenarios[0]; {
	case status.State == pipeline.Done:
		return nil
	case status.State == pipeline.Cancelled:
		return fmt.Errorf("the run was cancelled with %d of %d plans done; go on with: rsuplan retry %s", status.Done, status.Plans, status.Run)
	case !status.State.Over():
		return fmt.Errorf("the run is not over, with %d of %d plans done; wait with: rsuplan status %s --wait", status.Done, status.Plans, status.Run)
	case first.Dir == ".":
		return first.Err
	}
	return fmt.Errorf("%s\n%d of %d %w", strings.Join(failures(status), "\n"), status.Failed, status.Plans, errPartly)
}

// failures gives each cause once a city, since a bad file fails all its scenarios alike.
func failures(status *pipeline.Status) []string {
	var lines []string
	for _, city := range status.Cities {
		var causes grouping
		for _, scenario := range city.Scenarios {
			if scenario.State == pipeline.Failed {
				causes.add(scenario.Cause, scenario.Name)
			}
		}
		for _, cause := range causes.texts {
			name := city.Name
			if scenarios := causes.owners[cause]; len(scenarios) < len(city.Scenarios) {
				name += " (" + strings.Join(scenarios, ", ") + ")"
			}
			lines = append(lines, name+": "+cause)
		}
	}
	return lines
}

// grouping keeps each text once, in the order first met, with all those that it belongs to.
type grouping struct {
	texts  []string
	owners map[string][]string
}

func (g *grouping) add(text, owner string) {
	if g.owners == nil {
		g.owners = map[string][]string{}
	}
	if g.owners[text] == nil {
		g.texts = append(g.texts, text)
	}
	g.owners[text] = append(g.owners[text], owner)
}

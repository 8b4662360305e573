package cli

import (
	"context"

	"rsuplan/internal/output/export"
	"rsuplan/internal/output/report"
)

func exportCommand() command {
	return command{
		name: "export", summary: "write a plan for a simulator, a spreadsheet or a driver",
		about: "Writes a plan as files that SUMO, Veins, ns-2 and ns-3, Eclipse MOSAIC, a spreadsheet or a driver's navigator can load. " +
			"Give the city flags that the plan was made with.",
		usage:    []string{"export CITY-FLAGS --plan FILE --format sumo|veins|ns2|mosaic|csv|gpx --out DIR"},
		examples: []string{"export --osm town/town.osm --gtfs town/gtfs.zip --plan town/plan.json --format csv --out sheets"},
		own: []flag{
			{name: "plan", required: true}, {name: "format", required: true}, {name: "out", help: "the folder to write to", required: true},
		},
		groups: cityGroups(),
		run: func(ctx context.Context, c *call) error {
			return inFolder(c.Command.Out, func() error { return c.export(ctx) })
		},
	}
}

func (c *call) export(ctx context.Context) error {
	gridded, plan, err := c.cityAndPlan(ctx)
	if err != nil {
		return err
	}
	exported, err := export.Files(c.Command.Format, gridded, plan)
	if err != nil {
		return inFile(c.Command.Plan, err)
	}
	files := make([]report.File, len(exported))
	for i, file := range exported {
		files[i] = report.File(file)
	}
	paths, err := c.writeFiles(ctx, files)
	if err != nil {
		return err
	}
	result := struct {
		Format   string   `json:"format"`
		Files    []string `json:"files"`
		Warnings []string `json:"warnings"`
	}{c.Command.Format, paths, gridded.Notes.WarningLines()}
	return answer(c, result, func() {
		c.say("Exported as " + result.Format + ":")
		for _, path := range paths {
			c.print("  " + plain(path) + "\n")
		}
	})
}

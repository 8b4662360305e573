package cli

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"strings"

	"rsuplan/internal/config"
	"rsuplan/internal/demo"
)

const demoFolder = "rsuplan-demo"

func demoCommand() command {
	return command{
		name: "demo", summary: "plan a small invented town, to see what rsuplan does",
		about: "Writes an invented town as a map, a timetable, traffic counts and a region file, plans it, " +
			"and says where the report is. The examples in this help use the town in a folder named town.",
		usage: []string{"demo [--out DIR]"}, examples: []string{"demo", "demo --out town"},
		own:    []flag{{name: "out", help: "the folder to write to", fallback: demoFolder}},
		groups: clusterGroup(),
		run: func(ctx context.Context, c *call) error {
			c.Command.Out, c.Command.Name = cmp.Or(c.Command.Out, demoFolder), demo.Name
			return inFolder(c.Command.Out, func() (err error) {
				if c.City, c.Scenario, err = demo.Write(c.Command.Out); err != nil {
					return err
				}
				if err := c.planCity(ctx); err != nil || c.Command.JSON {
					return err
				}
				c.suggestNextPlan()
				return nil
			})
		},
	}
}

func (c *call) suggestNextPlan() {
	s := c.Scenario
	c.print("\n")
	c.say("Open the report in a browser. Then try half the budget, or other prices:")
	c.print(plain(fmt.Sprintf("  rsuplan plan --osm %s --gtfs %s --budget %g --cost-transit %g --cost-controllable %g --window %s --out %s",
		quoted(c.City.OSM), quoted(c.City.GTFS[0]), s.Budget/2, s.CostTransit, s.CostControllable,
		config.FormatDuration(s.Window), quoted(c.outPath("half")))) + "\n")
}

// quoted makes a path safe to paste into a shell.
func quoted(path string) string {
	switch {
	case !strings.ContainsAny(path, " '\"$&()*;<>?[]`{|}!#"):
		return path
	case runtime.GOOS == "windows":
		return `"` + path + `"`
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}

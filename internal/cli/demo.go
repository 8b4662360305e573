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
		about: "Writes an invented town as a map with buildings, a timetable, traffic counts and a region file, plans it, " +
			"and says where the report is. The examples in this help use the town in a folder named town.",
		usage: []string{"demo [--model streets] [--out DIR]"}, examples: []string{"demo", "demo --model streets --out town"},
		own: []flag{
			{name: "model", help: "streets for real poles and routes, or cells for the paper's squares", fallback: "cells"},
			{name: "out", help: "the folder to write to", fallback: demoFolder},
		},
		groups: clusterGroup(),
		run: func(ctx context.Context, c *call) error {
			c.Command.Out, c.Command.Name = cmp.Or(c.Command.Out, demoFolder), demo.Name
			return inFolder(c.Command.Out, func() (err error) {
				write := demo.Write
				if c.City.OnStreets() {
					write = demo.WriteStreets
				}
				if c.City, c.Scenario, err = write(c.Command.Out); err != nil {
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
	s, command := c.Scenario, "rsuplan plan"
	if c.City.OnStreets() {
		command += fmt.Sprintf(" --model streets --cost-static %g", s.CostStatic)
	}
	c.print("\n")
	c.say("Open the report in a browser. Then try half the budget, or other prices:")
	c.print(plain(fmt.Sprintf("  %s --osm %s --gtfs %s --budget %g --cost-transit %g --cost-controllable %g --window %s --out %s",
		command, quoted(c.City.OSM), quoted(c.City.GTFS[0]), s.Budget/2, s.CostTransit, s.CostControllable,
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

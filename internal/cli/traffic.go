package cli

import (
	"cmp"
	"context"
	"fmt"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/atomicfile"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/output/report"
	"rsuplan/model"
)

func trafficCommand() command {
	return command{
		name: "traffic", summary: "write the traffic that a plan would use, road by road",
		about: "Estimates the vehicles a day on every road from the road network, corrects the estimate by any counts, and writes " +
			"a GeoJSON line for each stretch between junctions. Use it to check the traffic in a GIS, and to choose where to count next.",
		usage:    []string{"traffic CITY-FLAGS --out FILE.geojson"},
		examples: []string{"traffic --osm town/town.osm --counts town/counts.csv --out traffic.geojson"},
		own:      []flag{{name: "out", arg: "FILE", help: "the GeoJSON file to write", required: true}},
		groups:   cityGroups(),
		run:      runTraffic,
	}
}

type trafficResult struct {
	report.Traffic
	background
	Files []string `json:"files"`
}

func runTraffic(ctx context.Context, c *call) error {
	if err := cmp.Or(c.given.CheckCity(), c.spareInputs(c.Command.Out)); err != nil {
		return err
	}
	if c.City.Instance != "" {
		return fault.New("--instance", "an instance holds weights, and not the roads that they came from", "give the map with --osm, or a SUMO net with --sumo")
	}
	// Only streets keep each road apart.
	c.City.Model, c.City.TrafficOnly = model.Streets, true
	c.City.Buildings, c.City.GTFS, c.City.Adjacency = "none", nil, "roads"
	return intoFile(c.Command.Out, "traffic.geojson", func() error { return c.writeTraffic(ctx) })
}

func (c *call) writeTraffic(ctx context.Context) error {
	gridded, err := c.grid(ctx)
	if err != nil {
		return err
	}
	text, summary, err := report.RenderTraffic(gridded)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	if err := atomicfile.Write(c.Command.Out, atomicfile.Bytes(text)); err != nil {
		return err
	}
	result := trafficResult{summary, backgroundOf(gridded.Notes), []string{c.Command.Out}}
	return answer(c, result, func() {
		c.say(c.cityName())
		c.showBackground(result.background)
		c.print("\n")
		c.field("Roads", fmt.Sprintf("%s, with %d measured", textio.Count(summary.Lines, "line"), summary.MeasuredLines))
		var places []string
		for _, s := range summary.Suggestions {
			places = append(places, s.Road()+", at "+s.Position())
		}
		c.fields("Count next", places)
		c.path("Traffic", c.Command.Out)
	})
}

package settings

import (
	"slices"
	"sync"
	"time"

	"rsuplan/internal/config"
)

// All returns every setting, in the order of the help. The caller must not change the list.
func All() []Setting { return table() }

var table = sync.OnceValue(func() []Setting {
	return slices.Concat(commandSettings(), workerSettings(), citySettings(), scenarioSettings(), limitSettings(), clusterSettings(), generalSettings())
})

// Defaults returns what holds when nothing is given.
func Defaults() Settings {
	return Settings{
		City: config.DefaultCity(), Scenario: config.DefaultScenario(),
		Command: Command{Trials: 100, Seed: 1},
		Cluster: Cluster{CacheBytes: 2 << 30},
		Worker:  Worker{Roles: allRoles(), Lease: 20 * time.Second, Tries: 5, LogFormat: "text", LogLevel: "info"},
	}
}

func citySettings() []Setting {
	const g = GroupCity
	return []Setting{
		{"model", g, "NAME", "cells, or a file's own", "streets for real poles and routes, or cells for the paper's squares; an instance or a plan tells its own",
			choice(func(s *Settings) *string { return &s.City.Model }, "cells", "streets")},
		{"osm", g, "FILE", "", "roads from OpenStreetMap: PBF or XML, plain or compressed",
			input(func(s *Settings) *string { return &s.City.OSM })},
		{"gtfs", g, "FILE", "", "a GTFS timetable, zip or folder; repeatable",
			inputs(func(s *Settings) *[]string { return &s.City.GTFS })},
		{"sumo", g, "FILE", "", "a .sumocfg, or a SUMO net, route, additional, FCD or edgeData file; repeatable",
			inputs(func(s *Settings) *[]string { return &s.City.SUMO })},
		{"counts", g, "FILE", "estimated, as --traffic says", "measured traffic: a table, a workbook or a GIS layer; repeatable",
			inputs(func(s *Settings) *[]string { return &s.City.Counts })},
		{"counts-column", g, "NAME", "the obvious one", "the column or property that holds the traffic; several, joined by +, are summed",
			text(func(s *Settings) *string { return &s.City.CountsColumn })},
		{"counts-crs", g, "CRS", "longitude and latitude", "the coordinate system of the counts and priorities: EPSG:32629, utm:29N, a PROJ string, or net for a SUMO net's",
			text(func(s *Settings) *string { return &s.City.CountsCRS })},
		{"traffic", g, "HOW", "classes, or network on streets", "how uncounted traffic is estimated: classes, by a table of road classes; or network, from the road network and all counts",
			choice(func(s *Settings) *string { return &s.City.Traffic }, "classes", "network")},
		{"instance", g, "FILE", "", "a ready instance of either model, in place of all other city flags",
			input(func(s *Settings) *string { return &s.City.Instance })},
		{"date", g, "YYYY-MM-DD", "a typical weekday", "the day of the timetable",
			scalar(parseDate, func(s *Settings) *string { return &s.City.Date })},
		{"bbox", g, "W,S,E,N", "the whole map", "the area to plan, in degrees",
			list(parseBBox, func(s *Settings) **[4]float64 { return &s.City.BBox })},
		{"boundary", g, "FILE", "the whole map", "the area to plan: polygons in GeoJSON, Shapefile, GeoPackage, KML or .poly",
			input(func(s *Settings) *string { return &s.City.Boundary })},
		{"range", g, "METRES", "300", "the radio range; a cell's side is 1.41 times it",
			scalar(parseRange, func(s *Settings) *float64 { return &s.City.Range })},
		{"slot", g, "DURATION", "1m", "the time step; a controllable vehicle moves at most one cell a slot",
			scalar(parseSlot, func(s *Settings) *time.Duration { return &s.City.Slot })},
		{"roads", g, "WHICH", "all", "which drivable roads to plan on: all, major or primary",
			choice(func(s *Settings) *string { return &s.City.Roads }, "all", "major", "primary")},
		{"adjacency", g, "RULE", "roads", "what makes cells neighbours: roads that join them, or shared sides",
			choice(func(s *Settings) *string { return &s.City.Adjacency }, "roads", "sides")},
		{"spacing", g, "METRES", "a sixth of the range", "on streets, the greatest distance along a road between two points",
			scalar(parseSpacing, func(s *Settings) *float64 { return &s.City.Spacing })},
		{"buildings", g, "FILE", "map", "on streets, the outlines that block radio: map, none, or a file of polygons",
			buildings(func(s *Settings) *string { return &s.City.Buildings })},
		{"poles", g, "WHERE", "junctions", "on streets, where a static unit may stand unless --sites says: junctions, signals or anywhere",
			firstIsUsual(func(s *Settings) *string { return &s.City.Poles }, "junctions", "signals", "anywhere")},
		{"modes", g, "LIST", "bus,trolleybus,tram", "which transit may carry a unit: all, or some of bus, trolleybus, tram, " +
			"subway, rail, monorail, ferry, cable-tram, funicular, aerial-lift, other",
			subset(func(s *Settings) *[]string { return &s.City.Modes }, config.AllModes())},
		{"priority", g, "FILE", "", "areas, lines or points whose weight multiplies the traffic there, such as school zones",
			input(func(s *Settings) *string { return &s.City.Priority })},
	}
}

func scenarioSettings() []Setting {
	const g = GroupScenario
	return []Setting{
		{"budget", g, "AMOUNT", "", "the most to spend, in the currency of the prices",
			scalar(parseMoney, func(s *Settings) *float64 { return &s.Scenario.Budget })},
		{"target-coverage", g, "SHARE", "", "in place of a budget: find the cheapest plan that covers this share, as in 0.5 or 50%",
			scalar(parseTarget, func(s *Settings) *float64 { return &s.Scenario.TargetCoverage })},
		{"cost-static", g, "AMOUNT", "10", "the price of a unit on a pole",
			scalar(parseMoney, func(s *Settings) *float64 { return &s.Scenario.CostStatic })},
		{"cost-transit", g, "AMOUNT", "10", "the price of a unit on a bus or tram",
			scalar(parseMoney, func(s *Settings) *float64 { return &s.Scenario.CostTransit })},
		{"cost-controllable", g, "AMOUNT", "30", "the price of a unit on a vehicle whose route the plan sets",
			scalar(parseMoney, func(s *Settings) *float64 { return &s.Scenario.CostControllable })},
		{"window", g, "DURATION", "one slot", "a place counts as served for a window if any unit is there during it",
			scalar(parseSpan, func(s *Settings) *time.Duration { return &s.Scenario.Window })},
		{"max-static", g, "N", "unlimited", "the most static units to buy; 0 forbids them",
			scalar(parseMost, func(s *Settings) **int { return &s.Scenario.MaxStatic })},
		{"max-transit", g, "N", "unlimited", "the most transit units to buy; 0 forbids them",
			scalar(parseMost, func(s *Settings) **int { return &s.Scenario.MaxTransit })},
		{"max-controllable", g, "N", "unlimited", "the most controllable units to buy; 0 forbids them",
			scalar(parseMost, func(s *Settings) **int { return &s.Scenario.MaxControllable })},
		{"shift", g, "HH:MM-HH:MM", "all the time", "on streets, when controllable vehicles are out",
			scalar(parseShift, func(s *Settings) **[2]int { return &s.Scenario.Shift })},
		{"closed-tours", g, "", "", "routes end where they began",
			scalar(parseSwitch, func(s *Settings) *bool { return &s.Scenario.ClosedTours })},
		{"depots", g, "FILE", "", "routes begin and end at one of these points, from a table or a GIS layer",
			input(func(s *Settings) *string { return &s.Scenario.Depots })},
		{"existing", g, "FILE", "", "static units already installed, which cost nothing",
			input(func(s *Settings) *string { return &s.Scenario.Existing })},
		{"sites", g, "FILE", "every cell, or as --poles says", "the only sites for static units, each with an optional cost",
			input(func(s *Settings) *string { return &s.Scenario.Sites })},
		{"years", g, "N", "", "add so many years of upkeep to each unit's price",
			scalar(parseYears, func(s *Settings) *float64 { return &s.Scenario.Years })},
		{"upkeep-static", g, "AMOUNT", "", "what a static unit costs each year",
			scalar(parseMoney, func(s *Settings) *float64 { return &s.Scenario.UpkeepStatic })},
		{"upkeep-transit", g, "AMOUNT", "", "what a transit unit costs each year",
			scalar(parseMoney, func(s *Settings) *float64 { return &s.Scenario.UpkeepTransit })},
		{"upkeep-controllable", g, "AMOUNT", "", "what a controllable unit costs each year, its driver included",
			scalar(parseMoney, func(s *Settings) *float64 { return &s.Scenario.UpkeepControllable })},
		{"phases", g, "B1,B2,...", "", "buy in phases: all the money there is by the end of each, rising and below the budget",
			list(parsePhases, func(s *Settings) *[]float64 { return &s.Scenario.Phases })},
		{"districts", g, "FILE", "", "named areas, to give the coverage of each",
			input(func(s *Settings) *string { return &s.Scenario.Districts })},
		{"min-district-coverage", g, "SHARE", "", "the coverage that every district must reach, as in 0.3 or 30%",
			scalar(parseShare, func(s *Settings) *float64 { return &s.Scenario.MinDistrictCoverage })},
		{"places-crs", g, "CRS", "longitude and latitude", "the coordinate system of the depots, existing units, sites and districts, written as for --counts-crs",
			text(func(s *Settings) *string { return &s.Scenario.PlacesCRS })},
		{"algorithm", g, "NAME", "best", "best, or paper for the published Algorithm 1",
			choice(func(s *Settings) *string { return &s.Scenario.Algorithm }, "best", "paper")},
		{"effort", g, "LEVEL", "normal", "how much to search: fast, normal or thorough",
			choice(func(s *Settings) *string { return &s.Scenario.Effort }, "fast", "normal", "thorough")},
		{"path-shards", g, "N", "chosen from the city", "how many tasks share the search for one route",
			scalar(wholeNumber(0, 1_000_000), func(s *Settings) *int { return &s.Scenario.PathShards })},
	}
}

func limitSettings() []Setting {
	const g = GroupLimits
	return []Setting{
		{"limit-unpacked-bytes", g, "SIZE", "64GiB", "the most that one compressed file may unpack to",
			scalar(parseSize, func(s *Settings) *int64 { return &s.City.Limits.UnpackedBytes })},
		{"limit-line-bytes", g, "SIZE", "16MiB", "the longest table row or XML tag",
			scalar(parseSize, func(s *Settings) *int64 { return &s.City.Limits.LineBytes })},
		{"limit-xml-depth", g, "N", "64", "the deepest nesting of XML",
			scalar(parseSize, func(s *Settings) *int64 { return &s.City.Limits.XMLDepth })},
		{"limit-departures", g, "N", "5000000", "the most trips in a day, frequencies and flows expanded",
			scalar(parseSize, func(s *Settings) *int64 { return &s.City.Limits.Departures })},
		{"limit-cell-slots", g, "N", "2000000000", "the most cells times slots",
			scalar(parseSize, func(s *Settings) *int64 { return &s.City.Limits.CellSlots })},
		{"limit-points", g, "N", "5000000", "the most street points",
			scalar(parseSize, func(s *Settings) *int64 { return &s.City.Limits.Points })},
		{"limit-reach", g, "N", "2000000000", "the most pairs of street points within range of each other",
			scalar(parseSize, func(s *Settings) *int64 { return &s.City.Limits.Reach })},
		{"limit-buildings", g, "N", "5000000", "the most buildings",
			scalar(parseSize, func(s *Settings) *int64 { return &s.City.Limits.Buildings })},
	}
}

func commandSettings() []Setting {
	const g = GroupCommand
	return []Setting{
		{"out", g, "DIR", "", "where to write",
			output(func(s *Settings) *string { return &s.Command.Out })},
		{"name", g, "TEXT", "the map's file name", "what the report calls the city",
			scalar(parseName, func(s *Settings) *string { return &s.Command.Name })},
		{"plan", g, "FILE", "", "the plan.json to read",
			input(func(s *Settings) *string { return &s.Command.Plan })},
		{"delay", g, "P,...", "", "also score under traffic delay, for each of these probabilities",
			list(func(texts []string) ([]float64, error) { return parseEach(texts, parseShare) },
				func(s *Settings) *[]float64 { return &s.Command.Delay })},
		{"trials", g, "N", "100", "how many random days to try for each delay",
			scalar(wholeNumber(1, 1_000_000), func(s *Settings) *int { return &s.Command.Trials })},
		{"seed", g, "N", "1", "the seed of the trials",
			scalar(parseSeed, func(s *Settings) *uint64 { return &s.Command.Seed })},
		{"trips", g, "FILE", "", "SUMO's floating car data, to replay against a street plan",
			input(func(s *Settings) *string { return &s.Command.Trips })},
		{"vary", g, "FLAG=V1,V2,...", "", "the numeric scenario flag, or window, to vary, and its values",
			text(func(s *Settings) *string { return &s.Command.Vary })},
		{"format", g, "NAME", "", "what to export for: sumo, veins, ns2, mosaic, csv or gpx",
			choice(func(s *Settings) *string { return &s.Command.Format }, "sumo", "veins", "ns2", "mosaic", "csv", "gpx")},
		{"wait", g, "", "", "wait until the run has ended",
			scalar(parseSwitch, func(s *Settings) *bool { return &s.Command.Wait })},
		{"older-than", g, "DURATION", "", "remove what is older than this, as in 72h or 30d",
			scalar(parseDuration, func(s *Settings) *time.Duration { return &s.Command.OlderThan })},
		{"dry-run", g, "", "", "say what would be removed, and remove nothing",
			scalar(parseSwitch, func(s *Settings) *bool { return &s.Command.DryRun })},
	}
}

func generalSettings() []Setting {
	const g = GroupGeneral
	return []Setting{
		{"config", g, "FILE", "", "a YAML, JSON or TOML file of flags, by name",
			reader{Input: true, read: func(*Settings, Value) error { return nil }}},
		{"json", g, "", "", "print one JSON object in place of the table",
			scalar(parseSwitch, func(s *Settings) *bool { return &s.Command.JSON })},
		{"quiet", g, "", "", "show no progress; warnings and errors still appear",
			scalar(parseSwitch, func(s *Settings) *bool { return &s.Command.Quiet })},
	}
}

package e2e

import (
	"os"
	"strings"
	"testing"
)

func TestBadInputExitsWithTwoAndSaysWhatToChange(t *testing.T) {
	t.Parallel()
	u := inTown(t)
	u.write("cut.json", `{"format": "rsuplan-instance/1", "slots": 4, "cells": [[0,`)
	u.write("newer.json", `{"format": "rsuplan-instance/2"}`)
	u.write("tiny.json", tinyInstance)
	u.write("typo.yaml", "cities: [{name: a, osm: town/town.osm, bugdet: 5}]")
	const plan = "plan --out out --budget 30 "
	for line, want := range map[string][]string{
		plan + "--osm town/twon.osm":                           {"twon.osm does not exist", "did you mean"},
		plan + town + "--date 1999-01-01":                      {"1999-01-01", "2026", "--date"},
		plan + town + "--cost-static -1":                       {"--cost-static", "0 or more"},
		plan + town + "--window 90s":                           {"--window", "use 1m or 2m"},
		plan + "--instance tiny.json --window 90s":             {"--window", "use 1m or 2m"},
		plan + "--instance cut.json":                           {"cut.json"},
		plan + "--instance newer.json":                         {"newer.json", "newer rsuplan"},
		plan + "--instance tiny.json --range 100":              {"--range", "--instance"},
		plan + town + "--target-coverage 0.5":                  {"cannot be used with --budget"},
		plan + town + "--osm town/town.osm":                    {"--osm", "one value"},
		plan + town + "--limit-cell-slots 10":                  {"--limit-cell-slots"},
		plan + town + "--windw 15m":                            {"did you mean --window?"},
		plan + town + "--nats":                                 {"--nats"},
		plan + "--gtfs town/gtfs.zip":                          {"--osm, --sumo or --instance"},
		"plan --out out " + town:                               {"--budget"},
		"plan --budget 30 " + town:                             {"--out DIR"},
		"plan --budget 30 --out tiny.json/out " + town:         {"tiny.json", "not a folder"},
		"plan --out out typo.yaml":                             {"typo.yaml, line 1", `did you mean "budget"?`},
		"plan --out out town/town.osm":                         {"--osm"},
		"plan --out out town/region.yaml " + town:              {"describes one city"},
		"grid --out town " + town:                              {"is a folder"},
		"grid --out town/town.osm " + town:                     {"is an input"},
		"grid --out i.json --budget 3 " + town:                 {"grid does not take --budget"},
		"evaluate --plan town/plan.json " + smallTown:          {"plan.json", "another grid"},
		"evaluate --plan tiny.json " + town:                    {"tiny.json", "rsuplan-plan/1"},
		"evaluate --plan town/plan.json --window 90s " + town:  {"--window"},
		"export --out out --plan town/plan.json --format x":    {"--format", "veins"},
		"sweep --out out --vary range=1,2 --budget 3 " + town:  {"cannot vary"},
		"sweep --out out --vary window=90s --budget 3 " + town: {"not a multiple"},
		"sweep --out out --vary cost-static=1,2 " + town:       {"--budget"},
		"submit town/region.yaml":                              {"--nats"},
		"worker":                                               {"--nats"},
		"fetch --out out":                                      {"fetch needs RUN"},
		"prune":                                                {"--older-than"},
		plan + town + "--closed-tours false":                   {"--closed-tours=false"},
		"paln":                                                 {`did you mean "plan"?`},
	} {
		r := u.exits(2, line).tells(want...)
		if r.stdout != "" || strings.Contains(r.stderr, "Usage:") {
			t.Errorf("%s printed more than its error:\n%s%s", line, r.stdout, r.stderr)
		}
	}
	if _, err := os.Stat(u.path("out")); err == nil {
		t.Error("a refused command left its output folder behind")
	}
}

const tinyInstance = `{"format": "rsuplan-instance/1", "slots": 4, "slot_seconds": 60, "cells": [[0, 0], [1, 0]],
 "weights": {"period_slots": 2, "values": [[3, 5], [8, 0]]},
 "transit": [{"id": "bus\u001b[2J", "visits": [[1, 0, 1], [0, 2, 2]]}]}`

func TestUsersTextCannotSteerTheTerminal(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.write("tiny.json", tinyInstance)
	r := u.run("plan --instance tiny.json --budget 1 --cost-transit 1 --out", "out\x1b[2J").says("1 transit unit")
	if strings.Contains(r.stdout+r.stderr, "\x1b") {
		t.Errorf("an escape got through: %q", r.stdout+r.stderr)
	}
}

package settings

import (
	"testing"
	"time"
)

func readConfigText(t *testing.T, name, text string) (Settings, error) {
	t.Helper()
	inFolderWith(t, "a.osm", "a\u00a0b.osm")
	write(t, name, text)
	sources, err := Gather(flags("config="+name), allNames())
	if err != nil {
		return Settings{}, err
	}
	return sources.Merged().Resolve()
}

func TestInvisibleSpacesAreSpaces(t *testing.T) {
	for name, text := range map[string]string{
		"a.yaml": "osm:\u00a0a\u00a0b.osm\u00a0\r\nbudget\u202f:\u3000 20\u00a0# euros\n\u200bwindow: 15m\n",
		"b.yaml": "{osm: a\u00a0b.osm,\u00a0budget: 20,\n\u00a0\u00a0window:\u200915m}",
		"c.json": "{\n\u00a0\u00a0\"osm\":\u00a0\"a\u00a0b.osm\", \"budget\": 20, \"window\": \"15m\"}",
		"d.toml": "osm\u00a0=\u00a0'a\u00a0b.osm'\nbudget = 20\nwindow = '15m'",
	} {
		s, err := readConfigText(t, name, text)
		if err != nil || s.City.OSM != "a\u00a0b.osm" || s.Scenario.Budget != 20 || s.Scenario.Window != 15*time.Minute {
			t.Errorf("%s: got %+v, %v", name, s, err)
		}
	}
	region, _, err := readRegionText(t, "cities:\n\u00a0\u00a0-\u00a0name: a\n\u00a0 \u00a0 osm: maps/a.osm\n    budget:\u00a05", Sources{})
	if err != nil || region.Cities[0].Scenarios[0].Scenario.Budget != 5 {
		t.Errorf("got %+v, %v", region, err)
	}
}

func TestSlipsInConfigFilesAreNamed(t *testing.T) {
	for _, c := range []struct{ name, text, where, cure string }{
		{"c.yaml", "osm: a.osm\nbudget:20\nwindow: 15m", "line 2", "a space after it"},
		{"c.yaml", "osm: a.osm\nbudget：20\nwindow: 15m", "line 2", "plain colon"},
		{"c.yaml", "{osm: a.osm, budget:20}", "", "a space after it"},
		{"c.env", "BUDGET=20\nWINDOW=15m", "line 1", "key: value"},
		{"c.txt", "--osm a.osm\n--budget 20", "line 1", "without its dashes"},
		{"c.yaml", "budget: 20\n\twindow: 15m", "line 2", "not tabs"},
		{"c.yaml", "budget: 20\n  window: 15m", "line 2", "indentation"},
		{"c.yaml", "budget: 20\nosm: \"C:\\Users\\a.osm\"", "line 2", "Windows path"},
		{"c.yaml", "budget: 20\ngtfs: *.zip", "line 2", "in quotes"},
		{"c.yaml", "budget: 20\nname: Plan B: north", "line 2", "holds a colon"},
		{"c.yaml", "gtfs: a.zip\ngtfs: b.zip", "line 2", "each key once"},
		{"c.yaml", "```yaml\nbudget: 20\n```", "line 1", "```"},
		{"c.yaml", "{\\rtf1\\ansi\n{\\fonttbl}\nbudget: 20\\\n}", "line 1", "rich text"},
		{"c.yaml", "<!DOCTYPE html>\n<html>", "line 1", "web page"},
		{"c.yaml", "- budget\n- window", "line 1", "keys with values"},
		{"c.yaml", "osm: “a.osm”", "", "curly quotes"},
		{"c.yaml", "window: ‘15m’", "", "curly quotes"},
		{"c.yaml", "osm: $DATA/a.osm", "", "variables"},
		{"c.yaml", "gtfs: feeds/*.zip", "", "name each file"},
		{"c.yaml", "defaults: {budget: 20}", "", "region file"},
		{"c.json", "{\n\"budget\": 20,\n}", "line 3", "remove the comma"},
		{"c.json", "{\n// money\n\"budget\": 20}", "line 2", "comments"},
		{"c.json", "{\n“budget”: 20}", "line 2", "curly quotes"},
		{"c.json", "{'budget': 20}", "line 1", "double quotes"},
		{"c.json", "budget: 20", "line 1", ".yaml"},
		{"c.json", "{\n\"budget\": 20\n\"window\": \"15m\"}", "line 3", "the line above"},
		{"c.toml", "budget = 20\nwindow = 15m", "line 2", "in quotes"},
		{"c.toml", "budget = 20\nwindow", "line 2", "the line above"},
	} {
		t.Run(c.text, func(t *testing.T) {
			_, err := readConfigText(t, c.name, c.text)
			wantRefusal(t, err, c.name, c.where, c.cure)
		})
	}
}

func TestSlipsInRegionFilesAreNamed(t *testing.T) {
	for text, cure := range map[string]string{
		"cities:\n- name: a\n  osm:maps/a.osm\n  budget: 5":     "line 3",
		"cities:\n-name: a\n  osm: maps/a.osm":                  "space after the dash",
		"cities:\n– name: a\n  osm: maps/a.osm":                 "plain dash",
		"cities:\n- {name: a, osm: maps/a.osm, budget:5}":       "a space after it",
		"cities:\n- {name: a, osm: “maps/a.osm”, budget: 5}":    "curly quotes",
		"cities = [a]\nbudget = 5":                              "key: value",
		"cities:\n<<<<<<< HEAD\n- name: a\n=======\n- name: b":  "merge conflict",
		"cities:\n- name: Saint\u00a0Denis\n  osm: [a\n  x: {y": "brackets",
	} {
		t.Run(text, func(t *testing.T) {
			_, _, err := readRegionText(t, text, Sources{})
			wantRefusal(t, err, cure)
		})
	}
}

package ingest

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"rsuplan/internal/config"
	"rsuplan/internal/demo"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
)

func town(t *testing.T) config.City {
	t.Helper()
	dir := t.TempDir()
	c, _, err := demo.Write(dir)
	if err != nil {
		t.Fatal(err)
	}
	c.Counts, c.Boundary = []string{filepath.Join(dir, "counts.csv")}, filepath.Join(dir, "boundary.geojson")
	return c
}

func requests(t *testing.T, c config.City) []source.Request {
	t.Helper()
	list, err := Requests(c)
	if err != nil {
		t.Fatal(err)
	}
	return list
}

func wantFault(t *testing.T, err error, phrase string) {
	t.Helper()
	if !fault.IsInput(err) || !strings.Contains(err.Error(), phrase) {
		t.Errorf("got %v, want bad input that says %q", err, phrase)
	}
}

func TestEachRequestIsReadAsItsKind(t *testing.T) {
	c := town(t)
	sites, err := PlaceRequest(filepath.Join(filepath.Dir(c.OSM), "sites.csv"), "", c.Limits)
	if err != nil {
		t.Fatal(err)
	}
	read := map[source.Kind]*source.Data{}
	for _, req := range append(requests(t, c), sites) {
		if read[req.Kind], err = Read(t.Context(), req); err != nil {
			t.Fatal(err)
		}
	}
	if len(read[source.KindGTFS].Fleet.Vehicles) == 0 || len(read[source.KindCounts].Traffic) == 0 ||
		len(read[source.KindBoundary].Boundary) != 1 || len(read[source.KindPlaces].Places) == 0 {
		t.Errorf("something was not read: %v", read)
	}
	c.Boundary = ""
	whole, err := Read(t.Context(), requests(t, c)[0])
	if err != nil {
		t.Fatal(err)
	}
	if kept := len(read[source.KindOSM].Roads); kept == 0 || kept >= len(whole.Roads) {
		t.Errorf("the boundary keeps %d roads of %d", kept, len(whole.Roads))
	}
}

func TestRequestsHoldOnlyWhatChangesTheirResult(t *testing.T) {
	identities := func(c config.City) (list []string) {
		for _, req := range requests(t, c) {
			text, err := json.Marshal(req)
			if err != nil {
				t.Fatal(err)
			}
			list = append(list, string(text))
		}
		return list
	}
	want, moved := identities(town(t)), town(t)
	moved.Range, moved.Roads = 100, "primary"
	if got := identities(moved); !reflect.DeepEqual(got, want) {
		t.Errorf("another folder and range give %v, not %v", got, want)
	}
	moved.Date = "2026-03-03"
	if got := identities(moved); got[0] != want[0] || got[1] == want[1] {
		t.Errorf("another date gives %v", got)
	}
}

func TestEveryPathIsChecked(t *testing.T) {
	good := town(t)
	missing := filepath.Join(t.TempDir(), "gone")
	for _, change := range []func(*config.City){
		func(c *config.City) { c.OSM = missing },
		func(c *config.City) { c.GTFS = []string{good.GTFS[0], missing} },
		func(c *config.City) { c.SUMO = []string{missing} },
		func(c *config.City) { c.Counts = []string{missing} },
		func(c *config.City) { c.Boundary = missing },
		func(c *config.City) { c.Instance = missing },
	} {
		c := good
		change(&c)
		_, err := Requests(c)
		wantFault(t, err, missing+": no such file")
	}
	for path, phrase := range map[string]string{t.TempDir(): "this is a folder", filepath.Join(good.OSM, "x"): "no such file"} {
		_, err := PlaceRequest(path, "", good.Limits)
		wantFault(t, err, phrase)
	}
	good.OSM = ""
	_, err := Requests(good)
	wantFault(t, err, "no file gives the roads")
}

func TestInstances(t *testing.T) {
	const text = `{"format": "rsuplan-instance/1", "slots": 4, "cells": [[0, 0], [1, 0]],
"weights": {"period_slots": 4, "values": [[3, 5]]}, "transit": [{"id": "São", "visits": [[0, 1, 2]]}]}`
	read := func(text string, limit int64) (*source.Data, error) {
		c := config.DefaultCity()
		c.Instance, c.Limits.CellSlots = filepath.Join(t.TempDir(), "city.json"), limit
		if err := os.WriteFile(c.Instance, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return Read(t.Context(), requests(t, c)[0])
	}
	utf16, err := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	for _, form := range []string{text, "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"), utf16, strings.Replace(text, "ã", "\xe3", 1)} {
		if data, err := read(form, 8); err != nil || data.Instance.Transit[0].ID != "São" {
			t.Errorf("%q: got %+v, %v", form, data, err)
		}
	}
	_, err = read(text, 7)
	wantFault(t, err, "--limit-cell-slots")
	_, err = read(strings.Replace(text, "[3, 5]", "[3]", 1), 8)
	wantFault(t, err, "city.json: period 0 has 1 weights")
}

func TestStreetInstances(t *testing.T) {
	const text = `{"format": "rsuplan-streets/1", "slots": 4, "slot_seconds": 60, "range_meters": 300, "points": [[0, 0], [50, 0]],
"links": [[0, 1, 6]], "sites": [0], "buildings": [[[1, 1], [2, 1], [2, 2]], [[3, 1], [4, 1], [4, 2]]],
"weights": {"period_slots": 4, "scale": [1, 2], "profiles": [[3]]}}`
	read := func(text string, points, buildings int64) (*source.Data, error) {
		c := config.DefaultCity()
		c.Instance, c.Limits.Points, c.Limits.Buildings = filepath.Join(t.TempDir(), "city.json"), points, buildings
		if err := os.WriteFile(c.Instance, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return Read(t.Context(), requests(t, c)[0])
	}
	if data, err := read("\ufeff"+text, 2, 2); err != nil || data.Instance != nil || len(data.Network.Links) != 1 {
		t.Errorf("got %+v, %v", data, err)
	}
	_, err := read(text, 1, 2)
	wantFault(t, err, "--limit-points")
	_, err = read(text, 2, 1)
	wantFault(t, err, "--limit-buildings")
	_, err = read(strings.Replace(text, "[0, 1, 6]", "[0, 2, 6]", 1), 2, 2)
	wantFault(t, err, "city.json: ")
}

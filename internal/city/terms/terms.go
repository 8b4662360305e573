// Package terms takes a scenario, with the files that it names, to the terms of a purchase in one city.
package terms

import (
	"context"

	"rsuplan/gridder"
	"rsuplan/ingest"
	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
	"rsuplan/model"
)

// The positions in [config.Scenario.Files].
const (
	depots = iota
	existing
	sites
	districts
)

// Terms are a scenario's params, and what its report shows besides.
type Terms struct {
	Params model.Params
	Notes  fault.Notes
	// Outlines are the districts' areas for drawing, in the units of [city.Locator].
	Outlines []source.Zone
}

// Request returns the task that reads the file at a position in [config.Scenario.Files], which must be named.
func Request(s config.Scenario, position int, limits config.Limits) (source.Request, error) {
	request, err := ingest.PlaceRequest(*s.Files()[position], s.PlacesCRS, limits)
	if position == districts {
		request.Kind = source.KindDistricts
	}
	return request, err
}

// Read reads the scenario's files in this process, and returns its terms.
func Read(ctx context.Context, c *city.City, s config.Scenario, limits config.Limits) (Terms, error) {
	files := make([]*source.Data, config.ScenarioFiles)
	for position, path := range s.Files() {
		if *path == "" {
			continue
		}
		request, err := Request(s, position, limits)
		if err == nil {
			files[position], err = ingest.Read(ctx, request)
		}
		if err != nil {
			return Terms{}, err
		}
	}
	return Of(c, s, files)
}

// Of takes what was read of each of [config.Scenario.Files], or nil where the scenario names none.
func Of(c *city.City, s config.Scenario, files []*source.Data) (t Terms, err error) {
	t.Params, t.Notes, err = gridder.Params(c, s, files[depots], files[existing], files[sites])
	if err != nil || files[districts] == nil {
		return t, err
	}
	var notes fault.Notes
	if t.Params.Districts, notes, err = gridder.Districts(c, files[districts]); err != nil {
		return t, err
	}
	t.Params.MinDistrictCoverage = s.MinDistrictCoverage
	t.Notes.Merge(notes)
	overlay := c.Overlay(files[districts].Planar)
	for _, zone := range files[districts].Zones {
		t.Outlines = append(t.Outlines, overlay.Laid(overlay.Clipped(zone)))
	}
	return t, nil
}

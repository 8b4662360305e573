package rsuplan

import (
	"path/filepath"

	"rsuplan/internal/config/settings"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/atomicfile"
	"rsuplan/internal/output/export"
	"rsuplan/internal/output/report"
	"rsuplan/internal/output/scene"
)

// WriteReport writes plan.json, plan.geojson and report.html into dir, all or none, and returns their paths.
func (c *City) WriteReport(dir string, result *Result) ([]string, error) {
	if _, err := scene.Check(c.gridded, result.Plan); err != nil {
		return nil, err
	}
	files, err := report.Render(report.Input{Title: c.name, City: c.gridded, Plan: result.Plan, Notes: result.terms.Notes, Districts: result.terms.Outlines})
	if err != nil {
		return nil, err
	}
	return write(dir, files, settings.Settings{City: c.settings, Scenario: result.scenario})
}

// Export writes a plan into dir in a format of `rsuplan export`, such as sumo or csv. It writes all the
// files or none, and returns their paths.
func (c *City) Export(dir, format string, result *Result) ([]string, error) {
	files, err := export.Files(format, c.gridded, result.Plan)
	if err != nil {
		return nil, err
	}
	return write(dir, files, settings.Settings{City: c.settings, Scenario: result.scenario})
}

func write[F report.File | export.File](dir string, files []F, given settings.Settings) ([]string, error) {
	var set atomicfile.Set
	defer set.Discard()
	paths := make([]string, len(files))
	for i, f := range files {
		file := report.File(f)
		paths[i] = filepath.Join(dir, filepath.FromSlash(file.Name))
		if given.Reads(paths[i]) {
			return nil, fault.New(paths[i], "this is an input, and would be overwritten", "write somewhere else")
		}
		if err := set.Add(paths[i], atomicfile.Bytes(file.Data)); err != nil {
			return nil, err
		}
	}
	if err := set.Commit(); err != nil {
		return nil, err
	}
	return paths, nil
}

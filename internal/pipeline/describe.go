package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"golang.org/x/sync/errgroup"

	"rsuplan/ingest"
	"rsuplan/internal/city/terms"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/source"
)

// inputFile is one of the user's files, however many cities name it.
type inputFile struct {
	path string
	info fs.FileInfo
	hash string
}

// filePositions says where each of a scenario's files is among its city's sources, or -1.
type filePositions [config.ScenarioFiles]int

// describe turns a region into a run's record, which holds hashes in place of paths.
func (c *Client) describe(ctx context.Context, region config.Region, title string, goal runstore.Goal) (*runstore.Run, []*inputFile, error) {
	if len(region.Cities) == 0 || slices.ContainsFunc(region.Cities, func(c config.RegionCity) bool { return len(c.Scenarios) == 0 }) {
		return nil, nil, fault.New("", "there is nothing to plan", "list at least one city and one scenario")
	}
	run := &runstore.Run{Build: c.options.Build, Title: title, Goal: goal, SharedBudgets: region.SharedBudgets}
	run.Cities = make([]runstore.City, len(region.Cities))
	places := make([][]filePositions, len(region.Cities))
	var faults []error
	for i, city := range region.Cities {
		var err error
		if run.Cities[i], places[i], err = listSources(city); err != nil && len(region.Cities) > 1 {
			err = fmt.Errorf("city %s: %w", city.Name, err)
		}
		faults = append(faults, err)
	}
	if err := errors.Join(faults...); err != nil {
		return nil, nil, err
	}
	files, err := hashFiles(ctx, run)
	if err != nil {
		return nil, nil, err
	}
	for i := range run.Cities {
		if err := identify(&run.Cities[i], places[i], c.options.Build); err != nil {
			return nil, nil, err
		}
	}
	return run, files, nil
}

// listSources also returns, for each scenario, the positions of its files.
func listSources(c config.RegionCity) (record runstore.City, places []filePositions, err error) {
	requests, err := ingest.Requests(c.City)
	if err != nil {
		return record, nil, err
	}
	record = runstore.City{Name: c.Name, Settings: withoutFolders(c.City)}
	known := map[[3]string]int{}
	for _, named := range c.Scenarios {
		s, at := named.Scenario, filePositions{-1, -1, -1, -1}
		for i, path := range s.Files() {
			if *path == "" {
				continue
			}
			// Districts are read otherwise than places, and one file may serve as both.
			file := [3]string{*path, s.PlacesCRS, strconv.FormatBool(path == &s.Districts)}
			if _, listed := known[file]; !listed {
				request, err := terms.Request(s, i, c.City.Limits)
				if err != nil {
					return record, nil, err
				}
				known[file], requests = len(requests), append(requests, request)
			}
			at[i], *path = known[file], baseName(*path)
		}
		places = append(places, at)
		record.Scenarios = append(record.Scenarios, runstore.Scenario{Name: named.Name, Settings: s})
	}
	for _, request := range requests {
		record.Sources = append(record.Sources, runstore.Source{Request: request})
	}
	return record, places, nil
}

// withoutFolders keeps this machine's layout out of keys, so that a moved folder is not read again.
func withoutFolders(c config.City) config.City {
	c.GTFS, c.SUMO, c.Counts = slices.Clone(c.GTFS), slices.Clone(c.SUMO), slices.Clone(c.Counts)
	for _, paths := range [][]string{c.GTFS, c.SUMO, c.Counts} {
		for i := range paths {
			paths[i] = baseName(paths[i])
		}
	}
	c.OSM, c.Instance, c.Boundary = baseName(c.OSM), baseName(c.Instance), baseName(c.Boundary)
	c.Priority = baseName(c.Priority)
	if file := c.BuildingsFile(); file != "" {
		c.Buildings = "./" + baseName(file) // a file may be called none
	}
	return c
}

func baseName(path string) string {
	if path == "" {
		return ""
	}
	return filepath.Base(path)
}

func identify(c *runstore.City, places []filePositions, build string) error {
	for i := range c.Sources {
		if err := c.Sources[i].Identify(build); err != nil {
			return err
		}
	}
	for s, at := range places {
		for i, position := range at {
			if position >= 0 {
				c.Scenarios[s].Places[i] = c.Sources[position].Key
			}
		}
	}
	return c.Identify(build)
}

// hashFiles fills in the hashes of every source, and takes the paths out.
func hashFiles(ctx context.Context, run *runstore.Run) ([]*inputFile, error) {
	var (
		files  []*inputFile
		byPath = map[string]*inputFile{}
		each   = func(visit func(*runstore.Source, *source.File)) {
			for _, c := range run.Cities {
				for i := range c.Sources {
					for j := range c.Sources[i].Request.Files {
						visit(&c.Sources[i], &c.Sources[i].Request.Files[j])
					}
				}
			}
		}
	)
	each(func(_ *runstore.Source, file *source.File) {
		if byPath[file.Path] == nil {
			byPath[file.Path] = &inputFile{path: file.Path}
			files = append(files, byPath[file.Path])
		}
	})
	faults := make([]error, len(files))
	var group errgroup.Group
	group.SetLimit(runstore.Parallel)
	for i, file := range files {
		group.Go(func() error {
			faults[i] = file.read(ctx)
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	each(func(src *runstore.Source, file *source.File) {
		src.Hashes, file.Path = append(src.Hashes, byPath[file.Path].hash), ""
	})
	return files, errors.Join(faults...)
}

func (f *inputFile) read(ctx context.Context) (err error) {
	if f.info, err = os.Stat(f.path); err != nil {
		return unreadable(f.path, err)
	}
	if !f.info.Mode().IsRegular() {
		return fault.New(f.path, "it is not an ordinary file, and must be read twice", "save it to a file first")
	}
	file, err := os.Open(f.path)
	if err != nil {
		return unreadable(f.path, err)
	}
	defer file.Close()
	if f.hash, err = runstore.Hash(ctx, file); err != nil {
		return unreadable(f.path, err)
	}
	return nil
}

func unreadable(path string, err error) error {
	if inner := errors.Unwrap(err); inner != nil {
		err = inner
	}
	return fault.New(path, "it cannot be read: "+err.Error(), "check the path and its permissions")
}

// upload puts the files where workers will find them.
func (c *Client) upload(ctx context.Context, files []*inputFile) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runstore.Parallel / 2)
	sent := map[string]bool{}
	for _, input := range files {
		if c.Embedded() {
			c.local.Add(input.hash, input.path, input.info)
		} else if !sent[input.hash] {
			sent[input.hash] = true
			group.Go(func() error {
				file, err := os.Open(input.path)
				if err != nil {
					return unreadable(input.path, err)
				}
				defer file.Close()
				return c.ledger.Upload(ctx, input.hash, file, input.info.Size())
			})
		}
	}
	return group.Wait()
}

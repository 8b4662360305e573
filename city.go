package rsuplan

import (
	"cmp"
	"context"
	"sync"

	"rsuplan/gridder"
	"rsuplan/ingest"
	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/config/settings"
	"rsuplan/internal/solver"
	"rsuplan/internal/solver/problem"
	"rsuplan/internal/source"
)

// City is a city in either model. Its methods are safe for concurrent use.
type City struct {
	name     string
	given    settings.Layer
	settings config.City
	gridded  *city.City
	problem  func() *problem.Problem
}

// Load reads a city. It takes the city and limit flags, such as osm, gtfs and model, and the name that
// a report shows.
func Load(ctx context.Context, flags Flags, progress Progress) (*City, error) {
	given, s, err := flags.resolve(append(settings.Names(settings.GroupCity, settings.GroupLimits), "name")...)
	if err := cmp.Or(err, given.CheckCity()); err != nil {
		return nil, err
	}
	requests, err := ingest.Requests(s.City)
	if err != nil {
		return nil, err
	}
	sources, err := read(ctx, requests, progress)
	if err != nil {
		return nil, err
	}
	progress.tell("gridding", 0, 0)
	gridded, err := gridder.Build(ctx, s.City, sources)
	if err := cmp.Or(ctx.Err(), err); err != nil {
		return nil, err
	}
	return &City{
		name: cmp.Or(s.Command.Name, settings.Title(s.City)), given: given, settings: s.City, gridded: gridded,
		problem: sync.OnceValue(func() *problem.Problem { return solver.New(gridded) }),
	}, nil
}

// read does the requests side by side. Of several faults it returns the first request's, whichever is met first.
func read(ctx context.Context, requests []source.Request, progress Progress) ([]*source.Data, error) {
	ctx, cancel := context.WithCancel(ctx)
	var readers sync.WaitGroup
	defer readers.Wait()
	defer cancel()
	sources, outcomes := make([]*source.Data, len(requests)), make([]chan error, len(requests))
	for i, request := range requests {
		outcomes[i] = make(chan error, 1)
		readers.Go(func() {
			var err error
			sources[i], err = ingest.Read(ctx, request)
			outcomes[i] <- err
		})
	}
	for done, outcome := range outcomes {
		progress.tell("reading", done, len(requests))
		if err := <-outcome; err != nil {
			return nil, err
		}
	}
	return sources, nil
}

// Warnings returns what was skipped or doubted in the city's files, one sentence each.
func (c *City) Warnings() []string { return c.gridded.Notes.WarningLines() }

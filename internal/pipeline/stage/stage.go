// Package stage binds each role's tasks to the function that does its work. A stage reads its inputs
// from the store, stores its result, and only then announces it or queues what follows.
package stage

import (
	"context"
	"fmt"
	"time"

	"rsuplan/internal/pipeline/memcache"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
	"rsuplan/internal/source"
)

// maxRepairs stops a run from circling on a store that spoils whatever it is given.
const maxRepairs = 5

// Options are the settings of a worker's stages.
type Options struct {
	// MemoryBytes bounds the cities that are kept in memory between tasks.
	MemoryBytes int64
	// Recheck is how long a coordinator waits for news of a job before it looks for itself.
	Recheck time.Duration
	// Local is set when the stages run in the client's process.
	Local *LocalFiles
}

// Stages does the tasks of every role.
type Stages struct {
	Options
	flow    *tasks.Flow
	ledger  *runstore.Ledger
	cities  *memcache.Cache[*heldCity]
	sources *memcache.Cache[*source.Data]
	// building has the keys that tasks are making now.
	building *memcache.Cache[struct{}]
}

// New returns the stages of one worker.
func New(f *tasks.Flow, o Options) *Stages {
	return &Stages{
		Options: o, flow: f, ledger: f.Ledger,
		cities: memcache.New(o.MemoryBytes, (*heldCity).bytes), sources: memcache.New(o.MemoryBytes/2, (*source.Data).Bytes),
		building: memcache.New(0, func(struct{}) int64 { return 0 }),
	}
}

// Handle does one task.
func (s *Stages) Handle(ctx context.Context, run *runstore.Run, t tasks.Task) error {
	var err error
	switch t.Role {
	case tasks.Ingest:
		err = s.ingest(ctx, run, t)
	case tasks.Gridder:
		err = s.grid(ctx, run, t)
	case tasks.Aggregator:
		err = s.plan(ctx, run, t)
	default:
		return s.job(ctx, run, t)
	}
	if !store.Missing(err) {
		return err
	}
	// What was damaged has been removed, so advancing the city builds it again and comes back here.
	// All the scenarios that met the same damage name the same wave, and so share its tasks.
	if t.Wave.Repairs >= maxRepairs {
		return keepsLosing(err.Error())
	}
	return s.flow.Advance(ctx, run, t.City, tasks.Wave{ID: t.Wave.ID, Repairs: t.Wave.Repairs + 1})
}

func keepsLosing(what string) error {
	return &runstore.Failure{Cause: fmt.Sprintf("the store keeps losing or damaging objects (%s); check its disk", what)}
}

// Retire lets a city go from memory soon, because a run has finished with it.
func (s *Stages) Retire(key string) { s.cities.Retire(key) }

// CityBytes returns the memory that a city takes, if it is held.
func (s *Stages) CityBytes(key string) (bytes int64, held bool) { return s.cities.Size(key) }

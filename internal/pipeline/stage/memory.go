package stage

import (
	"context"
	"sync"
	"sync/atomic"

	"rsuplan/internal/city"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/solver"
	"rsuplan/internal/solver/problem"
	"rsuplan/internal/source"
)

// heldCity is a city in memory, with the solver's form of it once that has been asked for.
type heldCity struct {
	city    *city.City
	problem func() *problem.Problem
	size    atomic.Int64
}

func hold(c *city.City) *heldCity {
	held := &heldCity{city: c}
	held.size.Store(c.Bytes())
	held.problem = sync.OnceValue(func() *problem.Problem {
		p := solver.New(c)
		held.size.Add(p.Bytes())
		return p
	})
	return held
}

func (h *heldCity) bytes() int64 { return h.size.Load() }

func (s *Stages) useCity(ctx context.Context, key string) (held *heldCity, release func(), err error) {
	return s.cities.Use(ctx, key, func() (*heldCity, error) {
		c, err := runstore.Load(ctx, s.ledger, runstore.CityFormat, key, city.Decode)
		if err != nil {
			return nil, err
		}
		return hold(c), nil
	})
}

// City returns a gridded city, from memory if it is there. The caller must not change it.
func (s *Stages) City(ctx context.Context, key string) (*city.City, error) {
	held, release, err := s.useCity(ctx, key)
	if err != nil {
		return nil, err
	}
	defer release()
	return held.city, nil
}

func (s *Stages) saveCity(ctx context.Context, key string, c *city.City) error {
	return s.ledger.Save(ctx, runstore.CityFormat, key, func() ([]byte, error) { return city.Encode(c) })
}

// takeSource returns what an ingest task read. It is seldom wanted twice, so it does not stay in memory.
func (s *Stages) takeSource(ctx context.Context, key string) (*source.Data, error) {
	data, release, err := s.sources.Use(ctx, key, func() (*source.Data, error) {
		return runstore.Load(ctx, s.ledger, runstore.SourceFormat, key, source.Decode)
	})
	if err == nil {
		release()
		s.sources.Drop(key)
	}
	return data, err
}

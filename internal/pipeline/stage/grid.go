package stage

import (
	"context"

	"rsuplan/gridder"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
	"rsuplan/internal/source"
)

func (s *Stages) grid(ctx context.Context, run *runstore.Run, t tasks.Task) error {
	record := &run.Cities[t.City]
	err := s.once(ctx, record.Key, func() error {
		s.flow.Tell(run.ID, tasks.Event{City: t.City, Scenario: -1, Phase: "gridding"})
		var keys []string
		for _, src := range record.Sources {
			if src.ForGrid() {
				keys = append(keys, src.Key)
			}
		}
		read, err := s.takeSources(ctx, keys)
		if err != nil {
			return err
		}
		c, err := gridder.Build(ctx, record.Settings, read)
		if err != nil {
			return err
		}
		s.cities.Offer(record.Key, hold(c))
		return s.saveCity(ctx, record.Key, c)
	})
	if err != nil {
		return err
	}
	return s.flow.Advance(ctx, run, t.City, t.Wave)
}

// takeSources gives nil for an empty key. It goes on past a damaged source, so that one repair
// mends them all.
func (s *Stages) takeSources(ctx context.Context, keys []string) (read []*source.Data, missing error) {
	read = make([]*source.Data, len(keys))
	for i, key := range keys {
		if key == "" {
			continue
		}
		var err error
		if read[i], err = s.takeSource(ctx, key); store.Missing(err) {
			missing = err
		} else if err != nil {
			return nil, err
		}
	}
	return read, missing
}

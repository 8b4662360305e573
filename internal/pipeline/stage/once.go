package stage

import "context"

// once calls build unless the store has key. Cities that share a file, and runs that share a city,
// wait for the first of them in this worker to finish.
func (s *Stages) once(ctx context.Context, key string, build func() error) error {
	_, release, err := s.building.Use(ctx, key, func() (struct{}, error) {
		defer s.building.Drop(key)
		stored, err := s.ledger.Has(ctx, key)
		if err == nil && !stored {
			err = build()
		}
		return struct{}{}, err
	})
	if err == nil {
		release()
	}
	return err
}

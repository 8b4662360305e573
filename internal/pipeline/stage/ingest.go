package stage

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"rsuplan/ingest"
	"rsuplan/internal/fault"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
	"rsuplan/internal/source"
)

const copiesPattern = "rsuplan-inputs-*"

func (s *Stages) ingest(ctx context.Context, run *runstore.Run, t tasks.Task) error {
	src := run.Cities[t.City].Sources[t.Source]
	err := s.once(ctx, src.Key, func() error {
		s.flow.Tell(run.ID, tasks.Event{City: t.City, Scenario: -1, Phase: "reading"})
		data, err := s.read(ctx, src)
		if err != nil {
			return err
		}
		if s.Local != nil {
			s.sources.Offer(src.Key, data)
		}
		return s.ledger.Save(ctx, runstore.SourceFormat, src.Key, func() ([]byte, error) { return source.Encode(data) })
	})
	if err != nil {
		return err
	}
	return s.flow.Advance(ctx, run, t.City, t.Wave)
}

func (s *Stages) read(ctx context.Context, src runstore.Source) (*source.Data, error) {
	request := src.Request
	request.Files = slices.Clone(request.Files)
	var copies string
	for i := range request.Files {
		file := &request.Files[i]
		if local, found := s.Local.find(src.Hashes[i]); found {
			file.Path = local.path
			continue
		}
		var err error
		if copies == "" {
			if copies, err = os.MkdirTemp("", copiesPattern); err != nil {
				return nil, fmt.Errorf("the worker needs a temporary folder for its inputs: %w", err)
			}
			defer os.RemoveAll(copies)
		}
		if file.Path, err = s.ledger.Download(ctx, src.Hashes[i], copies); store.Missing(err) {
			s.discardDamaged(ctx, src.Hashes[i+1:], copies)
			return nil, &runstore.Failure{Cause: file.Name + ": its copy in the store is damaged or gone; submit again to upload it anew"}
		} else if err != nil {
			return nil, err
		}
	}
	data, err := ingest.Read(ctx, request)
	for i, hash := range src.Hashes {
		// Otherwise the new content would be cached under the hash of the old.
		if local, found := s.Local.find(hash); found && local.changed() {
			return nil, fault.New(request.Files[i].Name, "the file changed while it was being read", "run the command again")
		}
	}
	return data, err
}

// discardDamaged checks the rest of a source's uploads, so that one more submit mends them all.
func (s *Stages) discardDamaged(ctx context.Context, hashes []string, copies string) {
	for _, hash := range hashes {
		_, _ = s.ledger.Download(ctx, hash, copies)
	}
}

// RemoveOldCopies clears the copies of inputs that killed workers left in the temporary folder.
func RemoveOldCopies() {
	dirs, _ := filepath.Glob(filepath.Join(os.TempDir(), copiesPattern))
	for _, dir := range dirs {
		if info, err := os.Stat(dir); err == nil && time.Since(info.ModTime()) > 24*time.Hour {
			os.RemoveAll(dir)
		}
	}
}

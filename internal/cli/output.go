package cli

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/atomicfile"
	"rsuplan/internal/output/report"
)

// inFolder makes sure that dir can be written before work begins. If work then fails, the folders
// made for it go again.
func inFolder(dir string, work func() error) error {
	var made []string
	for at := filepath.Clean(dir); at != filepath.Dir(at); at = filepath.Dir(at) {
		if _, err := os.Lstat(at); !os.IsNotExist(err) {
			break
		}
		made = append(made, at)
	}
	err := atomicfile.CheckFolder(dir)
	if err != nil && !errors.Is(err, syscall.ENOSPC) {
		err = fault.New("--out", err.Error(), "")
	} else if err == nil {
		err = work()
	}
	if err != nil {
		for _, folder := range made {
			_ = os.Remove(folder) // one that holds results stays
		}
	}
	return err
}

// writeFiles puts files under the output folder, all or none, and returns their paths.
func (c *call) writeFiles(ctx context.Context, files []report.File) ([]string, error) {
	var set atomicfile.Set
	defer set.Discard()
	paths := make([]string, len(files))
	for i, file := range files {
		paths[i] = c.outPath(file.Name)
		if err := c.spareInputs(paths[i]); err != nil {
			return nil, err
		}
		if err := set.Add(paths[i], atomicfile.Bytes(file.Data)); err != nil {
			return nil, err
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return paths, set.Commit()
}

func (c *call) outPath(name string) string {
	return filepath.Join(c.Command.Out, filepath.FromSlash(name))
}

// spareInputs refuses to write over a file that the command reads.
func (c *call) spareInputs(paths ...string) error {
	if i := slices.IndexFunc(paths, c.Reads); i >= 0 {
		return fault.New("--out", paths[i]+" is an input of this command, and would be overwritten", "write somewhere else")
	}
	return nil
}

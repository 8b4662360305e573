package testkit

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

// ReleasedCommit is the first release. Whatever it stored must open in every later one.
const ReleasedCommit = "284cb59"

// BuildReleased builds the released program at path, from the clone's history.
func BuildReleased(path string) error {
	source, err := os.MkdirTemp("", "rsuplan-released-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(source)
	archive := filepath.Join(source, "source.tar")
	for _, argv := range [][]string{
		{"git", "-C", Root(), "archive", "--output", archive, ReleasedCommit},
		{"tar", "-xf", archive},
		// Without -trimpath, the folder's name would keep the build cache from serving a second time.
		{"go", "build", "-trimpath", "-buildvcs=false", "-o", path, "./cmd/rsuplan"},
	} {
		cmd := exec.Command(argv[0], argv[1:]...)
		cmd.Dir = source
		if output, err := cmd.CombinedOutput(); err != nil {
			return fmt.Errorf("build the release, which needs the clone's whole history: %q: %w: %s", argv, err, output)
		}
	}
	return nil
}

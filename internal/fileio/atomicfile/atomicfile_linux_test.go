package atomicfile

import (
	"io"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	"rsuplan/internal/testkit"
)

func TestAReplacedFileKeepsItsModeAndLinks(t *testing.T) {
	dir := t.TempDir()
	target, link := filepath.Join(dir, "target"), filepath.Join(dir, "link")
	must(t, os.WriteFile(target, []byte("old"), 0o600))
	must(t, os.Symlink(target, link))
	must(t, Write(link, text("new")))
	wantFiles(t, dir, map[string]string{"target": "new", "link": "new"})
	if info, err := os.Stat(target); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("mode %v, %v", info.Mode(), err)
	}
	wantMessage(t, CheckFolder(filepath.Join(target, "out")), "is a file, not a folder")
}

func TestAPipeIsWrittenNotReplaced(t *testing.T) {
	r, w, err := os.Pipe()
	must(t, err)
	defer r.Close()
	must(t, Write("/dev/fd/"+strconv.Itoa(int(w.Fd())), text("through")))
	w.Close()
	if got, err := io.ReadAll(r); string(got) != "through" {
		t.Errorf("read %q, %v", got, err)
	}
}

func TestAFullOrReadOnlyDiskLeavesEarlierResultsWhole(t *testing.T) {
	testkit.Full(t)
	dir := t.TempDir()
	if err := syscall.Mount("tmpfs", dir, "tmpfs", 0, "size=64k"); err != nil {
		testkit.Skip(t, "needs the right to mount a small disk: "+err.Error())
	}
	defer func() { must(t, syscall.Unmount(dir, 0)) }()
	plan, report := filepath.Join(dir, "plan"), filepath.Join(dir, "report")
	must(t, Write(plan, text("old")))

	var set Set
	must(t, set.Add(plan, text("new")))
	wantMessage(t, set.Add(report, Bytes(make([]byte, 1<<20))), report, "the disk is full")
	set.Discard()

	must(t, syscall.Mount("", dir, "", syscall.MS_REMOUNT|syscall.MS_RDONLY, ""))
	wantMessage(t, Write(plan, text("new")), plan, "read-only")
	wantMessage(t, CheckFolder(dir), dir, "read-only")
	wantFiles(t, dir, map[string]string{"plan": "old"})
}

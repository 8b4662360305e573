package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func text(s string) Content { return Bytes([]byte(s)) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantFiles compares all files under dir, hidden ones included.
func wantFiles(t *testing.T, dir string, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, name))
		got[name] = string(data)
		return err
	}))
	if !maps.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func wantMessage(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) || strings.Contains(err.Error(), tempPrefix) {
			t.Errorf("got %v, want an error with %q and no temporary name", err, part)
		}
	}
}

func TestASetAppearsOnlyOnCommit(t *testing.T) {
	dir := t.TempDir()
	must(t, Write(filepath.Join(dir, "plan"), text("old")))
	var set Set
	for _, commit := range []bool{false, true} {
		wantFiles(t, dir, map[string]string{"plan": "old"})
		must(t, set.Add(filepath.Join(dir, "plan"), text("new")))
		must(t, set.Add(filepath.Join(dir, "a", "b", "report"), text("page")))
		if commit {
			must(t, set.Commit())
		}
		set.Discard()
	}
	wantFiles(t, dir, map[string]string{"plan": "new", "a/b/report": "page"})
}

func TestAFailedCommitBringsTheEarlierFilesBack(t *testing.T) {
	for name, spoil := range map[string]func(last staged) error{
		"a folder is in the way": func(last staged) error { return errors.Join(os.Remove(last.path), os.Mkdir(last.path, 0o777)) },
		"the new file is gone":   func(last staged) error { return os.Remove(last.temp) },
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			want := map[string]string{"first": "old", "last": "old"}
			for name := range want {
				must(t, Write(filepath.Join(dir, name), text("old")))
			}
			var set Set
			for _, name := range []string{"first", "added", "last"} {
				must(t, set.Add(filepath.Join(dir, name), text("new")))
			}
			must(t, spoil(set.files[2]))
			wantMessage(t, set.Commit(), "last")
			set.Discard()
			if strings.Contains(name, "folder") {
				delete(want, "last")
			}
			wantFiles(t, dir, want)
		})
	}
}

func TestContentThatFailsLeavesNothing(t *testing.T) {
	dir, cause := t.TempDir(), errors.New("interrupted")
	path := filepath.Join(dir, "plan")
	must(t, Replace(path, true, text("old")))
	half := func(w io.Writer) error { return errors.Join(Bytes(make([]byte, 1<<17))(w), cause) }
	for _, err := range []error{Write(path, half), Replace(path, false, half)} {
		if _, blamed := errors.AsType[*Error](err); blamed || !errors.Is(err, cause) {
			t.Errorf("got %v, want the content's own error", err)
		}
	}
	must(t, CheckFolder(dir))
	wantFiles(t, dir, map[string]string{"plan": "old"})
}

func TestErrorsSayWhatToDo(t *testing.T) {
	dir := t.TempDir()
	wantMessage(t, Write(dir, text("")), dir, "a folder has that name")
	for cause, want := range map[syscall.Errno]string{syscall.EROFS: "read-only", syscall.EACCES: "read-only folder"} {
		wantMessage(t, explain("out/plan.json", &fs.PathError{Op: "open", Path: tempName("out"), Err: cause}), "out/plan.json", want)
	}
}

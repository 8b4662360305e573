// Package e2e tests the built program as its users run it.
package e2e

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"rsuplan/internal/testkit"
)

// scratch holds what all tests share: the program and the demo town.
var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "rsuplan-e2e-"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

func programName() string {
	if runtime.GOOS == "windows" {
		return "rsuplan.exe"
	}
	return "rsuplan"
}

var built = sync.OnceValues(func() (string, error) {
	// go test reruns a test only when files that it touched have changed.
	err := filepath.WalkDir(testkit.Root(), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && (strings.HasPrefix(entry.Name(), ".") || entry.Name() == "dist") && entry.IsDir() {
			return fs.SkipDir
		}
		_, _ = os.Stat(path)
		return nil
	})
	if err != nil {
		return "", err
	}
	path := filepath.Join(scratch, "bin", programName())
	build := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", path, "./cmd/rsuplan")
	build.Dir = testkit.Root()
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, output)
	}
	return path, nil
})

// demo runs `rsuplan demo` once, in the scratch folder, and returns what it printed.
var demo = sync.OnceValues(func() (result, error) {
	program, err := built()
	if err != nil {
		return result{}, err
	}
	var stdout, stderr bytes.Buffer
	command := exec.Command(program, "demo")
	command.Dir, command.Env, command.Stdout, command.Stderr = scratch, cleanEnv(filepath.Join(scratch, "home")), &stdout, &stderr
	if err := command.Run(); err != nil {
		return result{}, fmt.Errorf("rsuplan demo: %w\n%s", err, &stderr)
	}
	return result{stdout: stdout.String(), stderr: stderr.String()}, nil
})

// cleanEnv keeps the tester's own settings, servers and cache away from the program.
func cleanEnv(home string) []string {
	env := []string{"HOME=" + home, "XDG_CACHE_HOME=" + filepath.Join(home, "cache"), "LocalAppData=" + filepath.Join(home, "cache")}
	for _, name := range []string{"PATH", "SystemRoot", "TMPDIR", "TEMP"} {
		if value, set := os.LookupEnv(name); set {
			env = append(env, name+"="+value)
		}
	}
	return env
}

// user is someone at a terminal, with a working folder and an empty cache of their own.
type user struct {
	*testing.T
	program, dir string
	env          []string
}

func newUser(t *testing.T) *user {
	t.Helper()
	program, err := built()
	if err != nil {
		t.Fatal(err)
	}
	return &user{T: t, program: program, dir: t.TempDir(), env: cleanEnv(t.TempDir())}
}

// inTown returns a user whose folder holds what `rsuplan demo --out town` leaves.
func inTown(t *testing.T) *user {
	t.Helper()
	u := newUser(t)
	_, err := demo()
	u.must(err)
	u.must(os.CopyFS(u.path("town"), os.DirFS(filepath.Join(scratch, "rsuplan-demo"))))
	return u
}

// town is the demo town's map and timetable; smallTown is the same on a coarse grid, quick to plan.
const (
	town      = "--osm town/town.osm --gtfs town/gtfs.zip "
	smallTown = town + "--range 600 --slot 5m "
)

func (u *user) must(err error) {
	u.Helper()
	if err != nil {
		u.Fatal(err)
	}
}

func (u *user) path(name string) string { return filepath.Join(u.dir, filepath.FromSlash(name)) }

func (u *user) write(name, text string) {
	u.Helper()
	u.must(os.MkdirAll(filepath.Dir(u.path(name)), 0o755))
	u.must(os.WriteFile(u.path(name), []byte(text), 0o644))
}

func (u *user) read(name string) string {
	u.Helper()
	data, err := os.ReadFile(u.path(name))
	u.must(err)
	return string(data)
}

// tree returns the content of every file under a folder, hidden ones too.
func (u *user) tree(dir string) map[string]string {
	u.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(u.path(dir)), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[name] = u.read(dir + "/" + name)
		}
		return err
	})
	if !errors.Is(err, fs.ErrNotExist) {
		u.must(err)
	}
	return files
}

// same checks that two sets of files are equal, byte for byte.
func (u *user) same(what string, got, want map[string]string) {
	u.Helper()
	for name := range got {
		if _, wanted := want[name]; !wanted {
			u.Errorf("%s: %s should not be there", what, name)
		}
	}
	for name, text := range want {
		if got[name] != text {
			at := 0
			for at < min(len(text), len(got[name])) && text[at] == got[name][at] {
				at++
			}
			at = max(0, at-40)
			u.Errorf("%s: %s has %.120q, want %.120q", what, name, got[name][at:], text[at:])
		}
	}
}

// command splits line at spaces; more are further arguments, taken whole.
func (u *user) command(line string, more ...string) *exec.Cmd {
	return u.other(u.program, slices.Concat(strings.Fields(line), more)...)
}

func (u *user) other(program string, args ...string) *exec.Cmd {
	command := exec.CommandContext(u.Context(), program, args...)
	command.Dir, command.Env = u.dir, u.env
	return command
}

type result struct {
	t              *testing.T
	stdout, stderr string
}

// finish runs a command that must end with the given exit code.
func (u *user) finish(code int, command *exec.Cmd) result {
	u.Helper()
	var stdout, stderr bytes.Buffer
	command.Stdout, command.Stderr = &stdout, &stderr
	if err := command.Run(); command.ProcessState == nil {
		u.Fatal(err)
	}
	if got := command.ProcessState.ExitCode(); got != code {
		u.Fatalf("%s\nexited with %d, want %d\n%s%s", strings.Join(command.Args[1:], " "), got, code, &stdout, &stderr)
	}
	return result{u.T, stdout.String(), stderr.String()}
}

func (u *user) exits(code int, line string, more ...string) result {
	u.Helper()
	return u.finish(code, u.command(line, more...))
}

func (u *user) run(line string, more ...string) result {
	u.Helper()
	return u.exits(0, line, more...)
}

// says checks standard output, and tells standard error.
func (r result) says(parts ...string) result {
	r.t.Helper()
	contains(r.t, r.stdout, parts...)
	return r
}

func (r result) tells(parts ...string) result {
	r.t.Helper()
	contains(r.t, r.stderr, parts...)
	return r
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%.3000s", part, text)
		}
	}
}

// decode reads text that must be exactly one JSON value.
func decode[T any](t *testing.T, text string) T {
	t.Helper()
	var value T
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in:\n%.3000s", err, text)
	}
	return value
}

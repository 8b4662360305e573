// Package testkit lets tests find what a fresh machine lacks: the real cities and reference tools
// kept beside the checkout, and outside programs.
package testkit

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// A test begins in its package's folder, and may leave it later.
var root = findRoot()

func findRoot() string {
	dir, _ := os.Getwd()
	for dir != filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
		dir = filepath.Dir(dir)
	}
	return dir
}

// Root returns the folder that holds go.mod.
func Root() string { return root }

// Path returns a path inside the shared folder beside the checkout, or skips the test.
func Path(t testing.TB, parts ...string) string {
	t.Helper()
	path := filepath.Join(append([]string{Root(), "..", "shared"}, parts...)...)
	if _, err := os.Stat(path); err != nil {
		Skip(t, "needs ../shared/"+filepath.Join(parts...))
	}
	return path
}

// Program returns the path of an installed program, or skips the test.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Skip(t, "needs "+name+" on the PATH")
	}
	return path
}

// Full skips a slow test unless RSUPLAN_TEST_FULL is set, as it is in CI.
func Full(t testing.TB) {
	t.Helper()
	if !full() {
		t.Skip("slow; set RSUPLAN_TEST_FULL=1 to run it")
	}
}

// Skip skips the test for a missing need. With RSUPLAN_TEST_FULL set it fails instead, so that CI
// cannot pass by skipping.
func Skip(t testing.TB, reason string) {
	t.Helper()
	if full() {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

func full() bool { return os.Getenv("RSUPLAN_TEST_FULL") != "" }

package e2e

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"rsuplan/internal/testkit"
)

// tool runs a build tool with the tester's own environment, which knows where Go keeps its modules.
func (u *user) tool(dir, program string, args ...string) {
	u.Helper()
	command := exec.Command(testkit.Program(u, program), args...)
	command.Dir, command.Env = dir, append(os.Environ(), "GOBIN="+u.path("bin"))
	u.finish(0, command)
}

func demoRunsElsewhere(t *testing.T, program string) *user {
	t.Helper()
	u := newUser(t)
	u.program = program
	u.run("demo").says("no plan can pass")
	contains(t, u.read("rsuplan-demo/report.html"), "Wendlemouth")
	return u
}

func TestInstallFromAClone(t *testing.T) {
	testkit.Full(t)
	t.Parallel()
	u := newUser(t)
	u.tool(u.dir, "git", "clone", "--quiet", "file://"+filepath.ToSlash(testkit.Root()), "clone")
	u.tool(u.path("clone"), "go", "install", "./cmd/rsuplan")
	u.must(os.RemoveAll(u.path("clone")))
	demoRunsElsewhere(t, u.path("bin/"+programName()))
}

func TestReleaseArchive(t *testing.T) {
	testkit.Full(t)
	t.Parallel()
	u := newUser(t)
	u.tool(testkit.Root(), "go", "run", "./scripts/release", "-version", "v9.8.7", "-trimpath=false",
		"-targets", runtime.GOOS+"/"+runtime.GOARCH, "-out", u.dir)
	folder := fmt.Sprintf("rsuplan-v9.8.7-%s-%s", runtime.GOOS, runtime.GOARCH)
	archive := folder + ".tar.gz"
	if runtime.GOOS == "windows" {
		archive = folder + ".zip"
	}
	contains(t, u.read("SHA256SUMS"), fmt.Sprintf("%x  %s\n", sha256.Sum256([]byte(u.read(archive))), archive))
	u.tool(u.dir, "tar", "-xf", archive)
	contains(t, u.read(folder+"/THIRD-PARTY-LICENSES.txt"), "nats-io/nats.go", "Apache License")
	contains(t, u.read(folder+"/docs/guide.md"), "rsuplan demo")
	demoRunsElsewhere(t, u.path(folder+"/"+programName())).run("version").says("rsuplan v9.8.7 ")
}

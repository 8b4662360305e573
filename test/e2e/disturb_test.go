//go:build unix

package e2e

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"rsuplan/internal/testkit"
)

const quickPlan = "plan --window 15m --effort fast " + smallTown

func TestPlansAtOnceShareACache(t *testing.T) {
	t.Parallel()
	u := inTown(t)
	var running []*exec.Cmd
	for _, flags := range []string{"--budget 60 --out a", "--budget 60 --out b", "--budget 40 --out c"} {
		command := u.command(quickPlan + "--quiet " + flags)
		command.Stderr = t.Output()
		u.must(command.Start())
		running = append(running, command)
	}
	for _, command := range running {
		u.must(command.Wait())
	}
	u.run(quickPlan + "--budget 60 --out alone --store own")
	u.same("the first", u.tree("a"), u.tree("alone"))
	u.same("the second", u.tree("b"), u.tree("alone"))
	if got := u.plan("c/plan.json").Params.Budget; got != 40 {
		t.Errorf("the third has the budget %v", got)
	}
}

func TestInterruptLeavesEarlierResultsWhole(t *testing.T) {
	t.Parallel()
	u := inTown(t)
	before := u.tree("town")
	temporary := t.TempDir()
	u.env = append(u.env, "TMPDIR="+temporary)
	command := u.command("plan --out town --range 40 --slot 10s --budget 3000 --window 15m --effort thorough " + town)
	stderr, err := command.StderrPipe()
	u.must(err)
	u.must(command.Start())
	progress := bufio.NewReader(stderr)
	_, err = progress.ReadString('\n')
	u.must(err)
	u.must(command.Process.Signal(os.Interrupt))
	rest, err := io.ReadAll(progress)
	u.must(err)
	if err := command.Wait(); command.ProcessState.ExitCode() != 130 {
		t.Errorf("ended with %v: %s", err, rest)
	}
	u.same("after the interrupt", u.tree("town"), before)
	if left, _ := os.ReadDir(temporary); len(left) > 0 {
		t.Errorf("the interrupted plan left %v", left)
	}
	u.run(quickPlan + "--budget 30 --out town")
}

// unprivileged returns a command that permissions can stop, as they cannot stop root.
func (u *user) unprivileged(line string) *exec.Cmd {
	command := u.command(line)
	if os.Geteuid() == 0 {
		const nobody = 65534
		u.must(os.Chmod(scratch, 0o755))
		u.must(os.Chmod(filepath.Dir(u.dir), 0o755))
		u.must(os.Chmod(u.dir, 0o777))
		command.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	}
	return command
}

func TestReadOnlyFoldersGiveAClearError(t *testing.T) {
	t.Parallel()
	u := inTown(t)
	before := u.tree("town")
	u.must(os.Chmod(u.path("town"), 0o555))
	t.Cleanup(func() { u.must(os.Chmod(u.path("town"), 0o755)) })

	r := u.finish(2, u.unprivileged(quickPlan+"--budget 30 --out town --store cache")).tells("--out", "town", "read-only")
	if strings.Count(r.stderr, "\n") != 1 {
		t.Errorf("work began before the folder was tried:\n%s", r.stderr)
	}
	u.finish(1, u.unprivileged(quickPlan+"--budget 30 --out out --store town/cache")).tells("read-only", "--store")
	u.same("the read-only folder", u.tree("town"), before)
	u.same("the output", u.tree("out"), nil)
}

func TestFullDiskLeavesEarlierResultsWhole(t *testing.T) {
	testkit.Full(t)
	if runtime.GOOS != "linux" {
		t.Skip("needs Linux, to mount a small disk")
	}
	t.Parallel()
	for name, flags := range map[string]string{"output": "--out disk/out", "cache": "--out disk/out --store disk/cache"} {
		t.Run(name, func(t *testing.T) {
			u := inTown(t)
			u.run(quickPlan + "--budget 30 --out earlier")
			// The mount is private to this shell, and goes with it. 8 kB stay free: enough to begin.
			script := `mkdir disk && mount -t tmpfs -o size=4m tmpfs disk && cp -r earlier disk/out || exit 9
				head -c 8192 /dev/zero > disk/spare; cat /dev/zero > disk/filler 2> /dev/null; rm disk/spare
				"$0" "$@"; code=$?; cp -r disk/out later; exit $code`
			args := append([]string{"--map-root-user", "--mount", "sh", "-c", script, u.program}, strings.Fields(quickPlan+"--budget 60 "+flags)...)
			u.finish(1, u.other(testkit.Program(t, "unshare"), args...)).tells("the disk is full")
			u.same("the earlier results", u.tree("later"), u.tree("earlier"))
		})
	}
}

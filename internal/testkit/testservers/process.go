// Package testservers runs real NATS, S3 and Jaeger servers for tests, on loopback only, and gives
// tests the means to stop them and to cut the way to them.
package testservers

import (
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// Patience bounds every wait. It is long, for a busy machine, and only a failing test uses it up.
const Patience = 3 * time.Minute

// Process is a program that ends with its test. The end of its output is shown if the test fails.
type Process struct {
	t    testing.TB
	name string
	argv []string
	env  []string

	cmd    *exec.Cmd
	exited chan struct{}
	log    output
}

// Start runs a program with only the given variables, so that none of the caller's own servers or
// keys can reach it.
func Start(t testing.TB, name string, env []string, argv ...string) *Process {
	t.Helper()
	p := &Process{t: t, name: name, argv: argv, env: append([]string{"PATH=" + os.Getenv("PATH")}, env...)}
	p.Start()
	t.Cleanup(func() {
		p.Kill()
		if t.Failed() {
			log := p.Log()
			t.Logf("end of the output of %s:\n%s", name, log[max(0, len(log)-3000):])
		}
	})
	return p
}

// Start runs the program again after it has ended.
func (p *Process) Start() {
	p.t.Helper()
	cmd, exited := exec.Command(p.argv[0], p.argv[1:]...), make(chan struct{})
	cmd.Env, cmd.Stdout, cmd.Stderr = p.env, &p.log, &p.log
	cmd.SysProcAttr = dieWithParent()
	if err := cmd.Start(); err != nil {
		p.t.Fatal(err)
	}
	p.cmd, p.exited = cmd, exited
	go func() {
		_ = cmd.Wait() // The outcome is read from ProcessState.
		close(exited)
	}()
}

// Signal sends a signal and does not wait.
func (p *Process) Signal(signal os.Signal) {
	_ = p.cmd.Process.Signal(signal) // It may have ended already.
}

// Kill ends the process as kill -9 does.
func (p *Process) Kill() {
	p.Signal(os.Kill)
	<-p.exited
}

// Stop sends SIGTERM and waits for the end.
func (p *Process) Stop() *os.ProcessState {
	p.t.Helper()
	p.Signal(syscall.SIGTERM)
	return p.Wait()
}

// Wait waits for the process to end.
func (p *Process) Wait() *os.ProcessState {
	p.t.Helper()
	Eventually(p.t, p.name+" to end", func() bool { return !p.Running() })
	return p.cmd.ProcessState
}

// Running reports whether the process lives.
func (p *Process) Running() bool {
	select {
	case <-p.exited:
		return false
	default:
		return true
	}
}

// Log returns all that the program has printed, over all its lives.
func (p *Process) Log() string {
	p.log.mu.Lock()
	defer p.log.mu.Unlock()
	return p.log.text.String()
}

// Lines returns the lines of output that hold all the given parts.
func (p *Process) Lines(parts ...string) []string {
	var lines []string
	for line := range strings.Lines(p.Log()) {
		if holdsAll(line, parts) {
			lines = append(lines, line)
		}
	}
	return lines
}

// WaitFor waits for a line that holds all the given parts, and returns the first.
func (p *Process) WaitFor(parts ...string) string {
	p.t.Helper()
	p.await(fmt.Sprintf("print %q", parts), func() bool { return len(p.Lines(parts...)) > 0 })
	return p.Lines(parts...)[0]
}

func (p *Process) await(what string, done func() bool) {
	p.t.Helper()
	Eventually(p.t, p.name+" to "+what, func() bool {
		running := p.Running()
		if done() {
			return true
		}
		if !running {
			p.t.Fatalf("%s ended before it could %s", p.name, what)
		}
		return false
	})
}

func holdsAll(line string, parts []string) bool {
	for _, part := range parts {
		if !strings.Contains(line, part) {
			return false
		}
	}
	return true
}

type output struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *output) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

// Eventually waits until done holds, and fails the test if that takes more than [Patience].
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	deadline := time.Now().Add(Patience)
	for pause := time.Millisecond; !done(); pause = min(2*pause, 100*time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
		time.Sleep(pause)
	}
}

var portsGiven sync.Map

// FreeAddr returns an unused loopback HOST:PORT. It lies below the ports that systems give to outgoing
// connections, so it stays free while its server restarts.
func FreeAddr(t testing.TB) string {
	t.Helper()
	for range 100 {
		addr := fmt.Sprintf("127.0.0.1:%d", 20000+rand.IntN(12000))
		if _, given := portsGiven.LoadOrStore(addr, true); given {
			continue
		}
		if listener, err := net.Listen("tcp", addr); err == nil {
			listener.Close()
			return addr
		}
	}
	t.Fatal("no free port")
	return ""
}

package cluster

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"rsuplan/internal/testkit"
	"rsuplan/internal/testkit/testservers"
)

// stack is a copy of the Compose files with a name, ports and image tags of its own.
type stack struct {
	t   *testing.T
	dir string
	env []string
	// addr is where each *_PORT variable has the stack listen.
	addr map[string]string
}

// shellSetup lets the manual's commands run on a machine that has only Compose 1.
const shellSetup = `set -euo pipefail
if ! docker compose version >/dev/null 2>&1; then
  docker() { if [ "$1" = compose ]; then shift; docker-compose "$@"; else command docker "$@"; fi; }
fi
`

func newStack(t *testing.T) *stack {
	if exec.Command(testkit.Program(t, "docker"), "info").Run() != nil {
		testkit.Skip(t, "needs a running Docker daemon")
	}
	name := "rsuplan-test-" + strings.ToLower(rand.Text()[:8])
	s := &stack{t: t, dir: t.TempDir(), addr: map[string]string{}}
	s.env = slices.DeleteFunc(os.Environ(), regexp.MustCompile(`^(RSUPLAN|OTEL|AWS|MINIO|COMPOSE)_`).MatchString)
	s.env = append(s.env, "PATH="+scratch+":"+os.Getenv("PATH"), "COMPOSE_PROJECT_NAME="+name, "LOCAL_TAG="+name,
		"COMPOSE_FILE=docker-compose.yml:docker-compose.local.yml", "COMPOSE_HTTP_TIMEOUT=300")
	for _, variable := range []string{"NATS_PORT", "S3_PORT", "CONSOLE_PORT", "OTLP_PORT", "JAEGER_PORT"} {
		s.addr[variable] = testservers.FreeAddr(t)
		_, port, _ := net.SplitHostPort(s.addr[variable])
		s.env = append(s.env, variable+"="+port)
	}
	must(t, os.CopyFS(filepath.Join(s.dir, "deploy"), os.DirFS(filepath.Join(testkit.Root(), "deploy"))))
	for _, file := range []string{"docker-compose.yml", "docker-compose.local.yml"} {
		must(t, os.WriteFile(filepath.Join(s.dir, file), []byte(repositoryFile(t, file)), 0o666))
	}
	// The images are built where the source is.
	must(t, os.WriteFile(filepath.Join(s.dir, "deploy/local/build"),
		fmt.Appendf(nil, "#!/bin/sh\nexec %q\n", filepath.Join(testkit.Root(), "deploy/local/build")), 0o777))
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(s.try("docker compose ps; docker compose logs --tail 8").stdout)
		}
		s.try(`docker compose down --volumes --timeout 1 || true; docker rmi "rsuplan-servers:$LOCAL_TAG" "rsuplan:$LOCAL_TAG"`)
	})
	return s
}

func (s *stack) try(script string) result {
	return execute(s.env, "bash", "-c", fmt.Sprintf("cd %q\n%s%s", s.dir, shellSetup, script))
}

func (s *stack) run(script string) string {
	s.t.Helper()
	r := s.try(script)
	if r.code != 0 {
		s.t.Fatalf("%s\nexited with %d:\n%s%s", script, r.code, r.stdout, r.stderr)
	}
	return r.stdout
}

// cluster returns the stack as a program on this machine sees it, going by .env alone.
func (s *stack) cluster() *cluster {
	env := strings.Fields(s.run(`grep -v '^#' .env`))
	return &cluster{t: s.t, program: binary(), env: env, s3: &testservers.S3Server{Server: testservers.Server{Addr: s.addr["S3_PORT"]}}}
}

func repositoryFile(t *testing.T, name string) string {
	data, err := os.ReadFile(filepath.Join(testkit.Root(), name))
	must(t, err)
	return string(data)
}

// commands returns the manual's shell blocks by the heading that they stand under.
func commands(t *testing.T) map[string]string {
	blocks := map[string]string{}
	for section := range strings.SplitSeq(repositoryFile(t, "docs/cluster.md"), "\n## ") {
		heading, _, _ := strings.Cut(section, "\n")
		for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(section, -1) {
			blocks[heading] += block[1]
		}
	}
	return blocks
}

// TestTheComposeStack follows docs/cluster.md, every command of it, on the images built locally.
func TestTheComposeStack(t *testing.T) {
	prepare(t)
	s, manual := newStack(t), commands(t)
	follow := func(headings ...string) {
		t.Helper()
		script := ""
		for _, heading := range headings {
			if manual[heading] == "" {
				t.Fatalf("the manual has no commands under %q", heading)
			}
			script += manual[heading]
			delete(manual, heading)
		}
		s.run(script)
	}

	follow("Without a registry", "Start a stack")
	wantReference(t, town("region.yaml"), filepath.Join(s.dir, "out"))
	s.wantSafeAndHealthy()
	s.scaleInMidRun()

	must(t, os.RemoveAll(filepath.Join(s.dir, "out")))
	must(t, os.CopyFS(filepath.Join(s.dir, "town"), os.DirFS(town(""))))
	follow("Run a region")
	wantReference(t, town("region.yaml"), filepath.Join(s.dir, "out"))

	added := testservers.Start(t, "added worker", append(s.cluster().env, "PATH="+scratch), testkit.Program(t, "bash"), "-c", manual["Add machines"])
	delete(manual, "Add machines")
	added.WaitFor("worker started")
	added.Stop()
	s.runThePod()
	follow("Stop the stack")
	for heading := range manual {
		t.Errorf("the commands under %q were not run", heading)
	}
}

func (s *stack) wantSafeAndHealthy() {
	var containers []struct {
		Name       string
		Config     struct{ User string }
		HostConfig struct {
			PortBindings map[string][]struct{ HostIP string }
		}
	}
	testservers.Eventually(s.t, "every container to be healthy", func() bool {
		return s.run(`docker inspect --format '{{.State.Health.Status}}' $(docker compose ps -q) | sort -u`) == "healthy\n"
	})
	must(s.t, json.Unmarshal([]byte(s.run(`docker inspect $(docker compose ps -q)`)), &containers))
	if want := 3 + 4 + 8; len(containers) != want {
		s.t.Errorf("%d containers run, not %d", len(containers), want)
	}
	for _, container := range containers {
		if container.Config.User != "65532:65532" {
			s.t.Errorf("%s runs as %q", container.Name, container.Config.User)
		}
		for port, bindings := range container.HostConfig.PortBindings {
			if len(bindings) != 1 || bindings[0].HostIP != "127.0.0.1" {
				s.t.Errorf("%s offers %s on %v", container.Name, port, bindings)
			}
		}
	}
	s.t.Logf("the image has %s bytes", strings.TrimSpace(s.run(`docker image inspect --format '{{.Size}}' "rsuplan:$LOCAL_TAG"`)))
}

func (s *stack) scaleInMidRun() {
	c, region := s.cluster(), manyTowns(s.t, 40)
	scale := func(n int) { s.run(fmt.Sprintf("docker compose up -d --no-deps --scale pathworker=%d pathworker", n)) }
	scale(1)
	// A plan caught on this machine keeps the run open, however slow Docker is beside the workers.
	catch := c.trapped("aggregator", 1)
	run := c.submit(region)
	scale(4)
	catch.awaitSprung("aggregator")
	scale(2)
	if state := c.status(run).State; state != "running" {
		s.t.Errorf("the run was %s before the scaling ended", state)
	}
	catch.Restore()
	c.finish(run, region)
	catch.Stop()

	traced := c.submit(oneBadCity(s.t))
	c.rsuplan(3, "status", traced, "--wait")
	awaitTrace(s.t, "http://"+s.addr["JAEGER_PORT"], c.status(traced).TraceID)
}

func TestBothDockerfilesEndAlike(t *testing.T) {
	stage := regexp.MustCompile(`(?s)FROM scratch AS rsuplan\nCOPY [^\n]*\n(.*?ENTRYPOINT[^\n]*)`)
	pulled := stage.FindStringSubmatch(repositoryFile(t, "Dockerfile"))
	local := stage.FindStringSubmatch(repositoryFile(t, "deploy/local/Dockerfile"))
	if pulled == nil || local == nil || pulled[1] != local[1] {
		t.Errorf("the image's last stage is %q in one file and %q in the other", pulled, local)
	}
}

func TestTheBuilderIsSentEveryPackageOfTheProgram(t *testing.T) {
	list := exec.Command("go", "list", "-deps", "./cmd/rsuplan")
	list.Dir = testkit.Root()
	packages, err := list.Output()
	must(t, err)
	wantText(t, string(packages), "\nrsuplan/model\n")
	for _, match := range regexp.MustCompile(`(?m)^rsuplan/(\w+)`).FindAllStringSubmatch(string(packages), -1) {
		wantText(t, repositoryFile(t, ".dockerignore"), "\n!"+match[1]+"\n")
	}
}

package cluster

import (
	"encoding/json"
	"io"
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"rsuplan/internal/testkit"
	"rsuplan/internal/testkit/testservers"
)

const (
	bucket = "rsuplan"
	// lease is shorter than the default, and with it all back-off and patience.
	lease = 4 * time.Second
)

// cluster is a test's own servers, and the variables that point the program at them.
type cluster struct {
	t    testing.TB
	nats *testservers.Server
	s3   *testservers.S3Server
	env  []string
	// program is the rsuplan that its commands and workers run.
	program string
}

// prepare opens every test.
func prepare(t testing.TB) {
	t.Helper()
	testkit.Full(t)
	if t, ok := t.(*testing.T); ok {
		t.Parallel()
	}
	must(t, build())
}

func newCluster(t testing.TB) *cluster {
	t.Helper()
	prepare(t)
	return clusterOf(t, testservers.NATS(t), testservers.S3(t, nil))
}

func clusterOf(t testing.TB, nats *testservers.Server, s3 *testservers.S3Server) *cluster {
	return &cluster{t: t, program: binary(), nats: nats, s3: s3, env: []string{
		"RSUPLAN_NATS=nats://" + nats.Addr, "RSUPLAN_STORE=s3://" + bucket, "RSUPLAN_S3_ENDPOINT=" + s3.URL,
		"AWS_ACCESS_KEY_ID=" + s3.AccessKey, "AWS_SECRET_ACCESS_KEY=" + s3.SecretKey, "TMPDIR=" + t.TempDir(),
		"RSUPLAN_TASK_LEASE=" + lease.String(),
	}}
}

// with returns the same cluster as seen with more variables; later ones win.
func (c *cluster) with(env ...string) *cluster {
	changed := *c
	changed.env = slices.Concat(c.env, env)
	return &changed
}

// withDefaultLease is for what the program promises as it comes.
func (c *cluster) withDefaultLease() *cluster { return c.with("RSUPLAN_TASK_LEASE=") }

// object returns the file behind a key or a folder of keys.
func (c *cluster) object(key string) string { return filepath.Join(c.s3.Dir, bucket, key) }

// rsuplan runs a command that is to end with the given exit code.
func (c *cluster) rsuplan(code int, args ...string) result {
	c.t.Helper()
	r := execute(c.env, c.program, args...)
	if r.code != code {
		c.t.Fatalf("rsuplan %q exited with %d, not %d:\n%s%s", args, r.code, code, r.stdout, r.stderr)
	}
	return r
}

func (c *cluster) submit(region string) (run string) {
	c.t.Helper()
	return strings.TrimSuffix(c.rsuplan(0, "submit", region).stdout, "\n")
}

// finish waits for a run of a region, and compares its files with those made without a cluster.
func (c *cluster) finish(run, region string) {
	c.t.Helper()
	out := c.t.TempDir()
	c.rsuplan(0, "status", run, "--wait")
	c.rsuplan(0, "fetch", run, "--out", out)
	wantReference(c.t, region, out)
}

type status struct {
	Warnings []string `json:"warnings"`
	Cities   []struct {
		Name    string `json:"name"`
		TraceID string `json:"trace_id"`
	} `json:"cities"`
	Run     string `json:"run"`
	Done    int    `json:"done"`
	State   string `json:"state"`
	TraceID string `json:"trace_id"`
}

func (c *cluster) status(run string) (s status) {
	c.t.Helper()
	must(c.t, json.Unmarshal([]byte(execute(c.env, c.program, "status", run, "--json").stdout), &s))
	return s
}

type worker struct {
	*testservers.Process
	t testing.TB
	// url is where it serves metrics and health checks.
	url string
}

// worker starts a worker of some roles, or of all, and waits until it is ready.
func (c *cluster) worker(roles ...string) *worker {
	c.t.Helper()
	w := c.launch(nil, roles...)
	w.awaitProbe("/readyz", http.StatusOK)
	return w
}

// launch starts a worker through a wrapper such as taskset, if one is given, and does not wait.
func (c *cluster) launch(wrapper []string, roles ...string) *worker {
	c.t.Helper()
	addr := testservers.FreeAddr(c.t)
	argv := slices.Concat(wrapper, []string{c.program, "worker", "--listen", addr})
	if len(roles) > 0 {
		argv = append(argv, "--roles", strings.Join(roles, ","))
	}
	env := append([]string{"RSUPLAN_LOG_LEVEL=debug", "RSUPLAN_LOG_FORMAT=json"}, c.env...)
	return &worker{testservers.Start(c.t, "worker "+strings.Join(roles, ","), env, argv...), c.t, "http://" + addr}
}

func others(except ...string) []string {
	return slices.DeleteFunc(slices.Clone(roles), func(role string) bool { return slices.Contains(except, role) })
}

const (
	taskStarted  = `"msg":"task started"`
	taskFinished = `"msg":"task finished"`
)

func ofRole(role string) string { return `"role":"` + role + `"` }

func (w *worker) started(role string) int { return len(w.Lines(taskStarted, ofRole(role))) }

// inHand counts the tasks of a role that the worker has started and not finished.
func (w *worker) inHand(role string) int {
	return w.started(role) - len(w.Lines(taskFinished, ofRole(role)))
}

func (w *worker) awaitProbe(path string, want int) {
	w.t.Helper()
	testservers.Eventually(w.t, path+" to answer "+strconv.Itoa(want), func() bool {
		if !w.Running() {
			w.t.Fatal("the worker has ended")
		}
		code, _ := get(w.url + path)
		return code == want
	})
}

// metric adds up the series that start with the given name and labels.
func (w *worker) metric(series string) (sum float64) {
	w.t.Helper()
	_, text := get(w.url + "/metrics")
	for _, match := range regexp.MustCompile(`(?m)^`+regexp.QuoteMeta(series)+`\S* (\S+)$`).FindAllStringSubmatch(text, -1) {
		value, err := strconv.ParseFloat(match[1], 64)
		must(w.t, err)
		sum += value
	}
	return sum
}

// get returns status 0 if nothing answers.
func get(url string) (code int, body string) {
	response, err := (&http.Client{Timeout: testservers.Patience}).Get(url)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	data, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(data)
}

func wantText(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%.2000s", part, text)
		}
	}
}

package e2e

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"rsuplan/internal/config"
	"rsuplan/internal/testkit"
	"rsuplan/internal/testkit/testservers"
)

const mixedRegion = `defaults: {range: 600, slot: 5m, effort: fast, budget: 30}
cities:
  - {name: São João 東京, osm: town/town.osm, gtfs: town/gtfs.zip}
  - {name: broken, osm: error-page.osm}
  - {name: ../=1+1, instance: tiny.json, budget: 10}
scenarios:
  - {name: always-on}
  - {name: windowed, window: 10m}
`

func withMixedRegion(t *testing.T) *user {
	t.Helper()
	u := inTown(t)
	u.write("region.yaml", mixedRegion)
	u.write("tiny.json", tinyInstance)
	u.write("error-page.osm", "<html><body>504 Gateway Timeout</body></html>")
	return u
}

type runStatus struct {
	Run, State string
	Cities     []struct {
		Scenarios []struct{ State, Cause string }
	}
}

func (s runStatus) states() string {
	var states []string
	for _, city := range s.Cities {
		for _, scenario := range city.Scenarios {
			states = append(states, scenario.State)
		}
	}
	return strings.Join(states, " ")
}

func TestOneBadCityFailsAlone(t *testing.T) {
	t.Parallel()
	u := withMixedRegion(t)
	u.exits(3, "plan region.yaml --out out").says("São João 東京", "failed", "index.html").tells("broken", "error-page.osm")
	want := []string{"index.html", "summary.csv"}
	for _, city := range []string{"São João 東京", config.Folder("../=1+1")} {
		for _, file := range []string{"plan.json", "plan.geojson", "report.html"} {
			want = append(want, city+"/always-on/"+file, city+"/windowed/"+file)
		}
	}
	slices.Sort(want)
	if got := slices.Sorted(maps.Keys(u.tree("out"))); !slices.Equal(got, want) {
		t.Errorf("wrote %q", got)
	}
	contains(t, u.read("out/summary.csv"), "error-page.osm")

	status := decode[runStatus](t, u.exits(3, "plan region.yaml --out out --json").stdout)
	if status.states() != "done done failed failed done done" || !strings.Contains(status.Cities[1].Scenarios[0].Cause, "error-page.osm") {
		t.Errorf("got %+v", status)
	}
	u.run("plan --out alone --budget 30 --window 10m --effort fast " + smallTown)
	if u.read("alone/plan.json") != u.read("out/São João 東京/windowed/plan.json") {
		t.Error("a city planned in a region differs from the same city planned alone")
	}
}

// joinCluster starts a NATS server on loopback, and points the user's variables at it.
func (u *user) joinCluster() {
	u.Helper()
	nats, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: u.TempDir(), NoSigs: true, NoLog: true,
	})
	u.must(err)
	nats.Start()
	u.Cleanup(func() {
		nats.Shutdown()
		nats.WaitForShutdown()
	})
	if !nats.ReadyForConnections(testservers.Patience) {
		u.Fatal("NATS did not start")
	}
	u.env = append(u.env, "RSUPLAN_NATS="+nats.ClientURL(), "RSUPLAN_STORE="+u.TempDir())
}

func (u *user) startWorker(flags ...string) *testservers.Process {
	return testservers.Start(u, "worker", u.env, append([]string{u.program, "worker"}, flags...)...)
}

func TestRunOnAClusterFromSubmitToFetch(t *testing.T) {
	testkit.Full(t)
	t.Parallel()
	u := withMixedRegion(t)
	u.exits(3, "plan region.yaml --out alone")
	u.joinCluster()

	submitted := u.run("submit region.yaml").stdout
	run := strings.TrimSuffix(submitted, "\n")
	if len(strings.Fields(run)) != 1 {
		t.Fatalf("submit printed more than an id: %q", submitted)
	}
	u.run("status " + run).tells("no worker")
	u.run("cancel " + run).says("cancelled")
	if got := decode[runStatus](t, u.run("status --json "+run).stdout); got.State != "cancelled" {
		t.Errorf("after cancel: %+v", got)
	}
	u.run("retry " + run)

	address := testservers.FreeAddr(t)
	u.exits(1, "health --listen "+address)
	worker := u.startWorker("--concurrency", "1", "--listen", address)
	if got := decode[runStatus](t, u.exits(3, "status --wait --json "+run).stdout); got.states() != "done done failed failed done done" {
		t.Errorf("after retry: %+v", got)
	}
	u.run("health --listen " + address)
	u.run("status").says(run)
	u.exits(3, "fetch --out fetched "+run)
	u.exits(3, "plan region.yaml --out planned")
	u.same("fetched", u.tree("fetched"), u.tree("alone"))
	u.same("planned on the cluster", u.tree("planned"), u.tree("alone"))
	u.exits(2, "status no-such-run").tells("no-such-run")

	if pruned := decode[struct{ Objects int }](t, u.run("prune --older-than 0s --json").stdout); pruned.Objects == 0 {
		t.Error("prune removed nothing")
	}
	u.exits(3, "fetch --out pruned "+run)
	u.same("fetched after prune", u.tree("pruned"), u.tree("alone"))
	if state := worker.Stop(); !state.Success() {
		t.Errorf("asked to stop, the worker ended with %v", state)
	}
}

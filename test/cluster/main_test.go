// Package cluster runs the real program against real NATS, S3 and Jaeger servers, and breaks them.
// It needs RSUPLAN_TEST_FULL=1 and the servers on the PATH; scripts/install-tools builds them.
package cluster

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"rsuplan/internal/fileio/atomicfile"
	"rsuplan/internal/testkit"
	"rsuplan/internal/testkit/testservers"
)

var roles = []string{"ingest", "gridder", "path", "cover", "aggregator"}

// scratch holds what all tests share.
var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "rsuplan-cluster-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	// Most tests spend their time waiting for a lease to run out, so more can run than there are cores.
	if err := flag.Set("test.parallel", "4"); err != nil {
		panic(err)
	}
	m.Run()
}

var build = sync.OnceValue(func() error {
	cmd := exec.Command("go", "build", "-o", binary(), "./cmd/rsuplan")
	cmd.Dir = testkit.Root()
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, output)
	}
	return embedded("demo", "--out", town(""))
})

func binary() string { return filepath.Join(scratch, "rsuplan") }

// town returns the path of one of the demo's files.
func town(name string) string { return filepath.Join(scratch, "town", name) }

// embedded runs a command with no cluster and an empty cache.
func embedded(args ...string) error {
	cache, err := os.MkdirTemp(scratch, "cache")
	if err != nil {
		return err
	}
	defer os.RemoveAll(cache)
	if result := execute([]string{"RSUPLAN_STORE=" + cache}, binary(), args...); result.code != 0 {
		return fmt.Errorf("rsuplan %q: %+v", args, result)
	}
	return nil
}

type result struct {
	stdout, stderr string
	code           int
}

func (r result) text() string { return r.stdout + r.stderr }

// execute runs a program to its end with only the given variables.
func execute(env []string, program string, args ...string) result {
	ctx, cancel := context.WithTimeout(context.Background(), 2*testservers.Patience)
	defer cancel()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Env, cmd.Stdout, cmd.Stderr = env, &stdout, &stderr
	if err := cmd.Run(); err != nil {
		fmt.Fprintln(&stderr, err)
	}
	return result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

var references sync.Map

// reference returns the files that a region gives with no cluster at all.
func reference(t testing.TB, region string) map[string][]byte {
	t.Helper()
	plan, _ := references.LoadOrStore(region, sync.OnceValues(func() (string, error) {
		out, err := os.MkdirTemp(scratch, "reference")
		if err != nil {
			return "", err
		}
		return out, embedded("plan", region, "--out", out)
	}))
	out, err := plan.(func() (string, error))()
	must(t, err)
	return readTree(t, out)
}

// wantReference checks that dir holds the region's plans, reports and summary, byte for byte.
func wantReference(t testing.TB, region, dir string) {
	t.Helper()
	got, want := readTree(t, dir), reference(t, region)
	names := slices.Sorted(maps.Keys(want))
	if gotNames := slices.Sorted(maps.Keys(got)); !slices.Equal(gotNames, names) || len(names) < 5 {
		t.Fatalf("got the files %q, want %q", gotNames, names)
	}
	for _, name := range names {
		if !bytes.Equal(got[name], want[name]) {
			t.Errorf("%s differs from the one made without a cluster", name)
		}
	}
}

func readTree(t testing.TB, dir string) map[string][]byte {
	t.Helper()
	files := map[string][]byte{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[name], err = os.ReadFile(filepath.Join(dir, name))
		}
		return err
	}))
	return files
}

// writeBesideTown saves a file beside the town's files, where another test may be reading its twin.
func writeBesideTown(t testing.TB, name, text string) string {
	t.Helper()
	must(t, atomicfile.Write(town(name), atomicfile.Bytes([]byte(text))))
	return town(name)
}

// smallRegion has four plans, with about a hundred tasks between them that take next to no time.
func smallRegion(t testing.TB) string {
	return writeBesideTown(t, "small.yaml", `
defaults: {osm: town.osm, gtfs: gtfs.zip, range: 600, slot: 5m, budget: 60, cost-transit: 8, cost-controllable: 15}
cities:
  - {name: wendlemouth, counts: counts.csv}
  - {name: old-town, boundary: boundary.geojson, range: 400}
scenarios:
  - {name: always-on, closed-tours: true, path-shards: 3}
  - {name: half-hourly, window: 30m, effort: fast}
`)
}

// manyTowns is a region of n cities, each with a map and a grid of its own, so that they share no job.
func manyTowns(t testing.TB, n int) string {
	t.Helper()
	roads, err := os.ReadFile(town("town.osm"))
	must(t, err)
	text := "defaults: {budget: 100, cost-transit: 6, window: 15m, effort: fast}\ncities:\n"
	for i := range n {
		name := fmt.Sprintf("town-%d", i)
		writeBesideTown(t, name+".osm", fmt.Sprintf("%s<!-- %s -->\n", roads, name))
		// The ranges are shuffled, so that late cities are no larger than early ones.
		text += fmt.Sprintf("  - {name: %s, osm: %[1]s.osm, gtfs: gtfs.zip, range: %g}\n", name, 280+float64(i*73%400)/10)
	}
	return writeBesideTown(t, fmt.Sprintf("%d-towns.yaml", n), text)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

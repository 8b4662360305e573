package cluster

import (
	"fmt"
	"net/http"
	"os"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"rsuplan/internal/testkit"
	"rsuplan/internal/testkit/testservers"
)

// Each benchmark is one long experiment, to be run with -benchtime 1x.

func newQuietCluster(b *testing.B) *cluster {
	return newCluster(b).withDefaultLease().with("RSUPLAN_LOG_LEVEL=warn")
}

const tasksDone = "rsuplan_task_seconds_count"

// The settings of a plan of each model. A street plan with routes would take too long for a benchmark.
const (
	onCells   = "model: cells"
	onStreets = "model: streets, max-controllable: 0"
)

// portoRegion has a Porto for each of the given settings. Their radio ranges differ, so that each is a
// city of its own to the pipeline.
func portoRegion(b *testing.B, settings ...string) string {
	text := fmt.Sprintf("defaults: {osm: %q, gtfs: %q, date: 2023-09-12, budget: 330, cost-transit: 3, window: 15m}\ncities:\n",
		testkit.Path(b, "data", "porto", "porto_portugal.osm.pbf"), testkit.Path(b, "data", "porto", "gtfs_stcp.zip"))
	for i, setting := range settings {
		text += fmt.Sprintf("  - {name: porto-%d, range: %d, %s}\n", i, 300+i, setting)
	}
	return writeBesideTown(b, "porto.yaml", text)
}

// mixedTowns is a region of n towns with maps of their own, on streets and on cells by turns.
func mixedTowns(t testing.TB, n int) string {
	text, err := os.ReadFile(manyTowns(t, n))
	must(t, err)
	lines := strings.SplitAfter(string(text), "\n")
	for i := 2; i < len(lines); i += 2 {
		lines[i] = strings.Replace(lines[i], "}", ", model: streets}", 1)
	}
	return writeBesideTown(t, fmt.Sprintf("%d-mixed-towns.yaml", n), strings.Join(lines, ""))
}

// BenchmarkFlatMemory plans 200 small cities in one run, on a worker for each role. For each it reports
// the peak resident memory in the second half of its tasks over the peak in the first.
func BenchmarkFlatMemory(b *testing.B) {
	type sample struct{ tasks, bytes float64 }
	const cities = 200
	for b.Loop() {
		c := newQuietCluster(b)
		workers, samples := map[string]*worker{}, map[string][]sample{}
		for _, role := range roles {
			workers[role] = c.worker(role)
		}
		client := testservers.Start(b, "client", c.env, binary(), "plan", manyTowns(b, cities), "--out", b.TempDir())
		for running := true; running; time.Sleep(200 * time.Millisecond) {
			running = client.Running()
			for role, w := range workers {
				samples[role] = append(samples[role], sample{w.metric(tasksDone), w.metric("process_resident_memory_bytes")})
			}
		}
		if state := client.Wait(); !state.Success() {
			b.Fatal(state)
		}
		for role, series := range samples {
			var early, late float64
			for _, s := range series {
				if s.tasks <= series[len(series)-1].tasks/2 {
					early = max(early, s.bytes)
				} else {
					late = max(late, s.bytes)
				}
			}
			b.ReportMetric(late/early, role+"-late/early")
			b.ReportMetric(max(early, late)/1e6, role+"-MB")
		}
	}
}

// BenchmarkTwoWorkers sets two workers, each pinned to a core, against one, on two street plans and
// four of cells. NATS and S3 are not pinned:
// on a machine with two cores, they have a core to themselves only beside the one worker.
func BenchmarkTwoWorkers(b *testing.B) {
	prepare(b)
	taskset, region := testkit.Program(b, "taskset"), portoRegion(b, onStreets, onStreets, onCells, onCells, onCells, onCells)
	timeWith := func(workers int) float64 {
		c := newQuietCluster(b)
		for core := range workers {
			w := c.launch([]string{taskset, "--cpu-list", strconv.Itoa(core)})
			defer w.Stop()
			w.awaitProbe("/readyz", http.StatusOK)
		}
		start := time.Now()
		c.rsuplan(0, "status", c.submit(region), "--wait")
		return time.Since(start).Seconds()
	}
	for b.Loop() {
		one, two := timeWith(1), timeWith(2)
		b.ReportMetric(one, "s-one-worker")
		b.ReportMetric(one/two, "x-throughput")
	}
}

// BenchmarkTaskCost reports what Porto's tasks cost each process in CPU time and the store in bytes, and
// how many workers' cores one core of each server keeps busy.
func BenchmarkTaskCost(b *testing.B) {
	prepare(b)
	b.Run("cells", func(b *testing.B) { taskCost(b, portoRegion(b, onCells, onCells, onCells), 3) })
	b.Run("streets", func(b *testing.B) { taskCost(b, portoRegion(b, onStreets, onStreets), 2) })
}

func taskCost(b *testing.B, region string, cities float64) {
	for b.Loop() {
		c := newQuietCluster(b)
		coordinator, rest := c.worker("aggregator"), c.worker(others("aggregator")...)
		c.rsuplan(0, "status", c.submit(region), "--wait")

		tasks := coordinator.metric(tasksDone) + rest.metric(tasksDone)
		megabytes := func(folder string) (sum float64) {
			for _, data := range readTree(b, c.object(folder)) {
				sum += float64(len(data)) / 1e6
			}
			return sum
		}
		cost := func(p *testservers.Process) float64 {
			state := p.Stop()
			return (state.UserTime() + state.SystemTime()).Seconds() * 1000 / tasks
		}
		work, coordination := cost(rest.Process), cost(coordinator.Process)
		nats, s3 := cost(c.nats.Process), cost(c.s3.Process)
		b.ReportMetric(tasks/cities, "tasks/plan")
		b.ReportMetric((megabytes("")-megabytes("cache/inputs"))/cities, "MB/plan")
		b.ReportMetric(megabytes("cache/cities")/cities, "MB/city")
		b.ReportMetric(work, "worker-ms/task")
		b.ReportMetric(coordination, "coordinator-ms/task")
		b.ReportMetric(nats, "nats-ms/task")
		b.ReportMetric(s3, "s3-ms/task")
		b.ReportMetric((work+coordination)/nats, "cores/nats-core")
		b.ReportMetric((work+coordination)/s3, "cores/s3-core")
	}
}

// BenchmarkLocality plans 24 towns, half of them on streets, on 8 one-slot workers. It reports how often
// a city is read from the store.
func BenchmarkLocality(b *testing.B) {
	prepare(b)
	const cities, workers = 24, 8
	region := mixedTowns(b, cities)
	for b.Loop() {
		var reads atomic.Int64
		c := newQuietCluster(b).through(func(r request) refusal {
			if r.is(http.MethodGet, "cache/cities/") {
				reads.Add(1)
			}
			return refusal{}
		})
		for range workers {
			c.with("RSUPLAN_CONCURRENCY=1").worker()
		}
		c.rsuplan(0, "status", c.submit(region), "--wait")
		b.ReportMetric(float64(reads.Load())/cities, "reads/city")
	}
}

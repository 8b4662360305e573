package pipeline_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"rsuplan/internal/config"
	"rsuplan/internal/pipeline"
	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/queue/queuetest"
	"rsuplan/internal/pipeline/store"
)

// spy is a folder store that counts its writes, and lets a test interfere with them and with reads.
type spy struct {
	*store.Folder

	mu        sync.Mutex
	writes    map[string]int
	interfere func(ctx context.Context, key string, write bool) error
}

func newSpy(t testing.TB) *spy {
	return &spy{Folder: store.NewFolder(t.TempDir()), writes: map[string]int{}}
}

func (s *spy) intercept(interfere func(ctx context.Context, key string, write bool) error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.interfere = interfere
}

func (s *spy) before(ctx context.Context, key string, write bool) error {
	s.mu.Lock()
	interfere := s.interfere
	s.mu.Unlock()
	if interfere == nil {
		return nil
	}
	return interfere(ctx, key, write)
}

func (s *spy) Put(ctx context.Context, key string, data []byte, _ store.Durability) error {
	if err := s.before(ctx, key, true); err != nil {
		return err
	}
	s.mu.Lock()
	s.writes[key]++
	s.mu.Unlock()
	return s.Folder.Put(ctx, key, data, store.Quick)
}

func (s *spy) Get(ctx context.Context, key string) ([]byte, error) {
	if err := s.before(ctx, key, false); err != nil {
		return nil, err
	}
	return s.Folder.Get(ctx, key)
}

// written counts the writes under each folder of the cache since it was last called.
func (s *spy) written() map[string]int {
	s.mu.Lock()
	defer s.mu.Unlock()
	counts := map[string]int{}
	for key, n := range s.writes {
		if parts := strings.Split(key, "/"); parts[0] == "cache" {
			counts[parts[1]] += n
		}
	}
	clear(s.writes)
	return counts
}

// holdAt stops every write under prefix until release is called. Reached is closed by the first.
func (s *spy) holdAt(prefix string) (reached <-chan struct{}, release func()) {
	first, released := make(chan struct{}), make(chan struct{})
	arrive := sync.OnceFunc(func() { close(first) })
	s.intercept(func(ctx context.Context, key string, write bool) error {
		if write && strings.HasPrefix(key, prefix) {
			arrive()
			select {
			case <-released:
			case <-ctx.Done():
			}
		}
		return ctx.Err()
	})
	return first, func() { close(released) }
}

// files returns the paths of the objects under prefix.
func (s *spy) files(t testing.TB, prefix string) []string {
	t.Helper()
	var paths []string
	for info, err := range s.List(t.Context(), prefix) {
		check(t, err)
		paths = append(paths, filepath.Join(s.String(), info.Key))
	}
	return paths
}

// spoil changes a byte of every object under prefix, and keeps its size.
func (s *spy) spoil(t testing.TB, prefix string) {
	t.Helper()
	paths := s.files(t, prefix)
	if len(paths) == 0 {
		t.Fatal("nothing to spoil under", prefix)
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		check(t, err)
		data[len(data)/2]++
		check(t, os.WriteFile(path, data, 0o600))
	}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeFile(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	check(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// village is a city of three cells by two, whose traffic depends on seed.
func village(t testing.TB, name string, seed int, budgets ...float64) config.RegionCity {
	t.Helper()
	values := make([][6]int, 4)
	for period := range values {
		for cell := range values[period] {
			values[period][cell] = 1 + (seed*(cell+1)+7*period*cell)%11
		}
		values[period][(period+seed)%6] += 40 + seed
	}
	weights, err := json.Marshal(values)
	check(t, err)
	c := config.RegionCity{Name: name, City: config.DefaultCity()}
	c.City.Instance = writeFile(t, "village.json", fmt.Sprintf(`{"format": "rsuplan-instance/1", "slots": 8, "slot_seconds": 60,
		"cells": [[0,0],[1,0],[2,0],[0,1],[1,1],[2,1]], "weights": {"period_slots": 2, "values": %s},
		"transit": [{"id": "bus", "visits": [[0,0,2],[1,3,4],[2,5,7]]}]}`, weights))
	for _, budget := range budgets {
		s := config.DefaultScenario()
		s.Budget, s.CostTransit, s.CostControllable, s.Effort = budget, 4, 12, "fast"
		c.Scenarios = append(c.Scenarios, config.NamedScenario{Name: fmt.Sprint("budget ", budget), Scenario: s})
	}
	return c
}

func regionOf(cities ...config.RegionCity) config.Region { return config.Region{Cities: cities} }

func twoVillages(t testing.TB) config.Region {
	return regionOf(village(t, "São João", 1, 26, 40), village(t, "../東京 *.>", 2, 26))
}

func submit(t testing.TB, c *pipeline.Client, region config.Region) string {
	t.Helper()
	id, err := c.Submit(t.Context(), region, pipeline.SubmitOptions{Title: "Villages"})
	check(t, err)
	return id
}

// finish waits for a run, checks how it ended, and returns its files by path.
func finish(t testing.TB, c *pipeline.Client, id string, want pipeline.State) (*pipeline.Status, map[string]string) {
	t.Helper()
	status, err := c.Wait(t.Context(), id, nil)
	check(t, err)
	if status.State != want {
		t.Fatalf("the run is %s, not %s: %+v", status.State, want, status.Cities)
	}
	dir := t.TempDir()
	status, err = c.Fetch(t.Context(), id, dir)
	check(t, err)
	return status, tree(t, dir)
}

func tree(t testing.TB, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	check(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, name))
		files[name] = string(data)
		return err
	}))
	return files
}

// planEmbedded does what one plan command does.
func planEmbedded(t testing.TB, s store.Store, region config.Region, want pipeline.State) (*pipeline.Status, map[string]string) {
	t.Helper()
	c := pipeline.Open(pipeline.Options{Store: s})
	defer func() { check(t, c.Close()) }()
	return finish(t, c, submit(t, c, region), want)
}

// wantAsEmbedded checks files against those of an embedded run on an empty store.
func wantAsEmbedded(t testing.TB, region config.Region, files map[string]string) {
	t.Helper()
	_, want := planEmbedded(t, newSpy(t), region, pipeline.Done)
	if !maps.Equal(files, want) {
		t.Errorf("the files differ:\n%v\n%v", slices.Sorted(maps.Keys(files)), slices.Sorted(maps.Keys(want)))
	}
}

// cluster is a NATS server, a store and a client, to which a test adds workers.
type cluster struct {
	t      testing.TB
	nats   *queuetest.Server
	store  *spy
	client *pipeline.Client
	lease  time.Duration
	build  string
}

func newCluster(t testing.TB, nats *queuetest.Server) *cluster {
	c := &cluster{t: t, nats: nats, store: newSpy(t), lease: 400 * time.Millisecond}
	c.client = c.newClient()
	return c
}

func (c *cluster) newClient() *pipeline.Client {
	client := pipeline.Open(pipeline.Options{Build: c.build, NATS: queue.Options{URL: c.nats.URL}, Store: c.store})
	c.t.Cleanup(func() { check(c.t, client.Close()) })
	return client
}

// addWorker starts a worker with one slot.
func (c *cluster) addWorker(roles ...string) (w *pipeline.Worker, stop func()) {
	w, err := pipeline.NewWorker(pipeline.WorkerOptions{
		Build: c.build, NATS: queue.Options{URL: c.nats.URL}, Store: c.store, Roles: roles, Concurrency: 1, Lease: c.lease,
	})
	check(c.t, err)
	ctx, cancel := context.WithCancel(context.Background())
	var serving sync.WaitGroup
	serving.Go(func() {
		if err := w.Serve(ctx); err != nil {
			c.t.Error(err)
		}
	})
	stop = func() {
		cancel()
		serving.Wait()
	}
	c.t.Cleanup(stop)
	return w, stop
}

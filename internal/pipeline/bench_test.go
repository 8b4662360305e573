package pipeline_test

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"rsuplan/aggregator"
	"rsuplan/gridder"
	"rsuplan/ingest"
	"rsuplan/internal/config"
	"rsuplan/internal/fileio/atomicfile"
	"rsuplan/internal/output/report"
	"rsuplan/internal/pipeline"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/source"
	"rsuplan/internal/testkit"
)

// BenchmarkPortoOverhead plans Porto from its raw files on an empty cache, through the embedded queue
// and store and by calling the same functions, in turns. A ratio of 1.05 is 5% added.
func BenchmarkPortoOverhead(b *testing.B) {
	city, scenario := config.DefaultCity(), config.DefaultScenario()
	city.OSM = testkit.Path(b, "data", "porto", "porto_portugal.osm.pbf")
	city.GTFS, city.Date = []string{testkit.Path(b, "data", "porto", "gtfs_stcp.zip")}, "2023-09-12"
	scenario.Budget, scenario.CostTransit, scenario.Window = 330, 3, 15*time.Minute
	compare(b, city, scenario)
}

// BenchmarkFixedOverhead does the same for a plan that takes next to no work, which leaves the cost of
// starting and stopping the pipeline.
func BenchmarkFixedOverhead(b *testing.B) {
	v := village(b, "Ash", 1, 40)
	compare(b, v.City, v.Scenarios[0].Scenario)
}

func compare(b *testing.B, city config.City, scenario config.Scenario) {
	var direct, piped time.Duration
	timed := func(total *time.Duration, plan func(context.Context, config.City, config.Scenario, string) error) []byte {
		dir, start := b.TempDir(), time.Now()
		check(b, plan(b.Context(), city, scenario, dir))
		*total += time.Since(start)
		text, err := os.ReadFile(filepath.Join(dir, report.PlanFile))
		check(b, err)
		return text
	}
	timed(new(time.Duration), planDirectly)
	for b.Loop() {
		if !bytes.Equal(timed(&direct, planDirectly), timed(&piped, planThroughPipeline)) {
			b.Fatal("the plans differ")
		}
	}
	b.ReportMetric(float64(piped)/float64(direct), "pipeline/direct")
	b.ReportMetric((piped-direct).Seconds()*1000/float64(b.N), "added-ms")
	b.ReportMetric(direct.Seconds()*1000/float64(b.N), "direct-ms")
}

func planThroughPipeline(ctx context.Context, city config.City, scenario config.Scenario, dir string) error {
	c := pipeline.Open(pipeline.Options{Store: store.NewFolder(filepath.Join(dir, "cache")), CacheBytes: pipeline.DefaultCacheBytes})
	defer c.Close()
	id, err := c.Submit(ctx, config.Single("city", city, scenario), pipeline.SubmitOptions{Single: true})
	if err == nil {
		_, err = c.Wait(ctx, id, nil)
	}
	if err == nil {
		_, err = c.Fetch(ctx, id, dir)
	}
	return err
}

func planDirectly(ctx context.Context, settings config.City, scenario config.Scenario, dir string) error {
	requests, err := ingest.Requests(settings)
	if err != nil {
		return err
	}
	read := make([]*source.Data, len(requests))
	var reading errgroup.Group
	for i, request := range requests {
		reading.Go(func() (err error) {
			read[i], err = ingest.Read(ctx, request)
			return err
		})
	}
	if err := reading.Wait(); err != nil {
		return err
	}
	city, err := gridder.Build(ctx, settings, read)
	if err != nil {
		return err
	}
	params, notes, err := gridder.Params(city, scenario, nil, nil, nil)
	if err != nil {
		return err
	}
	plan, err := aggregator.Plan(ctx, city.Instance, params, aggregator.Options{Algorithm: scenario.Algorithm, Effort: scenario.Effort})
	if err != nil {
		return err
	}
	city.Describe(plan)
	files, err := report.Render(report.Input{Title: "city", City: city, Plan: plan, Notes: notes})
	if err != nil {
		return err
	}
	var set atomicfile.Set
	defer set.Discard()
	for _, file := range files {
		if err := set.Add(filepath.Join(dir, file.Name), atomicfile.Bytes(file.Data)); err != nil {
			return err
		}
	}
	return set.Commit()
}

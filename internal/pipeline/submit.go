package pipeline

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
	"rsuplan/internal/telemetry"
)

// gridAttempts is how often a city that turns out to be damaged in the store is gridded.
const gridAttempts = 3

// SubmitOptions describe a run.
type SubmitOptions struct {
	// Title names the region in its index and in the list of runs.
	Title string
	// Single says that the region is one city with one scenario, to be fetched with no folders and no
	// summary.
	Single bool
}

// Submit checks every path of a region, uploads its files and queues it. It returns the run's id.
// If any path is bad, nothing is queued and the error names them all.
func (c *Client) Submit(ctx context.Context, region config.Region, o SubmitOptions) (string, error) {
	goal := runstore.GoalRegion
	if o.Single {
		goal = runstore.GoalPlan
	}
	// An embedded queue starts while the files are hashed.
	connected := c.connectAside()
	run, files, err := c.describe(ctx, region, o.Title, goal)
	<-connected
	if err != nil {
		return "", err
	}
	if err := c.submit(ctx, run, files); err != nil {
		return "", err
	}
	return run.ID, nil
}

func (c *Client) connectAside() <-chan struct{} {
	done := make(chan struct{})
	go func() {
		defer close(done)
		if c.Embedded() {
			// The error is kept, and met by the next call.
			_, _ = c.connect()
		}
	}()
	return done
}

func (c *Client) submit(ctx context.Context, run *runstore.Run, files []*inputFile) (err error) {
	run.Submitted = time.Now().UTC()
	run.ID = runstore.NewID(run.Submitted)
	ctx, span := telemetry.Start(telemetry.WithRun(ctx, run.ID), "submit", trace.WithSpanKind(trace.SpanKindProducer), trace.WithAttributes(
		attribute.String("messaging.system", "nats"), attribute.String("messaging.operation.name", "submit"),
		attribute.String("rsuplan.run", run.ID), attribute.Int("rsuplan.cities", len(run.Cities))))
	defer func() { telemetry.End(span, err) }()
	run.Parent, run.TraceID = telemetry.Parent(ctx), telemetry.TraceID(ctx)

	f, err := c.connect()
	if err != nil {
		return err
	}
	if err := c.ledger.Check(ctx); err != nil {
		return err
	}
	if err := c.upload(ctx, files); err != nil {
		return err
	}
	if err := c.ledger.PutRun(ctx, run); err != nil {
		return err
	}
	c.adopt(run)
	if err = c.watchOver(ctx, run.ID); err == nil {
		err = f.Start(ctx, run, run.Targets(), tasks.Wave{})
	}
	if err != nil {
		// Nobody will learn this run's id, so it must not go on.
		c.abandon(ctx, run.ID)
	}
	return err
}

// watchOver has a cluster's workers resume the run if NATS loses its tasks.
func (c *Client) watchOver(ctx context.Context, id string) error {
	if c.Embedded() {
		return nil
	}
	return c.ledger.Set(ctx, id, runstore.Open)
}

func (c *Client) abandon(ctx context.Context, id string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	_ = c.Cancel(ctx, id)
}

// Grid reads and grids one city, or finds it in the store. The caller must not change the result.
// Progress, which may be nil, is as for [Client.Wait].
func (c *Client) Grid(ctx context.Context, name string, settings config.City, progress func(Event)) (*city.City, error) {
	for attempt := 1; ; attempt++ {
		run, files, err := c.describe(ctx, config.Single(name, settings, config.Scenario{}), name, runstore.GoalGrid)
		if err != nil {
			return nil, err
		}
		if attempt == 1 {
			if gridded, err := c.city(ctx, run.Cities[0].Key); !store.Missing(err) {
				return gridded, err
			}
		}
		if err := c.gridOnce(ctx, run, files, progress); err != nil {
			return nil, err
		}
		if gridded, err := c.city(ctx, run.Cities[0].Key); !store.Missing(err) || attempt == gridAttempts {
			return gridded, err
		}
	}
}

func (c *Client) gridOnce(ctx context.Context, run *runstore.Run, files []*inputFile, progress func(Event)) error {
	if err := c.submit(ctx, run, files); err != nil {
		return err
	}
	status, err := c.Wait(ctx, run.ID, progress)
	switch {
	case err != nil:
		c.abandon(ctx, run.ID)
		return err
	case status.State == Cancelled:
		return errors.New("the run that was gridding the city has been cancelled")
	}
	return status.Cities[0].Scenarios[0].Err
}

// City returns one of a run's cities, by its position, once it is gridded. The caller must not change it.
func (c *Client) City(ctx context.Context, id string, index int) (*city.City, error) {
	run, err := c.run(ctx, id)
	if err != nil {
		return nil, err
	}
	gridded, err := c.city(ctx, run.Cities[index].Key)
	if store.Missing(err) {
		return nil, fmt.Errorf("%w; run the command again to make it anew", err)
	}
	return gridded, err
}

func (c *Client) city(ctx context.Context, key string) (*city.City, error) {
	if _, inside := c.opened(); inside != nil {
		return inside.stages.City(ctx, key)
	}
	// Has marks the city as in use.
	if _, err := c.ledger.Has(ctx, key); err != nil {
		return nil, err
	}
	return runstore.Load(ctx, c.ledger, runstore.CityFormat, key, city.Decode)
}

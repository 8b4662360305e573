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
	"rsuplan/internal/pipeline/split"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
	"rsuplan/internal/telemetry"
)

const (
	// gridAttempts is how often a city that turns out to be damaged in the store is gridded.
	gridAttempts = 3
	// plansInOneTrace keeps a trace to the few thousand spans that a page can show.
	plansInOneTrace = 32
)

// SubmitOptions describe a run.
type SubmitOptions struct {
	// Title names the region in its index and in the list of runs.
	Title string
	// Single says that the region is one city with one scenario, to be fetched with no folders and no
	// summary.
	Single bool
}

// Submit checks every path of a region, uploads its files and queues it. It returns the run's id.
// If any path is bad, nothing is queued and the error names them all. A failure that leaves a
// run behind comes with its id, and says what has become of it.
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
	if err = c.submit(ctx, run, files); err != nil && !errors.As(err, new(*unstarted)) {
		return "", err
	}
	return run.ID, err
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
	traceCities(ctx, run)

	f, err := c.connect()
	if err != nil {
		return err
	}
	if err := c.ledger.Await(ctx); err != nil {
		return err
	}
	if !c.Embedded() {
		release, err := c.ledger.Reserve(ctx, run)
		if err != nil {
			return err
		}
		defer release()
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
	if err == nil {
		return nil
	}
	if stopped := c.abandon(ctx, run.ID); !c.Embedded() {
		return &unstarted{run.ID, stopped, err}
	}
	return err
}

// unstarted is the failure of a submit whose run is already in a cluster's store.
type unstarted struct {
	id        string
	cancelled bool
	cause     error
}

func (e *unstarted) Unwrap() error { return e.cause }

func (e *unstarted) Error() string {
	if e.cancelled {
		return fmt.Sprintf("%v\nrun %s is stored, and cancelled; start it with: rsuplan retry %[2]s", e.cause, e.id)
	}
	return fmt.Sprintf("%v\nrun %s is stored, and may yet go on; follow it with `rsuplan status %[2]s --wait`, or stop it with `rsuplan cancel %[2]s`", e.cause, e.id)
}

// traceCities begins a trace for each city of a large run, linked to the run's own in ctx.
func traceCities(ctx context.Context, run *runstore.Run) {
	plans := len(run.Targets()) + len(run.SharedBudgets)*len(run.Cities)*split.UsualTrials
	if run.TraceID == "" || len(run.Cities) == 1 || plans <= plansInOneTrace {
		return
	}
	for i := range run.Cities {
		record := &run.Cities[i]
		own, span := telemetry.Start(ctx, "submit city", trace.WithNewRoot(), trace.WithLinks(trace.LinkFromContext(ctx)),
			trace.WithAttributes(attribute.String("rsuplan.run", run.ID), attribute.String("rsuplan.city", record.Name)))
		record.Parent, record.TraceID = telemetry.Parent(own), telemetry.TraceID(own)
		span.End()
	}
}

// watchOver has a cluster's workers resume the run if NATS loses its tasks.
func (c *Client) watchOver(ctx context.Context, id string) error {
	if c.Embedded() {
		return nil
	}
	return c.ledger.Set(ctx, id, runstore.Open)
}

func (c *Client) abandon(ctx context.Context, id string) (cancelled bool) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	return c.cancel(ctx, id) == nil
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
	return runstore.Load(ctx, c.ledger, runstore.CityFormat, key, city.Decode)
}

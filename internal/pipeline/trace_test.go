package pipeline_test

import (
	"slices"
	"testing"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
	"go.opentelemetry.io/otel/trace"
	"go.opentelemetry.io/otel/trace/noop"

	"rsuplan/internal/pipeline"
	"rsuplan/internal/pipeline/queue/queuetest"
)

// The tracer is the process's, so this test runs alone.
func TestARunIsOneConnectedTrace(t *testing.T) {
	recorder := tracetest.NewSpanRecorder()
	otel.SetTracerProvider(sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(recorder)))
	defer otel.SetTracerProvider(noop.NewTracerProvider())
	c, region := newCluster(t, queuetest.Start(t)), twoVillages(t)
	c.lease = time.Hour
	region.Cities[1].City.Instance = writeFile(t, "bad.json", "{")
	id := submit(t, c.client, region)
	_, stop := c.addWorker()
	status, _ := finish(t, c.client, id, pipeline.Failed)
	stop()

	spans := recorder.Ended()
	roles, roots, failed := map[string]bool{}, 0, 0
	for _, span := range spans {
		if span.SpanContext().TraceID().String() != status.TraceID {
			t.Errorf("%s is in another trace", span.Name())
		}
		if !slices.ContainsFunc(spans, func(s sdktrace.ReadOnlySpan) bool { return s.SpanContext().SpanID() == span.Parent().SpanID() }) {
			roots++
		}
		if span.SpanKind() != trace.SpanKindConsumer {
			continue
		}
		attributes := attribute.NewSet(span.Attributes()...)
		role, _ := attributes.Value("rsuplan.role")
		city, _ := attributes.Value("rsuplan.city")
		roles[role.AsString()] = true
		if (span.Status().Code == codes.Error) != (city.AsString() == region.Cities[1].Name) {
			t.Errorf("%s of %q has status %v", span.Name(), city.AsString(), span.Status())
		} else if span.Status().Code == codes.Error {
			failed++
		}
		for _, key := range []attribute.Key{"rsuplan.scenario", "rsuplan.round", "rsuplan.shard"} {
			if role.AsString() == "path" && !attributes.HasValue(key) {
				t.Errorf("a path span lacks %s", key)
			}
		}
	}
	if len(roles) != len(pipeline.Roles()) || roots != 1 || failed != 1 {
		t.Errorf("roles %v, %d roots, %d failures", roles, roots, failed)
	}
}

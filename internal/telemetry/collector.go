package telemetry

import (
	"context"
	"fmt"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
)

// TryCollector sends one span where the OTEL_* variables say, and waits for the answer. The endpoint is
// empty if tracing is off.
func TryCollector(ctx context.Context) (endpoint string, err error) {
	exporter, err := newExporter()
	if exporter == nil {
		return "", err
	}
	_, endpoint = otlpSetting("ENDPOINT")
	// The exporter would try a server that is down again and again.
	ctx, cancel := context.WithTimeout(ctx, 2*flushTimeout)
	defer cancel()
	provider := sdktrace.NewTracerProvider(
		sdktrace.WithSampler(sdktrace.AlwaysSample()), sdktrace.WithBatcher(exporter, sdktrace.WithBatchTimeout(time.Hour)),
		sdktrace.WithResource(resource.NewSchemaless(attribute.String("service.name", "rsuplan"))))
	defer func() { _ = provider.Shutdown(ctx) }() // The flush has told all there is to tell.
	_, span := provider.Tracer("rsuplan").Start(ctx, "doctor")
	span.End()
	if err := provider.ForceFlush(ctx); err != nil {
		return Redact(endpoint), fmt.Errorf("%s did not take a span: %w", Redact(endpoint), err)
	}
	return Redact(endpoint), nil
}

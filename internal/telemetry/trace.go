// Package telemetry shows what the program is doing: traces, metrics, health checks and logs, with
// secrets kept out of them all.
package telemetry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"

	"rsuplan/internal/fault"
)

const (
	flushTimeout = 5 * time.Second
	// spanQueue holds a burst of short tasks. Past it spans are dropped: work never waits for a collector.
	spanQueue = 1 << 15
)

// StartTracing sends this process's spans where the OTEL_* variables say. Without an endpoint it does
// nothing, and spans cost next to nothing. Call flush on every way out; it needs no live context.
// Trouble with the collector is logged, at most once a minute, and never fails a run.
func StartTracing(version string, log *slog.Logger) (flush func(), err error) {
	exporter, err := newExporter()
	if exporter == nil {
		return func() {}, err
	}
	var lastWarning atomic.Int64
	warn := func(err error) {
		if minute := time.Now().Unix() / 60; lastWarning.Swap(minute) != minute {
			log.Warn("traces are not reaching the collector", "error", err)
		}
	}
	otel.SetErrorHandler(otel.ErrorHandlerFunc(warn))

	host, _ := os.Hostname()
	identity, err := resource.New(context.Background(), resource.WithAttributes(
		attribute.String("service.name", "rsuplan"), attribute.String("service.version", version),
		attribute.String("host.name", host), attribute.Int("process.pid", os.Getpid()),
	), resource.WithFromEnv())
	if err != nil {
		log.Warn("part of OTEL_RESOURCE_ATTRIBUTES is ignored", "error", err)
	}
	var batching []sdktrace.BatchSpanProcessorOption
	if os.Getenv("OTEL_BSP_MAX_QUEUE_SIZE") == "" {
		batching = append(batching, sdktrace.WithMaxQueueSize(spanQueue))
	}
	provider := sdktrace.NewTracerProvider(sdktrace.WithResource(identity), sdktrace.WithBatcher(exporter, batching...))
	otel.SetTracerProvider(provider)
	return sync.OnceFunc(func() {
		ctx, cancel := context.WithTimeout(context.Background(), flushTimeout)
		defer cancel()
		if err := provider.Shutdown(ctx); err != nil {
			warn(err)
		}
	}), nil
}

// newExporter returns nil when tracing is off. The SDK itself reads none of the variables that turn
// it off or choose the protocol, and with no endpoint would send to localhost.
func newExporter() (sdktrace.SpanExporter, error) {
	variable, endpoint := otlpSetting("ENDPOINT")
	if endpoint == "" || strings.EqualFold(os.Getenv("OTEL_SDK_DISABLED"), "true") || os.Getenv("OTEL_TRACES_EXPORTER") == "none" {
		return nil, nil
	}
	if u, err := url.Parse(endpoint); err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
		return nil, fault.New(variable, "not an http:// or https:// URL", "give one such as http://127.0.0.1:4318, or unset it")
	}
	var exporter sdktrace.SpanExporter
	var err error
	switch variable, protocol := otlpSetting("PROTOCOL"); cmp.Or(protocol, "http/protobuf") {
	case "http/protobuf", "http/json":
		exporter, err = otlptracehttp.New(context.Background())
	case "grpc":
		exporter, err = otlptracegrpc.New(context.Background())
	default:
		err = fault.New(variable, fmt.Sprintf("%q is not a protocol", protocol), "use http/protobuf or grpc")
	}
	if err != nil {
		return nil, err
	}
	return exporter, nil
}

func otlpSetting(name string) (variable, value string) {
	variable = "OTEL_EXPORTER_OTLP_TRACES_" + name
	if os.Getenv(variable) == "" {
		variable = "OTEL_EXPORTER_OTLP_" + name
	}
	return variable, strings.TrimSpace(os.Getenv(variable))
}

// Start begins a span under the one in ctx. With tracing off it still passes that one on, so that an
// untraced worker does not break a run's trace.
func Start(ctx context.Context, name string, options ...trace.SpanStartOption) (context.Context, trace.Span) {
	return otel.Tracer("rsuplan").Start(ctx, name, options...)
}

// End ends a span, marked as failed if err is anything but nil or a cancellation.
func End(span trace.Span, err error) {
	if err != nil && span.IsRecording() {
		if errors.Is(err, context.Canceled) {
			span.SetAttributes(attribute.Bool("rsuplan.cancelled", true))
		} else {
			span.SetStatus(codes.Error, Redact(err.Error()))
		}
	}
	span.End()
}

// TraceID returns the id of the trace that ctx is in, or "" if there is none or it is not recorded.
func TraceID(ctx context.Context) string {
	if span := trace.SpanContextFromContext(ctx); span.IsValid() && span.IsSampled() {
		return span.TraceID().String()
	}
	return ""
}

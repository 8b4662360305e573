package telemetry

import (
	"context"
	"maps"
	"slices"
	"strings"

	"go.opentelemetry.io/otel/propagation"
)

// Inject writes ctx's span, if any, into a message's headers, such as a nats.Header.
func Inject(ctx context.Context, header map[string][]string) {
	propagation.TraceContext{}.Inject(ctx, carrier(header))
}

// Extract returns ctx under the span that a message's headers name, if any.
func Extract(ctx context.Context, header map[string][]string) context.Context {
	return propagation.TraceContext{}.Extract(ctx, carrier(header))
}

// Parent returns ctx's span as a W3C traceparent to be kept in a record, or "" if there is none.
func Parent(ctx context.Context) string {
	header := carrier{}
	Inject(ctx, header)
	return header.Get("traceparent")
}

// WithParent returns ctx under the span that [Parent] named.
func WithParent(ctx context.Context, parent string) context.Context {
	return Extract(ctx, carrier{"traceparent": {parent}})
}

// carrier writes lower-case names and reads any, because NATS headers are case-sensitive.
type carrier map[string][]string

func (c carrier) Get(key string) string {
	for name, values := range c {
		if len(values) > 0 && strings.EqualFold(name, key) {
			return values[0]
		}
	}
	return ""
}

func (c carrier) Set(key, value string) { c[strings.ToLower(key)] = []string{value} }

func (c carrier) Keys() []string { return slices.Sorted(maps.Keys(c)) }

package worker

import (
	"context"
	"log/slog"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"rsuplan/internal/pipeline/tasks"
	"rsuplan/internal/telemetry"
)

// observe opens the attempt's span, log lines and metrics; finish closes them.
func (a *attempt) observe(ctx context.Context) (_ context.Context, finish func(verdict)) {
	facts := a.facts()
	ctx, span := telemetry.Start(ctx, "process "+a.task.Role, trace.WithSpanKind(trace.SpanKindConsumer))
	if span.IsRecording() {
		span.SetAttributes(
			attribute.String("messaging.system", "nats"), attribute.String("messaging.operation.name", "process"),
			attribute.String("messaging.operation.type", "process"), attribute.String("messaging.destination.name", a.task.Role),
			attribute.String("rsuplan.run", a.run.ID))
		for _, fact := range facts {
			if key := "rsuplan." + fact.Key; fact.Value.Kind() == slog.KindInt64 {
				span.SetAttributes(attribute.Int64(key, fact.Value.Int64()))
			} else {
				span.SetAttributes(attribute.String(key, fact.Value.String()))
			}
		}
	}
	// Jobs come by the thousand, and an embedded run has its client to tell of progress and failure.
	level := slog.LevelInfo
	if a.task.Job != nil || a.Sole != nil {
		level = slog.LevelDebug
	}
	a.Log.LogAttrs(ctx, level, "task started", facts...)
	start, counted := time.Now(), a.Metrics.Task(a.task.Role, a.repeat)
	return ctx, func(v verdict) {
		counted(v.word)
		span.SetAttributes(attribute.String("rsuplan.outcome", v.word))
		telemetry.End(span, v.cause)
		facts = append(facts, slog.String("outcome", v.word), slog.Duration("took", time.Since(start).Round(time.Microsecond)))
		if v.cause != nil {
			facts = append(facts, slog.String("error", v.cause.Error()))
			if a.Sole == nil {
				level = slog.LevelWarn
			}
		}
		a.Log.LogAttrs(ctx, level, "task finished", facts...)
	}
}

func (a *attempt) facts() []slog.Attr {
	t := a.task
	city, scenario := a.run.Names(t.Target())
	facts := []slog.Attr{slog.String("role", t.Role), slog.String("city", city)}
	switch {
	case t.Role == tasks.Ingest:
		facts = append(facts, slog.String("input", string(a.run.Cities[t.City].Sources[t.Source].Request.Kind)))
	case t.Role == tasks.Aggregator:
		if facts = append(facts, slog.String("scenario", scenario)); a.run.Shares(t.Scenario) {
			facts = append(facts, slog.Int("round", t.Round))
		}
	case t.Job != nil:
		facts = append(facts, slog.String("scenario", scenario),
			slog.String("job", t.Job.Name), slog.Int("round", t.Job.Round), slog.Int("shard", t.Job.Shard))
	}
	return facts
}
